/* Complex values, as pairs of real expressions. Real ones give the graphs that they always do. */
#pragma once

#include "expr/expr.h"

typedef struct {
    Expr *real, *imaginary;
} Complex;

static inline Complex as_complex(Expr *e) { return (Complex){e, number(e->graph, 0)}; }
static inline bool is_real(Complex a) { return is_number(a.imaginary, 0); }
static inline Complex conjugate(Complex a) { return (Complex){a.real, scale(-1, a.imaginary)}; }
static inline Complex times_i(Complex a) { return (Complex){scale(-1, a.imaginary), a.real}; }

Complex complex_scale(double factor, Complex a);
Complex complex_sum(Complex a, Complex b);
Complex complex_product(Complex a, Complex b);
Complex complex_quotient(Complex a, Complex b);
Complex reciprocal(Complex a);
Expr *squared_size(Complex a);

/* Whether the next two take this operation for values that are not real. */
bool has_complex_form(Op op);
/* Powers, roots and logarithms are the principal ones. */
Complex complex_binary(Op op, Complex a, Complex b);
Complex complex_unary(Op op, Complex a);
