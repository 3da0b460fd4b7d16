/* The box space, as its own files see it. nullstep/box.h explains the layout. */
#pragma once

#include "nullstep/box.h"
#include "nullstep/simd.h"
#include "space/cells.h"

enum { NS_BOX_MOST_LANES = 8 };

typedef struct {
    ns_piecewise piecewise;
    ns_space *space;
    const ns_box_kernels *kernels;
    int dimension, lanes, modes, columns;
    ns_box_grid grid;
    double *scratch,
        *work[2]; /* of one field, and of any operator; the solver layer never holds the latter */

    double *node, *share; /* the Gauss points on [-1, 1], then both ends; shares sum to 1 */
    ns_index *sample_node;
    int *colour[NS_AXES]; /* scratch for probes, by cell along the axis */
    size_t *datum_start;
    double *mean;        /* what at->sample points to */
    double *steady_data; /* boundary data that never change */

    struct ns_box_operator *op; /* by system */
    struct ns_box_mollifier *mollifier[NS_MAX_FIELDS];
    struct ns_box_limiter *limiter;
    struct ns_box_slab *slab; /* in a distributed run */
} ns_box_space;

/* grid.c */
/* Sets the counts alone. */
ns_box_grid ns_box_grid_of(const ns_box_space *box, const int *cells);
/* Allocates the rest. With no `faces`, the cells along an axis are the box's first ones, repeated
 * if need be. */
ns_status ns_box_grid_fill(const ns_box_space *box, ns_box_grid *grid, double *const *faces);
/* With that many numbers for each cell. */
double *ns_box_new_array(const ns_box_space *box, const ns_box_grid *grid, int columns);
void ns_box_run(const ns_box_space *box, ns_box_kernel kernel, const ns_box_call *call);
/* A call on the whole box that writes its result, unscaled, to `out`. */
ns_box_call ns_box_call_on(const ns_box_space *box, double t, const double *state, double *out);
/* Runs one pass on some blocks. */
void ns_box_run_blocks(const ns_box_space *box, const ns_box_pass *pass, const ns_box_call *call,
                       int first, int end);
/* Copies one field between arrays with the given numbers of columns. NULL copies zeros. */
void ns_box_copy(const ns_box_space *box, const double *from, int from_columns, double *to,
                 int to_columns);
void ns_box_add_constant(const ns_box_space *box, double *field, int columns, double constant);

static inline double *ns_box_new_field(const ns_box_space *box, const ns_box_grid *grid) {
    return ns_box_new_array(box, grid, box->modes);
}

static inline int ns_box_rows(const ns_box_grid *grid) { return grid->cells[1] * grid->cells[2]; }

/* It needs nothing but the options, and cannot overflow. */
static inline double ns_box_cells(const ns_box_space *box) {
    const int *cells = box->space->options.cells;
    return (double)cells[0] * cells[1] * cells[2];
}

/* Of one rank, on average. */
static inline double ns_box_own_cells(const ns_box_space *box) {
    return ns_box_cells(box) / ns_rank_count(box->space->team);
}

/* A grid counts its cells from its own first one, and the space from that of the whole mesh. */
static inline ns_index ns_box_in_mesh(const ns_box_space *box, const ns_box_grid *grid,
                                      ns_index cell) {
    cell.along[box->dimension - 1] += grid->first_plane;
    return cell;
}

static inline ns_index ns_box_in_slab(const ns_box_space *box, ns_index cell) {
    cell.along[box->dimension - 1] -= box->grid.first_plane;
    return cell;
}

static inline double ns_box_volume(const ns_box_space *box, ns_index cell) {
    return ns_cell_volume(box->space, ns_box_in_mesh(box, &box->grid, cell));
}

/* The cells along an axis of the mesh that a grid is, or is a slab of. */
static inline int ns_box_extent(const ns_box_space *box, const ns_box_grid *grid, int axis) {
    return grid->is_slab ? box->space->options.cells[axis] : grid->cells[axis];
}

/* The blocks in a plane across the last axis. */
static inline int ns_box_plane(const ns_box_space *box, const ns_box_grid *grid) {
    return grid->blocks / grid->count[box->dimension - 1];
}

static inline int ns_box_live_lanes(const ns_box_space *box, const ns_box_grid *grid, int block) {
    int left = grid->cells[0] - block % grid->count[0] * box->lanes;
    return left < box->lanes ? left : box->lanes;
}

/* Of a cell's first column; the next is `lanes` further on. */
static inline size_t ns_box_offset(const ns_box_space *box, const ns_box_grid *grid, ns_index cell,
                                   int columns) {
    size_t row = (size_t)cell.along[1] + (size_t)grid->cells[1] * (size_t)cell.along[2];
    size_t block = row * (size_t)grid->count[0] + (size_t)(cell.along[0] / box->lanes);
    return block * (size_t)(columns * box->lanes) + (size_t)(cell.along[0] % box->lanes);
}

/* With x running fastest. */
static inline ptrdiff_t ns_box_number(const ns_box_space *box, ns_index cell) {
    const int *cells = box->grid.cells;
    return cell.along[0] +
           (ptrdiff_t)cells[0] * (cell.along[1] + (ptrdiff_t)cells[1] * cell.along[2]);
}

/* Moves an offset to the next cell along x, in an array whose blocks have that size. */
static inline void ns_box_next_slot(size_t *offset, size_t lanes, size_t size) {
    if ((++*offset & (lanes - 1)) == 0) *offset += size - lanes;
}

/* Calls an inline function whose last argument is the number of lanes. That is a constant, unless
 * the solver was built for other vectors than the runtime. */
#define NS_WITH_LANES(box, function, ...)                                                          \
    ((box)->lanes == NS_WIDTH ? function(__VA_ARGS__, NS_WIDTH)                                    \
                              : function(__VA_ARGS__, (box)->lanes))

static inline ns_index ns_row_start(const int *count, int row) {
    return (ns_index){{0, row % count[1], row / count[1]}};
}

#define NS_EACH_CELL_OF_ROWS(box, first, end)                                                      \
    for (int row = (first); row < (end); row++)                                                    \
        for (ns_index cell = ns_row_start((box)->grid.cells, row);                                 \
             cell.along[0] < (box)->grid.cells[0]; cell.along[0]++)

/* slab.c. Makes the box's grid, whose counts are those of the mesh, this rank's slab. */
ns_status ns_box_take_slab(ns_box_space *box);
/* Once the polynomials are set. */
ns_status ns_box_halos_create(ns_box_space *box);
void ns_box_run_on_slab(const ns_box_space *box, ns_box_kernel kernel, const ns_box_call *call);
void ns_box_share_a1(ns_space *space, double *sampled);

/* box.c */
extern const ns_evolution_ops ns_box_evolution;
extern const ns_stabiliser_ops ns_box_stabiliser;

/* walls.c */
/* Of one datum's values. */
size_t ns_box_datum_size(const ns_box_space *box, int axis);
ns_status ns_box_walls_create(ns_box_space *box);

/* mollifier.c, limiter.c */
ns_status ns_box_mollify(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                         double *out);
ns_status ns_box_limiter_create(ns_box_space *box);
