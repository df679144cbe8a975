#include "host/call.h"

#include <lauxlib.h>
#include <signal.h>

// A signal handler takes no argument of ours. This is the executable's, not the library's.
static lua_State *volatile running;

static void raise_interrupt(lua_State *L, lua_Debug *event) {
  (void)event;
  lua_sethook(L, NULL, 0, 0);
  luaL_error(L, "interrupted!");
}

// Setting a hook is the one thing that Lua allows a signal handler to do.
static void on_interrupt(int signal_number) {
  (void)signal_number;
  lua_sethook(running, raise_interrupt, LUA_MASKCALL | LUA_MASKRET | LUA_MASKLINE | LUA_MASKCOUNT,
              1);
}

static int add_traceback(lua_State *L) {
  const char *message = lua_tostring(L, 1);
  if (!message && luaL_callmeta(L, 1, "__tostring"))
    message = lua_tostring(L, -1);
  if (!message)
    message = lua_pushfstring(L, "(error object is a %s value)", luaL_typename(L, 1));
  luaL_traceback(L, L, message, 1);
  return 1;
}

int ms_call_user_code(lua_State *L, int arguments, int results) {
  int handler = lua_gettop(L) - arguments;
  lua_pushcfunction(L, add_traceback);
  lua_insert(L, handler);

  // The handler serves once, so a second Ctrl-C ends code that never reaches the hook.
  struct sigaction previous, action = {.sa_handler = on_interrupt, .sa_flags = SA_RESETHAND};
  sigemptyset(&action.sa_mask);
  running = L;
  sigaction(SIGINT, &action, &previous);
  int status = lua_pcall(L, arguments, results, handler);
  sigaction(SIGINT, &previous, NULL);

  lua_remove(L, handler);
  return status;
}
