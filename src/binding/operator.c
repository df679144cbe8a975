#include "binding/module.h"

void ms_open_operator(lua_State *L) {
  (void)L;
}
