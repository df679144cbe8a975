#include "solver/choice.h"

#include <stdio.h>

#include "operators/constant.h"
#include "operators/sum.h"

// These write the reason when the method does not fit.
static bool fits_side(const ms_method *method, ms_side side, const char *owner, ms_text *reason) {
  if ((method->needs & MS_EVALUATES_A) && !ms_has(side.A, MS_APPLY))
    *reason = ms_format("it evaluates A, and %sA (%s) has only a resolvent%s", owner, side.A->name,
                        ms_has(side.B, MS_APPLY) ? " (exchange A and B to use it)" : "");
  else if ((method->needs & MS_NO_A) && !ms_has(side.A, MS_ZERO))
    *reason = ms_format("it takes only B on each side, and %sA is %s", owner, side.A->name);
  else
    return true;
  return false;
}

static bool fits_space(const ms_method *method, const ms_space *space, ms_text *reason) {
  if (ms_is_hilbert(space) || (method->needs & MS_NO_INNER_PRODUCT))
    return true;
  *reason = ms_format("its theory needs an inner product, and %s is not a Hilbert space",
                      ms_space_label(space).text);
  return false;
}

static bool fits(const ms_method *method, const ms_run *run, ms_text *reason) {
  bool is_split = run->problem->target;
  if (is_split != ((method->needs & MS_SPLIT_PROBLEM) != 0)) {
    *reason = ms_format(is_split ? "it solves one inclusion, and this is a split problem"
                                 : "it solves the split problems of ms.split");
    return false;
  }
  if (is_split && !(fits_space(method, run->problem->map->codomain, reason) &&
                    fits_side(method, run->target, "the target's ", reason)))
    return false;
  return fits_space(method, run->space, reason) &&
         fits_side(method, ms_source_side(run), is_split ? "the source's " : "", reason);
}

void ms_require_fit(ms_context *ctx, const ms_method *method, const ms_run *run) {
  ms_text reason, other_reason;
  if (fits(method, run, &reason))
    return;
  if (run->automatic)
    ms_fail(ctx, "no method fits this problem; the nearest is %s, but %s", method->name,
            reason.text);
  char names[1024] = "auto";
  size_t used = 4;
  for (const ms_method *const *other = ms_methods; *other && used < sizeof names; other++)
    if (fits(*other, run, &other_reason))
      used += (size_t)snprintf(names + used, sizeof names - used, ", %s", (*other)->name);
  ms_fail(ctx, "the method %s does not fit this problem: %s; these do: %s", method->name,
          reason.text, names);
}

// The estimate comes out of B's resolvent, so B should be the operator whose domain matters most.
static int claim_to_be_resolved(const ms_operator *A) {
  if (ms_has(A, MS_SET))
    return 3;
  if (!ms_is_single_valued(A))
    return 2;
  return ms_has(A, MS_RESOLVENT) ? 1 : 0;
}

// The methods for split problems evaluate A, so where neither operator allows that, B takes both.
static ms_side arrange(ms_context *ctx, ms_run *run, ms_side side) {
  if (claim_to_be_resolved(side.A) > claim_to_be_resolved(side.B))
    side = (ms_side){side.B, side.A};
  if (!run->problem->target || ms_has(side.A, MS_APPLY))
    return side;
  side = (ms_side){ms_zero_operator(ctx), ms_sum_operator(ctx, side.A, side.B)};
  ms_keep(ctx, run, side.A);
  ms_keep(ctx, run, side.B);
  return side;
}

void ms_choose_method(ms_context *ctx, ms_run *run) {
  ms_side side = arrange(ctx, run, ms_source_side(run));
  run->A = side.A;
  run->B = side.B;
  if (run->problem->target) {
    run->target = arrange(ctx, run, run->target);
    run->method = &ms_relaxed_inertial_split_method;
    return;
  }
  if (!ms_is_hilbert(run->space)) {
    run->method = &ms_halpern_forward_backward_method; // with no anchor
    return;
  }
  // Douglas–Rachford converges for every monotone pair and every step, so its step can be adapted
  // freely. An A with no resolvent of its own is cheaper to evaluate, and the golden ratio method
  // does that only inside B's domain.
  if (ms_has(run->A, MS_RESOLVENT) || !ms_has(run->A, MS_APPLY))
    run->method = &ms_douglas_rachford_method;
  else if (ms_operator_constants(ctx, run->A, run->space).cocoercivity > 0)
    run->method = &ms_forward_backward_method;
  else
    run->method = &ms_golden_ratio_method;
}
