#include "line/cyclic.h"

#include "base/blas.h"

#include <string.h>

/* Substitution waits on each unknown in turn, and takes longer than the sweeps of a small mesh. So
 * up to this size the inverse is formed. It magnifies the residual by |A| |inverse|, whose diagonal
 * does not depend on units, and must stay below this. */
enum { LARGEST_INVERTED = 48 };
static const double most_magnification = 30;

static size_t matrix_size(const ns_cyclic *matrix) {
    return (size_t)matrix->blocks * (size_t)matrix->block * (size_t)(3 * matrix->band + 1);
}

ns_status ns_cyclic_create(ns_space *space, int blocks, int block, bool small, ns_cyclic *matrix) {
    *matrix = (ns_cyclic){blocks, block, block ? 3 * block - 1 : 0};
    NS_TRY(ns_check_memory(space->arena, (double)matrix_size(matrix) * sizeof(double)));
    matrix->entry = NS_NEW(space->arena, double, matrix_size(matrix));
    int size = blocks * block;
    matrix->vector = NS_NEW(space->arena, double, ns_whole_vectors(size));
    if (small && size > 0 && size <= LARGEST_INVERTED) {
        matrix->beside_identity = NS_NEW(space->arena, double, 2 * size * ns_whole_vectors(size));
        matrix->inverse = NS_NEW(space->arena, double *, size);
    }
    matrix->weight = NS_NEW(space->arena, double, block);
    if (!small) NS_TRY(ns_blas_claim_buffer(space->fault));
    if (!small) matrix->pivot = NS_NEW(space->arena, lapack_int, size);
    ns_lu_column *column = NS_NEW(space->arena, ns_lu_column, small ? size : 0);
    NS_TRY(ns_allocated(space->arena));
    matrix->small =
        (ns_lu){size, matrix->band, 3 * matrix->band, ns_cyclic_entry(matrix, 0, 0), column};
    return NS_OK;
}

#define EACH_IN_BAND(row, matrix, column)                                                          \
    /* NOLINTNEXTLINE(bugprone-macro-parentheses) */                                               \
    for (int row = (column) > (matrix)->band ? (column) - (matrix)->band : 0;                      \
         (row) < (matrix)->small.size && (row) <= (column) + (matrix)->band; (row)++)

void ns_cyclic_clear(ns_cyclic *matrix) {
    memset(matrix->entry, 0, matrix_size(matrix) * sizeof(double));
}

void ns_cyclic_equilibrate(ns_cyclic *matrix, ns_magnitude *magnitude, int magnitudes) {
    matrix->weighted = ns_equilibrate(matrix->block, magnitude, magnitudes, matrix->weight);
    int size = matrix->weighted ? matrix->blocks * matrix->block : 0;
    for (int column = 0; column < size; column++)
        EACH_IN_BAND (row, matrix, column)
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

static bool invert(ns_cyclic *matrix) {
    int size = matrix->small.size, right = ns_whole_vectors(size), pitch = 2 * right;
    double *rows = memset(matrix->beside_identity, 0, (size_t)(size * pitch) * sizeof *rows);
    for (int column = 0; column < size; column++) {
        rows[column * pitch + right + column] = 1;
        EACH_IN_BAND (row, matrix, column)
            rows[row * pitch + column] = *ns_cyclic_entry(matrix, row, column);
    }
    if (!ns_eliminate(size, size, rows, matrix->inverse)) return false;
    double magnification[LARGEST_INVERTED] = {0};
    for (int column = 0; column < size; column++)
        EACH_IN_BAND (row, matrix, column)
            magnification[row] +=
                fabs(*ns_cyclic_entry(matrix, row, column) * matrix->inverse[column][row]);
    bool mild = true;
    for (int i = 0; i < size; i++) mild &= magnification[i] < most_magnification;
    return mild;
}

static void multiply_by_inverse(const ns_cyclic *matrix) {
    int size = matrix->small.size, vectors = ns_whole_vectors(size) / NS_WIDTH;
    double product[LARGEST_INVERTED];
    for (int i = 0; i < size; i++) {
        ns_vec sum = {0};
        for (int at = 0; at < vectors; at++)
            sum += ((const ns_vec *)matrix->inverse[i])[at] * ((const ns_vec *)matrix->vector)[at];
        product[i] = ns_lane_sum(sum);
    }
    memcpy(matrix->vector, product, (size_t)size * sizeof *product);
}

bool ns_cyclic_factor(ns_cyclic *matrix) {
    int size = matrix->blocks * matrix->block;
    matrix->inverted = matrix->inverse && invert(matrix);
    if (matrix->inverted) return true;
    if (!matrix->pivot) return ns_lu_factor(&matrix->small);
    return LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, matrix->band, matrix->band,
                               matrix->entry, 3 * matrix->band + 1, matrix->pivot) == 0;
}

void ns_cyclic_solve(const ns_cyclic *matrix) {
    int size = matrix->blocks * matrix->block;
    for (int i = 0; i < size && matrix->weighted; i++)
        matrix->vector[i] *= matrix->weight[i % matrix->block];
    if (matrix->inverted)
        multiply_by_inverse(matrix);
    else if (!matrix->pivot)
        ns_lu_solve(&matrix->small, matrix->vector);
    else
        LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', size, matrix->band, matrix->band, 1,
                            matrix->entry, 3 * matrix->band + 1, matrix->pivot, matrix->vector,
                            size);
}
