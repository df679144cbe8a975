#include <math.h>

#include "operators/catalogue.h"
#include "operators/structure.h"

typedef struct l1 {
  ms_operator base;
  ms_operand weight;
} l1;

// The space's weights multiply both the function and the squared distance, so they cancel.
static void resolvent(ms_context *ctx, ms_operator *A, double step, const ms_vector *x,
                      ms_vector *out) {
  (void)ctx;
  const ms_operand *weight = &((l1 *)A)->weight;
  if (!weight->vector) {
    ms_soft_threshold(out, x, step * weight->number);
    return;
  }
  for (size_t i = 0; i < x->size; i++) {
    double threshold = step * weight->vector->data[i], entry = x->data[i];
    out->data[i] = fabs(entry) <= threshold ? 0 : entry - copysign(threshold, entry);
  }
}

static double value(ms_context *ctx, ms_operator *A, const ms_vector *x) {
  (void)ctx;
  double sum = 0;
  for (size_t i = 0; i < x->size; i++)
    if (x->data[i] != 0) // an infinite weight on a zero entry costs nothing
      sum += ms_weight(x->space, i) * ms_operand_at(&((l1 *)A)->weight, i) * fabs(x->data[i]);
  return sum;
}

static void validate(ms_context *ctx, ms_operator *A) {
  const ms_operand *weight = &((l1 *)A)->weight;
  for (size_t i = 0; i < ms_operand_count(weight); i++) {
    if (ms_operand_at(weight, i) >= 0)
      continue;
    if (weight->vector)
      ms_fail(ctx, "entry %zu of the weight of l1 must be nonnegative, got %g", i + 1,
              ms_operand_at(weight, i));
    ms_fail(ctx, "the weight of l1 must be nonnegative, got %g", weight->number);
  }
}

static ms_structure structure(const ms_operator *A) {
  return (ms_structure){MS_L1_SHAPE, .q = ((const l1 *)A)->weight};
}

static const ms_operator_class L1 = {
    .name = "l1",
    .traits = MS_ENTRYWISE,
    .resolvent = resolvent,
    .value = value,
    .validate = validate,
    .structure = structure,
};

static ms_operator *make(ms_context *ctx, const ms_argument *arguments) {
  l1 *self = ms_operator_new(ctx, &L1, sizeof *self);
  self->weight = ms_operator_hold(ctx, &self->base, "weight", arguments[0].operand);
  return &self->base;
}

const ms_recipe ms_l1_recipe = {
    .name = "l1",
    .formula = "Σ weightᵢ·|xᵢ|",
    .arguments = {{.name = "weight", .type = MS_ARG_WEIGHTS, .optional = true, .fallback = 1}},
    .make = make,
};
