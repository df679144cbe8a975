#include "binding/module.h"

void ms_open_matrix(lua_State *L) {
  (void)L;
}
