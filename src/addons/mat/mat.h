// MATLAB's files, through matio. The functions serve ms.load and ms.save, and are not public.
#ifndef MS_ADDONS_MAT_H
#define MS_ADDONS_MAT_H

#include <matio.h>
#include <stdbool.h>
#include <stdio.h>

#include "monosplit.h"

// Of cells and structs. It also stops a table that holds itself.
#define MS_MAT_MAX_DEPTH 50

// All that one load or save owns outside Lua. It is freed on return, and on an error.
typedef struct ms_mat_job {
  lua_State *L;
  const monosplit_api *api;
  const char *call, *path; // for errors
  mat_t *file;
  matvar_t *variable;
  FILE *stream; // the same file, for checking it
} ms_mat_job;

// Pushes the job, which must stay on the stack. The path is the first argument.
ms_mat_job *ms_mat_begin(lua_State *L, const char *call);
// The first error that matio has logged since then, or NULL.
const char *ms_mat_complaint(void);
void ms_mat_drop_variable(ms_mat_job *job);
// The format is that of lua_pushfstring.
_Noreturn void ms_mat_fail(const ms_mat_job *job, const char *format, ...);
// Pushes a buffer.
void *ms_mat_buffer(const ms_mat_job *job, size_t count, size_t size);

// Opens job->stream on the first record of a version 5 file, and tells if it is big-endian.
bool ms_mat_open_records(ms_mat_job *job);
// Passes over a record and gives its size, uncompressed: 0 at the end, and −1 if it is damaged.
int64_t ms_mat_next_record(FILE *stream, bool is_big_endian);
// The same in version 4, where records start at the top of the file.
int64_t ms_mat_next_old_record(FILE *stream);

// Fails unless a variable, whose data need not be read yet, has a Lua value and at most `room`
// entries. `name` is for errors.
void ms_mat_check(const ms_mat_job *job, const matvar_t *variable, const char *name, size_t room);
void ms_mat_push(const ms_mat_job *job, const matvar_t *variable, const char *name, int depth);
// Sets job->variable from the value on top of the stack.
void ms_mat_build(ms_mat_job *job, const char *name);
// Pushes a buffer with the keys of the table on top, sorted. They must be names in MATLAB.
const char **ms_mat_names(const ms_mat_job *job, const char *owner, size_t *count);

#endif
