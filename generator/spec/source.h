/* The text of a spec. */
#pragma once

#include "base/arena.h"
#include "base/fail.h"

#include <stdbool.h>

/* The file as UTF-8 with LF line ends, whatever it was saved as. NULL, with errno, if it cannot
 * be read. */
const char *source_read(Arena *arena, const char *path);

/* Stops at a character outside ASCII, unless it is in a comment or a string. */
void source_check_characters(Place start, const char *text);

/* The line on which `key = ` stands in a table, or 0. */
int source_key_line(const char *text, const char *key);
/* The line on which brackets are nested most deeply. */
int source_deepest_line(const char *text);
bool source_has_local(const char *text, const char *name);
