/* A frozen problem's rate as a matrix G(theta) = sum_d block[d] weight_d(theta), where theta is
 * the phase that a wave gains over one period of the mesh. */
#pragma once

#include "analyze/freeze.h"
#include "base/wide.h"

#include <complex.h>

typedef enum {
    WEIGHTS_SHIFTS, /* exp(-i (d - count / 2) theta): a Bloch wave in the cells around */
    WEIGHTS_POWERS, /* (i theta)^d: exact derivatives */
} Weights;

typedef struct {
    Weights weights;
    int size, count; /* a single block does not depend on theta */
    /* In the plane, the blocks form this many rows, between which a wave gains that phase. */
    int across;
    double theta_across;
    Matrix *block;
    double **rounded;
    double *gram; /* the L2 products of the unknowns' functions */
} Operator;

/* One period of a mesh. */
typedef struct {
    int count;
    const double *width;
} Period;

/* LDG and spectral volumes. `stabiliser` is NULL for the rate, or holds each field's L. */
Operator *bloch_operator(Subject subject, const Problem *frozen, Expr *const *stabiliser,
                         Period period);
/* The same as one block, on so many cells of width 1 along each axis, with the problem's walls. */
Operator *whole_operator(Subject subject, const Problem *frozen, int cells);
/* Of one field. */
int modes_in_cell(const Problem *frozen);
/* The equation's own symbol, which Fourier modes reproduce. */
Operator *exact_operator(Subject subject, const Problem *frozen, Expr *const *stabiliser,
                         double spacing);
/* Chebyshev collocation of that symbol, with the subject's conditions and no boundary data. NULL if
 * the degree is too low for them. */
Operator *collocation_operator(Subject subject, const Operator *exact, int degree, double length);

/* The blocks start as zeros, and `gram` as the identity; operator_round ends their making. */
Operator *operator_create(Arena *arena, Weights weights, int size, int count);
Operator *operator_round(Arena *arena, Operator *op);

/* Column by column. */
void operator_at(const Operator *op, double theta, double complex *matrix);
/* Its real and imaginary parts, into matrices that exist. */
void operator_wide_at(const Operator *op, double theta, Matrix real, Matrix imaginary);
