/* Banded LU with partial pivoting, for the few dozen unknowns that every step solves for. At that
 * size, LAPACK's calls to the BLAS cost more than a whole sweep over a thousand cells. */
#pragma once

#include "nullstep/simd.h"

typedef struct {
    int pivot;
    int top, end; /* the rows in which the factors are not zero */
} ns_lu_column;

/* Entry (i, j) is entry[i + j * stride]. It is zero where |i - j| > band, and has room for twice
 * that above the diagonal, as in LAPACK's band storage. */
typedef struct {
    int size, band, stride;
    double *entry;
    ns_lu_column *column;
} ns_lu;

/* False if the matrix is singular. */
bool ns_lu_factor(const ns_lu *lu);
void ns_lu_solve(const ns_lu *lu, double *x);

/* A dense system, with its right-hand sides beside it. Rows are whole vectors, and those sides
 * start at one. */
static inline int ns_whole_vectors(int count) {
    return (count + NS_WIDTH - 1) / NS_WIDTH * NS_WIDTH;
}
/* Gaussian elimination, which skips zeros, and takes all right-hand sides at once. Points row[i] at
 * unknown i of each. False if the matrix is singular. */
bool ns_eliminate(int size, int sides, double *rows, double **row);
