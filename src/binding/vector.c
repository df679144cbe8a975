#include "binding/module.h"

void ms_open_vector(lua_State *L) {
  (void)L;
}
