#include "algebra/matvec.h"

#include <string.h>

static double row_dot(const ms_matrix *M, size_t i, const double *x) {
  double sum = 0;
  if (ms_is_sparse(M))
    for (size_t k = M->row_start[i]; k < M->row_start[i + 1]; k++)
      sum += M->values[k] * x[M->columns[k]];
  else
    for (size_t j = 0; j < M->cols; j++)
      sum += M->values[i * M->cols + j] * x[j];
  return sum;
}

static void add_row(const ms_matrix *M, size_t i, double c, double *out) {
  if (ms_is_sparse(M))
    for (size_t k = M->row_start[i]; k < M->row_start[i + 1]; k++)
      out[M->columns[k]] += c * M->values[k];
  else
    for (size_t j = 0; j < M->cols; j++)
      out[j] += c * M->values[i * M->cols + j];
}

void ms_matvec(ms_context *ctx, const ms_matrix *M, const double *x, double *out) {
  (void)ctx;
  for (size_t i = 0; i < M->rows; i++)
    out[i] = row_dot(M, i, x);
}

void ms_matvec_transposed(ms_context *ctx, const ms_matrix *M, const double *y, double *out) {
  (void)ctx;
  memset(out, 0, M->cols * sizeof *out);
  for (size_t i = 0; i < M->rows; i++)
    add_row(M, i, y[i], out);
}

void ms_matvec_normal(ms_context *ctx, const ms_matrix *M, const double *x, const double *b,
                      const double *weights, double *out) {
  (void)ctx;
  memset(out, 0, M->cols * sizeof *out);
  for (size_t i = 0; i < M->rows; i++)
    add_row(M, i, (weights ? weights[i] : 1) * (row_dot(M, i, x) - (b ? b[i] : 0)), out);
}
