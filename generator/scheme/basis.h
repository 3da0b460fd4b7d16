/* Legendre polynomials on the reference cell [-1, 1]. LDG and spectral volumes share everything
 * but these matrices: with f the flux and F its face values, the modes of a derivative are
 *
 *     (weak f(points) + lift[1] F_right - lift[0] F_left) / width. */
#pragma once

#include "base/wide.h"
#include "spec/problem.h"

typedef struct {
    int count;
    Wide *node, *weight;
} Quadrature;

Quadrature gauss_rule(Arena *arena, int count);
Wide legendre(int n, Wide x);
Wide legendre_slope(int n, Wide x);

/* Turns values at `point` into modes. */
typedef struct {
    int count;
    double *point;
    Matrix modes;
} Fit;

typedef struct {
    int modes;
    /* First the `inner` points at which fluxes and coefficients are taken, then the two ends, then
     * those of interpolate_at. */
    int points, inner;
    double *point;
    double *share;    /* of the cell, for each point */
    Matrix values;    /* points by modes */
    Matrix project;   /* modes by points */
    Matrix source;    /* the same, or interpolation */
    Matrix weak;      /* modes by points */
    Matrix stiffness; /* modes by modes: weak for a polynomial */
    double *lift[2];
    Fit initial;
    Matrix lifts; /* 2 by modes: `lift` before rounding */
} Basis;

Basis basis_create(const Problem *problem);

static inline int end_point(const Basis *basis, int end) { return basis->inner + end; }

/* Mode i of the slope of mode n, on a cell of width 1. */
static inline int slope_mode(int i, int n) { return n > i && (n - i) % 2 ? 2 * (2 * i + 1) : 0; }
