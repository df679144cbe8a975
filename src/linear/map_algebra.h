// Maps made of other maps, which they hold by reference. The caller checks that the spaces fit.
#ifndef MS_LINEAR_MAP_ALGEBRA_H
#define MS_LINEAR_MAP_ALGEBRA_H

#include "linear/map.h"

// ST, S + cT, cT and T*.
ms_map *ms_product_map(ms_context *ctx, ms_map *S, ms_map *T);
ms_map *ms_sum_map(ms_context *ctx, ms_map *S, double c, ms_map *T);
ms_map *ms_scaled_map(ms_context *ctx, double c, ms_map *T);
ms_map *ms_adjoint_map(ms_context *ctx, ms_map *T);

// Whether a matrix of that many entries is worth building from data with `stored` entries, rather
// than working with products alone.
static inline bool ms_worth_assembling(double entries, size_t stored) {
  return entries <= 1.6e7 + 16 * (double)stored;
}

// AB, or NULL if it is not worth assembling.
ms_matrix *ms_product_if_affordable(ms_context *ctx, const ms_matrix *A, const ms_matrix *B);

#endif
