/* Symbolic differentiation, in forward mode. */
#pragma once

#include "expr/walk.h"

/* The change in `e` when its leaves change as `seed` says. The seed sees every node first, and
 * returns NULL to leave it to the chain rule, under which symbols are constant and derivatives,
 * shifts and at() are linear. A branch that is not taken leaks no NaN. */
Expr *tangent(Expr *e, Rule *seed, void *context);
/* The same, for a linearisation: a slope that is infinite, as that of a root at zero, counts as
 * zero. */
Expr *finite_tangent(Expr *e, Rule *seed, void *context);

/* Zero wherever a slope is not finite. */
Expr *finite_part(Expr *e);

/* The partial derivative in t, taken also within derivatives, multipliers and at(). */
Expr *time_partial(Expr *e);
/* With respect to a symbol, or to a derivative node. Derivative nodes count as independent. */
Expr *partial(Expr *e, Expr *leaf);
