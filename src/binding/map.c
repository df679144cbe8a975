#include "binding/module.h"

void ms_open_map(lua_State *L) {
  (void)L;
}
