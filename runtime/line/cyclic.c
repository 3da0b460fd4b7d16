#include "line/cyclic.h"

#include <string.h>

static size_t matrix_size(const ns_cyclic *matrix) {
    return (size_t)matrix->blocks * (size_t)matrix->block * (size_t)(3 * matrix->band + 1);
}

ns_status ns_cyclic_create(ns_space *space, int blocks, int block, bool small, ns_cyclic *matrix) {
    *matrix = (ns_cyclic){blocks, block, block ? 3 * block - 1 : 0};
    NS_TRY(ns_check_memory(space->arena, (double)matrix_size(matrix) * sizeof(double)));
    matrix->entry = NS_NEW(space->arena, double, matrix_size(matrix));
    matrix->vector = NS_NEW(space->arena, double, blocks *block);
    matrix->weight = NS_NEW(space->arena, double, block);
    if (!small) matrix->pivot = NS_NEW(space->arena, lapack_int, blocks * block);
    ns_lu_column *column = NS_NEW(space->arena, ns_lu_column, small ? blocks * block : 0);
    NS_TRY(ns_allocated(space->arena));
    matrix->small = (ns_lu){blocks * block, matrix->band, 3 * matrix->band,
                            ns_cyclic_entry(matrix, 0, 0), column};
    return NS_OK;
}

void ns_cyclic_clear(ns_cyclic *matrix) {
    memset(matrix->entry, 0, matrix_size(matrix) * sizeof(double));
}

void ns_cyclic_equilibrate(ns_cyclic *matrix, ns_magnitude *magnitude, int magnitudes) {
    matrix->weighted = ns_equilibrate(matrix->block, magnitude, magnitudes, matrix->weight);
    int size = matrix->weighted ? matrix->blocks * matrix->block : 0;
    for (int column = 0; column < size; column++)
        for (int row = column > matrix->band ? column - matrix->band : 0;
             row < size && row <= column + matrix->band; row++)
            *ns_cyclic_entry(matrix, row, column) *= matrix->weight[row % matrix->block];
}

/* Unequal, so that no null vector is orthogonal to them by symmetry. */
static double pin_weight(const ns_cyclic *matrix, int n) {
    return (1 + 0.37 * n) * matrix->weight[(matrix->pinned + n) % matrix->block];
}

void ns_cyclic_pin(ns_cyclic *matrix, int first, int count) {
    matrix->pinned = first, matrix->pins = count;
    for (int row = first; row < first + count; row++)
        for (int n = 0; n < count; n++)
            *ns_cyclic_entry(matrix, row, first + n) += pin_weight(matrix, n);
}

double ns_pinned_value(const ns_cyclic *matrix) {
    double sum = 0;
    for (int n = 0; n < matrix->pins; n++)
        sum += pin_weight(matrix, n) * matrix->vector[matrix->pinned + n];
    return sum;
}

bool ns_cyclic_factor(ns_cyclic *matrix) {
    int size = matrix->blocks * matrix->block;
    if (!matrix->pivot) return ns_lu_factor(&matrix->small);
    return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, matrix->band, matrix->band,
                               matrix->entry, 3 * matrix->band + 1, matrix->pivot) == 0;
}

void ns_cyclic_solve(const ns_cyclic *matrix) {
    int size = matrix->blocks * matrix->block;
    for (int i = 0; i < size && matrix->weighted; i++)
        matrix->vector[i] *= matrix->weight[i % matrix->block];
    if (!matrix->pivot)
        ns_lu_solve(&matrix->small, matrix->vector);
    else
        LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', size, matrix->band, matrix->band, 1,
                            matrix->entry, 3 * matrix->band + 1, matrix->pivot, matrix->vector,
                            size);
}
