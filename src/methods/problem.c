#include "methods/problem.h"

#include "operators/constant.h"

static ms_operator *take_operator(ms_context *ctx, ms_problem *problem, const char *role,
                                  ms_operator *A) {
  if (!A)
    A = ms_zero_operator(ctx);
  if (A->size != 0 && problem->size != 0 && A->size != problem->size)
    ms_fail(ctx, "%s (%s) has size %zu, but the rest of the problem has size %zu", role, A->name,
            A->size, problem->size);
  if (A->space && problem->space)
    ms_require_space(ctx, ms_format("%s (%s)", role, A->name).text, A->space, problem->space);
  if (A->size != 0)
    problem->size = A->size;
  if (!problem->space)
    problem->space = A->space;
  ms_depend(ctx, problem, A);
  return A;
}

ms_problem *ms_inclusion(ms_context *ctx, ms_operator *A, ms_operator *B, const ms_space *space) {
  ms_problem *problem = ms_create(ctx, MS_PROBLEM, sizeof *problem);
  ms_keep(ctx, problem, space);
  problem->space = space;
  problem->size = space ? space->size : 0;
  problem->A = take_operator(ctx, problem, "A", A);
  problem->B = take_operator(ctx, problem, "B", B);
  if (problem->space)
    ms_problem_admit(ctx, problem, "the problem", problem->space);
  return problem;
}

void ms_problem_admit(ms_context *ctx, const ms_problem *problem, const char *what,
                      const ms_space *space) {
  ms_operator_admit(ctx, problem->A, what, space);
  ms_operator_admit(ctx, problem->B, what, space);
}
