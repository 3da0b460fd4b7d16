/* Finds the entries of L by applying it. */
#include "box/solver.h"

ns_status ns_box_miniature_create(const ns_box_space *box, const int *cells, int axis,
                                  ns_box_miniature *miniature) {
    ns_box_grid *grid = &miniature->grid;
    *grid = ns_box_grid_of(box, cells);
    if (axis >= 0) grid->walls[axis] = true;
    size_t slots = (size_t)grid->blocks * (size_t)box->lanes;
    miniature->in = NS_NEW(box->space, double, slots *(size_t)box->modes);
    miniature->out = NS_NEW(box->space, double, slots *(size_t)box->modes);
    miniature->a1 = NS_NEW(box->space, double, slots *(size_t)box->kernels->samples);
    return ns_box_grid_fill(box, grid);
}

void ns_box_respond(const ns_box_solver *solver, const ns_box_miniature *miniature, double level,
                    ns_index cell, int mode) {
    const ns_box_space *box = solver->box;
    double levels[NS_MAX_FIELDS] = {0}, *sampled[NS_MAX_FIELDS] = {0};
    levels[solver->system->field] = level;
    sampled[solver->system->field] = miniature->a1;
    int samples = miniature->grid.blocks * box->lanes * box->kernels->samples;
    if (miniature->a1[0] != level)
        for (int i = 0; i < samples; i++) miniature->a1[i] = level;
    ns_box_call call = {&miniature->grid,   solver->call.at, .change = miniature->in,
                        .sampled = sampled, .scale = 1,      .out = miniature->out};
    call.at.level = levels;
    double *unit = miniature->in + ns_box_offset(box, &miniature->grid, cell, box->modes) +
                   (ptrdiff_t)mode * box->lanes;
    *unit = 1;
    ns_box_run(box, solver->system->apply, &call);
    *unit = 0;
}

/* An axis is cut into runs of at least `apart` cells. A cell's colour is its place in its run. */
typedef struct {
    int runs[NS_AXES], colours[NS_AXES];
} Colouring;

/* False if the run is too short to have that colour. */
static bool cell_of(const ns_box_grid *grid, const Colouring *colouring, ns_index run,
                    ns_index colour, ns_index *cell) {
    for (int axis = 0; axis < NS_AXES; axis++) {
        long start = (long)run.along[axis] * grid->cells[axis];
        cell->along[axis] = (int)(start / colouring->runs[axis]) + colour.along[axis];
        if (cell->along[axis] >= (start + grid->cells[axis]) / colouring->runs[axis]) return false;
    }
    return true;
}

void ns_box_probe(const ns_box_solver *solver, const int *apart, ns_box_column *column,
                  void *context) {
    const ns_box_space *box = solver->box;
    const ns_box_grid *grid = &box->grid;
    double *in = solver->work[0], *out = solver->work[1];
    Colouring colouring;
    for (int axis = 0; axis < NS_AXES; axis++) {
        colouring.runs[axis] =
            grid->cells[axis] > apart[axis] ? grid->cells[axis] / apart[axis] : 1;
        colouring.colours[axis] = (grid->cells[axis] - 1) / colouring.runs[axis] + 1;
    }
    ns_box_copy(box, NULL, 0, in, box->modes);
    NS_EACH_INDEX(colour, colouring.colours)
    for (int mode = 0; mode < box->modes; mode++) {
        double *units = in + (ptrdiff_t)mode * box->lanes;
        ns_index cell;
        NS_EACH_INDEX(run, colouring.runs)
        if (cell_of(grid, &colouring, run, colour, &cell))
            units[ns_box_offset(box, grid, cell, box->modes)] = 1;
        ns_box_multiply(solver, in, out);
        NS_EACH_INDEX(run, colouring.runs) {
            if (!cell_of(grid, &colouring, run, colour, &cell)) continue;
            units[ns_box_offset(box, grid, cell, box->modes)] = 0;
            column(context, cell, mode, out);
        }
    }
}
