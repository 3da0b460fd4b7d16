/* Solves with the decompositions of modes.c. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* Takes a block to the modes of every axis but `except`, or back, through the inner arrays. The
 * last product goes to `out`, unless that is NULL. */
static ns_cheb_block transform(const ns_cheb_operator *op, int except, bool back,
                               ns_cheb_block block, double *out) {
    const ns_cheb *grid = op->grid;
    int last = grid->dimension - 1 - (except == grid->dimension - 1);
    for (int along = 0; along <= last; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        if (along == except) continue;
        const ns_matrix *map = back ? &axis->from_series : &axis->to_series;
        if (!axis->periodic)
            map = back ? &op->factors->along[along].back : &op->factors->along[along].into;
        block = ns_cheb_along(grid, along, *map, block,
                              out && along == last ? out : ns_cheb_other_inner(grid, block.entry));
    }
    return block;
}

/* Acts on mode m, whose lines are the rows of a matrix, or its one row if they act as one. */
typedef void Action(const ns_cheb_operator *op, int m, ns_matrix lines, double *spare);

typedef struct {
    const ns_cheb_operator *op;
    Action *action;
    double *array;
} Sweep;

static void act_on_modes(void *context, int first, int end) {
    const Sweep *sweep = context;
    const ns_cheb_modes *modes = &sweep->op->modes;
    const ns_cheb *grid = sweep->op->grid;
    int size = grid->axis[modes->along].size, pitch = ns_row_stride(size);
    ptrdiff_t step = (ptrdiff_t)grid->step[modes->along];
    ns_vec room[2][NS_CHEB_MODE_LINES * pitch / NS_WIDTH];
    memset(room, 0, sizeof room);
    for (int m = first; m < end; m++) {
        const ns_cheb_mode *mode = &modes->mode[m];
        ns_matrix lines = {mode->lines, size, pitch, (double *)room[0]};
        for (int n = 0; n < mode->lines; n++) {
            const double *line = sweep->array + ns_cheb_place(grid, mode->first[n]);
            for (int i = 0; i < size; i++) ns_row(lines, n)[i] = line[i * step];
        }
        ns_matrix joined = {1, (mode->lines - 1) * pitch + size, mode->lines * pitch, lines.entry};
        sweep->action(sweep->op, m, modes->paired ? joined : lines, (double *)room[1]);
        for (int n = 0; n < mode->lines; n++) {
            double *line = sweep->array + ns_cheb_place(grid, mode->first[n]);
            for (int i = 0; i < size; i++) line[i * step] = ns_row(lines, n)[i];
        }
    }
}

static void for_each_mode(const ns_cheb_operator *op, Action *action, double *u) {
    const ns_cheb *grid = op->grid;
    int along = op->modes.along;
    size_t size = (size_t)grid->axis[along].size;
    ns_cheb_block modes = transform(op, along, false, ns_cheb_whole(grid, u), NULL);
    ns_parallel_for(grid->space->team, op->modes.count, size * size / 2, act_on_modes,
                    &(Sweep){op, action, modes.entry});
    transform(op, along, true, modes, u);
}

static void scale(double factor, ns_matrix lines) {
    for (int i = 0; i < lines.rows * lines.stride; i++) lines.entry[i] *= factor;
}

/* A mode that the operator leaves open is set to zero. */
static void solve_mode(const ns_cheb_operator *op, int m, ns_matrix lines, double *spare) {
    if (op->modes.mode[m].nyquist) return;
    const ns_cheb_factors *factors = op->factors;
    const ns_schur *schur = op->modes.alike ? &factors->along[op->modes.along] : &factors->line[m];
    double alpha = op->alpha - op->shift * factors->offset[m];
    if (!schur->eigenvalue) {
        scale(alpha != 0 ? 1 / alpha : 0, lines);
        return;
    }
    ns_matrix z = ns_along((ns_team){1}, 0, schur->into, lines, spare);
    for (int n = 0; n < z.rows; n++) ns_schur_solve(schur, alpha, op->shift, ns_row(z, n));
    ns_along((ns_team){1}, 0, schur->back, z, lines.entry);
}

/* The fast diagonalisation method, for an operator that is diagonal along the lines too. */
static void solve_diagonal(const ns_cheb_operator *op, double *u) {
    const ns_cheb *grid = op->grid;
    ns_cheb_block z = transform(op, -1, false, ns_cheb_whole(grid, u), NULL);
    double alpha = op->alpha, shift = op->shift;
    NS_EACH_INDEX (row, ((int[]){1, z.count[1], z.count[2]})) {
        size_t first = ns_cheb_place(grid, row);
        const ns_vec *eigenvalue = (const ns_vec *)(op->factors->spectrum + first);
        ns_vec *entry = (ns_vec *)(z.entry + first);
        for (int i = 0; i * NS_WIDTH < z.count[0]; i++) {
            ns_vec divisor = ns_where(ns_lt(eigenvalue[i], ns_splat(HUGE_VAL)),
                                      alpha - shift * eigenvalue[i], ns_splat(1));
            entry[i] = ns_where(divisor, entry[i] / divisor, divisor);
        }
    }
    transform(op, -1, true, z, u);
}

void ns_cheb_solve_by_modes(const ns_cheb_operator *op, double *u) {
    if (op->modes.alike && op->factors->along[op->modes.along].diagonal)
        solve_diagonal(op, u);
    else
        for_each_mode(op, solve_mode, u);
}

/* A mode that has no mass appears nowhere in its equation, and stays as it began. */
static void divide_mode(const ns_cheb_operator *op, int m, ns_matrix lines, double *spare) {
    ns_matrix inverse = op->modes.inverse_mass[m];
    if (!inverse.entry) {
        scale(0, lines);
        return;
    }
    ns_along((ns_team){1}, 0, inverse, lines, spare);
    memcpy(lines.entry, spare, (size_t)lines.rows * (size_t)lines.stride * sizeof *spare);
}

void ns_cheb_multiply_by_mass_inverse(const ns_cheb_operator *op, double *u) {
    for_each_mode(op, divide_mode, u);
}

static void keep_if_massless(const ns_cheb_operator *op, int m, ns_matrix lines, double *spare) {
    (void)spare;
    scale(!op->modes.inverse_mass[m].entry && !op->modes.mode[m].nyquist, lines);
}

void ns_cheb_keep_massless(const ns_cheb_operator *op, double *u) {
    for_each_mode(op, keep_if_massless, u);
}
