#include "binding/module.h"

void ms_open_solver(lua_State *L) {
  (void)L;
}
