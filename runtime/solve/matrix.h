/* Assembled matrices, and what a distributed run does with them. */
#pragma once

#include "base/ranks.h"
#include "solve/operator.h"

#include <stdint.h>

/* The entries of this rank's rows. Rows and columns count through the whole matrix. */
typedef struct {
    ns_share rows;
    int block;  /* the rows of one cell */
    int fields; /* each has an equal part of a block, which starts with its mean */
    int64_t entries, *row, *column;
    double *value;
} ns_triplets;

typedef enum { NS_ALGEBRAIC_MULTIGRID, NS_PARALLEL_LU } ns_matrix_method;

typedef struct ns_matrix_ops {
    /* Sets the accuracy. What it keeps lasts as long as the arena. */
    ns_status (*set_up)(ns_ranks *ranks, ns_arena *arena, ns_matrix_method method,
                        const ns_triplets *matrix, ns_factors *factors);
    void (*solve)(void *kept, const double *right, double *solution);
} ns_matrix_ops;
