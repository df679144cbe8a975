// Where the executable finds monosplit, and where a script finds its own modules.
#ifndef MS_HOST_PATHS_H
#define MS_HOST_PATHS_H

#include <lua.h>

// Requires monosplit, and pushes it. The module that was built or installed with the real
// executable comes before any on the paths. `program` is argv[0].
void ms_require_monosplit(lua_State *L, const char *program);

// Makes require look first in the folder where the script really is.
void ms_search_beside(lua_State *L, const char *script);

#endif
