/* Smooths around a correction that is good for long waves alone. The sweeps are block Jacobi,
 * accelerated by Chebyshev polynomials of the fourth kind (Lottes, 2023), which need only an upper
 * bound on the spectrum. */
#include "box/levels.h"

enum { POWER_ITERATIONS = 8 };

ns_forecast ns_box_smoother_forecast(const ns_box_operator *op, double condition, int sweeps) {
    const ns_box_space *box = op->box;
    double sweep = 1 + 8.0 * op->columns * op->columns / ns_box_unit_cost(op);
    double colours = op->system->mixed ? pow(op->system->order / 2.0 + 1, box->dimension) : 2;
    double setting_up = colours * op->columns + POWER_ITERATIONS * sweep;
    ns_forecast made = ns_box_forecast(op, condition, 0, op->columns * (op->columns + 2));
    made.cost = 2 * sweeps * sweep + setting_up / (NS_BOX_SOLVES_IN_STEP * made.uses);
    return made;
}

void ns_box_smoother_allocate(const ns_box_operator *op, ns_box_level *level) {
    const ns_box_grid *grid = &level->grid;
    level->residual = ns_box_new_vector(op, grid);
    level->change = ns_box_new_vector(op, grid);
    level->blocks = ns_box_new_array(op->box, grid, op->columns * op->columns);
}

/* Power iteration approaches the largest eigenvalue from below. Blocks that act on one another make
 * it about 2 or more. */
static void bound_spectrum(const ns_box_operator *op, ns_box_level *level) {
    const double margin = 1.2;
    double size = 1;
    ns_box_fill_rough(op, &level->grid, level->change);
    for (int n = 0; n < POWER_ITERATIONS && size > 0; n++) {
        ns_box_multiply(op, level->call, level->change, level->residual);
        ns_box_relax(op, level, (ns_box_relaxation){0, 1 / size, true});
        size = ns_length(ns_box_vectors(op, &level->grid), level->change);
    }
    level->largest = fmax(2, margin * size);
}

void ns_box_smoother_set_up(const ns_box_operator *op, ns_box_level *level) {
    ns_box_invert_blocks(op, level);
    /* On a chessboard the eigenvalues lie symmetrically about 1, so just over 2 bounds them. */
    level->largest = 2.05;
    if (op->system->order > 2 || op->system->mixed) bound_spectrum(op, level);
}

/* Takes L's part of A change from the residual. */
static void update_residual(const ns_box_operator *op, const ns_box_level *level) {
    ns_box_call call = level->call;
    call.change = level->change;
    call.scale = -op->scale;
    call.plus = call.out = level->residual;
    ns_box_run(op->box, op->system->apply, &call);
}

/* The residual lacks the last change. */
static void sweep(const ns_box_operator *op, const ns_box_level *level, int sweeps, bool starts) {
    for (int n = 1; n <= sweeps; n++) {
        if (n > 1) update_residual(op, level);
        ns_box_relax(op, level,
                     (ns_box_relaxation){n > 1 ? (2.0 * n - 3) / (2 * n + 1) : 0,
                                         (8.0 * n - 4) / (2 * n + 1) / level->largest,
                                         starts && n == 1});
    }
}

void ns_box_presmooth(const ns_box_operator *op, const ns_box_level *level, int sweeps) {
    sweep(op, level, sweeps, true);
    update_residual(op, level);
}

void ns_box_postsmooth(const ns_box_operator *op, const ns_box_level *level, int sweeps) {
    ns_box_relax(op, level, (ns_box_relaxation){0});
    update_residual(op, level);
    sweep(op, level, sweeps, false);
}
