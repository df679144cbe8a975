#include "algebra/kernels.h"

void ms_runtime_init(ms_runtime *runtime) {
  *runtime = (ms_runtime){.threads = 1};
}
