/* Pictures through gnuplot. No path and no text of the user's is ever read as a command. */
#pragma once

#include "base/text.h"

/* Stops unless the name ends in .png, .svg or .pdf. */
void gnuplot_check_name(const char *path);

/* A script for a picture of this size, in hundredths of an inch, with a line style for each of the
 * curves, counted from 1. */
Text gnuplot_start(Arena *arena, const char *path, int width, int height, int curves);
/* A string that means only itself, given noenhanced. */
const char *gnuplot_quoted(Arena *arena, const char *text);
void gnuplot_draw(const Text *script, const char *path);
