#include "io/grid.h"

#include <stdlib.h>

void ns_grid_release(ns_grid *grid) {
    for (int axis = 0; axis < NS_AXES; axis++) free(grid->along[axis]);
    free(grid->value);
    *grid = (ns_grid){0};
}

ns_status ns_grid_allocate(ns_grid *grid, ns_fault *fault) {
    double points = 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        if (axis >= grid->model->dimension) grid->count[axis] = 1;
        if (!grid->along[axis]) grid->along[axis] = calloc(grid->count[axis], sizeof(double));
        if (!grid->along[axis]) return ns_no_memory(fault);
        points *= (double)grid->count[axis];
    }
    if (points > 1e15) return ns_no_memory(fault);
    grid->points = (size_t)points;
    grid->value = calloc(grid->points, (size_t)grid->model->fields * sizeof(double));
    return grid->value ? NS_OK : ns_no_memory(fault);
}

void ns_grid_position(const ns_grid *grid, size_t point, double *x) {
    for (int axis = 0; axis < NS_AXES; axis++) {
        x[axis] = grid->along[axis][point % grid->count[axis]];
        point /= grid->count[axis];
    }
}

static int compare_numbers(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

size_t ns_sort_distinct(double *numbers, size_t count) {
    if (!count) return 0;
    qsort(numbers, count, sizeof *numbers, compare_numbers);
    double rounding = 1e-13 * numbers[count - 1] - 1e-13 * numbers[0];
    size_t kept = 1;
    for (size_t i = 1; i < count; i++)
        if (numbers[i] - numbers[kept - 1] > rounding) numbers[kept++] = numbers[i];
    return kept;
}

size_t ns_nearest_index(const double *sorted, size_t count, double x) {
    size_t low = 0, high = count - 1;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(x >= sorted[middle] ? &low : &high) = middle;
    }
    return x - sorted[low] <= sorted[high] - x ? low : high;
}

/* Cuts each interval of the mesh into equal parts. Cells give their midpoints, which never lie on a
 * face, where the solution has two values; a spectral grid gives their ends. */
ns_status ns_grid_for_output(ns_solver *solver, int points, ns_grid *grid, ns_fault *fault) {
    const ns_space *space = solver->space;
    const ns_model *model = space->model;
    bool ends = model->spectral;
    if (!points)
        points = ends ? 1 : model->degree + 2 + (model->dimension == 1 ? model->degree : 0);
    size_t parts = (size_t)points;
    *grid = (ns_grid){.model = model, .nodal = ends && parts == 1};
    for (int axis = 0; axis < model->dimension; axis++)
        grid->count[axis] =
            (size_t)space->options.cells[axis] * parts + (ends && !space->last_is_first);
    NS_TRY(ns_grid_allocate(grid, fault));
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
    ns_grid *grid = context;
    size_t point = 0;
    for (int axis = grid->model->dimension - 1; axis >= 0; axis--)
        point = point * grid->count[axis] +
                ns_nearest_index(grid->along[axis], grid->count[axis], x[axis]);
    store(grid, point, values);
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
