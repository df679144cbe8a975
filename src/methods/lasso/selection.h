// The choice of a working set.
#ifndef MS_METHODS_LASSO_SELECTION_H
#define MS_METHODS_LASSO_SELECTION_H

#include "methods/lasso/block.h"
#include "methods/lasso/terms.h"

// Marks the support of x, and about as many other columns: those whose gradient is the largest
// fraction of their weight. Marks no others than the block's if it has every violated one.
void ms_select_working_set(ms_context *ctx, const ms_lasso *lasso, const ms_block *block,
                           const double *x, const double *gradient, bool *chosen);

#endif
