// Operators made from other operators.
#include "binding/function.h"
#include "binding/map.h"
#include "binding/operator.h"
#include "operators/compose.h"
#include "operators/equilibrium.h"

int ms_lua_compose(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "A:compose", 2);
  ms_operator *A = ms_arg_object(&ctx, 1, "self", MS_OPERATOR);
  return ms_return(&ctx, ms_composed_operator(&ctx, A, ms_arg_map(&ctx, 2, "T")));
}

int ms_lua_equilibrium(lua_State *L) {
  static const char *const FIELDS[] = {"set", "bifunction", "gradient", NULL};
  ms_context ctx;
  ms_enter(&ctx, L, "ms.op.equilibrium", 1);
  ms_arg_fields(&ctx, 1, "the definition", "field", FIELDS);
  int set = ms_field(&ctx, 1, "set"), bifunction = ms_field(&ctx, 1, "bifunction");
  int gradient = ms_field(&ctx, 1, "gradient");
  if (!bifunction == !gradient)
    ms_fail(&ctx, "needs either 'bifunction' or 'gradient', got %s", gradient ? "both" : "neither");
  ms_operator *C = set ? ms_arg_object(&ctx, set, "set", MS_OPERATOR) : NULL;
  if (gradient)
    return ms_return(&ctx, ms_equilibrium(&ctx, C, ms_arg_operator(&ctx, gradient, "gradient")));
  ms_bifunction *phi = ms_arg_bifunction(&ctx, bifunction, "bifunction");
  return ms_return(&ctx, ms_bifunction_equilibrium(&ctx, C, phi));
}
