// A program that embeds Lua, and solves a nonnegative least-squares problem on its own arrays.
//   cc -O2 -Isrc scripts/plugin/embed.c $(pkg-config --cflags --libs lua5.4) -o embed
//   LUA_CPATH='build/?.so' ./embed
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "monosplit.h"

enum { ROWS = 3, COLS = 2 };
static const double D[ROWS][COLS] = {{1, 0}, {0, 1}, {1, 1}};
static const double B[ROWS] = {2, -3, 1};

static const char SOLVE[] =
    "local ms, D, b = require('monosplit'), ...\n"
    "local problem = ms.inclusion({ A = ms.op.least_squares(D, b), B = ms.op.nonnegative() })\n"
    "local result = ms.solve(problem, { tol = 1e-10 })\n"
    "return result.status, result.x\n";

// Errors are Lua errors, so all of this runs under lua_pcall.
static int solve(lua_State *L) {
  luaL_openlibs(L);
  const monosplit_api *api = monosplit_get_api(L);
  if (luaL_loadstring(L, SOLVE) != LUA_OK)
    return lua_error(L);
  memcpy(api->new_dense(L, ROWS, COLS), D, sizeof D);
  memcpy(api->new_vector(L, ROWS), B, sizeof B);
  lua_call(L, 2, 2);

  monosplit_vector x = api->check_vector(L, -1, "the solution");
  printf("%s:", lua_tostring(L, -2));
  for (size_t i = 0; i < x.size; i++)
    printf(" %.6f", x.values[i]);
  printf("\n");
  return 0;
}

int main(void) {
  lua_State *L = luaL_newstate();
  if (!L)
    return EXIT_FAILURE;
  lua_pushcfunction(L, solve);
  int status = lua_pcall(L, 0, 0, 0);
  if (status != LUA_OK)
    fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_close(L);
  return status == LUA_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
