// On an ill-conditioned problem the residual can be small while x has far to go. A run shows that
// by the way in which x still moves, so "auto" goes on until it has settled.
#ifndef MS_SOLVER_SETTLING_H
#define MS_SOLVER_SETTLING_H

#include "solver/verdict.h"

typedef struct ms_settling {
  ms_vector *earlier_x;    // the estimate at the last decision; NULL if the run does not wait
  double earlier_residual; // 0 if there has been none
  uint64_t last_chance;    // the update after which it waits no longer; 0 until it waits
} ms_settling;

void ms_settling_init(ms_context *ctx, ms_settling *settling, ms_run *run);
void ms_settling_forget(ms_settling *settling);

// To be called after each decision. If x has not settled, it brings the next decision forward.
bool ms_has_settled(ms_settling *settling, ms_verdict *verdict, const ms_run *run);

#endif
