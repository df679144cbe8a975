// Naming the parts of a problem that are provably not monotone.
#ifndef MS_SOLVER_MONOTONICITY_H
#define MS_SOLVER_MONOTONICITY_H

#include "methods/method.h"

// Fails for an indefinite `quadratic`. The run has a warning for as long as an `affine` is so.
void ms_review_monotonicity(ms_context *ctx, ms_run *run);

#endif
