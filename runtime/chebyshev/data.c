/* Evaluates boundary data, and the coefficients of Robin conditions, along the walls. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* `function` gives `sets` values for each condition. Set s goes to out + s * data. Data that are
 * `smooth` are differentiated for the slots; others take there the value at that end. */
static void tabulate(ns_cheb *grid, ns_function *function, int sets, double t, bool smooth,
                     double *out) {
    const ns_space *space = grid->space;
    double *value = grid->datum + space->data;
    ns_point at = space->at;
    at.t = t;
    for (int axis = 0; axis < grid->dimension; axis++) {
        const ns_cheb_axis *wall = &grid->axis[!axis];
        for (int i = 0; i < wall->size; i++) {
            at.x[!axis] = wall->node[i];
            function(&at, value);
            for (int n = 0; n < sets * grid->conditions; n++) {
                int c = n % grid->conditions;
                if (grid->condition[c].axis != axis) continue;
                double *line = out + (size_t)(n / grid->conditions) * space->data + grid->start[c];
                line[i] = value[n];
                if (smooth && i + 1 == wall->size) ns_cheb_fill_slots(wall, line, 1);
            }
        }
    }
}

void ns_cheb_boundary(ns_space *space, double t, double *out) {
    tabulate(space->self, space->model->boundary, 3, t, true, out);
}

bool ns_cheb_has_data(const ns_cheb *grid, int field, const double *data) {
    for (int c = 0; c < grid->conditions && data; c++)
        for (int i = 0; grid->condition[c].field == field && i < ns_cheb_wall(grid, c)->size; i++)
            if (data[grid->start[c] + (size_t)i] != 0) return true;
    return false;
}

void ns_cheb_set_time(ns_cheb *grid, double t) {
    grid->space->at.t = t;
    bool varies = false;
    for (int c = 0; c < grid->conditions; c++) varies |= grid->kernels->robin_varies[c];
    if (varies) tabulate(grid, grid->kernels->robin, 2, t, false, grid->robin);
}

static void set_mean_robin(ns_cheb *grid) {
    const ns_space *space = grid->space;
    tabulate(grid, grid->kernels->robin, 2, ns_settings_of(space).t_start, false, grid->robin);
    memcpy(grid->old_robin, grid->robin, 2 * space->data * sizeof(double));
    for (int n = 0; n < 2 * grid->conditions; n++) {
        int c = n % grid->conditions;
        int points = grid->kernels->robin_varies[c] ? ns_cheb_wall(grid, c)->degree + 1 : 1;
        const double *line = grid->robin + (n > c ? space->data : 0) + grid->start[c];
        for (int i = 0; i < points; i++) grid->mean_robin[n] += line[i] / points;
    }
}

ns_status ns_cheb_data_create(ns_cheb *grid) {
    ns_space *space = grid->space;
    grid->start = NS_NEW(space->arena, size_t, grid->conditions);
    NS_TRY(ns_allocated(space->arena));
    for (int c = 0; c < grid->conditions; c++) {
        grid->start[c] = space->data;
        space->data += (size_t)ns_cheb_wall(grid, c)->size;
    }
    grid->robin = NS_NEW(space->arena, double, 2 * space->data);
    grid->old_robin = NS_NEW(space->arena, double, 2 * space->data);
    grid->mean_robin = NS_NEW(space->arena, double, 2 * grid->conditions);
    grid->flux_slope = NS_NEW(space->arena, double, space->data);
    grid->datum = NS_NEW(space->arena, double, space->data + 3 * (size_t)grid->conditions);
    NS_TRY(ns_allocated(space->arena));
    if (grid->kernels->robin) set_mean_robin(grid);
    return NS_OK;
}
