/* Estimates L u_t at the walls, for the stages' data, from the low Chebyshev modes of u_t. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* Modes whose dt |L T_k| at the ends is above this are noise in a stage's boundary data. */
static const double stiffest_kept = 20;

ns_matrix ns_cheb_series(ns_cheb *grid, const double *u, const int *kept) {
    ns_matrix series = ns_cheb_view(grid, u);
    for (int axis = 0; axis < NS_CHEB_AXES && axis < grid->dimension; axis++) {
        ns_matrix map = grid->axis[axis].to_series;
        map.columns = kept[axis];
        series = ns_along(grid->space, axis, map, series, grid->work[NS_CHEB_INNER + axis]);
    }
    return series;
}

static int modes_kept(const ns_cheb *grid, const ns_cheb_operator *op, int along, double dt) {
    const ns_cheb_axis *axis = &grid->axis[along];
    for (int k = 1; k < axis->size; k++) {
        double stiffness = 0;
        for (int t = 0; t < op->system->terms; t++) {
            const int *count = op->system->term[t].count;
            double size = count[along] ? fabs(op->gain * op->coefficient[t]) : 0;
            for (int n = 0; n < count[0] + count[1]; n++)
                size *= axis->scale * ((double)k * k - n * n) / (2 * n + 1);
            stiffness = fmax(stiffness, size);
        }
        if (dt * stiffness > stiffest_kept) return k;
    }
    return axis->size;
}

static void differentiate(double *series, int count, double scale) {
    double above = 0, here = 0; /* the derivative's coefficients k + 1 and k */
    for (int k = count - 1; k >= 0; k--) {
        double below = above + 2 * k * scale * series[k];
        series[k] = k ? here : here / 2;
        above = here, here = below;
    }
}

/* Clenshaw's recurrence. */
static double sum_series(const double *series, int count, double x) {
    double next = 0, after = 0;
    for (int k = count - 1; k > 0; k--) {
        double here = series[k] + 2 * x * next - after;
        after = next, next = here;
    }
    return series[0] + x * next - after;
}

typedef struct {
    ns_cheb *grid;
    const ns_cheb_operator *op;
    ns_matrix series;
    const int *kept;
} Smoothed;

/* Gives the series, along a condition's wall, of derivative n across it of L u. */
static const double *on_wall(const Smoothed *u, const ns_condition *condition, int n) {
    ns_cheb *grid = u->grid;
    int axis = condition->axis, modes = u->kept[!axis];
    double *sum = memset(grid->line[0], 0, (size_t)modes * sizeof *sum), *part = grid->line[1];
    for (int t = 0; t < u->op->system->terms; t++) {
        const int *count = u->op->system->term[t].count;
        memset(part, 0, (size_t)modes * sizeof *part);
        for (int k = 0; k < u->kept[axis]; k++) {
            double weight = ns_cheb_end_derivative(k, n + count[axis], condition->end);
            for (int l = 0; l < modes; l++)
                part[l] += weight * u->series.entry[ns_cheb_index(grid, axis, l, k)];
        }
        for (int d = 0; d < count[!axis]; d++) differentiate(part, modes, grid->axis[!axis].scale);
        double factor = u->op->gain * u->op->coefficient[t];
        for (int d = 0; d < n + count[axis]; d++) factor *= grid->axis[axis].scale;
        for (int l = 0; l < modes; l++) sum[l] += factor * part[l];
    }
    return sum;
}

/* Adds derivative n, times `factor` along the wall unless that is NULL. */
static void add_measure(const Smoothed *u, const ns_condition *condition, int n,
                        const double *factor, double *out) {
    const ns_cheb_axis *wall = &u->grid->axis[!condition->axis];
    const double *series = on_wall(u, condition, n);
    for (int i = 0; i <= wall->degree; i++)
        out[i] += (factor ? factor[i] : 1) *
                  sum_series(series, u->kept[!condition->axis],
                             (wall->node[i] - wall->node[0]) * wall->scale - 1);
    ns_cheb_fill_slots(wall, out, 1);
}

ns_status ns_cheb_wall_stiffness(ns_space *space, double dt, const double *change, double *out) {
    ns_cheb *grid = space->self;
    memset(out, 0, space->data * sizeof *out);
    for (int f = 0; f < grid->fields; f++) {
        const ns_cheb_operator *op = ns_cheb_stabiliser(grid, f);
        if (!op) continue;
        double *u = memcpy(grid->work[NS_CHEB_INPUT], ns_cheb_array(grid, change, f),
                           grid->area * sizeof *u);
        ns_cheb_impose(grid, f, change + space->tail, grid->old_robin, u);
        int kept[NS_CHEB_AXES] = {modes_kept(grid, op, 0, dt), modes_kept(grid, op, 1, dt)};
        Smoothed smoothed = {grid, op, ns_cheb_series(grid, u, kept), kept};
        for (int c = 0; c < grid->conditions; c++) {
            const ns_condition *condition = &grid->condition[c];
            if (condition->field != f) continue;
            size_t start = grid->start[c];
            const double *factor = condition->kind == NS_FLUX ? grid->flux_slope + start
                                   : condition->kind == NS_ROBIN
                                       ? grid->old_robin + space->data + start
                                       : NULL;
            add_measure(&smoothed, condition, condition->derivatives, factor, out + start);
            if (condition->kind == NS_ROBIN)
                add_measure(&smoothed, condition, 0, grid->old_robin + start, out + start);
        }
    }
    return NS_OK;
}
