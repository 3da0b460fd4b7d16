/* Estimates L u_t at the walls, for the stages' data, from the low modes of u_t. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* Modes whose dt |L T_k| at the ends is above this are noise in a stage's boundary data. */
static const double stiffest_kept = 20;

ns_cheb_block ns_cheb_series(ns_cheb *grid, const double *u, const int *kept) {
    ns_cheb_block series = ns_cheb_whole(grid, u);
    for (int axis = 0; axis < grid->dimension; axis++) {
        ns_matrix map = grid->axis[axis].to_series;
        map.columns = kept[axis];
        series = ns_cheb_along(grid, axis, map, series, ns_cheb_other_inner(grid, series.entry));
    }
    return series;
}

static int modes_kept(const ns_cheb *grid, const ns_cheb_operator *op, int along, double dt) {
    const ns_cheb_axis *axis = &grid->axis[along];
    int modes = axis->size - ns_cheb_has_nyquist(axis);
    for (int k = 1; k < modes; k++) {
        double stiffness = 0;
        for (int t = 0; t < op->system->terms; t++) {
            const int *count = op->system->term[t].count;
            double size = count[along] ? fabs(op->gain * op->coefficient[t]) : 0;
            for (int n = 0; n < count[0] + count[1] + count[2]; n++)
                size *= axis->periodic ? axis->scale * M_PI * ns_cheb_waves(k)
                                       : axis->scale * ((double)k * k - n * n) / (2 * n + 1);
            stiffness = fmax(stiffness, size);
        }
        if (dt * stiffness > stiffest_kept) return k;
    }
    return modes;
}

/* The first `count` coefficients along an axis, `step` apart. */
typedef struct {
    const ns_cheb_axis *axis;
    double *first;
    int count;
    ptrdiff_t step;
} Series;

static void differentiate(Series series) {
    const ns_cheb_axis *axis = series.axis;
    double above = 0, here = 0; /* the derivative's coefficients k + 1 and k */
    for (int k = series.count - 1; k >= 0; k--) {
        double *own = series.first + k * series.step;
        if (!axis->periodic) {
            double below = above + 2 * k * axis->scale * *own;
            *own = k ? here : here / 2;
            above = here, here = below;
        } else if (k % 2) {
            double cosine = *own;
            *own = ns_cheb_symbol(axis, 1, k + 1, k) * own[series.step];
            own[series.step] = ns_cheb_symbol(axis, 1, k, k + 1) * cosine;
        } else if (k == 0) {
            *own = 0;
        }
    }
}

/* By Clenshaw's recurrence, unless the axis is periodic. */
static double at_node(Series series, int i) {
    const ns_cheb_axis *axis = series.axis;
    double x = (axis->node[i] - axis->node[0]) * axis->scale - 1, next = 0, after = 0;
    for (int k = series.count - 1; k > 0; k--) {
        double own = series.first[k * series.step];
        double here = axis->periodic ? next + own * ns_row(axis->from_series, k)[i]
                                     : own + 2 * x * next - after;
        after = next, next = here;
    }
    return axis->periodic ? *series.first + next : *series.first + x * next - after;
}

typedef struct {
    ns_cheb *grid;
    const ns_cheb_operator *op;
    ns_cheb_block series;
} Smoothed;

/* Of coefficients that are laid out as the data on a wall of the axis: series `n` along the lower
 * (0) or the higher (1) axis of that wall. */
static Series series_on(const Smoothed *u, int axis, int which, double *wall, ptrdiff_t n) {
    int along = ns_cheb_across(axis, which);
    ptrdiff_t row = u->grid->axis[ns_cheb_across(axis, 0)].size;
    return (Series){&u->grid->axis[along], wall + n * (which ? 1 : row), u->series.count[along],
                    which ? row : 1};
}

/* Gives the series, along a condition's wall, of derivative n across it of L u. */
static double *on_wall(const Smoothed *u, const ns_condition *condition, int n) {
    ns_cheb *grid = u->grid;
    int axis = condition->axis, lines = grid->lines[axis];
    const int *kept = u->series.count;
    int low = ns_cheb_across(axis, 0), high = ns_cheb_across(axis, 1), row = grid->axis[low].size;
    double *sum = memset(grid->line[0], 0, (size_t)lines * sizeof *sum), *part = grid->line[1];
    for (int t = 0; t < u->op->system->terms; t++) {
        const int *count = u->op->system->term[t].count;
        memset(part, 0, (size_t)lines * sizeof *part);
        for (int k = 0; k < kept[axis]; k++) {
            double weight = ns_cheb_end_derivative(k, n + count[axis], condition->end);
            for (int j = 0; j < kept[high]; j++)
                for (int l = j * row; l < j * row + kept[low]; l++)
                    part[l] += weight * u->series.entry[ns_cheb_index(grid, axis, l, k)];
        }
        for (int which = 0; which < 2; which++)
            for (int d = 0; d < count[which ? high : low]; d++)
                for (int other = 0; other < kept[which ? low : high]; other++)
                    differentiate(series_on(u, axis, which, part, other));
        double factor = u->op->gain * u->op->coefficient[t];
        for (int d = 0; d < n + count[axis]; d++) factor *= grid->axis[axis].scale;
        for (int l = 0; l < lines; l++) sum[l] += factor * part[l];
    }
    return sum;
}

/* Adds derivative n, times `factor` along the wall unless that is NULL. */
static void add_measure(const Smoothed *u, const ns_condition *condition, int n,
                        const double *factor, double *out) {
    int axis = condition->axis, high = ns_cheb_across(axis, 1);
    const ns_cheb_axis *low = &u->grid->axis[ns_cheb_across(axis, 0)];
    double *series = on_wall(u, condition, n), *halfway = u->grid->line[1];
    for (int i = 0; i <= low->degree; i++) {
        for (int k = 0; k < u->series.count[high]; k++)
            halfway[k * low->size + i] = at_node(series_on(u, axis, 0, series, k), i);
        for (int j = 0, l = i; j <= u->grid->axis[high].degree; j++, l += low->size)
            out[l] += (factor ? factor[l] : 1) * at_node(series_on(u, axis, 1, halfway, i), j);
    }
    ns_cheb_fill_wall_slots(u->grid, axis, out);
}

ns_status ns_cheb_wall_stiffness(ns_space *space, double dt, const double *change, double *out) {
    ns_cheb *grid = space->self;
    memset(out, 0, space->data * sizeof *out);
    for (int f = 0; f < grid->fields; f++) {
        const ns_cheb_operator *op = ns_cheb_stabiliser(grid, f);
        /* M^-1 L is not local, and the values that walls give such a field stand still. */
        if (!op || op->system->mass) continue;
        double *u = memcpy(grid->work[NS_CHEB_INPUT], ns_cheb_array(grid, change, f),
                           grid->area * sizeof *u);
        ns_cheb_impose(grid, f, change + space->tail, grid->old_robin, u);
        int kept[NS_AXES];
        for (int axis = 0; axis < NS_AXES; axis++) kept[axis] = modes_kept(grid, op, axis, dt);
        Smoothed smoothed = {grid, op, ns_cheb_series(grid, u, kept)};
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
