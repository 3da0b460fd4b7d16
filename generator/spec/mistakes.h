/* Mistakes that Lua would accept in silence, or report with no remedy. */
#pragma once

#include "spec/sandbox.h"

/* Refuses a condition such as lt(x, 0) where Lua takes it for true, as in `if` and before `and`. */
void check_conditions_are_values(Place start, const char *text);

/* The same program, line for line, but stopping where it compares an expression with a number. */
const char *guard_equalities(Arena *arena, const char *text);
void guards_open(lua_State *lua);

/* Whether % stands just before the word on that line, as where a comment was meant. */
bool follows_percent(const char *text, int line, const char *word);
/* What to do about a syntax error on this line; 0 stands for any line. */
const char *syntax_remedy(const char *text, int line, const char *message);
/* What to add to one of Lua's own messages from a running spec; "" if nothing. */
const char *runtime_remedy(const char *message);
