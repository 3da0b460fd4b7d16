/* The real Schur decomposition of a matrix, found once, so that a solve with alpha I - shift A
 * costs two products. */
#pragma once

#include "chebyshev/matrix.h"

/* A = back T into, on the free entries of a line. `into` ignores the others, `back` zeroes them. */
typedef struct {
    ns_matrix into, back;
    ns_matrix triangle; /* T: upper triangular, but for 2-by-2 blocks */
    double *eigenvalue; /* its diagonal */
    bool diagonal;
    double pole;     /* the vectors are found from the inverse of pole I - A */
    ns_matrix lifts; /* that inverse, applied to each of the drives */
} ns_schur;

/* What to decompose. */
typedef struct {
    ns_matrix matrix; /* on whole lines; only the free entries count */
    const int *free;
    int free_count;
    int degree, order; /* of the grid, and of the highest derivative */
    double condition;  /* the worst, of eigenvectors, for which T is made diagonal */
    ns_matrix drives;  /* row c: what a unit datum of condition c adds to A u; may have none */
} ns_schur_problem;

/* `factors` is zero, or an earlier one of the same size. */
ns_status ns_schur_decompose(ns_space *space, ns_schur_problem problem, ns_schur *factors);
/* Solves with alpha I - shift T, in place. */
void ns_schur_solve(const ns_schur *factors, double alpha, double shift, double *z);
/* Solves with alpha I - shift A on one line, in place. `data` weighs the drives, unless it is NULL.
 * `spare` is as long as the line. */
void ns_schur_solve_line(const ns_schur *factors, double alpha, double shift, const double *data,
                         double *line, double *spare);
