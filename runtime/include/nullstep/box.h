/* LDG on a Cartesian box: what its generated kernels and the runtime agree on.
 *
 * Cells that follow one another along x share a vector, and form a block. An array holds
 * [z][y][block along x][column][lane]; lanes past the end of a row hold zeros. A state's columns
 * are each field's Legendre coefficients, with the degree in x running fastest. */
#pragma once

#include "nullstep/model.h"

/* What is known of a block along one axis. Pairs are for its low and its high end. */
enum {
    NS_BOX_CENTRE,
    NS_BOX_WIDTH,
    NS_BOX_INVERSE_WIDTH,
    NS_BOX_LIVE, /* 1 in the lanes that hold a cell */
    NS_BOX_FACE,
    NS_BOX_FACE_BEYOND = NS_BOX_FACE + 2, /* as the neighbour sees it, across a periodic end */
    NS_BOX_WIDTH_BEYOND = NS_BOX_FACE_BEYOND + 2,
    NS_BOX_WALL = NS_BOX_WIDTH_BEYOND + 2, /* 1 at an end of the domain */
    NS_BOX_EDGE = NS_BOX_WALL + 2,         /* 1 if the neighbour is in another block */
    NS_BOX_GEOMETRY = NS_BOX_EDGE + 2,
};

typedef struct {
    int cells[NS_AXES];
    int count[NS_AXES]; /* of blocks */
    int blocks;
    bool walls[NS_AXES][2]; /* by end; false makes every field periodic */
    /* If it is one rank's slab, the planes beyond it lie before and after each array. */
    bool is_slab;
    int first_plane;
    double *geometry[NS_AXES]; /* [block][NS_BOX_GEOMETRY][lane] */
    /* [variable][block][mode][lane]: what one pass leaves for the next. A spare block after each
     * variable keeps them from evicting one another. */
    double *stored;
    int stored_blocks; /* from one variable to the next */
} ns_box_grid;

/* A kernel writes out = scale * result + keep * plus. Boundary data are values at the quadrature
 * points of the walls: [row][point] on an x wall, and [block][point][lane] on the others. */
typedef struct {
    const ns_box_grid *grid;
    ns_point at;
    const double *state, *data;
    const double *change, *data_change; /* what a linear system acts on; NULL data are zero */
    const size_t *datum_start;
    double *const *sampled; /* c or a1, by field */
    double scale, keep;
    const double *plus; /* may be NULL */
    double *out;
} ns_box_call;

/* What a pass may read beyond a slab: a stored variable, by its number, or one of these. */
enum { NS_BOX_STATE = -1, NS_BOX_CHANGE = -2, NS_BOX_WHOLE_CHANGE = -3 };

/* A pass may look at what earlier passes left in neighbouring cells. */
typedef struct {
    void (*run)(const ns_box_call *call, int first_block, int end_block);
    int halos; /* what it is the first to read across the last axis */
    const int *halo;
} ns_box_pass;
typedef const ns_box_pass *ns_box_kernel; /* its passes, ending in an empty one */

/* Ways to invert a linear system, exactly or roughly. A solver links only those that it names. */
extern const struct ns_preconditioner ns_box_circulant, ns_box_mirrored, ns_box_diagonalised,
    ns_box_smoothed, ns_box_multigrid, ns_box_sparse, ns_box_cellwise;
enum { NS_BOX_METHODS = 4, NS_BOX_ALL_FIELDS = -1 };

/* L for one field, or the part of a constraint that is linear in it; or J - at->level[0] M for all
 * the fields, whose change is laid out as a state. */
typedef struct {
    int field, order;
    int reach[NS_AXES]; /* in cells */
    bool changes;       /* with t or the state */
    bool mixed;         /* it differentiates along one axis what it has along another */
    ns_box_kernel apply;
    ns_box_kernel residual;                                 /* of a constraint; NULL for L */
    const struct ns_preconditioner *method[NS_BOX_METHODS]; /* those that suit it */
    const struct ns_preconditioner *smoothed; /* what ns_box_smoothed has between its sweeps */
    bool direct;                              /* the first is always exact */
    /* For all the fields, if coefficients vary: `apply` with their means, from at->level[1] on, and
     * what writes their means over each cell to `sampled`. */
    int coefficients;
    ns_box_kernel averaged, coefficient;
    unsigned conserved; /* a bit for each field whose mean J leaves alone */
} ns_box_system;

typedef struct {
    int axis, end, condition;
    ns_function *value; /* g, g' and g'' */
} ns_box_datum;

typedef struct {
    int lanes, modes;
    const int (*degree)[NS_AXES]; /* of each mode */
    int nodes;                    /* Gauss points along an axis */
    /* Of c and a1 in a cell: the Gauss points, then those of the faces of some axes. If no a1
     * varies, there is one, for the cell's largest c. */
    int samples;
    bool sampled_faces[NS_AXES];
    int stored; /* variables, at most */
    bool limited;

    ns_box_kernel rate, mass, coefficient;
    int means; /* at->sample holds those of these kernels' results */
    const ns_box_kernel *mean;
    const ns_box_kernel *integrand;
    int systems, data;
    const ns_box_system *system;
    const ns_box_datum *datum;
    const double *interpolate_at, *interpolation; /* NULL for the L2 projection */
} ns_box_kernels;

ns_status ns_box_create(ns_space *space, const ns_box_kernels *kernels);
