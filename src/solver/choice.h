// Which methods fit a problem, and which one "auto" runs.
#ifndef MS_SOLVER_CHOICE_H
#define MS_SOLVER_CHOICE_H

#include "methods/method.h"

// Fails unless the method fits, saying why and naming the methods that do.
void ms_require_fit(ms_context *ctx, const ms_method *method, const ms_run *run);

// Sets run->method, and may exchange the roles of run->A and run->B.
void ms_choose_method(ms_context *ctx, ms_run *run);

#endif
