#include "solver/settling.h"

// In tolerances, relative to x: the longest last update, and the distance that may seem to be left.
static const double MOVE_ALLOWANCE = 100, DISTANCE_ALLOWANCE = 10;
// Below this residual, what moves x is rounding.
static const double ROUNDING = 1e-14;
// x may drift along a set of solutions, so the wait at most doubles the updates, and adds these.
enum { PATIENCE = 100 };

void ms_settling_init(ms_context *ctx, ms_settling *settling, ms_run *run) {
  if (run->automatic && !run->method->measure && run->tol > 0)
    settling->earlier_x = ms_run_vector(ctx, run, run->space);
}

void ms_settling_forget(ms_settling *settling) {
  *settling = (ms_settling){.earlier_x = settling->earlier_x};
}

// What it takes to remove the residual, at the rate at which moving x has lately lowered it.
static double distance_left(const ms_settling *settling, const ms_verdict *verdict) {
  if (settling->earlier_residual == 0)
    return 0;
  double fall = settling->earlier_residual / verdict->residual - 1;
  return ms_distance(verdict->x, settling->earlier_x) / fmax(fall, 0.1);
}

// The factor by which x moves more than it may.
static double unrest(const ms_settling *settling, const ms_verdict *verdict, const ms_run *run) {
  double unit = run->tol * ms_norm(verdict->x);
  if (verdict->residual <= ROUNDING || unit == 0)
    return 0;
  return fmax(run->last_move / MOVE_ALLOWANCE,
              distance_left(settling, verdict) / DISTANCE_ALLOWANCE) /
         unit;
}

bool ms_has_settled(ms_settling *settling, ms_verdict *verdict, const ms_run *run) {
  if (!settling->earlier_x)
    return true;
  double excess = verdict->residual <= run->tol ? unrest(settling, verdict, run) : 0;
  ms_copy(settling->earlier_x, verdict->x);
  settling->earlier_residual = verdict->residual;
  if (!(excess > 1))
    return true;
  if (settling->last_chance == 0)
    settling->last_chance = run->k + (run->k - verdict->restarted_at) + PATIENCE;
  verdict->promising_move = run->whole_move / excess;
  return run->k >= settling->last_chance;
}
