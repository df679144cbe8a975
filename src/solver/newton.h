// The proximal point method in a diagonal metric, with Newton's method for its steps. It needs an A
// that can be evaluated, an entrywise B and no C, and does not feel how they are scaled.
#ifndef MS_SOLVER_NEWTON_H
#define MS_SOLVER_NEWTON_H

#include "solver/linearization.h"
#include "solver/pull.h"

typedef struct ms_newton {
  const ms_pull *pull;     // what may stand in for the run's B, or NULL
  ms_linearization *model; // NULL until the first attempt; then kept while it predicts well
} ms_newton;

// A bounded search from the run's estimate. Returns whether it has replaced run->x by a better one.
bool ms_newton_attempt(ms_context *ctx, ms_newton *newton, ms_run *run);

#endif
