// Making a solver.
#include "solver/choice.h"
#include "solver/solver.h"

static const ms_options DEFAULTS = {
    .tol = 1e-6,
    .max_iter = 100000,
    .time_limit = INFINITY,
    .stop_step = -1,
    .stop_distance = -1,
};

// An anchored method converges like 1/k, so the default tolerance takes millions of updates. Small
// problems can afford them.
static uint64_t anchored_limit(size_t size) {
  return (uint64_t)fmin(fmax(1e8 / (double)size, (double)DEFAULTS.max_iter), 2e7);
}

ms_solver *ms_solver_new(ms_context *ctx, const ms_problem *problem, const ms_space *space,
                         const ms_method *method) {
  ms_solver *solver = ms_create(ctx, MS_SOLVER, sizeof *solver);
  ms_run *run = solver->run = ms_create(ctx, MS_INTERNAL, sizeof *run);
  solver->pool = ms_pool_new(ctx);
  ms_keep(ctx, solver, run);
  ms_keep(ctx, solver, solver->pool);
  ms_keep(ctx, run, problem);
  ms_pool_use(ctx, solver->pool);

  run->problem = problem;
  run->A = problem->A;
  run->B = problem->B;
  run->space = space;
  run->method = method;
  run->k = 1;
  ms_problem_admit(ctx, problem, "x0", space);
  if (problem->target)
    run->target = (ms_side){problem->target->A, problem->target->B};
  run->automatic = !method;
  if (run->automatic)
    ms_choose_method(ctx, run);
  ms_require_fit(ctx, run->method, run);

  run->state = ms_alloc(ctx, run, 1, run->method->state_size);
  run->previous = ms_run_vector(ctx, run, space);
  run->x = ms_run_vector(ctx, run, space);
  run->next = ms_run_vector(ctx, run, space);
  solver->options = DEFAULTS;
  ms_settings_init(&solver->settings, run->method);
  return solver;
}

void ms_solver_close(ms_context *ctx, ms_solver *solver) {
  ms_run *run = solver->run;
  run->last_move = ms_distance(run->x, run->previous);
  ms_settings_close(ctx, &solver->settings, run);
  if (!solver->options.has_max_iter && solver->settings.anchored && solver->options.tol > 0)
    solver->options.max_iter = anchored_limit(run->space->size);
  ms_verdict_init(ctx, &solver->verdict, run, solver->options.tol, solver->settings.anchored);
}
