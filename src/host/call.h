// Calling the user's code: errors gain a traceback, and Ctrl-C becomes an error.
#ifndef MS_HOST_CALL_H
#define MS_HOST_CALL_H

#include <lua.h>

// As lua_pcall. After a failure the value on the stack is a string.
int ms_call_user_code(lua_State *L, int arguments, int results);

// The same for an entry of the REPL, which takes and gives nothing. No number of Ctrl-Cs ends the
// process.
int ms_call_entry(lua_State *L);

#endif
