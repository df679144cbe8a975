// The resolvent of F + B at x is the zero of F + B + (· − x)/step. Tseng's method finds it for any
// continuous monotone F, with the last two terms resolved together.
#include <math.h>

#include "algebra/scratch.h"
#include "operators/inner_solve.h"

enum { MAX_BACKTRACKS = 60, GROWTH_PERIOD = 15 };

typedef struct forward_problem {
  ms_operator *F, *B;
  const ms_vector *x;
  double step, inner_step;
  int unchanged; // updates since the inner step changed
} forward_problem;

static void forward_backward(ms_context *ctx, const forward_problem *problem, const ms_vector *z,
                             const ms_vector *Fz, ms_vector *out) {
  double share = problem->step / (problem->step + problem->inner_step);
  double step = share * problem->inner_step;
  ms_combine3(out, share, z, -step, Fz, step / problem->step, problem->x);
  if (problem->B)
    ms_resolvent(ctx, problem->B, step, out, out);
}

// Shortens the inner step until it times F's slope from z to p is below 1; returns that product.
static double search(ms_context *ctx, forward_problem *problem, const ms_vector *z,
                     const ms_vector *Fz, ms_vector *p, ms_vector *Fp) {
  double stiffness = 0;
  for (int i = 0; i < MAX_BACKTRACKS && ctx->halt == MS_RUNNING; i++) {
    forward_backward(ctx, problem, z, Fz, p);
    ms_apply(ctx, problem->F, p, Fp);
    double moved = ms_distance(z, p);
    stiffness = moved > 0 ? problem->inner_step * ms_distance(Fz, Fp) / moved : 0;
    if (!(stiffness > 0.9))
      break;
    problem->inner_step *= fmax(0.5 / stiffness, 1e-3);
    problem->unchanged = 0;
  }
  return stiffness;
}

static ms_inner_progress tseng_update(ms_context *ctx, void *data, const ms_vector *start,
                                      ms_vector *image, ms_vector *p) {
  forward_problem *problem = data;
  const ms_space *H = start->space;
  ms_vector *z = ms_borrow(ctx, H), *Fz = ms_borrow(ctx, H), *Fp = ms_borrow(ctx, H);
  // F need not be defined outside a constraint set.
  if (problem->B && ms_has(problem->B, MS_SET))
    ms_resolvent(ctx, problem->B, 1, start, z);
  else
    ms_copy(z, start);
  ms_apply(ctx, problem->F, z, Fz);
  double stiffness = search(ctx, problem, z, Fz, p, Fp), step = problem->inner_step;
  ms_combine3(image, 1, p, -step, Fp, step, Fz);

  // (z − image)/step is in the whole operator at p, and that is strongly monotone.
  double bound = ms_distance(z, image) * (problem->step / step);
  double scale = fmax(ms_norm(p), ms_norm(problem->x));
  ms_inner_progress progress = {bound == 0 ? 0 : bound / scale, problem->unchanged++ == 0};
  if (stiffness < 0.05 && problem->unchanged >= GROWTH_PERIOD && step < problem->step) {
    problem->inner_step = fmin(4 * step, problem->step);
    problem->unchanged = 0;
  }
  ms_give_back(ctx, z);
  return progress;
}

void ms_inner_forward_resolvent(ms_context *ctx, ms_operator *F, ms_operator *B, double step,
                                const ms_vector *x, ms_vector *out) {
  double lipschitz = ms_operator_constants(ctx, F, x->space).lipschitz;
  forward_problem problem = {F, B, x, step, step, 0};
  if (lipschitz < INFINITY)
    problem.inner_step = fmin(step, 0.6 / lipschitz);
  ms_vector *z = ms_borrow(ctx, x->space);
  ms_copy(z, x);
  ms_inner_solve(ctx, F->name, tseng_update, &problem, z, out);
  ms_give_back(ctx, z);
}
