/* A cyclic block-tridiagonal system. Folding the cycle makes it banded, and it is factored with
 * pivoting. */
#pragma once

#include "line/equilibrate.h"
#include "line/lu.h"
#include "space/space.h"

#include <lapacke.h>

typedef struct {
    int blocks, block, band;
    double *entry, *vector;
    double *weight; /* of the rows of a block */
    bool weighted;
    lapack_int *pivot; /* NULL if the matrix is small enough for `small` */
    ns_lu small;
    double *beside_identity, **inverse; /* by row; NULL unless the matrix is smaller still */
    bool inverted;                      /* that serves, in place of the factors */
    int pinned, pins; /* the first and the number of the unknowns in the term of ns_cyclic_pin */
} ns_cyclic;

ns_status ns_cyclic_create(ns_space *space, int blocks, int block, bool small, ns_cyclic *matrix);
void ns_cyclic_clear(ns_cyclic *matrix);
/* Weights the rows, given the largest size of each entry over all blocks. */
void ns_cyclic_equilibrate(ns_cyclic *matrix, ns_magnitude *magnitude, int magnitudes);
/* Makes regular a matrix with one null vector, by adding a term of rank one: a weighted sum of some
 * unknowns, in their own rows. At a solution, that sum is zero if the right-hand side was
 * compatible; so it is the left null vector times the right-hand side. */
void ns_cyclic_pin(ns_cyclic *matrix, int first, int count);
double ns_pinned_value(const ns_cyclic *matrix);
/* False if the matrix is singular. */
bool ns_cyclic_factor(ns_cyclic *matrix);
/* Replaces the right-hand side in `vector` by the solution. */
void ns_cyclic_solve(const ns_cyclic *matrix);

/* Of a block's first unknown. Blocks -1 and `blocks` are the last and the first. */
static inline int ns_cyclic_start(const ns_cyclic *matrix, int block) {
    block += block < 0 ? matrix->blocks : block >= matrix->blocks ? -matrix->blocks : 0;
    return matrix->block *
           (2 * block < matrix->blocks ? 2 * block : 2 * (matrix->blocks - 1 - block) + 1);
}

static inline double *ns_cyclic_entry(const ns_cyclic *matrix, int row, int column) {
    return matrix->entry + (ptrdiff_t)column * (3 * matrix->band + 1) +
           (2 * matrix->band + row - column);
}
