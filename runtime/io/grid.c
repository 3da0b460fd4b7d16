#include "io/grid.h"

ns_status ns_grid_allocate(ns_grid *grid) {
    const double most_points = 1e15; /* beyond any memory, and short of overflow */
    double points = 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        if (axis >= grid->model->dimension) grid->count[axis] = 1;
        grid->along[axis] = NS_NEW(grid->arena, double, grid->count[axis]);
        points *= (double)grid->count[axis];
    }
    grid->points = (size_t)fmin(points, most_points);
    grid->value =
        ns_allocate(grid->arena, grid->points, (size_t)grid->model->fields * sizeof(double));
    return grid->value ? NS_OK : ns_no_memory(grid->arena->fault);
}

void ns_grid_position(const ns_grid *grid, size_t point, double *x) {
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
    return point;
}

/* Cuts each interval of the mesh into equal parts. Cells give their midpoints, which never lie on a
 * face, where the solution has two values; a spectral grid gives their ends. */
ns_status ns_grid_for_output(ns_grid *grid, const ns_space *space, int points, ns_arena *arena) {
    const ns_model *model = space->model;
    bool ends = model->spectral;
    if (!points)
        points = ends ? 1 : model->degree + 2 + (model->dimension == 1 ? model->degree : 0);
    size_t parts = (size_t)points;
    *grid = (ns_grid){model, arena, .nodal = ends && parts == 1};
    for (int axis = 0; axis < model->dimension; axis++)
        grid->count[axis] =
            (size_t)space->options.cells[axis] * parts + (ends && !space->last_is_first);
    NS_TRY(ns_grid_allocate(grid));
    for (int axis = 0; axis < model->dimension; axis++)
        for (size_t i = 0; i < grid->count[axis]; i++) {
            const double *end = space->vertex[axis] + i / parts;
            double share = ((double)(i % parts) + (ends ? 0 : 0.5)) / points;
            grid->along[axis][i] = share == 0 ? end[0] : end[0] + share * (end[1] - end[0]);
        }
    return NS_OK;
}

static void store(ns_grid *grid, size_t point, const double *values) {
    for (int f = 0; f < grid->model->fields; f++)
        grid->value[(size_t)f * grid->points + point] = values[f];
}

static void store_node(void *context, const double *x, double weight, const double *values) {
    (void)weight;
    store(context, ns_nearest_point(context, x), values);
}

void ns_grid_fill(ns_grid *grid, ns_solver *solver) {
    ns_space *space = solver->space;
    if (grid->nodal)
        space->transfer->visit(space, solver->stepper->state, &space->domain, true, store_node,
                               grid);
    for (size_t point = 0; point < grid->points && !grid->nodal; point++) {
        double x[NS_AXES], values[NS_MAX_FIELDS];
        ns_grid_position(grid, point, x);
        space->transfer->evaluate(space, solver->stepper->state, x, values);
        store(grid, point, values);
    }
}
