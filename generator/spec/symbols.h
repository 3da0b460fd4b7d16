/* The expression language, as Lua sees it. */
#pragma once

#include "expr/complex.h"
#include "spec/sandbox.h"

void symbols_open(Sandbox *sandbox);

/* Pushes a constant as a plain Lua number. */
void push_expr(lua_State *lua, Expr *e);
void push_complex(lua_State *lua, Complex z);
/* NULL if the value is neither a number nor an expression. Refuses one that is not real. */
Expr *to_expr(lua_State *lua, int index);
/* The same for complex values: the first returns false for anything else, the second refuses it. */
bool to_complex(lua_State *lua, int index, Complex *z);
Complex check_complex(lua_State *lua, int index);
/* Whether the value came from `each` or `mollified`: `maker` names which. */
bool made_by(lua_State *lua, int index, const char *maker);
/* Raises the error for <, > or == on an expression. */
int refuse_comparison(lua_State *lua);
/* Larger for an expression that the spec made later. */
uint64_t expression_serial(lua_State *lua, int index);
