// Every domain must be unbounded along d, nothing may stiffen along it, and the slopes that the
// terms reach far out must add up to less than zero.
#include "solver/infeasibility/ray.h"

#include <float.h>
#include <math.h>

// The slope must be below zero by this much of the terms that cancel in it.
static const double LEAST_SLOPE = 1e-9;
// A resolvent shows a force far out by moving the point about this fraction of its length.
static const double NUDGE = 1e-11;
enum { TRIES = 4 };

typedef struct slope {
  double value, doubt;
} slope;

static bool stays_in_domain(ms_context *ctx, ms_summand term, const ms_vector *d) {
  ms_vector *mixed = ms_borrow(ctx, d->space), *Td = ms_push_forward(ctx, term.T, d);
  ms_vector *excess = ms_borrow(ctx, Td->space), *sizes = ms_borrow(ctx, Td->space);
  ms_recede(ctx, term.A, Td, excess);
  ms_combine2(excess, 1, Td, -1, excess);
  ms_fill(sizes, 0);
  for (unsigned mixture = 0; mixture < MS_MIXTURES; mixture++) {
    ms_mix(mixed, d, mixture);
    ms_add_sizes(sizes, ms_push_forward(ctx, term.T, mixed));
  }
  bool stays = ms_has(term.A, MS_ENTRYWISE)
                   ? ms_cancels(excess, sizes)
                   : ms_dot(excess, excess) <= MS_CANCELLED * ms_dot_of_sizes(excess, sizes);
  ms_give_back(ctx, mixed);
  return stays;
}

static void add_growth_sizes(ms_context *ctx, ms_summand term, const ms_vector *d,
                             ms_vector *sizes) {
  for (unsigned mixture = 0; mixture < MS_MIXTURES; mixture++) {
    ms_vector *mixed = ms_borrow(ctx, d->space);
    ms_mix(mixed, d, mixture);
    ms_add_sizes(sizes, ms_term_growth(ctx, term, mixed));
    ms_give_back(ctx, mixed);
  }
}

// The evaluated terms may grow only across d, and only against a face of the frame. Writes the
// normal of that face.
static bool meets_no_resistance(ms_context *ctx, const ms_horizon *horizon, const ms_vector *d,
                                ms_vector *normal) {
  ms_vector *sizes = ms_borrow(ctx, d->space), *unopposed = ms_borrow(ctx, d->space);
  ms_fill(sizes, 0);
  for (size_t i = 0; i < horizon->evaluated.count; i++)
    add_growth_sizes(ctx, horizon->evaluated.at[i], d, sizes);
  ms_growth(ctx, horizon, d, normal);
  for (size_t i = 0; i < d->size; i++)
    normal->data[i] *= fabs(normal->data[i]) <= MS_CANCELLED * sizes->data[i] ? 0 : -1;
  ms_copy(unopposed, normal);
  if (horizon->frame)
    ms_recede(ctx, horizon->frame->A, normal, unopposed);
  bool free = ms_cancels(unopposed, sizes) &&
              fabs(ms_dot(normal, d)) <= MS_CANCELLED * ms_dot_of_sizes(sizes, d);
  ms_give_back(ctx, sizes);
  return free;
}

// A point of the frame's domain that is farthest along the normal: a skew term is steepest there.
static bool find_base(ms_context *ctx, const ms_summand *frame, const ms_vector *normal,
                      ms_vector *base) {
  ms_fill(base, 0);
  if (!frame)
    return true;
  ms_resolvent(ctx, frame->A, MS_VANISHING_STEP, base, base);
  if (ms_norm(normal) == 0)
    return true;
  ms_vector *earlier = ms_borrow(ctx, base->space);
  bool found = false;
  for (int k = 0; k < TRIES && !found; k++) {
    double push = ms_has(frame->A, MS_ENTRYWISE) ? MS_FAR : fmax(1e4 * ms_norm(base), 1e-30);
    ms_copy(earlier, base);
    ms_combine2(base, 1, base, push / ms_norm(normal), normal);
    ms_resolvent(ctx, frame->A, MS_VANISHING_STEP, base, base);
    found = ms_distance(base, earlier) <= MS_CANCELLED * push;
  }
  ms_give_back(ctx, earlier);
  return found;
}

// Goes as far along d as the term's rounding stays within `allowance`.
static slope evaluated_slope(ms_context *ctx, ms_summand term, const ms_vector *base,
                             const ms_vector *d, double allowance) {
  ms_vector *sizes = ms_borrow(ctx, d->space), *x = ms_borrow(ctx, d->space);
  ms_fill(sizes, 0);
  if (allowance > 0)
    add_growth_sizes(ctx, term, d, sizes);
  double rounding = MS_CANCELLED * ms_dot_of_sizes(sizes, d);
  double distance = allowance > 0 ? fmin(allowance / rounding, MS_FAR) : 0;
  ms_combine2(x, 1, base, distance, d);
  ms_vector *force = ms_term_force(ctx, term, x);
  slope result = {ms_dot(force, d), rounding * (distance + ms_norm(base))};
  result.doubt +=
      (distance < MS_FAR && allowance > 0 ? MS_CANCELLED : LEAST_SLOPE) * ms_dot_of_sizes(force, d);
  ms_give_back(ctx, sizes);
  return result;
}

// `force` is the size of the others. A longer move than the nudge could skip a kink.
static slope resolved_slope(ms_context *ctx, ms_summand term, const ms_vector *d, double force) {
  ms_vector *far = ms_push_forward(ctx, term.T, d), *move = ms_borrow(ctx, far->space);
  double length = ms_norm(far), step = NUDGE * MS_FAR * length / force;
  slope result = {length == 0 ? 0 : INFINITY, 0};
  for (int k = 0; k < TRIES && result.value == INFINITY && ctx->halt == MS_RUNNING; k++) {
    ms_scale(far, MS_FAR / ms_norm(far), far);
    ms_resolvent(ctx, term.A, step, far, move);
    ms_combine2(move, 1, far, -1, move);
    double nudges = ms_norm(move) / (NUDGE * MS_FAR);
    if (nudges <= 10)
      result = (slope){ms_dot(move, far) / MS_FAR * length / step,
                       (2 * DBL_EPSILON + ctx->inner_error) * MS_FAR * length / step};
    step /= nudges;
  }
  ms_give_back(ctx, far);
  return result;
}

static void add_slope(slope *sum, slope term) {
  sum->value += term.value;
  sum->doubt += term.doubt;
}

// A set's normals never point along a direction in which it is unbounded.
static bool falls(ms_context *ctx, const ms_horizon *horizon, const ms_vector *base,
                  const ms_vector *d) {
  const ms_summands *evaluated = &horizon->evaluated, *resolved = &horizon->resolved;
  slope near = {0}, far = {0};
  for (size_t i = 0; i < evaluated->count; i++)
    add_slope(&near, evaluated_slope(ctx, evaluated->at[i], base, d, 0));
  double force = fmax(fabs(near.value), near.doubt);
  for (size_t i = 0; i < evaluated->count; i++)
    add_slope(&far, evaluated_slope(ctx, evaluated->at[i], base, d, fmax(1e-3 * force, DBL_MIN)));
  for (size_t i = 0; i < resolved->count; i++)
    if (!ms_has(resolved->at[i].A, MS_SET))
      add_slope(&far, resolved_slope(ctx, resolved->at[i], d, force > 0 ? force : 1));
  return far.value + far.doubt + near.doubt < 0;
}

bool ms_is_ray(ms_context *ctx, const ms_horizon *horizon, const ms_vector *d) {
  ctx->inner_error = 0;
  for (size_t i = 0; i < horizon->resolved.count; i++)
    if (!stays_in_domain(ctx, horizon->resolved.at[i], d))
      return false;
  ms_vector *normal = ms_borrow(ctx, d->space), *base = ms_borrow(ctx, d->space);
  bool is_ray = meets_no_resistance(ctx, horizon, d, normal) &&
                find_base(ctx, horizon->frame, normal, base) && falls(ctx, horizon, base, d);
  ms_give_back(ctx, normal);
  return is_ray && ctx->halt == MS_RUNNING;
}
