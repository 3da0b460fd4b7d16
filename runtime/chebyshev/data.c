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
        if (grid->axis[axis].periodic) continue;
        int low = ns_cheb_across(axis, 0), high = ns_cheb_across(axis, 1);
        for (int line = 0; line < grid->lines[axis]; line++) {
            at.x[low] = grid->axis[low].node[line % grid->axis[low].size];
            at.x[high] = grid->axis[high].node[line / grid->axis[low].size];
            function(&at, value);
            for (int c = 0; c < grid->conditions; c++)
                for (int set = 0; set < sets && grid->condition[c].axis == axis; set++)
                    out[(size_t)set * space->data + grid->start[c] + (size_t)line] =
                        value[set * grid->conditions + c];
        }
    }
    for (int c = 0; c < grid->conditions && smooth; c++)
        for (size_t set = 0; set < (size_t)sets; set++)
            ns_cheb_fill_wall_slots(grid, grid->condition[c].axis,
                                    out + set * space->data + grid->start[c]);
}

void ns_cheb_boundary(ns_space *space, double t, double *out) {
    tabulate(space->self, space->model->boundary, 3, t, true, out);
}

bool ns_cheb_has_data(const ns_cheb *grid, int field, const double *data) {
    for (int c = 0; c < grid->conditions && data; c++)
        for (int i = 0; grid->condition[c].field == field && i < ns_cheb_wall_size(grid, c); i++)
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
        int c = n % grid->conditions, axis = grid->condition[c].axis;
        const double *line = grid->robin + (n > c ? space->data : 0) + grid->start[c];
        int nodes = (grid->axis[ns_cheb_across(axis, 0)].degree + 1) *
                    (grid->axis[ns_cheb_across(axis, 1)].degree + 1);
        if (!grid->kernels->robin_varies[c]) grid->mean_robin[n] = *line;
        for (int i = 0; i < grid->lines[axis] && grid->kernels->robin_varies[c]; i++)
            if (ns_cheb_nodal_line(grid, axis, i) == i) grid->mean_robin[n] += line[i] / nodes;
    }
}

ns_status ns_cheb_data_create(ns_cheb *grid) {
    ns_space *space = grid->space;
    grid->start = NS_NEW(space->arena, size_t, grid->conditions);
    NS_TRY(ns_allocated(space->arena));
    for (int c = 0; c < grid->conditions; c++) {
        grid->start[c] = space->data;
        space->data += (size_t)ns_cheb_wall_size(grid, c);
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
