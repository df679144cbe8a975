// Functions with real values, which the host supplies. Each is an object, to be kept by its user.
#ifndef MS_OPERATORS_FUNCTION_H
#define MS_OPERATORS_FUNCTION_H

#include "algebra/vector.h"

typedef struct ms_scalar_function {
  ms_object object;
  double (*call)(ms_context *ctx, struct ms_scalar_function *f, double t);
} ms_scalar_function;

typedef struct ms_bifunction {
  ms_object object;
  double (*call)(ms_context *ctx, struct ms_bifunction *f, const ms_vector *x, const ms_vector *y);
} ms_bifunction;

#endif
