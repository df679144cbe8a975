#include "binding/module.h"

void ms_open_settings(lua_State *L) {
  (void)L;
}
