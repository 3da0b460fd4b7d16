/* The parts of multigrid: ever coarser meshes, on each of which the kernel of L runs as it is. */
#pragma once

#include "box/operator.h"

/* A linear map between arrays on two grids that differ along one axis. */
typedef struct {
    int columns, entries;
    int *fine, *coarse; /* by entry: the columns that it joins */
    double *weight;     /* [fine cell along the axis][entry] */
} ns_box_transfer;

typedef struct ns_box_level {
    ns_box_grid grid;
    double *faces[NS_AXES];
    struct ns_box_level *coarser; /* NULL on the last */

    /* To the next level, which has fewer cells along one axis. */
    int axis;
    int *first_child; /* by coarse cell, and one more */
    ns_box_transfer prolongation, restriction, average;

    /* A level between two halvings of one round only passes arrays on. */
    bool smooths;
    ns_box_call call;
    double *state, *sampled[NS_MAX_FIELDS];
    double *blocks; /* [block][row][column][lane]: the inverses of A's diagonal blocks */
    double largest; /* bounds the eigenvalues of `blocks` times A */
    double *solution, *residual, *change;
} ns_box_level;

/* levels.c */
/* Sets the grids and transfers of all levels, of which the first is the box's own mesh. */
ns_status ns_box_levels_create(const ns_box_space *box, ns_box_level *finest);

/* transfer.c */
ns_status ns_box_transfers_create(const ns_box_space *box, ns_box_level *level);
/* Overwrites an array that holds `groups` times the transfer's columns: a fine one if that is the
 * level's prolongation, and otherwise a coarse one. */
void ns_box_move(const ns_box_space *box, const ns_box_level *level,
                 const ns_box_transfer *transfer, int groups, const double *from, double *to);

/* blocks.c */
/* Sets `blocks`. It overwrites the level's residual and change. */
void ns_box_invert_blocks(const ns_box_operator *op, ns_box_level *level);

/* change = momentum change + gain blocks residual, unless the gain is zero. The solution gains the
 * change, or starts as it, and the residual loses the identity's part of A change. */
typedef struct {
    double momentum, gain;
    bool starts;
} ns_box_relaxation;
void ns_box_relax(const ns_box_operator *op, const ns_box_level *level, ns_box_relaxation how);

/* smoother.c */
ns_forecast ns_box_smoother_forecast(const ns_box_operator *op, double condition, int sweeps);
/* All but the solution. */
void ns_box_smoother_allocate(const ns_box_operator *op, ns_box_level *level);
void ns_box_smoother_set_up(const ns_box_operator *op, ns_box_level *level);
/* Starts the solution from a right-hand side in `residual`, and leaves its residual there. */
void ns_box_presmooth(const ns_box_operator *op, const ns_box_level *level, int sweeps);
/* Adds the correction in `change`, and smooths again. */
void ns_box_postsmooth(const ns_box_operator *op, const ns_box_level *level, int sweeps);
