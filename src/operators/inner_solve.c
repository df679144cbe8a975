#include "operators/inner_solve.h"

#include <math.h>

#include "algebra/anderson.h"
#include "algebra/scratch.h"

static const double GOAL = 1e-13;
// Rounding in the operator, or a long step, can put the goal out of reach. An error below this
// that has stopped falling is accepted, and recorded for the residual to allow for.
static const double ACCEPTABLE = 1e-7;
enum { PATIENCE = 30, MAX_UPDATES = 50000 };

void ms_inner_solve(ms_context *ctx, const char *name, ms_inner_update *update, void *problem,
                    ms_vector *z, ms_vector *out) {
  ms_vector *image = ms_borrow(ctx, z->space), *estimate = ms_borrow(ctx, out->space);
  ms_anderson anderson;
  ms_anderson_init(ctx, &anderson, z->space, ms_borrow);
  double best = INFINITY;
  for (int k = 0, improved_at = 0; k < MAX_UPDATES && !ms_halted(ctx); k++) {
    ms_inner_progress progress = update(ctx, problem, z, image, estimate);
    if (isnan(progress.error))
      break;
    if (progress.error < best) {
      best = progress.error;
      improved_at = k;
      ms_copy(out, estimate);
    }
    if (best <= GOAL || (best <= ACCEPTABLE && k - improved_at >= PATIENCE))
      break;
    if (progress.map_changed)
      ms_anderson_forget(&anderson);
    ms_anderson_advance(&anderson, z, image);
    ms_copy(z, image);
  }
  if (!(best <= ACCEPTABLE))
    ms_halt(ctx, MS_HALT_INNER_SOLVE,
            "the inner solve for the resolvent of %s did not converge (relative error %.1e); "
            "is the operator monotone and continuous?",
            name, best);
  if (ctx->halt == MS_RUNNING)
    ctx->inner_error = fmax(ctx->inner_error, best);
  else
    ms_fill(out, NAN);
  ms_give_back(ctx, image);
}
