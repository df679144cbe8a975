// ms.inclusion.
#include "methods/problem.h"

#include "binding/module.h"
#include "binding/operator.h"

static ms_operator *optional_operator(ms_context *ctx, const char *name) {
  int index = ms_field(ctx, 1, name);
  return index ? ms_arg_operator(ctx, index, name) : NULL;
}

static int inclusion(lua_State *L) {
  static const char *const FIELDS[] = {"A", "B", "space", NULL};
  ms_context ctx;
  ms_enter(&ctx, L, "ms.inclusion", 1);
  ms_arg_fields(&ctx, 1, "the definition", "field", FIELDS);
  ms_operator *A = optional_operator(&ctx, "A");
  ms_operator *B = optional_operator(&ctx, "B");
  int space = ms_field(&ctx, 1, "space");
  return ms_return(
      &ctx, ms_inclusion(&ctx, A, B, space ? ms_arg_object(&ctx, space, "space", MS_SPACE) : NULL));
}

static int to_string(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "tostring", 1);
  const ms_problem *problem = ms_arg_object(&ctx, 1, "self", MS_PROBLEM);
  ms_text text =
      ms_format("inclusion 0 ∈ Ax + Bx with A = %s, B = %s", problem->A->name, problem->B->name);
  if (problem->space)
    ms_append(&text, " on %s", ms_space_label(problem->space).text);
  lua_pushstring(L, text.text);
  return 1;
}

void ms_open_problem(lua_State *L) {
  static const luaL_Reg metamethods[] = {{"__tostring", to_string}, {NULL, NULL}};
  ms_define_kind(L, MS_PROBLEM, metamethods, NULL);
  lua_pushcfunction(L, inclusion);
  lua_setfield(L, -2, "inclusion");
}
