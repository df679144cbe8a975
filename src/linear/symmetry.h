// How a map from a space to itself stands to its adjoint.
#ifndef MS_LINEAR_SYMMETRY_H
#define MS_LINEAR_SYMMETRY_H

#include "linear/map.h"

// Whether M is square and zero off its diagonal.
bool ms_is_diagonal(const ms_matrix *M);

// Whether T = T* up to rounding errors. M is T's matrix, or NULL to judge by a random probe.
bool ms_is_self_adjoint(ms_context *ctx, ms_map *T, const ms_matrix *M);

// The largest β with ⟨Tx, x⟩ ≥ β‖Tx‖², or 0 when it is not known. A self-adjoint T is taken to be
// monotone.
double ms_map_cocoercivity(ms_context *ctx, ms_map *T);

#endif
