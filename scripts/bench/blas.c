// What the benchmarks need from C: a clock, the least-squares gradient as two calls of dgemv, and a
// triad loop.
#include <cblas.h>
#include <lauxlib.h>
#include <lua.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

enum { ALIGNMENT = 64, LARGEST_SIZE = 1 << 24, MOST_INPUTS = 4 };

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

typedef struct streams {
  size_t size;
  double *inputs[MOST_INPUTS], *out;
} streams;

static int stream(lua_State *L) {
  const streams *s = lua_touserdata(L, lua_upvalueindex(1));
  // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): the pragma reads it
  int threads = (int)luaL_checkinteger(L, 1);
  const double *a = s->inputs[0], *b = s->inputs[1], *c = s->inputs[2], *d = s->inputs[3];
#pragma omp parallel for simd num_threads(threads) schedule(static)
  for (size_t i = 0; i < s->size; i++)
    s->out[i] = a[i] + 0.5 * b[i] + (c[i] + 0.25 * d[i]);
  return 0;
}

// triad(n, inputs) returns a function of the number of threads, which reads that many arrays of n
// entries, from 2 to 4, and writes one.
static int triad(lua_State *L) {
  lua_Integer size = luaL_checkinteger(L, 1), inputs = luaL_checkinteger(L, 2);
  luaL_argcheck(L, size >= 1 && size <= LARGEST_SIZE, 1, "size out of range");
  luaL_argcheck(L, inputs >= 2 && inputs <= MOST_INPUTS, 2, "count out of range");
  lua_settop(L, 2);
  streams *s = lua_newuserdatauv(L, sizeof *s, 0);
  s->size = (size_t)size;
  s->out = push_array(L, s->size);
  for (int k = 0; k < MOST_INPUTS; k++) {
    s->inputs[k] = k < inputs ? push_array(L, s->size) : s->inputs[k - inputs];
    for (size_t i = 0; i < s->size; i++)
      s->inputs[k][i] = (double)i;
  }
  lua_pushcclosure(L, stream, lua_gettop(L) - 2);
  return 1;
}

int luaopen_blas(lua_State *L) {
  static const luaL_Reg functions[] = {{"now", now},           {"set_threads", set_threads},
                                       {"describe", describe}, {"gradient", gradient},
                                       {"triad", triad},       {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
