// The inner loops, compiled once for each instruction set and chosen at run time.
#ifndef MS_ALGEBRA_KERNELS_H
#define MS_ALGEBRA_KERNELS_H

#include "algebra/context.h"

typedef struct ms_kernels ms_kernels;

// The widest kernels that this processor runs, and the default number of threads.
void ms_runtime_init(ms_runtime *runtime);

#endif
