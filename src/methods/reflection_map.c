#include "methods/reflection_map.h"

// A new step may cost a factorization, so it must be worth one.
static const double WORTH_CHANGING = 2, LARGEST_CHANGE = 30;
// Where there is no solution a longer step always looks better, and the iterate would run so far
// that rounding hid the data. These bound the step, from a natural one and from a blind guess.
static const double MOST_GROWTH = 1e9, MOST_BLIND_GROWTH = 1e14;

void ms_douglas_rachford(ms_context *ctx, const ms_run *run, double step, double relaxation,
                         const ms_vector *y, ms_vector *out) {
  ms_vector *b = ms_borrow(ctx, run->space), *a = ms_borrow(ctx, run->space);
  ms_resolvent(ctx, run->B, step, y, b);
  ms_combine2(out, 2, b, -1, y);
  ms_resolvent(ctx, run->A, step, out, a);
  ms_combine3(out, 1, y, relaxation, a, -relaxation, b);
  ms_give_back(ctx, b);
}

void ms_propose_backward(const ms_run *run, double step, ms_proposal *proposal) {
  ms_copy(proposal->input, run->x);
  proposal->step = step;
}

double ms_natural_step(ms_context *ctx, const ms_run *run) {
  double A = ms_operator_constants(ctx, run->A, run->space).lipschitz;
  double B = ms_operator_constants(ctx, run->B, run->space).lipschitz;
  double step = 1 / fmax(A < INFINITY ? A : 0, B < INFINITY ? B : 0);
  return step < INFINITY ? step : 0;
}

// Any step converges, and the iterate is only a good start for the step that made it: so the step
// stays when the data change.
void ms_reflection_tune(ms_context *ctx, ms_run *run, ms_reflection_map *R) {
  if (R->chosen_step == 0) {
    double natural = isnan(R->step) ? ms_natural_step(ctx, run) : 0;
    R->chosen_step = !isnan(R->step) ? R->step : natural > 0 ? natural : 1;
    R->longest_step =
        natural > 0 ? natural * MOST_GROWTH : fmax(R->chosen_step, 1) * MOST_BLIND_GROWTH;
  }
  R->step = R->chosen_step;
  if (R->last_point)
    ms_fill(R->last_point, NAN);
}

// The best step is the ratio of the error in x to the error in the force Ax. The way that they
// have moved lately stands in for their errors. Returns the factor to apply to the step.
static double imbalance(ms_reflection_map *R, const ms_vector *point, const ms_vector *force) {
  double moved = ms_distance(point, R->last_point);
  double pushed = R->step * ms_distance(force, R->last_force);
  ms_copy(R->last_point, point);
  ms_copy(R->last_force, force);
  if (isnan(moved))
    return 1;
  double size = ms_norm(point), push = R->step * ms_norm(force), rounding = 1e-14 * (size + push);
  if (moved + pushed <= rounding) // either solved, or one of the two is lost in the other
    return push <= rounding               ? LARGEST_CHANGE
           : size <= rounding && size > 0 ? 1 / LARGEST_CHANGE
                                          : 1;
  return fmin(fmax(sqrt(moved / pushed), 1 / LARGEST_CHANGE), LARGEST_CHANGE);
}

void ms_reflection_rebalance(ms_context *ctx, ms_run *run, ms_reflection_map *R) {
  if (!R->last_point) {
    R->last_force = ms_run_vector(ctx, run, run->space);
    R->last_point = ms_run_vector(ctx, run, run->space);
    ms_fill(R->last_point, NAN);
  }
  ms_vector *b = ms_borrow(ctx, run->space), *a = ms_borrow(ctx, run->space);
  ms_vector *force = ms_borrow(ctx, run->space);
  ms_resolvent(ctx, run->B, R->step, run->x, b);
  ms_combine2(force, 2, b, -1, run->x);
  ms_resolvent(ctx, run->A, R->step, force, a);
  if (ctx->halt != MS_RUNNING)
    return;
  ms_combine2(force, 1 / R->step, force, -1 / R->step, a);
  double factor = fmin(imbalance(R, a, force), R->longest_step / R->step);
  if (factor < WORTH_CHANGING && factor > 1 / WORTH_CHANGING)
    return;
  R->step = R->chosen_step = factor * R->step;
  ms_combine2(run->x, factor, run->x, 1 - factor, b); // the same point and force at the new step
}
