// Reading Lua values as C ones. `index` is absolute, and `what` names the value in errors.
// Nothing is coerced: a string is never a number.
#ifndef MS_BINDING_ARGUMENTS_H
#define MS_BINDING_ARGUMENTS_H

#include "algebra/operand.h"
#include "binding/heap.h"

// Fails: "<what> must be <wanted>, got <description>".
_Noreturn void ms_wrong_argument(ms_context *ctx, int index, const char *what, const char *wanted);

void *ms_arg_object(ms_context *ctx, int index, const char *what, ms_kind kind);
double ms_arg_real(ms_context *ctx, int index, const char *what);   // even NaN
double ms_arg_number(ms_context *ctx, int index, const char *what); // not NaN
double ms_arg_finite(ms_context *ctx, int index, const char *what);
double ms_arg_nonnegative(ms_context *ctx, int index, const char *what); // and finite
double ms_arg_positive(ms_context *ctx, int index, const char *what);    // and finite
lua_Integer ms_arg_integer(ms_context *ctx, int index, const char *what, lua_Integer lowest,
                           lua_Integer highest);
size_t ms_arg_size(ms_context *ctx, int index, const char *what); // from 1 to MS_MAX_SIZE
// An index from 1 to `count`, returned as one from 0.
size_t ms_arg_position(ms_context *ctx, int index, const char *what, size_t count);
bool ms_arg_boolean(ms_context *ctx, int index, const char *what);
const char *ms_arg_string(ms_context *ctx, int index, const char *what); // with no NUL inside
void ms_arg_function(ms_context *ctx, int index, const char *what);
// A space, or the Euclidean one of a size.
const ms_space *ms_arg_space_or_size(ms_context *ctx, int index, const char *what);

// A vector itself, as the receiver of a method or as an output.
ms_vector *ms_arg_self_vector(ms_context *ctx, int index, const char *what);
// A vector or a one-column matrix, by reference, or a new vector from a table of numbers. Given a
// space, the value must be in it or is taken into it, and may be a number.
ms_vector *ms_arg_vector(ms_context *ctx, int index, const char *what, const ms_space *space);
// Copies a value that ms_arg_vector would accept for out's space. A table allocates nothing.
void ms_read_vector(ms_context *ctx, int index, const char *what, ms_vector *out);
ms_operand ms_arg_operand(ms_context *ctx, int index, const char *what);

// Pushes table[name], raw, and returns its index; or pushes nothing and returns 0 if it is nil.
int ms_field(ms_context *ctx, int table, const char *name);
// Fails unless the value is a table whose keys are all among `known`, which ends with NULL.
// `noun` is what its keys are called: "option" or "field".
void ms_arg_fields(ms_context *ctx, int index, const char *what, const char *noun,
                   const char *const *known);
// The position of `name` in `known`, which ends with NULL; or an error that suggests the nearest.
size_t ms_choose(ms_context *ctx, const char *noun, const char *name, const char *const *known);

#endif
