// This process as a rank of an MPI job. An operation on all ranks never waits for one that has
// left: it ends the job with a message instead.
#ifndef MS_ADDONS_MPI_JOB_H
#define MS_ADDONS_MPI_JOB_H

#include "monosplit.h"

typedef struct ms_traffic {
  uint64_t operations, bytes;
} ms_traffic;

// Starts MPI on the first call. A process that no launcher has started is a job of one rank.
const monosplit_team *ms_job_team(void);

// Gives every rank all the parts, of which rank r has sizes[r] bytes, to go at offsets[r].
void ms_job_gather(const void *own, void *all, const int *sizes, const int *offsets);

// The operations on all ranks so far, and what this rank has put into them.
ms_traffic ms_job_traffic(void);

#endif
