#include "solve/border.h"

#include "base/blas.h"

#include <lapacke.h>

ns_status ns_border_create(ns_border *border, ns_arena *arena) {
    int rank = border->rank;
    if (rank) NS_TRY(ns_blas_claim_buffer(arena->fault));
    border->response = NS_NEW(arena, double *, rank);
    for (int i = 0; i < rank && border->response; i++)
        border->response[i] = NS_NEW(arena, double, border->vectors.size);
    border->complement = NS_NEW(arena, double, rank *rank);
    border->weight = NS_NEW(arena, double, rank);
    border->pivot = NS_NEW(arena, int, rank);
    return ns_allocated(arena);
}

void ns_border_factor(const ns_border *border) {
    int rank = border->rank;
    for (int j = 0; j < rank; j++) {
        double *column = border->complement + (ptrdiff_t)j * rank;
        border->solved_column(border->self, j, border->response[j]);
        border->rows(border->self, border->response[j], column);
        for (int i = 0; i < rank; i++) column[i] = (i == j) - column[i];
    }
    LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, rank, rank, border->complement, rank, border->pivot);
}

void ns_border_correct(const ns_border *border, double *vector) {
    int rank = border->rank;
    border->rows(border->self, vector, border->weight);
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', rank, 1, border->complement, rank, border->pivot,
                        border->weight, rank);
    ns_combine(border->vectors, rank, border->response, 1,
               &(ns_combination){vector, vector, border->weight});
}
