/* Warns of a grid so fine that round-off spoils it. */
#include "chebyshev/chebyshev.h"

#include <float.h>

static const double worst_round_off = 1e-7;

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

void ns_cheb_review(ns_space *space, double t) {
    ns_cheb *grid = space->self;
    for (int c = 0; c < grid->conditions; c++) review_round_off(grid, c, t);
}
