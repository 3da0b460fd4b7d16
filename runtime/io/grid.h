/* Values on a tensor grid: what output files hold, and what initial samples become. */
#pragma once

#include "core/solver.h"

typedef struct {
    const ns_model *model;
    ns_arena *arena;
    ns_team team;
    size_t count[NS_AXES]; /* 1 on an axis that the problem lacks */
    double *along[NS_AXES];
    /* A rank holds only some planes across the last axis. `place` gives each one's among those, or
     * -1. */
    ptrdiff_t *place;
    ns_share planes; /* unless the grid is of samples, whose planes may wrap around */
    size_t points;   /* that it holds */
    double *value;   /* by field, then z, y and x */

    bool nodal;                /* the points are a spectral space's own */
    bool given[NS_MAX_FIELDS]; /* by a file of samples */

    /* For interpolation. */
    double period[NS_AXES]; /* zero unless coordinates wrap around */
    bool wraps[NS_AXES];    /* the first point follows the last, a period on */
    bool not_negative[NS_MAX_FIELDS];
    const ns_space *reader; /* of samples, if it has only a slab */
} ns_grid;

/* Once the counts are set: the axes, and no plane yet. */
ns_status ns_grid_allocate_axes(ns_grid *grid);
/* For the planes whose place has been set to zero. */
ns_status ns_grid_allocate_values(ns_grid *grid);
/* Both, with all the planes. */
ns_status ns_grid_allocate(ns_grid *grid);
static inline size_t ns_grid_plane(const ns_grid *grid) {
    return grid->model->dimension < 2
               ? 1
               : grid->count[0] * (grid->model->dimension > 2 ? grid->count[1] : 1);
}
/* In these two, the planes are one share. */
void ns_grid_position(const ns_grid *grid, size_t point, double *x);
size_t ns_nearest_point(const ns_grid *grid, const double *x);

/* With `points` along each cell or grid interval; zero for enough to show the solution. A mesh that
 * adapts gives way to an even one that stays. */
ns_status ns_grid_for_output(ns_grid *grid, const ns_space *space, int points, ns_arena *arena);
/* Whether such a grid is coarser than the present mesh. */
bool ns_output_is_coarse(const ns_space *space, int points);
/* The present nodes of a spectral space. */
ns_status ns_grid_of_nodes(ns_grid *grid, const ns_space *space, ns_arena *arena);
ns_status ns_grid_fill(ns_grid *grid, ns_solver *solver);

size_t ns_nearest_index(const double *sorted, size_t count, double x);

/* interpolate.c. Call once the values are set. */
void ns_grid_prepare(ns_grid *grid, const ns_box *domain);
/* Once the axes are: marks the planes that the reader's slab needs, or all. */
void ns_grid_want_planes(ns_grid *grid, const ns_box *domain);
/* An ns_source whose context is the grid. Planes that it does not hold count as zero. */
void ns_grid_interpolate(void *context, const double *x, double *values);
