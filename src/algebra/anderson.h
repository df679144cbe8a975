// Safeguarded Anderson acceleration (type II) of a fixed-point iteration x ↦ Tx.
#ifndef MS_ALGEBRA_ANDERSON_H
#define MS_ALGEBRA_ANDERSON_H

#include "algebra/vector.h"

enum { MS_ANDERSON_MEMORY = 10 };

typedef struct ms_anderson {
  ms_vector *image_changes[MS_ANDERSON_MEMORY], *residual_changes[MS_ANDERSON_MEMORY];
  ms_vector *image, *residual; // Tx and Tx − x at the last accepted point
  ms_vector *work;
  double gram[MS_ANDERSON_MEMORY][MS_ANDERSON_MEMORY];
  double residual_norm;
  size_t memory, stored;
  bool primed, extrapolated;
} ms_anderson;

// Its vectors are kept by `owner`; with a NULL owner they are borrowed.
void ms_anderson_init(ms_context *ctx, ms_anderson *anderson, const ms_space *space,
                      const void *owner);
// To be called whenever T changes.
void ms_anderson_forget(ms_anderson *anderson);
// Given x and image = Tx, replaces `image` by the point to try next. If x was an extrapolation
// that made the residual grow, that is the plain update which x replaced.
void ms_anderson_advance(ms_anderson *anderson, const ms_vector *x, ms_vector *image);

#endif
