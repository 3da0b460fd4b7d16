/* The variational derivative. */
#pragma once

#include "expr/expr.h"

/* Of the integral of `density`, in divergence form and with no terms from the walls. Both are as a
 * spec writes them. NULL if the density holds the field inside at() or ddt(). */
Expr *variational_derivative(Expr *density, Expr *field);
