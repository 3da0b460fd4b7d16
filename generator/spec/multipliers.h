/* Fourier multipliers, from the function that a spec gives to the nodes of a problem. */
#pragma once

#include "expr/complex.h"
#include "spec/values.h"

/* multiplier(e, function(k) ... end). */
int call_multiplier(lua_State *lua);

/* Refuses the multipliers in `e` unless the key, the space and the domain suit them. */
Expr *fit_multipliers(const Reader *reader, Expr *e, unsigned allowed);
/* Refuses a constraint that holds its own field inside one. */
void check_constrained_multipliers(Reader *reader);
/* Whether any rate or constraint holds one. */
bool has_multipliers(const Problem *problem);

/* The power of |k| with which a function of the wavenumbers grows, between -MAX_ORDER and
 * MAX_ORDER. */
double growth_with_wavenumber(const Problem *problem, Expr *e);
