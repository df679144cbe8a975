// Douglas–Rachford, with half of the term (· − x)/step added to each of A and B.
#include "operators/inner_reflection.h"

#include <math.h>

#include "algebra/scratch.h"
#include "operators/inner_solve.h"

typedef struct reflection_problem {
  ms_operator *A, *B;
  const ms_vector *x;
  double step;  // of the two resolvents
  double share; // of the iterate in their inputs; x has the rest
  double gain;  // from the gap between their outputs to the error
} reflection_problem;

static ms_inner_progress update(ms_context *ctx, void *data, const ms_vector *z, ms_vector *image,
                                ms_vector *input) {
  const reflection_problem *problem = data;
  double share = problem->share;
  ms_vector *b = ms_borrow(ctx, z->space), *a = ms_borrow(ctx, z->space);
  ms_combine2(input, share, z, 1 - share, problem->x);
  ms_resolvent(ctx, problem->B, problem->step, input, b);
  ms_combine3(image, 2 * share, b, -share, z, 1 - share, problem->x);
  ms_resolvent(ctx, problem->A, problem->step, image, a);
  ms_combine3(image, 1, z, 1, a, -1, b);
  double bound = problem->gain * ms_distance(a, b), scale = fmax(ms_norm(b), ms_norm(problem->x));
  ms_give_back(ctx, b);
  return (ms_inner_progress){.error = bound == 0 ? 0 : bound / scale};
}

// The best inner step is one over the geometric mean of the least and the greatest slope.
double ms_inner_reflection(ms_context *ctx, ms_operator *A, ms_operator *B, double step,
                           const ms_vector *x, ms_vector *input) {
  double slope = fmin(ms_operator_constants(ctx, A, x->space).lipschitz,
                      ms_operator_constants(ctx, B, x->space).lipschitz);
  double ratio = slope < INFINITY ? 1 / sqrt(1 + 2 * step * slope) : 1;
  double share = 1 / (1 + ratio);
  reflection_problem problem = {A, B, x, 2 * step * ratio * share, share, 1 / ratio};
  ms_vector *z = ms_borrow(ctx, x->space);
  ms_copy(z, x);
  ms_inner_solve(ctx, "a sum", update, &problem, z, input);
  ms_give_back(ctx, z);
  return problem.step;
}
