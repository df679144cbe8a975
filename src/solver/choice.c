#include "solver/choice.h"

#include <stdio.h>

// Writes the reason when it does not fit.
static bool fits(const ms_method *method, const ms_run *run, ms_text *reason) {
  if ((method->needs & MS_EVALUATES_A) && !ms_has(run->A, MS_APPLY)) {
    *reason = ms_format("it evaluates A, and A (%s) has only a resolvent%s", run->A->name,
                        ms_has(run->B, MS_APPLY) ? " (exchange A and B to use it)" : "");
    return false;
  }
  return true;
}

void ms_require_fit(ms_context *ctx, const ms_method *method, const ms_run *run) {
  ms_text reason, other_reason;
  if (fits(method, run, &reason))
    return;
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
  if (!ms_has(A, MS_APPLY))
    return 2;
  return ms_has(A, MS_RESOLVENT) ? 1 : 0;
}

void ms_choose_method(ms_context *ctx, ms_run *run) {
  if (claim_to_be_resolved(run->A) > claim_to_be_resolved(run->B)) {
    ms_operator *A = run->A;
    run->A = run->B;
    run->B = A;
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
