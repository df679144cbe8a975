#include "host/waiting.h"

#include <stdlib.h>

static const struct {
  const char *name, *value, *rival;
} SETTINGS[] = {
    {"GOMP_SPINCOUNT", "10000", "OMP_WAIT_POLICY"},
    {"OPENBLAS_THREAD_TIMEOUT", "19", "GOTO_THREAD_TIMEOUT"}, // 2¹⁹ cycles
};
enum { COUNT = sizeof SETTINGS / sizeof *SETTINGS };

unsigned ms_ask_for_short_spins(void) {
  unsigned set = 0;
  for (unsigned i = 0; i < COUNT; i++)
    if (!getenv(SETTINGS[i].name) && !getenv(SETTINGS[i].rival) &&
        setenv(SETTINGS[i].name, SETTINGS[i].value, 0) == 0)
      set |= 1U << i;
  return set;
}

void ms_withdraw_short_spins(unsigned set) {
  for (unsigned i = 0; i < COUNT; i++)
    if (set & (1U << i))
      unsetenv(SETTINGS[i].name);
}
