#include "io/grid.h"

#include "space/cells.h"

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

/* Cuts each interval into equal parts, and takes their midpoints or their ends. */
static ns_status subdivide(ns_grid *grid, int axis, const double *ends, size_t intervals,
                           size_t parts, bool midpoints, ns_fault *fault) {
    size_t count = grid->count[axis] = intervals * parts + !midpoints;
    double *along = grid->along[axis] = calloc(count, sizeof *along);
    if (!along) return ns_no_memory(fault);
    for (size_t i = 0; i < count; i++) {
        const double *end = ends + i / parts;
        double share = ((double)(i % parts) + (midpoints ? 0.5 : 0)) / (double)parts;
        along[i] = share == 0 ? end[0] : end[0] + share * (end[1] - end[0]);
    }
    return NS_OK;
}

/* Points inside the cells never lie on a face, where the solution has two values. */
static ns_status place_in_cells(ns_solver *solver, int points, ns_grid *grid, ns_fault *fault) {
    ns_space *space = solver->space;
    int degree = space->model->degree;
    if (!points) points = space->model->dimension == 1 ? 2 * degree + 2 : degree + 2;
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double *faces = NULL, h = space->at.h;
        ns_status status = ns_mesh_faces(space, axis, &faces);
        space->at.h = h;
        NS_TRY(ns_relay(fault, solver, status));
        NS_TRY(subdivide(grid, axis, faces, (size_t)space->options.cells[axis], (size_t)points,
                         true, fault));
    }
    return NS_OK;
}

typedef struct {
    int axis;
    double *found;
    size_t count;
} Gathering;

static void gather(void *context, const double *x, double weight, const double *values) {
    (void)weight, (void)values;
    Gathering *gathering = context;
    if (gathering->found) gathering->found[gathering->count] = x[gathering->axis];
    gathering->count++;
}

/* A spectral space measures its errors on its own points, so a visit finds them. */
static ns_status place_on_nodes(ns_solver *solver, int points, ns_grid *grid, ns_fault *fault) {
    ns_space *space = solver->space;
    Gathering all = {0};
    space->transfer->visit(space, solver->stepper->state, &space->domain, true, gather, &all);
    double *found = calloc(all.count + 1, sizeof *found);
    if (!found) return ns_no_memory(fault);
    ns_status status = NS_OK;
    for (int axis = 0; axis < space->model->dimension && status == NS_OK; axis++) {
        Gathering nodes = {axis, found};
        space->transfer->visit(space, solver->stepper->state, &space->domain, true, gather, &nodes);
        size_t count = ns_sort_distinct(found, nodes.count);
        bool open = found[count - 1] < space->domain.high[axis] - 0.5 * space->at.h;
        if (open) found[count++] = space->domain.high[axis];
        status = subdivide(grid, axis, found, count - 1, points ? (size_t)points : 1, false, fault);
        grid->count[axis] -= open;
    }
    free(found);
    grid->nodal = points <= 1;
    return status;
}

ns_status ns_grid_for_output(ns_solver *solver, int points, ns_grid *grid, ns_fault *fault) {
    *grid = (ns_grid){.model = solver->space->model};
    NS_TRY((grid->model->spectral ? place_on_nodes : place_in_cells)(solver, points, grid, fault));
    return ns_grid_allocate(grid, fault);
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
