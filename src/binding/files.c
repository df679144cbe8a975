#include "binding/module.h"

void ms_open_files(lua_State *L) {
  (void)L;
}
