#include "algebra/sparse_ldl.h"

#include <amd.h>
#include <ldl.h>
#include <limits.h>
#include <math.h>

#include "algebra/sparse.h"

struct ms_ldl {
  ms_object object;
  int size;
  int *starts; // of M's rows, which by symmetry are its columns
  int *order, *inverse_order;
  int *parents; // the elimination tree
  int *l_starts, *l_counts, *l_rows;
  double *l_values, *pivots;
  int *flags, *pattern; // work
  double *work;
};

static void choose_order(ms_context *ctx, ms_ldl *ldl, const ms_matrix *M) {
  double info[AMD_INFO];
  int status = amd_order(ldl->size, ldl->starts, M->columns, ldl->order, NULL, info);
  if (status == AMD_OUT_OF_MEMORY)
    ms_fail(ctx, "not enough memory to order a sparse matrix of size %d", ldl->size);
  if (status != AMD_OK && status != AMD_OK_BUT_JUMBLED)
    ms_fail(ctx, "AMD refused the matrix with status %d", status);
  if (info[AMD_LNZ] > INT_MAX) // an upper bound
    ms_fail(ctx, "the sparse factor would have about %.3g entries, but can have at most %d",
            info[AMD_LNZ], INT_MAX);
}

ms_ldl *ms_ldl_new(ms_context *ctx, const ms_matrix *M) {
  size_t n = M->rows;
  ms_ldl *ldl = ms_create(ctx, MS_INTERNAL, sizeof *ldl);
  ldl->size = (int)n;
  ldl->starts = ms_sparse_int_starts(ctx, ldl, M);
  int **index_arrays[] = {&ldl->order,    &ldl->inverse_order, &ldl->parents, &ldl->l_starts,
                          &ldl->l_counts, &ldl->flags,         &ldl->pattern};
  for (size_t k = 0; k < MS_COUNT(index_arrays); k++)
    *index_arrays[k] = ms_alloc_raw(ctx, ldl, n + 1, sizeof(int));
  ldl->pivots = ms_alloc_raw(ctx, ldl, n, sizeof *ldl->pivots);
  ldl->work = ms_alloc_raw(ctx, ldl, n, sizeof *ldl->work);
  choose_order(ctx, ldl, M);
  ldl_symbolic(ldl->size, ldl->starts, M->columns, ldl->l_starts, ldl->parents, ldl->l_counts,
               ldl->flags, ldl->order, ldl->inverse_order);
  ldl->l_rows = ms_alloc_raw(ctx, ldl, (size_t)ldl->l_starts[n], sizeof *ldl->l_rows);
  ldl->l_values = ms_alloc_raw(ctx, ldl, (size_t)ldl->l_starts[n], sizeof *ldl->l_values);
  return ldl;
}

bool ms_ldl_compute(ms_ldl *ldl, const ms_matrix *M) {
  int done = ldl_numeric(ldl->size, ldl->starts, M->columns, M->values, ldl->l_starts, ldl->parents,
                         ldl->l_counts, ldl->l_rows, ldl->l_values, ldl->pivots, ldl->work,
                         ldl->pattern, ldl->flags, ldl->order, ldl->inverse_order);
  for (int k = 0; k < done; k++)
    if (!isfinite(ldl->pivots[k]))
      return false;
  return done == ldl->size;
}

size_t ms_ldl_positive_pivots(const ms_ldl *ldl) {
  size_t count = 0;
  for (int k = 0; k < ldl->size; k++)
    count += ldl->pivots[k] > 0;
  return count;
}

void ms_ldl_solve(ms_ldl *ldl, const double *b, double *x) {
  ldl_perm(ldl->size, ldl->work, (double *)b, ldl->order); // only reads b
  ldl_lsolve(ldl->size, ldl->work, ldl->l_starts, ldl->l_rows, ldl->l_values);
  ldl_dsolve(ldl->size, ldl->work, ldl->pivots);
  ldl_ltsolve(ldl->size, ldl->work, ldl->l_starts, ldl->l_rows, ldl->l_values);
  ldl_permt(ldl->size, x, ldl->work, ldl->order);
}
