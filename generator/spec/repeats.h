/* A key that one table gives twice, of which Lua keeps the last in silence. */
#pragma once

#include "spec/sandbox.h"

/* `text` must be valid Lua. */
void warn_of_repeated_keys(Sandbox *sandbox, Place start, const char *text);
