/* The direction of a vector, as anisotropic surface energies use it. */
#pragma once

#include "expr/expr.h"

/* atan(y, x), which is zero for a zero vector of unknowns. */
Expr *direction_of(Expr *y, Expr *x);
/* A function of `e`. The sine or cosine of a whole multiple of a direction among the unknowns is a
 * power of the unit vector, which costs a tenth as much. */
Expr *function_of_angle(Op op, Expr *e);
