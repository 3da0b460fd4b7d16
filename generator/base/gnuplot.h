/* Pictures, through the runtime's gnuplot driver. No path and no text of the user's is ever read as
 * a command. */
#pragma once

#include "base/text.h"

/* Stops unless the name ends in .png, .svg or .pdf. */
void gnuplot_check_name(const char *path);

/* A string that means only itself, given noenhanced. */
const char *gnuplot_quoted(Arena *arena, const char *text);
/* The size is in hundredths of an inch. The script has a line style for each of the curves, counted
 * from 1. */
void gnuplot_draw(const Text *script, const char *path, int width, int height, int curves);
