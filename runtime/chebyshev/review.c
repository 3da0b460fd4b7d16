/* Warns of a grid so fine that round-off spoils it, and of an equation that has no solution. */
#include "chebyshev/chebyshev.h"

#include <float.h>
#include <string.h>

static const double worst_round_off = 1e-7;
/* A share of the terms that a coarse grid's errors stay under. */
static const double largest_imbalance = 0.01;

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

static double mean_square(const ns_cheb *grid, int field, const double *array) {
    const ns_space *space = grid->space;
    ns_vectors nodes = {.size = grid->area,
                        .weight = ns_cheb_array(grid, space->states.weight, field),
                        .team = space->team};
    return pow(ns_norm(nodes, array), 2);
}

/* Modes that have no mass take no rate, which is right only if F has none of them. Near a steady
 * state F is small, and the terms in L give its scale. */
static void review_balance(ns_cheb *grid, int f) {
    ns_cheb_field *field = &grid->field[f];
    const ns_cheb_chain *chain = grid->kernels->rate;
    const double *data = grid->array[0] + grid->space->tail;
    double *rate = grid->work[NS_CHEB_IMAGE];
    const ns_cheb_operator *op = ns_cheb_stabiliser(grid, f);
    double size = 0;
    if (op) {
        double *u = memcpy(grid->work[NS_CHEB_INPUT], grid->array[f], grid->area * sizeof *u);
        ns_cheb_apply(op, ns_cheb_data_for(op, data), u, rate);
        size = op->gain * op->gain * mean_square(grid, f, rate);
    }
    ns_cheb_run(grid, chain);
    ns_cheb_keep_free(grid, f, 1, ns_cheb_equation(grid, chain, f, data), NULL, rate);
    size += mean_square(grid, f, rate);
    ns_cheb_keep_massless(&field->solved, rate);
    field->unbalanced = mean_square(grid, f, rate) > largest_imbalance * largest_imbalance * size;
    if (field->unbalanced)
        ns_warn(grid->space->listener,
                "the equation for %s has no solution at t = %.6g, as what ddt acts on has no mean "
                "along the periodic axes but the other terms have; that mean was left out",
                grid->space->model->field[f].name, ns_spec_time(grid->space, grid->space->at.t));
}

/* The fields are those of the state that was last completed. */
void ns_cheb_review(ns_space *space, double t) {
    ns_cheb *grid = space->self;
    for (int c = 0; c < grid->conditions; c++) review_round_off(grid, c, t);
    for (int f = 0; f < grid->fields; f++)
        if (grid->field[f].solved.modes.massless && !grid->field[f].unbalanced)
            review_balance(grid, f);
}
