#include "io/grid.h"

#include <string.h>

static size_t planes_of(const ns_grid *grid) { return grid->count[grid->model->dimension - 1]; }

ns_status ns_grid_allocate_axes(ns_grid *grid) {
    for (int axis = 0; axis < NS_AXES; axis++) {
        if (axis >= grid->model->dimension) grid->count[axis] = 1;
        grid->along[axis] = NS_NEW(grid->arena, double, grid->count[axis]);
    }
    grid->place = NS_NEW(grid->arena, ptrdiff_t, planes_of(grid));
    if (!grid->place) return ns_no_memory(grid->arena->fault);
    for (size_t plane = 0; plane < planes_of(grid); plane++) grid->place[plane] = -1;
    return NS_OK;
}

ns_status ns_grid_allocate_values(ns_grid *grid) {
    const double most_points = 1e15; /* beyond any memory, and short of overflow */
    ptrdiff_t held = 0;
    for (size_t plane = 0; plane < planes_of(grid); plane++)
        if (grid->place[plane] == 0) grid->place[plane] = held++;
    double points = (double)held;
    for (int axis = 0; axis < grid->model->dimension - 1; axis++)
        points *= (double)grid->count[axis];
    grid->points = (size_t)fmin(points, most_points);
    grid->value =
        ns_allocate(grid->arena, grid->points, (size_t)grid->model->fields * sizeof(double));
    return grid->value ? NS_OK : ns_no_memory(grid->arena->fault);
}

static ns_status allocate_share(ns_grid *grid, ns_share planes) {
    NS_TRY(ns_grid_allocate_axes(grid));
    grid->planes = planes;
    for (size_t n = 0; n < planes.count; n++) grid->place[planes.first + n] = 0;
    return ns_grid_allocate_values(grid);
}

ns_status ns_grid_allocate(ns_grid *grid) {
    return allocate_share(grid, (ns_share){0, planes_of(grid)});
}

void ns_grid_position(const ns_grid *grid, size_t point, double *x) {
    point += grid->planes.first * ns_grid_plane(grid);
    for (int axis = 0; axis < NS_AXES; axis++) {
        x[axis] = grid->along[axis][point % grid->count[axis]];
        point /= grid->count[axis];
    }
}

size_t ns_nearest_index(const double *sorted, size_t count, double x) {
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(x >= sorted[middle] ? &low : &high) = middle;
    }
    return x - sorted[low] <= sorted[high] - x ? low : high;
}

size_t ns_nearest_point(const ns_grid *grid, const double *x) {
    size_t point = 0;
    for (int axis = grid->model->dimension - 1; axis >= 0; axis--)
        point = point * grid->count[axis] +
                ns_nearest_index(grid->along[axis], grid->count[axis], x[axis]);
    return point - grid->planes.first * ns_grid_plane(grid);
}

/* Of the even mesh that stands for one that adapts. */
static double standing_vertex(const ns_space *space, int axis, size_t index) {
    double share = (double)index / space->model->cells[0][axis];
    if (share == 1) return space->domain.high[axis];
    if (space->model->spectral && !space->last_is_first[axis]) share = pow(sin(M_PI_2 * share), 2);
    return space->domain.low[axis] + ns_side(space, axis) * share;
}

/* Cuts each interval of the mesh into equal parts. Cells give their midpoints, which never lie on a
 * face, where the solution has two values; a spectral grid gives their ends. */
static ns_status cut_mesh(ns_grid *grid, const ns_space *space, int points, bool standing) {
    const ns_model *model = space->model;
    const int *cells = standing ? model->cells[0] : space->options.cells;
    bool ends = model->spectral;
    size_t parts = (size_t)points;
    grid->nodal = ends && parts == 1 && !standing;
    for (int axis = 0; axis < model->dimension; axis++)
        grid->count[axis] = (size_t)cells[axis] * parts + (ends && !space->last_is_first[axis]);
    ns_share slab = standing ? ns_own_share(space->team, (size_t)cells[model->dimension - 1])
                             : ns_slab_of(space);
    NS_TRY(space->team.ranks ? allocate_share(grid, ns_times(slab, parts))
                             : ns_grid_allocate(grid));
    for (int axis = 0; axis < model->dimension; axis++)
        for (size_t i = 0; i < grid->count[axis]; i++) {
            double share = ((double)(i % parts) + (ends ? 0 : 0.5)) / points, end[2];
            for (size_t n = 0; n < 2; n++) {
                size_t index = i / parts + (share > 0 ? n : 0);
                end[n] =
                    standing ? standing_vertex(space, axis, index) : space->vertex[axis][index];
            }
            grid->along[axis][i] = end[0] + share * (end[1] - end[0]);
        }
    return NS_OK;
}

/* Where the degree is ours to choose, the points stay those of release 1.0.0. */
static int points_or_default(const ns_model *model, int points) {
    int degree = model->degree_is_open ? 2 : model->degree;
    return points            ? points
           : model->spectral ? 1
                             : degree + 2 + (model->dimension == 1 ? degree : 0);
}

ns_status ns_grid_for_output(ns_grid *grid, const ns_space *space, int points, ns_arena *arena) {
    *grid = (ns_grid){space->model, arena, space->team};
    int parts = points_or_default(space->model, points) * (space->halved && !points ? 2 : 1);
    return cut_mesh(grid, space, parts, space->adapts);
}

bool ns_output_is_coarse(const ns_space *space, int points) {
    bool coarse = false;
    for (int axis = 0; axis < space->model->dimension && space->adapts; axis++)
        coarse |= points_or_default(space->model, points) * space->model->cells[0][axis] <
                  (space->faces ? ns_side(space, 0) / space->at.h : space->options.cells[axis]);
    return coarse;
}

ns_status ns_grid_of_nodes(ns_grid *grid, const ns_space *space, ns_arena *arena) {
    *grid = (ns_grid){space->model, arena, space->team};
    return cut_mesh(grid, space, 1, false);
}

static void store(ns_grid *grid, size_t point, const double *values) {
    for (int f = 0; f < grid->model->fields; f++)
        grid->value[(size_t)f * grid->points + point] = values[f];
}

static void store_node(void *context, const double *x, double weight, const double *values) {
    (void)weight;
    ns_grid *grid = context;
    size_t point = ns_nearest_point(grid, x);
    if (point < grid->points) store(grid, point, values);
}

static void evaluate_points(ns_grid *grid, ns_solver *solver) {
    for (size_t point = 0; point < grid->points; point++) {
        double x[NS_AXES], values[NS_MAX_FIELDS];
        ns_grid_position(grid, point, x);
        solver->space->transfer->evaluate(solver->space, solver->stepper->state, x, values);
        store(grid, point, values);
    }
}

/* Where a rank has some modes of a series, or other cells than its points lie in, all add to every
 * plane. */
static ns_status sum_parts(ns_grid *grid, ns_solver *solver) {
    NS_SCRATCH(scratch, grid->arena->fault);
    ns_grid part = *grid;
    part.points = ns_grid_plane(grid);
    size_t fields = (size_t)grid->model->fields;
    part.value = NS_NEW(&scratch, double, fields *part.points);
    if (!part.value) return ns_no_memory(scratch.fault);
    for (part.planes.first = 0; part.planes.first < planes_of(grid); part.planes.first++) {
        evaluate_points(&part, solver);
        ns_sum_over_ranks(grid->team, part.value, fields * part.points);
        ptrdiff_t place = grid->place[part.planes.first];
        for (size_t f = 0; f < fields && place >= 0; f++)
            memcpy(grid->value + f * grid->points + (size_t)place * part.points,
                   part.value + f * part.points, part.points * sizeof *part.value);
    }
    return NS_OK;
}

ns_status ns_grid_fill(ns_grid *grid, ns_solver *solver) {
    ns_space *space = solver->space;
    if (grid->nodal)
        space->transfer->visit(space, solver->stepper->state, &space->domain, true, store_node,
                               grid);
    else if (space->team.ranks && (space->model->spectral || space->adapts))
        return sum_parts(grid, solver);
    else
        evaluate_points(grid, solver);
    return NS_OK;
}
