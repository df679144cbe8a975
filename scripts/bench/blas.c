// What the benchmarks need from C: a clock, and the least-squares gradient as two calls of dgemv.
#include <cblas.h>
#include <lauxlib.h>
#include <lua.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

enum { ALIGNMENT = 64, LARGEST_SIZE = 1 << 24 };

static int now(lua_State *L) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  lua_pushnumber(L, (double)time.tv_sec + 1e-9 * (double)time.tv_nsec);
  return 1;
}

static int set_threads(lua_State *L) {
  openblas_set_num_threads((int)luaL_checkinteger(L, 1));
  return 0;
}

static int describe(lua_State *L) {
  lua_pushstring(L, openblas_get_config());
  return 1;
}

// Pushes an array, aligned as monosplit's own are.
static double *push_array(lua_State *L, size_t count) {
  char *memory = lua_newuserdatauv(L, count * sizeof(double) + ALIGNMENT, 0);
  return (double *)(memory + (-(uintptr_t)memory & (ALIGNMENT - 1)));
}

static void read_entries(lua_State *L, int index, double *out, size_t count) {
  for (size_t i = 0; i < count; i++) {
    lua_geti(L, index, (lua_Integer)i + 1);
    out[i] = lua_tonumber(L, -1);
    lua_pop(L, 1);
  }
}

typedef struct problem {
  int rows, cols;
  double *M, *b, *x, *residual, *gradient;
} problem;

static int evaluate(lua_State *L) {
  const problem *p = lua_touserdata(L, lua_upvalueindex(1));
  memcpy(p->residual, p->b, (size_t)p->rows * sizeof(double));
  cblas_dgemv(CblasRowMajor, CblasNoTrans, p->rows, p->cols, 1, p->M, p->cols, p->x, 1, -1,
              p->residual, 1);
  cblas_dgemv(CblasRowMajor, CblasTrans, p->rows, p->cols, 1, p->M, p->cols, p->residual, 1, 0,
              p->gradient, 1);
  if (!lua_isnoneornil(L, 1)) {
    for (int j = 0; j < p->cols; j++) {
      lua_pushnumber(L, p->gradient[j]);
      lua_seti(L, 1, j + 1);
    }
  }
  return 0;
}

static size_t length_of(lua_State *L, int index) {
  lua_Integer length = luaL_len(L, index);
  luaL_argcheck(L, length >= 1 && length <= LARGEST_SIZE, index, "size out of range");
  return (size_t)length;
}

// gradient(M, b, x) copies the data, and returns a function that computes Mᵀ(Mx − b). Given a
// vector, that function also stores the result there.
static int gradient(lua_State *L) {
  size_t rows = length_of(L, 2), cols = length_of(L, 3);
  lua_settop(L, 3);
  problem *p = lua_newuserdatauv(L, sizeof *p, 0);
  p->rows = (int)rows;
  p->cols = (int)cols;
  p->M = push_array(L, rows * cols);
  p->b = push_array(L, rows);
  p->x = push_array(L, cols);
  p->residual = push_array(L, rows);
  p->gradient = push_array(L, cols);
  read_entries(L, 2, p->b, rows);
  read_entries(L, 3, p->x, cols);
  for (size_t i = 0; i < rows; i++) {
    lua_getfield(L, 1, "row");
    lua_pushvalue(L, 1);
    lua_pushinteger(L, (lua_Integer)i + 1);
    lua_call(L, 2, 1);
    read_entries(L, lua_gettop(L), p->M + i * cols, cols);
    lua_pop(L, 1);
  }
  lua_pushcclosure(L, evaluate, lua_gettop(L) - 3);
  return 1;
}

int luaopen_blas(lua_State *L) {
  static const luaL_Reg functions[] = {{"now", now},
                                       {"set_threads", set_threads},
                                       {"describe", describe},
                                       {"gradient", gradient},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
