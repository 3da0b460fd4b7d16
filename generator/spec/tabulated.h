/* tabulated { {a, b}, ... } and tabulated "file.csv". */
#pragma once

#include <lua.h>

int call_tabulated(lua_State *lua);
