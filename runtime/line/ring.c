#include "line/ring.h"

#include <string.h>

static size_t matrix_size(const ns_ring *ring) {
    return (size_t)ring->blocks * (size_t)ring->block * (size_t)(3 * ring->band + 1);
}

ns_status ns_ring_create(ns_space *space, int blocks, int block, bool small, ns_ring *ring) {
    *ring = (ns_ring){blocks, block, block ? 3 * block - 1 : 0};
    NS_TRY(ns_check_memory(space, (double)matrix_size(ring) * sizeof(double), (double)space->size));
    ring->matrix = NS_NEW(space, double, matrix_size(ring));
    ring->vector = NS_NEW(space, double, blocks *block);
    ring->weight = NS_NEW(space, double, block);
    if (!small) ring->pivot = NS_NEW(space, lapack_int, blocks * block);
    ns_lu_column *column = NS_NEW(space, ns_lu_column, small ? blocks * block : 0);
    NS_TRY(ns_allocated(space));
    ring->small =
        (ns_lu){blocks * block, ring->band, 3 * ring->band, ns_ring_entry(ring, 0, 0), column};
    return NS_OK;
}

void ns_ring_clear(ns_ring *ring) { memset(ring->matrix, 0, matrix_size(ring) * sizeof(double)); }

void ns_ring_balance(ns_ring *ring, ns_link *link, int links) {
    ring->weighted = ns_balance(ring->block, link, links, ring->weight);
    int size = ring->weighted ? ring->blocks * ring->block : 0;
    for (int column = 0; column < size; column++)
        for (int row = column > ring->band ? column - ring->band : 0;
             row < size && row <= column + ring->band; row++)
            *ns_ring_entry(ring, row, column) *= ring->weight[row % ring->block];
}

bool ns_ring_factor(ns_ring *ring) {
    int size = ring->blocks * ring->block;
    if (!ring->pivot) return ns_lu_factor(&ring->small);
    return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, ring->band, ring->band, ring->matrix,
                               3 * ring->band + 1, ring->pivot) == 0;
}

void ns_ring_solve(const ns_ring *ring) {
    int size = ring->blocks * ring->block;
    for (int i = 0; i < size && ring->weighted; i++)
        ring->vector[i] *= ring->weight[i % ring->block];
    if (!ring->pivot)
        ns_lu_solve(&ring->small, ring->vector);
    else
        LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', size, ring->band, ring->band, 1, ring->matrix,
                            3 * ring->band + 1, ring->pivot, ring->vector, size);
}
