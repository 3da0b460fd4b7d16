/* L has conditions of its own: a flux with its coefficients, and Robin conditions as they were when
 * the step began. The problem's data are converted, so that both ask the same of u. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* Below this share of L's coefficient, a flux says too little about the derivative in it. */
static const double degenerate = 1e-3;

/* An array's value at point i of a condition's wall. */
static double on_wall(const ns_cheb *grid, int c, const double *array, int i) {
    const ns_condition *condition = &grid->condition[c];
    return array[ns_cheb_index(grid, condition->axis, i,
                               ns_cheb_end(&grid->axis[condition->axis], condition->end, 0))];
}

void ns_cheb_find_flux_slopes(ns_cheb *grid) {
    const ns_cheb_chain *slopes = grid->kernels->flux_slope;
    ns_cheb_run(grid, slopes);
    for (int c = 0; c < grid->conditions; c++) {
        int axis = grid->condition[c].axis;
        for (int i = 0; i < grid->lines[axis] && slopes->result[c] >= 0; i++)
            grid->flux_slope[grid->start[c] + (size_t)i] =
                on_wall(grid, c, grid->array[slopes->result[c]], ns_cheb_nodal_line(grid, axis, i));
    }
}

/* The coefficient of the highest derivative in L's flux, without the gain. */
static double lead_of(const ns_cheb_operator *op, const ns_condition *condition) {
    double lead = 0;
    for (int t = 0; t < op->system->terms; t++)
        if (op->system->term[t].count[condition->axis] == condition->derivatives + 1)
            lead += op->coefficient[t];
    return lead;
}

const double *ns_cheb_data_for(const ns_cheb_operator *op, const double *data) {
    const ns_cheb *grid = op->grid;
    if (!grid->kernels->flux_slope) return data;
    double *own = memcpy(grid->datum, data, grid->space->data * sizeof *data);
    for (int c = 0; c < grid->conditions; c++) {
        const ns_condition *condition = &grid->condition[c];
        if (condition->field != op->field || condition->kind != NS_FLUX) continue;
        double lead = lead_of(op, condition);
        for (size_t i = grid->start[c]; i < grid->start[c] + (size_t)ns_cheb_wall_size(grid, c);
             i++) {
            double slope = grid->flux_slope[i];
            own[i] *= fabs(slope) > degenerate * fabs(op->gain * lead) ? lead / slope : 0;
        }
    }
    return own;
}

/* Adds `factor` times an array's values on a condition's wall, each times its weight if given. */
static void add_on_wall(const ns_cheb *grid, int c, double factor, const double *weight,
                        const double *array, double *out) {
    for (int i = 0; i < ns_cheb_wall_size(grid, c); i++) {
        size_t at = grid->start[c] + (size_t)i;
        out[at] += factor * (weight ? weight[at] : 1) * on_wall(grid, c, array, i);
    }
}

/* Adds `factor` times the problem's fluxes. */
static void add_fluxes(ns_cheb *grid, double t, const double *state, double factor, double *out) {
    const ns_cheb_chain *fluxes = grid->kernels->flux_value;
    ns_cheb_run_on(grid, fluxes, t, state);
    for (int c = 0; c < grid->conditions; c++)
        if (fluxes->result[c] >= 0)
            add_on_wall(grid, c, factor, NULL, grid->array[fluxes->result[c]], out);
}

/* Adds L's flux of the change from one state to another, in the units of the problem's flux. */
static void add_flux_of_change(ns_cheb *grid, int c, const double *state, const double *previous,
                               double factor, double *out) {
    const ns_condition *condition = &grid->condition[c];
    ns_cheb_operator *op = ns_cheb_stabiliser(grid, condition->field);
    if (!op) return;
    double lead = lead_of(op, condition), *change = grid->work[NS_CHEB_INPUT];
    if (lead == 0) return;
    state = ns_cheb_array(grid, state, op->field);
    previous = ns_cheb_array(grid, previous, op->field);
    for (size_t i = 0; i < grid->area; i++) change[i] = state[i] - previous[i];
    for (int t = 0; t < op->system->terms; t++) {
        ns_cheb_term term = op->system->term[t];
        if (term.outer != condition->axis) continue;
        term.count[term.outer]--;
        const double *flux = ns_cheb_derived_at_walls(grid, condition->axis, term.count, change);
        add_on_wall(grid, c, factor * op->coefficient[t] / lead, grid->flux_slope, flux, out);
    }
}

/* Adds `factor` times what the Robin conditions that vary measure, with their a and b at time t. */
static void add_robins(ns_cheb *grid, double t, const double *state, double factor, double *out) {
    ns_cheb_set_time(grid, t);
    for (int c = 0; c < grid->conditions; c++) {
        const ns_condition *condition = &grid->condition[c];
        if (!grid->kernels->robin_varies[c] ||
            grid->space->model->field[condition->field].constrained)
            continue;
        const double *u = ns_cheb_array(grid, state, condition->field);
        int count[NS_AXES] = {0};
        count[condition->axis] = 1;
        const double *slope = ns_cheb_derived_at_walls(grid, condition->axis, count, u);
        add_on_wall(grid, c, factor, grid->robin, u, out);
        add_on_wall(grid, c, factor, grid->robin + grid->space->data, slope, out);
    }
}

/* The highest derivatives cancel in this, so it feeds no noise back into the step. */
void ns_cheb_wall_mismatch(ns_space *space, double t, double last_dt, const double *state,
                           const double *previous, double *out) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *fluxes = grid->kernels->flux_value;
    memset(out, 0, space->data * sizeof *out);
    if (grid->kernels->robin) {
        add_robins(grid, t - last_dt, previous, 1 / last_dt, out);
        add_robins(grid, t, previous, -1 / last_dt, out);
    }
    if (fluxes) {
        add_fluxes(grid, t - last_dt, previous, 1 / last_dt, out);
        add_fluxes(grid, t, state, -1 / last_dt, out);
    }
    for (int c = 0; c < grid->conditions; c++) {
        if (fluxes && fluxes->result[c] >= 0)
            add_flux_of_change(grid, c, state, previous, 1 / last_dt, out);
        ns_cheb_fill_wall_slots(grid, grid->condition[c].axis, out + grid->start[c]);
    }
}
