#include "methods/forward_map.h"

// Between points closer than this, relative to their size, a slope is mostly rounding.
static const double LEAST_SEPARATION = 1e-10;

// Probes along −Ax, from short to long, and through B's resolvent where that keeps to a set.
double ms_probe_step(ms_context *ctx, ms_operator *A, ms_operator *B, const ms_vector *x) {
  ms_vector *Ax = ms_borrow(ctx, x->space), *y = ms_borrow(ctx, x->space);
  ms_apply(ctx, A, x, Ax);
  double force = ms_norm(Ax), size = ms_norm(x), step = 1;
  double length = 1e-4 * (size > 0 ? size : 1);
  for (int attempt = 0; attempt < 4 && force > 0 && ctx->halt == MS_RUNNING; attempt++) {
    ms_combine2(y, 1, x, -length / force, Ax);
    if (ms_has(B, MS_SET))
      ms_resolvent(ctx, B, 1, y, y);
    double moved = ms_distance(y, x);
    ms_apply(ctx, A, y, y);
    double change = ms_distance(y, Ax);
    if (change > LEAST_SEPARATION * force) {
      step = moved / change;
      break;
    }
    length *= 1e4;
  }
  ms_give_back(ctx, Ax);
  return step > 0 && step < INFINITY ? step : 1;
}

static void start_learning(ms_context *ctx, ms_run *run, ms_forward_map *F) {
  if (!F->last_point) {
    F->learnt_step = ms_probe_step(ctx, run->A, run->B, run->x);
    F->last_value = ms_run_vector(ctx, run, run->space);
    F->last_point = ms_run_vector(ctx, run, run->space);
  }
  ms_fill(F->last_point, NAN); // a slope across a change of the data would mean nothing
  F->step = F->learnt_step;
}

void ms_forward_tune(ms_context *ctx, ms_run *run, ms_forward_map *F) {
  ms_constants known = ms_operator_constants(ctx, run->A, run->space);
  F->cocoercivity = known.cocoercivity > 0 ? known.cocoercivity : 1 / known.lipschitz;
  if (known.cocoercivity == 0 && known.lipschitz < INFINITY && !ms_has(run->A, MS_FOREIGN))
    ms_warn(run, F, "the theorem needs a cocoercive A, and %s is not known to be so", run->A->name);
  if (!isnan(F->step))
    return;
  if (F->cocoercivity == 0)
    start_learning(ctx, run, F);
  else
    F->step = F->cocoercivity < INFINITY ? F->cocoercivity : 1;
}

void ms_forward_check(ms_run *run, const ms_forward_map *F) {
  if (F->cocoercivity > 0)
    ms_expect_below(run, &F->step, 2 * F->cocoercivity, "2·cocoercivity");
}

static void learn_step(ms_forward_map *F, const ms_vector *y, const ms_vector *Ay) {
  double moved = ms_distance(y, F->last_point), change = ms_distance(Ay, F->last_value);
  if (moved > LEAST_SEPARATION * ms_norm(y) && F->step * change > 1.5 * moved)
    F->step = F->learnt_step = moved / change;
  ms_copy(F->last_point, y);
  ms_copy(F->last_value, Ay);
}

void ms_forward_backward(ms_context *ctx, const ms_run *run, ms_forward_map *F, const ms_vector *y,
                         ms_vector *out) {
  ms_vector *v = ms_borrow(ctx, run->space);
  ms_apply(ctx, run->A, y, v);
  if (F->last_point)
    learn_step(F, y, v);
  if (F->forward_error)
    ms_combine3(v, 1, y, -F->step, v, -F->step, F->forward_error);
  else
    ms_combine2(v, 1, y, -F->step, v);
  ms_resolvent(ctx, run->B, F->step, v, out);
  if (F->backward_error)
    ms_combine2(out, 1, out, 1, F->backward_error);
  ms_give_back(ctx, v);
}

void ms_propose_forward(ms_context *ctx, const ms_run *run, double step, ms_proposal *proposal) {
  ms_apply(ctx, run->A, run->x, proposal->input);
  ms_combine2(proposal->input, 1, run->x, -step, proposal->input);
  proposal->step = step;
}
