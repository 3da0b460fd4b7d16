/* What a linear operator does to one mode: a complex number, as a pair of expressions. */
#pragma once

#include "space/fourier/terms.h"
#include "spec/problem.h"

typedef struct {
    Expr *real, *imaginary;
} Multiplier;

/* The input of kernels on modes. */
Expr *wavenumber(const Problem *problem, int axis);
/* What a term's derivatives and factor multiply a mode by. */
Multiplier multiplier_of(const Problem *problem, Term term);

Multiplier complex_sum(Multiplier a, Multiplier b);
Multiplier complex_product(Multiplier a, Multiplier b);
Multiplier reciprocal(Multiplier a);
Expr *squared_size(Multiplier a);

/* total + a modes. */
Expr *add_multiple(Expr *total, Multiplier a, Expr *modes);
