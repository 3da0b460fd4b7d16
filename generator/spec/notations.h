/* The names that take complex values apart, and variation. */
#pragma once

#include "spec/sandbox.h"

/* Sets im, real, imag, conj and variation in the table on top of the stack. */
void define_notations(lua_State *lua);

/* abs of a real or complex value, or of a vector of them. */
Expr *modulus(lua_State *lua, int index);
/* A power of a modulus as one of its square, which is smooth at zero. Anything else as it is. */
Expr *without_root(const Sandbox *sandbox, Expr *e);
