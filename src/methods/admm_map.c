#include "methods/admm_map.h"

#include "linear/diagonal.h"
#include "linear/gain.h"
#include "operators/calculus.h"
#include "operators/catalogue.h"
#include "operators/sum.h"

// The weight of Lx against x, for an L of unit gain. Without a B, x's own term only regularizes,
// which a wide L needs more: along its kernel, rounding errors grow by this factor.
static const double COUPLING = 4, COUPLING_IF_WIDE = 1e4, COUPLING_IF_TALL = 1e8;

typedef struct admm_points {
  ms_vector *b, *a, *reflected; // in x's space
  ms_vector *w, *La, *mirrored; // in Lx's
} admm_points;

static admm_points resolve_all(ms_context *ctx, const ms_run *run, const ms_admm_map *map) {
  const ms_space *H = run->space, *K = run->L->codomain;
  admm_points p = {ms_borrow(ctx, H), ms_borrow(ctx, H), ms_borrow(ctx, H),
                   ms_borrow(ctx, K), ms_borrow(ctx, K), ms_borrow(ctx, K)};
  ms_resolvent(ctx, run->B, map->R.step, run->x, p.b);
  ms_resolvent(ctx, run->C, 1 / map->dual_step, run->y, p.w);
  ms_combine2(p.reflected, 2, p.b, -1, run->x);
  ms_combine2(p.mirrored, 2, p.w, -1, run->y);
  ms_map_adjoint(ctx, run->L, p.mirrored, p.a);
  ms_combine2(p.a, 1, p.reflected, map->coupling, p.a);
  ms_resolvent(ctx, map->merged, map->R.step, p.a, p.a);
  ms_map_apply(ctx, run->L, p.a, p.La);
  return p;
}

void ms_admm_update(ms_context *ctx, ms_run *run, const ms_admm_map *map, double relaxation) {
  if (!run->C) {
    ms_douglas_rachford(ctx, run, map->R.step, relaxation, run->x, run->next);
    return;
  }
  admm_points p = resolve_all(ctx, run, map);
  ms_combine3(run->next, 1, run->x, relaxation, p.a, -relaxation, p.b);
  ms_combine3(run->next_y, 1, run->y, relaxation, p.La, -relaxation, p.w);
}

static void merge(ms_context *ctx, ms_run *run, ms_admm_map *map) {
  if (map->merged_at == map->dual_step)
    return;
  ms_scope scope = ms_scope_begin(ctx);
  const ms_argument weight[] = {{.number = map->dual_step}};
  const ms_argument normal[] = {{.map = run->L}, {.number = 0}};
  ms_operator *penalty =
      ms_is_identity(run->L)
          ? ms_squared_l2_recipe.make(ctx, weight)
          : ms_scaled_operator(ctx, map->dual_step, ms_least_squares_recipe.make(ctx, normal));
  ms_operator *merged = ms_sum_operator(ctx, run->A, penalty);
  ms_operator_admit(ctx, merged, "x0", run->space);
  ms_keep(ctx, run, merged);
  ms_drop(ctx, run, map->merged);
  map->merged = merged;
  map->merged_at = map->dual_step;
  ms_scope_end(ctx, scope);
}

static void start(ms_context *ctx, ms_run *run, ms_admm_map *map) {
  double gain = ms_typical_gain(ctx, run->L);
  double weight = COUPLING;
  if (ms_has(run->B, MS_ZERO))
    weight = ms_dimension(run->L->codomain) < ms_dimension(run->space) ? COUPLING_IF_WIDE
                                                                       : COUPLING_IF_TALL;
  bool has_step = !isnan(map->R.step), has_dual_step = !isnan(map->dual_step);
  map->coupling = has_step && has_dual_step ? map->R.step * map->dual_step : weight / gain / gain;
  if (has_dual_step && !has_step)
    map->R.step = map->coupling / map->dual_step;
  ms_reflection_tune(ctx, run, &map->R);
  if (!has_step && !has_dual_step)
    map->R.step = map->R.chosen_step *= weight / COUPLING;
  map->R.longest_step *= weight / COUPLING;
  run->dual_weight = sqrt(map->coupling);
  ms_map_apply(ctx, run->L, run->x, run->y);
}

void ms_admm_method_tune(ms_context *ctx, ms_run *run) {
  ms_admm_map *map = run->state;
  if (run->C && map->coupling == 0)
    start(ctx, run, map);
  ms_reflection_tune(ctx, run, &map->R);
  if (!run->C)
    return;
  map->dual_step = map->coupling / map->R.step;
  merge(ctx, run, map);
}

void ms_admm_method_propose(ms_context *ctx, ms_run *run, ms_proposal *proposal) {
  const ms_admm_map *map = run->state;
  ms_propose_backward(run, map->R.step, proposal);
  if (!run->C)
    return;
  (void)ctx;
  ms_copy(proposal->dual_input, run->y);
  proposal->dual_step = 1 / map->dual_step;
}

bool ms_admm_method_rebalance(ms_context *ctx, ms_run *run) {
  ms_admm_map *map = run->state;
  ms_reflection_map *R = &map->R;
  if (!run->C)
    return ms_reflection_rebalance(ctx, run, R);
  admm_points p = resolve_all(ctx, run, map);
  if (ctx->halt != MS_RUNNING)
    return false;
  double weight = run->dual_weight, step = R->step;
  ms_combine2(p.reflected, 1 / step, p.reflected, -1 / step, p.a);
  ms_combine2(p.mirrored, 1 / step, p.mirrored, -1 / step, p.La);
  ms_motion motion = {
      hypot(ms_trail_follow(ctx, run, &R->point, p.a),
            weight * ms_trail_follow(ctx, run, &map->image, p.La)),
      step * hypot(ms_trail_follow(ctx, run, &R->force, p.reflected),
                   weight * ms_trail_follow(ctx, run, &map->multiplier, p.mirrored)),
      hypot(ms_norm(p.a), weight * ms_norm(p.La)),
      step * hypot(ms_norm(p.reflected), weight * ms_norm(p.mirrored)),
  };
  double factor = ms_step_factor(motion, R->longest_step / step);
  if (factor == 1)
    return false;
  R->step = R->chosen_step = factor * step;
  map->dual_step = map->coupling / R->step;
  merge(ctx, run, map);
  ms_combine2(run->x, factor, run->x, 1 - factor, p.b);
  ms_combine2(run->y, factor, run->y, 1 - factor, p.w);
  return true;
}
