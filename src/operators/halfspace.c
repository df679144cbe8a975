#include "algebra/scratch.h"
#include "operators/catalogue.h"
#include "operators/indicator.h"

typedef struct halfspace {
  ms_operator base;
  ms_operand a;
  double b;
} halfspace;

// Writes the unit normal, and returns the boundary's signed distance from the origin.
static double normalize(const halfspace *self, ms_vector *normal) {
  ms_copy_operand(normal, &self->a);
  double norm = ms_norm(normal);
  if (norm == 0)
    return 0;
  ms_scale(normal, 1 / norm, normal);
  return self->b / norm;
}

static void project(ms_context *ctx, ms_operator *A, double step, const ms_vector *x,
                    ms_vector *out) {
  (void)step;
  ms_vector *normal = ms_borrow(ctx, x->space);
  double offset = normalize((halfspace *)A, normal);
  ms_copy(out, x);
  // From far away, one pass lands outside by the rounding of the long move.
  for (int pass = 0; pass < 3; pass++) {
    double excess = ms_dot(normal, out) - offset;
    if (excess <= 0)
      break;
    ms_combine2(out, 1, out, -excess, normal);
  }
  ms_give_back(ctx, normal);
}

static double value(ms_context *ctx, ms_operator *A, const ms_vector *x) {
  ms_vector *normal = ms_borrow(ctx, x->space);
  double offset = normalize((halfspace *)A, normal), excess = ms_dot(normal, x) - offset;
  ms_give_back(ctx, normal);
  return ms_indicator(excess, ms_norm(x));
}

static void validate(ms_context *ctx, ms_operator *A) {
  const halfspace *self = (halfspace *)A;
  ms_require_finite_operand(ctx, "the normal a", &self->a);
  bool is_zero = self->a.vector ? ms_norm(self->a.vector) == 0 : self->a.number == 0;
  if (is_zero && self->b < 0)
    ms_fail(ctx, "the halfspace is empty: a is zero and b is %g", self->b);
}

static const ms_operator_class HALFSPACE = {
    .name = "halfspace",
    .traits = MS_SET,
    .resolvent = project,
    .value = value,
    .validate = validate,
};

static ms_operator *make(ms_context *ctx, const ms_argument *arguments) {
  halfspace *self = ms_operator_new(ctx, &HALFSPACE, sizeof *self);
  self->a = ms_operator_hold(ctx, &self->base, "a", arguments[0].operand);
  self->b = arguments[1].number;
  return &self->base;
}

const ms_recipe ms_halfspace_recipe = {
    .name = "halfspace",
    .formula = "the set ⟨a, x⟩ ≤ b",
    .arguments = {{.name = "a", .type = MS_ARG_POINT}, {.name = "b", .type = MS_ARG_NUMBER}},
    .make = make,
};
