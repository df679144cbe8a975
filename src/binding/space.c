#include "binding/module.h"

void ms_open_space(lua_State *L) {
  (void)L;
}
