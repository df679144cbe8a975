#include "solver/nested.h"

static ms_context enter(const ms_context *ctx, ms_solver *solver) {
  solver->options.time_limit = ctx->deadline - ms_now();
  solver->tally.evaluations = ctx->evaluations;
  solver->tally.ended = false;
  return *ctx;
}

static void leave(ms_context *ctx, ms_run *owner, const ms_solver *solver) {
  const char *cause = solver->cause.text;
  ctx->evaluations = solver->tally.evaluations;
  if (solver->status == MS_INFEASIBLE && solver->run->direction)
    ms_prove_infeasible(ctx, owner, solver->run->direction, cause);
  else if (solver->status == MS_INFEASIBLE)
    ms_halt(ctx, MS_HALT_INFEASIBLE, "%s", cause);
  else if (solver->status == MS_DIVERGED)
    ms_halt(ctx, MS_HALT_NOT_FINITE, "%s", cause);
  else if (solver->status == MS_TIME_LIMIT)
    ms_halt(ctx, MS_HALT_DEADLINE, "%s", cause);
  else if (solver->status == MS_INTERRUPTED)
    ms_halt(ctx, MS_HALT_INTERRUPT, "%s", cause);
}

void ms_nested_step(ms_context *ctx, ms_run *owner, ms_solver *solver, uint64_t count) {
  if (ctx->halt != MS_RUNNING)
    return;
  ms_context inner = enter(ctx, solver);
  ms_solver_step(&inner, solver, count);
  leave(ctx, owner, solver);
}

bool ms_nested_run(ms_context *ctx, ms_run *owner, ms_solver *solver, uint64_t limit) {
  if (ctx->halt != MS_RUNNING)
    return false;
  ms_context inner = enter(ctx, solver);
  solver->options.max_iter = solver->tally.iterations + limit;
  ms_solver_run(&inner, solver);
  leave(ctx, owner, solver);
  return solver->status == MS_CONVERGED;
}
