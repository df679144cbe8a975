// The files of lua/monosplit/, built into the module so that it is the only file to find.
#ifndef MS_BINDING_EMBEDDED_H
#define MS_BINDING_EMBEDDED_H

#include <lua.h>
#include <stddef.h>

typedef struct ms_lua_source {
  const char *module;     // as given to require
  const char *chunk_name; // "@lua/monosplit/NAME.lua", by which errors know it is not the user's
  const unsigned char *text;
  size_t size;
} ms_lua_source;

// Written by tools/embed.lua. Ends with an entry whose module is NULL.
extern const ms_lua_source ms_lua_sources[];

void ms_preload(lua_State *L, const char *module, lua_CFunction loader);
// Gives each file a loader in package.preload, which compiles it when it is first required.
void ms_preload_embedded(lua_State *L);

// Runs the file of that module, and pushes what it returns.
void ms_run_embedded(lua_State *L, const char *module);

#endif
