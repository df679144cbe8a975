// The forward-backward map F(y) = J_B(y − λAy) of a cocoercive A.
#ifndef MS_METHODS_FORWARD_MAP_H
#define MS_METHODS_FORWARD_MAP_H

#include "methods/method.h"

typedef struct ms_forward_map {
  double step;
  const ms_vector *forward_error, *backward_error;
  double cocoercivity; // or the most that it can be; 0 when nothing is known
  // With neither a step nor a constant, the step is learnt from the slopes that A shows.
  ms_vector *last_point, *last_value;
  double learnt_step;
} ms_forward_map;

// Finds A's constant, and chooses the step if it is NaN.
void ms_forward_tune(ms_context *ctx, ms_run *run, ms_forward_map *F);
void ms_forward_check(ms_run *run, const ms_forward_map *F);
// out = J_B(y − λ(Ay + forward_error)) + backward_error.
void ms_forward_backward(ms_context *ctx, const ms_run *run, ms_forward_map *F, const ms_vector *y,
                         ms_vector *out);

// Proposes F(x), for any method that evaluates A and resolves B.
void ms_propose_forward(ms_context *ctx, const ms_run *run, double step, ms_proposal *proposal);

// A first step for an A that declares no constant: one over its slope near x.
double ms_probe_step(ms_context *ctx, ms_operator *A, ms_operator *B, const ms_vector *x);

#endif
