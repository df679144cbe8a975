#include "binding/module.h"

#include "binding/heap.h"

__attribute__((visibility("default"))) int luaopen_monosplit_core(lua_State *L) {
  luaL_checkversion(L);
  ms_heap_open(L);
  lua_newtable(L);
  ms_open_settings(L);
  ms_open_space(L);
  ms_open_vector(L);
  ms_open_random(L);
  ms_open_matrix(L);
  ms_open_factor(L);
  ms_open_map(L);
  ms_open_files(L);
  ms_open_operator(L);
  ms_open_problem(L);
  ms_open_schedule(L);
  ms_open_solver(L);
  return 1;
}
