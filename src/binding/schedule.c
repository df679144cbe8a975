#include "binding/module.h"

void ms_open_schedule(lua_State *L) {
  (void)L;
}
