// Running one solver within an update of another. The evaluations, the deadline and the halts are
// those of the context.
#ifndef MS_SOLVER_NESTED_H
#define MS_SOLVER_NESTED_H

#include "solver/solver.h"

// Makes that many updates. If there is no solution, the proof goes to `owner`.
void ms_nested_step(ms_context *ctx, ms_run *owner, ms_solver *solver, uint64_t count);
// Solves with at most that many updates, and says whether it has converged.
bool ms_nested_run(ms_context *ctx, ms_run *owner, ms_solver *solver, uint64_t limit);

#endif
