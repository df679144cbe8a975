// Spaces in Lua.
#include "binding/module.h"
#include "binding/vector.h"

static const ms_space *enter_space(ms_context *ctx, lua_State *L, const char *caller,
                                   int arguments) {
  ms_enter(ctx, L, caller, arguments);
  const ms_space *space = ms_test(L, 1, MS_SPACE);
  if (!space)
    ms_wrong_argument(ctx, 1, "H", "a space (call methods with a colon)");
  return space;
}

static int space_vector(lua_State *L) {
  ms_context ctx;
  const ms_space *space = enter_space(&ctx, L, "H:vector", 2);
  ms_vector *x = ms_vector_raw(&ctx, space);
  if (lua_isfunction(L, 2)) {
    ms_tabulate_vector(&ctx, 2, NULL, x);
  } else if (ms_test(L, 2, MS_VECTOR)) {
    // The one place where a vector may change its space.
    const ms_vector *given = ms_arg_self_vector(&ctx, 2, "v");
    if (given->size != space->size)
      ms_require_space(&ctx, "v", given->space, space);
    ms_copy(x, given);
  } else if (lua_type(L, 2) == LUA_TNUMBER || lua_istable(L, 2) || ms_test(L, 2, MS_MATRIX)) {
    ms_read_vector(&ctx, 2, "v", x);
  } else {
    ms_wrong_argument(&ctx, 2, "v", "a number, a table of numbers, a vector or a function");
  }
  return ms_return(&ctx, x);
}

// Euclidean and weighted spaces have no nodes.
static int space_nodes(lua_State *L) {
  ms_context ctx;
  enter_space(&ctx, L, "H:nodes", 1);
  lua_pushnil(L);
  return 1;
}

static int space_length(lua_State *L) {
  ms_context ctx;
  lua_pushinteger(L, (lua_Integer)enter_space(&ctx, L, "#H", 1)->size);
  return 1;
}

static int space_equal(lua_State *L) {
  const ms_space *a = ms_test(L, 1, MS_SPACE), *b = ms_test(L, 2, MS_SPACE);
  lua_pushboolean(L, a && b && ms_space_equal(a, b));
  return 1;
}

static int space_tostring(lua_State *L) {
  ms_context ctx;
  const ms_space *space = enter_space(&ctx, L, "tostring", 1);
  lua_pushstring(L, ms_space_label(space).text);
  if (space->weights) {
    lua_pushliteral(L, " with weights ");
    ms_push_abridged(L, space->weights, space->size);
    lua_concat(L, 3);
  }
  return 1;
}

static int new_euclidean(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "ms.space.euclidean", 1);
  return ms_return(&ctx, ms_euclidean(&ctx, ms_arg_size(&ctx, 1, "the dimension")));
}

static int new_weighted(lua_State *L) {
  ms_context ctx;
  ms_enter(&ctx, L, "ms.space.weighted", 1);
  const ms_vector *weights = ms_arg_vector(&ctx, 1, "the weights", NULL);
  return ms_return(&ctx, ms_weighted(&ctx, weights->size, weights->data));
}

void ms_open_space(lua_State *L) {
  static const luaL_Reg metamethods[] = {
      {"__len", space_length}, {"__eq", space_equal}, {"__tostring", space_tostring}, {NULL, NULL}};
  static const luaL_Reg methods[] = {
      {"vector", space_vector}, {"nodes", space_nodes}, {NULL, NULL}};
  static const luaL_Reg constructors[] = {
      {"euclidean", new_euclidean}, {"weighted", new_weighted}, {NULL, NULL}};
  ms_define_kind(L, MS_SPACE, metamethods, methods);
  luaL_newlib(L, constructors);
  lua_setfield(L, -2, "space");
}
