// The REPL's history, kept in monosplit/history below the XDG state folder. Where that cannot be
// written, it lasts for the session.
#ifndef MS_HOST_HISTORY_H
#define MS_HOST_HISTORY_H

#include <histedit.h>

// NULL without memory. End it with history_end.
History *ms_load_typed_lines(void);

void ms_remember_typed_line(History *lines, const char *line);

#endif
