/* The LU factors of a small operator, whose columns are found by applying it. */
#pragma once

#include "base/memory.h"
#include "solve/operator.h"

/* The preconditioner's own `self`. It starts zeroed, but for the first three members. */
typedef struct {
    const ns_operator *op;
    ns_arena *arena;
    size_t size; /* the first so many numbers of a vector are unknown */
    double *matrix, *unit, *column, *row_scale;
    int *pivot;
} ns_dense;

extern const ns_preconditioner ns_dense_lu;
