// The line editor's input: characters from the terminal, and the signals that come between them.
// libedit's own handling of signals would pass each one on to the whole process group.
#ifndef MS_HOST_KEYBOARD_H
#define MS_HOST_KEYBOARD_H

#include <histedit.h>
#include <stdbool.h>
#include <termios.h>

typedef struct ms_keyboard {
  struct termios editing_mode;
  int typed_ahead;  // bytes that arrived before the editing mode was set
  bool interrupted; // by Ctrl-C, during this line
} ms_keyboard;

// From now on Ctrl-C does not end the process. False, with errno, on failure.
bool ms_keyboard_open(void);

void ms_keyboard_begin_line(ms_keyboard *keyboard, EditLine *line);

// As libedit's EL_GETCFN: 1 for a character, 0 at the end of the input, -1 after Ctrl-C.
int ms_keyboard_read(ms_keyboard *keyboard, EditLine *line, wchar_t *character);

#endif
