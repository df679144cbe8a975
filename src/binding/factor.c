#include "binding/module.h"

void ms_open_factor(lua_State *L) {
  (void)L;
}
