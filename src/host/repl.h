// The REPL: lua/monosplit/repl/ given a line editor and a way to call the user's code.
#ifndef MS_HOST_REPL_H
#define MS_HOST_REPL_H

#include <lua.h>
#include <stdbool.h>

// Pushes the REPL. This comes before the user's code, which may change the standard globals.
void ms_push_repl(lua_State *L);

// Pops the REPL, and runs it to the end of standard input.
// False if that is no terminal, and its last entry failed.
bool ms_run_repl(lua_State *L);

#endif
