/* A linear system of equal blocks in a ring, each coupled to its two neighbours. Folding the ring
 * makes it banded, and it is factored with pivoting. */
#pragma once

#include "line/balance.h"
#include "line/lu.h"
#include "nullstep/space.h"

#include <lapacke.h>

typedef struct {
    int blocks, block, band;
    double *matrix, *vector;
    double *weight; /* of the rows of a block */
    bool weighted;
    lapack_int *pivot; /* NULL if the ring is small enough for `small` */
    ns_lu small;
} ns_ring;

ns_status ns_ring_create(ns_space *space, int blocks, int block, bool small, ns_ring *ring);
void ns_ring_clear(ns_ring *ring);
/* Weights the rows, given the largest size of each entry over all blocks. */
void ns_ring_balance(ns_ring *ring, ns_link *link, int links);
/* False if the matrix is singular. */
bool ns_ring_factor(ns_ring *ring);
/* Replaces the right-hand side in `vector` by the solution. */
void ns_ring_solve(const ns_ring *ring);

/* Of a block's first unknown. Blocks -1 and `blocks` are the last and the first. */
static inline int ns_ring_start(const ns_ring *ring, int block) {
    block += block < 0 ? ring->blocks : block >= ring->blocks ? -ring->blocks : 0;
    return ring->block *
           (2 * block < ring->blocks ? 2 * block : 2 * (ring->blocks - 1 - block) + 1);
}

static inline double *ns_ring_entry(const ns_ring *ring, int row, int column) {
    return ring->matrix + (ptrdiff_t)column * (3 * ring->band + 1) +
           (2 * ring->band + row - column);
}
