/* Warns of a grid that is too coarse, and of one so fine that round-off spoils it. */
#include "chebyshev/chebyshev.h"

#include <float.h>

/* Shares of the largest coefficient: the tail of a coarse grid, and what is too small to judge. */
static const double coarse_tail = 1e-4, negligible = 1e-8;
static const double worst_round_off = 1e-7;

static void review_tail(ns_cheb *grid, int f, double t, const double *u) {
    ns_cheb_field *field = &grid->field[f];
    ns_matrix series = ns_cheb_series(grid, u, (int[]){grid->axis[0].size, grid->axis[1].size});
    double mean = fabs(series.entry[0]);
    series.entry[0] = 0;
    double largest = ns_cheb_largest(grid, series);
    field->largest = fmax(field->largest, fmax(largest, mean));
    for (int axis = 0; axis < grid->dimension && !field->coarse; axis++) {
        /* At least two modes, as symmetry may empty every other one. */
        int degree = grid->axis[axis].degree, first = degree - 1 - degree / 16;
        ns_matrix last_modes = series;
        last_modes.entry += ns_cheb_index(grid, axis, 0, first);
        *(axis ? &last_modes.rows : &last_modes.columns) -= first;
        double tail = ns_cheb_largest(grid, last_modes);
        field->coarse = tail > coarse_tail * largest && tail > negligible * field->largest;
        if (field->coarse)
            ns_warn(grid->space->listener,
                    "the grid is too coarse for %s at t = %.6g: the tail of its Chebyshev "
                    "spectrum along %c is %.1e of the peak; use more than %d cells",
                    grid->space->model->field[f].name, t, 'x' + axis, tail / largest, degree);
    }
}

/* How far the walls' influence has spread along an axis, from 0 to 1. */
static double spread_by(ns_cheb *grid, int field, int axis, double t) {
    const ns_cheb_operator *op = ns_cheb_stabiliser(grid, field);
    if (!op) return grid->space->model->field[field].constrained;
    double rate = 0;
    for (int term = 0; term < op->system->terms; term++) {
        int count = op->system->term[term].count[axis];
        if (count)
            rate += fabs(op->gain * op->coefficient[term]) * pow(grid->axis[axis].scale, count);
    }
    return fmin(1, rate * (t - ns_settings_of(grid->space).t_start));
}

/* Derivative n at a wall magnifies rounding about N^2n times. A flux feels that less, as the same
 * rounded value enters the equation and its defect. */
static void review_round_off(ns_cheb *grid, int c, double t) {
    const ns_condition *condition = &grid->condition[c];
    ns_cheb_field *field = &grid->field[condition->field];
    int degree = grid->axis[condition->axis].degree;
    double power = 2 * condition->derivatives - (condition->kind == NS_FLUX);
    double error = DBL_EPSILON / 4 * pow(degree, power);
    if (field->noisy || error <= worst_round_off) return;
    error *= spread_by(grid, condition->field, condition->axis, t);
    field->noisy = error > worst_round_off;
    if (field->noisy)
        ns_warn(
            grid->space->listener,
            "round-off may reach %.0e of %s, as a condition takes %d derivatives on a Chebyshev "
            "grid of degree %d; use fewer cells, or space = \"ldg\"",
            error, grid->space->model->field[condition->field].name, condition->derivatives,
            degree);
}

void ns_cheb_review(ns_space *space, double t, double *state) {
    ns_cheb *grid = space->self;
    for (int f = 0; f < grid->fields; f++)
        if (!grid->field[f].coarse) review_tail(grid, f, t, ns_cheb_array(grid, state, f));
    for (int c = 0; c < grid->conditions; c++) review_round_off(grid, c, t);
}
