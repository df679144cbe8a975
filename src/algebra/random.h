// Seeded random numbers: xoshiro256** (Blackman and Vigna), the same stream on every machine.
#ifndef MS_ALGEBRA_RANDOM_H
#define MS_ALGEBRA_RANDOM_H

#include "algebra/vector.h"

// A plain value, which may live on the C stack.
typedef struct ms_random {
  uint64_t state[4];
  double spare_normal; // normals come in pairs
  bool has_spare;
} ms_random;

ms_random ms_random_seeded(uint64_t seed);

// For probing a user's data, which may well be drawn from a seed that a user would type.
static inline ms_random ms_random_for_probes(void) {
  return ms_random_seeded(0x6D6F6E6F73706C74);
}

// Each fills `out` with `count` draws. Two calls draw what one call for both counts would.
void ms_random_normal(ms_random *random, double *out, size_t count);
void ms_random_uniform(ms_random *random, double *out, size_t count, double lo, double hi);
// Normal entries. Ranks differ where `out` is spread, and agree elsewhere and in what they draw
// next.
void ms_random_vector(ms_random *random, ms_vector *out);

// A temporary array of `count` distinct numbers below n, in random order. Needs count ≤ n.
const size_t *ms_random_sample(ms_context *ctx, ms_random *random, size_t n, size_t count);

#endif
