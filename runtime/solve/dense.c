#include "solve/dense.h"

#include "base/blas.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* Numbers that no equation is about, such as those that the walls fix, get a row of the identity.
 */
static void equilibrate(const ns_dense *self) {
    size_t n = self->size;
    memset(self->row_scale, 0, n * sizeof(double));
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            self->row_scale[i] = ns_max1(self->row_scale[i], fabs(self->matrix[j * n + i]));
    for (size_t i = 0; i < n; i++)
        self->row_scale[i] = self->row_scale[i] > 0 ? 1 / self->row_scale[i] : 0;
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            self->matrix[j * n + i] =
                self->row_scale[i] > 0 ? self->row_scale[i] * self->matrix[j * n + i] : i == j;
}

static ns_status set_up(void *context, ns_factors *factors) {
    ns_dense *self = context;
    size_t n = self->size;
    if (!self->pivot) {
        NS_TRY(ns_blas_claim_buffer(self->arena->fault));
        self->matrix = NS_NEW(self->arena, double, n *n);
        self->unit = NS_NEW(self->arena, double, self->op->vectors.size);
        self->column = NS_NEW(self->arena, double, self->op->vectors.size);
        self->row_scale = NS_NEW(self->arena, double, n);
        self->pivot = NS_NEW(self->arena, int, n);
        NS_TRY(ns_allocated(self->arena));
    }
    for (size_t j = 0; j < n; j++) {
        memset(self->unit, 0, self->op->vectors.size * sizeof(double));
        self->unit[j] = 1;
        self->op->apply(self->op->self, self->unit, self->column);
        memcpy(self->matrix + j * n, self->column, n * sizeof(double));
    }
    equilibrate(self);
    int size = (int)n,
        info = LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, self->matrix, size, self->pivot);
    factors->accuracy = info == 0 ? NS_EXACT : NS_UNUSABLE;
    return NS_OK;
}

static void solve(void *context, void *kept, double *vector) {
    (void)kept;
    const ns_dense *self = context;
    int n = (int)self->size;
    for (int i = 0; i < n; i++)
        vector[i] = self->row_scale[i] > 0 ? self->row_scale[i] * vector[i] : 0;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, 1, self->matrix, n, self->pivot, vector, n);
}

const ns_preconditioner ns_dense_lu = {"dense LU", NULL, set_up, solve};
