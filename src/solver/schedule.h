// Sequences indexed by the update number k.
#ifndef MS_SOLVER_SCHEDULE_H
#define MS_SOLVER_SCHEDULE_H

#include "algebra/vector.h"
#include "methods/parameter.h"

// A power of k, unless the host gives the functions.
typedef struct ms_schedule {
  ms_object object;
  ms_power power;
  double (*number)(ms_context *ctx, const struct ms_schedule *self, uint64_t k);
  void (*vector)(ms_context *ctx, const struct ms_schedule *self, uint64_t k, ms_vector *out);
} ms_schedule;

static inline double ms_power_at(const ms_power *power, uint64_t k) {
  double base = (double)k + power->shift;
  if (power->exponent == 1)
    return power->scale / base;
  return power->scale / (power->exponent == 2 ? base * base : pow(base, power->exponent));
}

#endif
