/* A matrix reduced once, so that a solve with alpha I - shift A costs two products. */
#pragma once

#include "chebyshev/matrix.h"

/* A = back T into, on the free entries of a line; `into` ignores the others, and `back` zeroes
 * them.
 */
typedef struct {
    ns_matrix into, back;
    ns_matrix triangle; /* T: upper triangular, but for 2-by-2 blocks */
    double *eigenvalue; /* its diagonal */
    bool diagonal;
    double pole; /* the reduction is that of the inverse of pole I - A */
} ns_reduction;

/* What to reduce. */
typedef struct {
    ns_matrix matrix; /* on the free entries; it is left holding that inverse */
    const int *free;
    int size;         /* of a line */
    int order;        /* of the highest derivative */
    double condition; /* the worst, of eigenvectors, for which T is made diagonal */
} ns_reducible;

/* `reduction` is zero, or an earlier one of the same size. */
ns_status ns_reduce(ns_space *space, ns_reducible problem, ns_reduction *reduction);
/* Solves with alpha I - shift T, in place. */
void ns_reduced_solve(const ns_reduction *reduction, double alpha, double shift, double *z);
