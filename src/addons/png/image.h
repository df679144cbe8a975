// PNG images, through libpng. The functions serve ms.load and ms.save, and are not public.
#ifndef MS_ADDONS_PNG_IMAGE_H
#define MS_ADDONS_PNG_IMAGE_H

#include <png.h>
#include <stdbool.h>
#include <stdio.h>

#include "monosplit.h"

// Red, green, blue and alpha.
#define MS_PNG_MAX_CHANNELS 4

// All that one load or save owns outside Lua. It is freed on return, and on an error.
typedef struct ms_png_job {
  lua_State *L;
  const char *path;
  bool is_saving;
  FILE *file;
  png_structp png;
  png_infop info;
} ms_png_job;

// Pushes the job, which must stay on the stack, and opens the file that the first argument names.
ms_png_job *ms_png_begin(lua_State *L, bool is_saving);
// Makes a fresh `png` and `info`, whose errors are raised in Lua.
void ms_png_start(ms_png_job *job);
// The format is that of lua_pushfstring.
_Noreturn void ms_png_fail(const ms_png_job *job, const char *format, ...);

int ms_png_load(lua_State *L); // (path, options)
int ms_png_save(lua_State *L); // (path, value, options)

#endif
