/* noise { length = L, seed = n }. */
#pragma once

#include "spec/values.h"

int call_noise(lua_State *lua);
/* `e`, with the modes of each noise in it chosen for the problem's domain. */
Expr *fit_noise(const Reader *reader, Expr *e);
