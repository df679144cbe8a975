// Products of a matrix and a vector, on the tuned kernels. `out` overlaps no input.
#ifndef MS_ALGEBRA_MATVEC_H
#define MS_ALGEBRA_MATVEC_H

#include "algebra/matrix.h"

// out = Mx.
void ms_matvec(ms_context *ctx, const ms_matrix *M, const double *x, double *out);
// out = Mᵀy.
void ms_matvec_transposed(ms_context *ctx, const ms_matrix *M, const double *y, double *out);
// out = MᵀW(Mx − b), reading M once. W = diag(weights); NULL weights are 1 and a NULL b is 0.
void ms_matvec_normal(ms_context *ctx, const ms_matrix *M, const double *x, const double *b,
                      const double *weights, double *out);

#endif
