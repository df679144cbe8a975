// An update of long vectors, made a slice at a time.
//
// A step is several passes over its vectors. If every pass acts on each entry alone, the whole step
// can run on one short slice after another: its work vectors then stay in the first cache, and
// memory is read and written once.
#ifndef MS_SOLVER_SLICES_H
#define MS_SOLVER_SLICES_H

#include "methods/method.h"

typedef struct ms_slicer ms_slicer;

// NULL unless the run can be sliced, and is long enough to gain from it.
ms_slicer *ms_slicer_new(ms_context *ctx, ms_run *run);

// Writes run->next, to the same bits as the method's step, and returns its distance from run->x.
double ms_step_in_slices(ms_context *ctx, ms_slicer *self, ms_run *run);

#endif
