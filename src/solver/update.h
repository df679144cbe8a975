// What the loop asks of its method: to be tuned to the data, and to make one update.
#ifndef MS_SOLVER_UPDATE_H
#define MS_SOLVER_UPDATE_H

#include "solver/solver.h"

// Tunes the method to the data if they are new, and says whether they were.
bool ms_follow_data(ms_context *ctx, ms_solver *solver);

// False if the update halts. It is then discarded, so the iterate is always the last good one.
bool ms_make_update(ms_context *ctx, ms_solver *solver);

#endif
