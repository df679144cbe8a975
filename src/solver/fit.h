// Which methods fit a problem.
#ifndef MS_SOLVER_FIT_H
#define MS_SOLVER_FIT_H

#include "methods/method.h"

// Writes the reason when it does not.
bool ms_fits(ms_context *ctx, const ms_method *method, const ms_run *run, ms_text *reason);
// Fails unless the run's method fits, saying why and naming the methods that do.
void ms_require_fit(ms_context *ctx, const ms_run *run);

#endif
