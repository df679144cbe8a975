// Proofs that a map from a space to itself is not monotone.
#ifndef MS_LINEAR_DEFINITENESS_H
#define MS_LINEAR_DEFINITENESS_H

#include "linear/map.h"

// Whether ⟨Tx, x⟩ < 0 for some x, by more than the rounding of T's entries explains. False as well
// when T has no matrix, when a proof would cost too much, and when the context halts.
bool ms_is_provably_indefinite(ms_context *ctx, ms_map *T);

#endif
