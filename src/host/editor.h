// Line editing on libedit.
#ifndef MS_HOST_EDITOR_H
#define MS_HOST_EDITOR_H

#include <lua.h>

// Pushes edit(prompt, complete), which gives a line, false after Ctrl-C, or nil after Ctrl-D.
// Tab calls complete(text before the cursor, terminal width) for text to insert, and text to show.
void ms_push_editor(lua_State *L);

#endif
