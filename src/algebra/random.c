// Only operations that IEEE 754 rounds exactly are used here, and none may be fused.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize("fp-contract=off")
#endif

#include "algebra/random.h"

#include <math.h>

static uint64_t rotate_left(uint64_t bits, int by) {
  return bits << by | bits >> (64 - by);
}

// SplitMix64 spreads the seed, so that neighbouring seeds give unrelated streams.
ms_random ms_random_seeded(uint64_t seed) {
  ms_random random = {.has_spare = false};
  for (size_t i = 0; i < MS_COUNT(random.state); i++) {
    seed += 0x9E3779B97F4A7C15U;
    uint64_t mixed = (seed ^ seed >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    random.state[i] = mixed ^ mixed >> 31;
  }
  return random;
}

static uint64_t next_bits(ms_random *random) {
  uint64_t *s = random->state;
  uint64_t bits = rotate_left(s[1] * 5, 7) * 9, shifted = s[1] << 17;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = rotate_left(s[3], 45);
  return bits;
}

// In [0, 1).
static double next_fraction(ms_random *random) {
  return (double)(next_bits(random) >> 11) * 0x1p-53;
}

// Without bias: draws from the incomplete last multiple of n are rejected.
static uint64_t next_below(ms_random *random, uint64_t n) {
  uint64_t bits = next_bits(random);
  while (bits < -n % n)
    bits = next_bits(random);
  return bits % n;
}

// libm's log differs between machines in the last bit. This is log m = 2 atanh((m − 1)/(m + 1))
// for the mantissa m, taken within a factor √2 of 1, where eleven terms reach full precision.
static double portable_log(double x) {
  static const double TERMS[] = {1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11,
                                 1.0 / 9,  1.0 / 7,  1.0 / 5,  1.0 / 3,  1.0};
  const double root_half = 0.70710678118654752, log_two = 0.69314718055994531;
  int exponent = 0;
  double mantissa = frexp(x, &exponent);
  if (mantissa < root_half) {
    mantissa *= 2;
    exponent--;
  }
  double t = (mantissa - 1) / (mantissa + 1), series = 0;
  for (size_t i = 0; i < MS_COUNT(TERMS); i++)
    series = series * (t * t) + TERMS[i];
  return exponent * log_two + 2 * t * series;
}

// Marsaglia's polar method.
static double next_normal(ms_random *random) {
  random->has_spare = !random->has_spare;
  if (!random->has_spare)
    return random->spare_normal;
  for (;;) {
    double u = 2 * next_fraction(random) - 1, v = 2 * next_fraction(random) - 1;
    double square = u * u + v * v;
    if (square > 0 && square < 1) {
      double factor = sqrt(-2 * portable_log(square) / square);
      random->spare_normal = v * factor;
      return u * factor;
    }
  }
}

void ms_random_normal(ms_random *random, double *out, size_t count) {
  for (size_t i = 0; i < count; i++)
    out[i] = next_normal(random);
}

void ms_random_vector(ms_random *random, ms_vector *out) {
  const ms_space *space = out->space;
  if (!space->team) {
    ms_random_normal(random, out->data, out->size);
  } else if (space->factor_count == 0) {
    double seed;
    ms_random_uniform(random, &seed, 1, 0, 0x1p53);
    ms_random own = ms_random_seeded((uint64_t)seed + space->offset);
    ms_random_normal(&own, out->data, out->size);
  } else {
    for (size_t k = 0; k < space->factor_count; k++) {
      ms_vector block = ms_wrap(space->factors[k].space, out->data + space->factors[k].first);
      ms_random_vector(random, &block);
    }
  }
}

void ms_random_uniform(ms_random *random, double *out, size_t count, double lo, double hi) {
  for (size_t i = 0; i < count; i++) {
    double t = next_fraction(random);
    double value = (1 - t) * lo + t * hi; // hi − lo might overflow
    out[i] = value < lo ? lo : value > hi ? hi : value;
  }
}

// A card of the deck 0, 1, ..., n − 1. Only those that a shuffle has touched are stored.
typedef struct card {
  size_t key; // the position plus 1; 0 in an empty slot
  size_t value;
} card;

static size_t *card_at(card *table, size_t capacity, size_t position) {
  size_t slot = (size_t)((position * 0x9E3779B97F4A7C15U >> 16) % capacity);
  while (table[slot].key != 0 && table[slot].key != position + 1)
    slot = (slot + 1) % capacity;
  if (table[slot].key == 0)
    table[slot] = (card){position + 1, position};
  return &table[slot].value;
}

// The first steps of a Fisher–Yates shuffle, in memory that does not grow with n.
const size_t *ms_random_sample(ms_context *ctx, ms_random *random, size_t n, size_t count) {
  size_t *sample = ms_alloc_raw(ctx, NULL, count, sizeof *sample);
  size_t capacity = ms_size_product(ctx, count, 3) + 1; // each step touches at most two cards
  card *table = ms_alloc(ctx, NULL, capacity, sizeof *table);
  for (size_t i = 0; i < count; i++) {
    size_t *drawn = card_at(table, capacity, i + (size_t)next_below(random, n - i));
    sample[i] = *drawn;
    *drawn = *card_at(table, capacity, i);
  }
  return sample;
}
