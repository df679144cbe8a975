#include "solver/arrangement.h"

#include "linear/diagonal.h"
#include "linear/gain.h"
#include "linear/map_algebra.h"
#include "linear/stack.h"
#include "methods/summands.h"
#include "operators/calculus.h"
#include "operators/compose.h"
#include "operators/constant.h"
#include "operators/sum.h"
#include "operators/sum_closed_form.h"

// The estimate comes out of B's resolvent, so B should be the operator whose domain matters most.
static int claim_to_be_resolved(const ms_operator *A) {
  if (ms_has(A, MS_SET))
    return ms_has(A, MS_ENTRYWISE) ? 4 : 3;
  if (!ms_is_single_valued(A))
    return 2;
  return ms_has(A, MS_RESOLVENT) ? 1 : 0;
}

static ms_side ordered(ms_side side) {
  bool exchange = claim_to_be_resolved(side.A) > claim_to_be_resolved(side.B);
  return exchange ? (ms_side){side.B, side.A} : side;
}

// The methods for split problems evaluate A, so where neither operator allows that, B takes both.
static ms_side arrange_side(ms_context *ctx, ms_run *run, ms_side side) {
  side = ordered(side);
  if (ms_has(side.A, MS_APPLY))
    return side;
  side = (ms_side){ms_zero_operator(ctx), ms_sum_operator(ctx, side.A, side.B)};
  ms_keep(ctx, run, side.A);
  ms_keep(ctx, run, side.B);
  return side;
}

typedef struct groups {
  ms_operator *smooth; // the sum of the single-valued terms, or NULL
  ms_summands resolved, composed;
} groups;

// Joins a term that has the same map, if their sum has a closed form.
static void join(ms_context *ctx, ms_summands *list, ms_summand term) {
  for (size_t i = 0; i < list->count; i++) {
    if (list->at[i].T == term.T && ms_closed_form_of_sum(ctx, list->at[i].A, term.A)) {
      list->at[i].A = ms_sum_operator(ctx, list->at[i].A, term.A);
      return;
    }
  }
  list->at[list->count++] = term;
}

// With `fold`, a composition that has a closed-form resolvent counts as one operator.
static void sort_term(ms_context *ctx, groups *sorted, ms_summand term, bool fold) {
  if (term.T && (ms_is_single_valued(term.A) || (fold && ms_is_tight(ctx, term.T))))
    term = (ms_summand){ms_composed_operator(ctx, term.A, term.T), NULL};
  if (ms_is_single_valued(term.A))
    sorted->smooth = sorted->smooth ? ms_sum_operator(ctx, sorted->smooth, term.A) : term.A;
  else
    join(ctx, term.T ? &sorted->composed : &sorted->resolved, term);
}

static ms_operator *take_strongest_claim(ms_summands *list) {
  size_t best = 0;
  for (size_t i = 1; i < list->count; i++)
    if (claim_to_be_resolved(list->at[i].A) > claim_to_be_resolved(list->at[best].A))
      best = i;
  ms_operator *A = list->at[best].A;
  list->at[best] = list->at[--list->count];
  return A;
}

// Terms that are stacked share one dual step, so their maps should stretch alike.
static double gain_to_remove(ms_context *ctx, ms_map *T) {
  double gain = T ? ms_typical_gain(ctx, T) : 1;
  return gain > 0.3 && gain < 3 ? 1 : gain;
}

static ms_summand without_gain(ms_context *ctx, ms_summand term, double gain) {
  if (gain == 1)
    return term;
  ms_map *undo = ms_scaled_map(ctx, gain, ms_identity_map(ctx, term.T->codomain));
  return (ms_summand){ms_composed_operator(ctx, term.A, undo),
                      ms_scaled_map(ctx, 1 / gain, term.T)};
}

static void set_composite(ms_context *ctx, ms_run *run, const ms_summands *list) {
  ms_operator *parts[MS_MAX_SUMMANDS];
  ms_map *maps[MS_MAX_SUMMANDS];
  for (size_t i = 0, offset = 0; i < list->count; offset += maps[i++]->codomain->size) {
    double gain = list->count > 1 ? gain_to_remove(ctx, list->at[i].T) : 1;
    if (list->at[i].A == run->problem->C && list->at[i].T == run->problem->L) {
      run->stated_offset = offset;
      run->stated_gain = gain;
    }
    ms_summand term = without_gain(ctx, list->at[i], gain);
    parts[i] = term.A;
    maps[i] = term.T ? term.T : ms_identity_map(ctx, run->space);
  }
  run->C = list->count == 1 ? parts[0] : ms_block_operator(ctx, list->count, parts);
  run->L = list->count == 1 ? maps[0] : ms_stack_map(ctx, list->count, maps);
  ms_operator_admit(ctx, run->C, "the output of L", run->L->codomain);
}

// A constant force would cancel within the sum, where the test of convergence cannot see it.
static bool merges_well(ms_context *ctx, const ms_run *run, ms_operator *A, ms_operator *smooth) {
  return ms_closed_form_of_sum(ctx, A, smooth) &&
         ms_operator_constants(ctx, smooth, run->space).lipschitz > 0;
}

static void regroup(ms_context *ctx, ms_run *run, const ms_summands *summands, bool fold_c) {
  groups sorted = {0};
  for (size_t i = 0; i < summands->count; i++)
    sort_term(ctx, &sorted, summands->at[i], fold_c || summands->at[i].A != run->problem->C);
  ms_summands *rest = &sorted.resolved;
  run->B = rest->count > 0 ? take_strongest_claim(rest) : ms_zero_operator(ctx);
  run->A = sorted.smooth ? sorted.smooth : ms_zero_operator(ctx);
  if (rest->count == 1 && sorted.composed.count == 0) {
    ms_operator *other = rest->at[0].A;
    if (!sorted.smooth || merges_well(ctx, run, other, sorted.smooth)) {
      run->A = sorted.smooth ? ms_sum_operator(ctx, other, sorted.smooth) : other;
      rest->count = 0;
    }
  }
  while (rest->count > 0)
    sorted.composed.at[sorted.composed.count++] = rest->at[--rest->count];
  run->C = NULL;
  run->L = NULL;
  run->stated_gain = 0;
  if (sorted.composed.count > 0)
    set_composite(ctx, run, &sorted.composed);
}

static bool is_plain_pair(const ms_run *run, const ms_summands *summands) {
  for (size_t i = 0; i < summands->count; i++)
    if (summands->at[i].A != run->A && summands->at[i].A != run->B)
      return false;
  return !run->C;
}

void ms_arrange(ms_context *ctx, ms_run *run) {
  ms_summands summands;
  ms_side side = ordered(ms_source_side(run));
  if (run->problem->target) {
    side = arrange_side(ctx, run, side);
    run->target = arrange_side(ctx, run, run->target);
  }
  run->A = side.A;
  run->B = side.B;
  if (run->problem->target || !ms_is_hilbert(run->space) ||
      !ms_find_summands(ctx, run->problem, &summands) || is_plain_pair(run, &summands))
    return;
  regroup(ctx, run, &summands, true);
  if (run->C && run->problem->L) // nothing was gained, and the user's dual would be lost
    regroup(ctx, run, &summands, false);
  const void *const made[] = {run->A, run->B, run->C, run->L};
  for (size_t i = 0; i < MS_COUNT(made); i++)
    ms_keep(ctx, run, made[i]);
  ms_operator_admit(ctx, run->A, "x0", run->space);
  ms_operator_admit(ctx, run->B, "x0", run->space);
}
