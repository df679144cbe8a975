// What a method solves.
#ifndef MS_METHODS_PROBLEM_H
#define MS_METHODS_PROBLEM_H

#include "operators/operator.h"

// 0 ∈ Ax + Bx.
typedef struct ms_problem {
  ms_object object;
  ms_operator *A, *B;    // the zero operator where one was left out
  const ms_space *space; // NULL if it is left to the starting point
  size_t size;           // 0 if that is too
} ms_problem;

// Any of the three may be NULL.
ms_problem *ms_inclusion(ms_context *ctx, ms_operator *A, ms_operator *B, const ms_space *space);

// Fails unless the problem's data are valid and its operators work in the space of `what`.
void ms_problem_admit(ms_context *ctx, const ms_problem *problem, const char *what,
                      const ms_space *space);

#endif
