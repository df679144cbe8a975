// y = F(x);   x⁺ = J_B(x − λAy)
#include "methods/forward_trial.h"
#include "methods/step_size.h"

// With no step given, λ is halved until it times A's slope from x to y is at most this.
static const double SAFETY = 0.9;

typedef struct state {
  double step, lipschitz;
  double found, longest; // by the search; 0 when the step was given
  double steepest;       // λ times the largest slope since the last rebalancing
} state;

static const ms_parameter PARAMETERS[] = {{MS_STEP(step, MS_SEQUENCE)}, {0}};

static void step(ms_context *ctx, ms_run *run) {
  state *s = run->state;
  const ms_vector *x = ms_point_to_evaluate(ctx, run);
  ms_forward_trial t = s->found > 0
                           ? ms_search_step(ctx, ms_source_side(run), x, s->step, 0.5, SAFETY)
                           : ms_try_step(ctx, ms_source_side(run), x, s->step);
  ms_combine3(t.Av, 1, x, -t.step, t.Av, t.step, t.change);
  ms_resolvent(ctx, run->B, t.step, t.Av, run->next);
  if (s->found > 0 && ctx->halt == MS_RUNNING)
    s->step = s->found = t.step;
  s->steepest = fmax(s->steepest, t.step * t.changed / t.moved);
}

static void tune(ms_context *ctx, ms_run *run) {
  state *s = run->state;
  s->lipschitz = ms_operator_constants(ctx, run->A, run->space).lipschitz;
  if (s->found == 0 && (isnan(s->step) || run->automatic)) {
    ms_side side = ms_source_side(run);
    s->found = !isnan(s->step) ? s->step
                               : MS_ROTATION_STEP *
                                     ms_lipschitz_step(ctx, side, ms_point_to_evaluate(ctx, run));
    s->longest = 1e12 * fmax(s->found, 1);
  }
  if (s->found > 0)
    s->step = s->found;
}

static void check(ms_run *run) {
  const state *s = run->state;
  if (s->found == 0 && s->lipschitz < INFINITY)
    ms_expect_below(run, &s->step, 1 / s->lipschitz, "1/lipschitz");
}

static void propose(ms_context *ctx, ms_run *run, ms_proposal *proposal) {
  const ms_vector *x = ms_point_to_evaluate(ctx, run);
  proposal->step = ((state *)run->state)->step;
  ms_apply(ctx, run->A, x, proposal->input);
  ms_combine2(proposal->input, 1, x, -proposal->step, proposal->input);
}

static bool rebalance(ms_context *ctx, ms_run *run) {
  (void)ctx;
  state *s = run->state;
  double factor = fmin(fmin(0.5 / s->steepest, 10), s->longest / s->step);
  s->steepest = 0;
  if (factor < 2.5 || run->k == 1)
    return false;
  s->step = s->found = factor * s->step;
  return true;
}

const ms_method ms_extragradient_method = {
    .name = "extragradient",
    .citation = "Korpelevich; with the search, Khobotov",
    .needs = MS_EVALUATES_A,
    .offers = MS_FIXED_POINT,
    .parameters = PARAMETERS,
    .state_size = sizeof(state),
    .tune = tune,
    .check = check,
    .step = step,
    .propose = propose,
    .rebalance = rebalance,
};
