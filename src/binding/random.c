#include "binding/module.h"

void ms_open_random(lua_State *L) {
  (void)L;
}
