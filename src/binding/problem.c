#include "binding/module.h"

void ms_open_problem(lua_State *L) {
  (void)L;
}
