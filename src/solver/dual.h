// The dual solution of the problem as the user stated it, whatever roles "auto" gave its terms.
#ifndef MS_SOLVER_DUAL_H
#define MS_SOLVER_DUAL_H

#include "solver/verdict.h"

// A new vector: the element of C(Lx), or without a C of Bx. NULL if it is not known.
ms_vector *ms_stated_dual(ms_context *ctx, const ms_verdict *verdict, const ms_run *run);

#endif
