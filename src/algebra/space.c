#include "algebra/space.h"

#include <math.h>
#include <string.h>

static ms_space *space_new(ms_context *ctx, size_t size) {
  if (size < 1 || size > MS_MAX_SIZE)
    ms_fail(ctx, "the dimension must be from 1 to %zu, got %zu", MS_MAX_SIZE, size);
  ms_space *space = ms_create(ctx, MS_SPACE, sizeof *space);
  space->runtime = ctx->runtime;
  space->size = size;
  return space;
}

const ms_space *ms_euclidean(ms_context *ctx, size_t size) {
  return space_new(ctx, size);
}

const ms_space *ms_weighted(ms_context *ctx, size_t size, const double *weights) {
  ms_space *space = space_new(ctx, size);
  bool all_one = true;
  for (size_t i = 0; i < size; i++) {
    if (!(weights[i] > 0 && isfinite(weights[i])))
      ms_fail(ctx, "weight %zu must be positive and finite, got %g", i + 1, weights[i]);
    all_one = all_one && weights[i] == 1;
  }
  if (!all_one)
    space->weights =
        memcpy(ms_alloc_raw(ctx, space, size, sizeof *weights), weights, size * sizeof *weights);
  return space;
}

const ms_space *ms_subspace(ms_context *ctx, const ms_space *space, size_t first, size_t count) {
  if (count == space->size)
    return space;
  return space->weights ? ms_weighted(ctx, count, space->weights + first)
                        : ms_euclidean(ctx, count);
}

bool ms_space_equal(const ms_space *a, const ms_space *b) {
  if (a->size != b->size)
    return false;
  if (a->weights == b->weights)
    return true;
  return a->weights && b->weights && memcmp(a->weights, b->weights, a->size * sizeof(double)) == 0;
}

void ms_require_space(ms_context *ctx, const char *what, const ms_space *got,
                      const ms_space *wanted) {
  if (got == wanted || ms_space_equal(got, wanted))
    return;
  if (got->size != wanted->size)
    ms_fail(ctx, "%s has size %zu, but must have size %zu", what, got->size, wanted->size);
  ms_text has = ms_space_label(got), needs = ms_space_label(wanted);
  ms_fail(ctx, "%s is in the space %s, but must be in %s%s", what, has.text, needs.text,
          strcmp(has.text, needs.text) == 0 ? " with other weights" : "");
}

ms_text ms_space_label(const ms_space *space) {
  return ms_format("%s(%zu)", space->weights ? "weighted" : "euclidean", space->size);
}
