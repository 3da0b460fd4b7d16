/* What a linear operator does to one mode: a complex number, as a pair of expressions. */
#pragma once

#include "expr/complex.h"
#include "space/fourier/terms.h"
#include "spec/problem.h"

typedef Complex Multiplier;

/* The input of kernels on modes. */
Expr *wavenumber(const Problem *problem, int axis);
/* What a term's derivatives, multipliers and factor multiply a mode by. The symbols of multipliers
 * stay in SYM_WAVENUMBER, so that put_pipeline can tell them. */
Multiplier multiplier_of(const Problem *problem, Term term);

/* total + a modes. */
Expr *add_multiple(Expr *total, Multiplier a, Expr *modes);
