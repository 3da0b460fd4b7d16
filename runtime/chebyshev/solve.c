/* Solves with the decompositions of separate.c. */
#include "chebyshev/chebyshev.h"

#include <lapacke.h>
#include <string.h>

static void solve_by_parts(ns_cheb *grid, const ns_cheb_factors *factors, double alpha,
                           double shift, const double *data, double *u) {
    ns_cheb_fold(&grid->axis[0], u, grid->part[0], grid->part[1]);
    for (int odd = 0; odd < 2; odd++)
        ns_schur_solve_line(&factors->along[odd], alpha, shift, data, grid->part[odd],
                            grid->part[2]);
    ns_cheb_unfold(&grid->axis[0], grid->part[0], grid->part[1], u);
}

static void solve_by_lines(ns_cheb *grid, const ns_cheb_factors *factors, double alpha,
                           double shift, double *u) {
    const ns_schur *across = &factors->along[factors->across];
    int along = !factors->across, size = grid->axis[along].size;
    ns_matrix modes = ns_along(grid->space->team, factors->across, across->into,
                               ns_cheb_view(grid, u), grid->work[NS_CHEB_INNER]);
    double *line = grid->line[0];
    for (int k = 0; k < across->triangle.rows; k++) {
        for (int i = 0; i < size; i++) line[i] = modes.entry[ns_cheb_index(grid, along, k, i)];
        ns_schur_solve_line(&factors->line[k], alpha, shift, NULL, line, grid->line[1]);
        for (int i = 0; i < size; i++) modes.entry[ns_cheb_index(grid, along, k, i)] = line[i];
    }
    ns_along(grid->space->team, factors->across, across->back, modes, u);
}

/* (alpha - shift Tx) Z - shift Z Ty' = C, in place. */
static void solve_sylvester(const ns_cheb_factors *factors, double alpha, double shift,
                            ns_matrix z) {
    const ns_schur *x = &factors->along[0], *y = &factors->along[1];
    if (y->diagonal || shift == 0) {
        for (int k = 0; k < z.rows; k++)
            ns_schur_solve(x, alpha - shift * y->eigenvalue[k], shift, ns_row(z, k));
        return;
    }
    ns_matrix shifted = factors->shifted;
    for (int j = 0; j < z.columns; j++) {
        memcpy(ns_row(shifted, j), ns_row(x->triangle, j), (size_t)z.columns * sizeof(double));
        ns_row(shifted, j)[j] -= alpha / shift;
    }
    double scale = 1;
    LAPACKE_dtrsyl_work(LAPACK_COL_MAJOR, 'N', 'T', 1, z.columns, z.rows, shifted.entry,
                        shifted.stride, y->triangle.entry, y->triangle.stride, z.entry, z.stride,
                        &scale);
    for (int k = 0; k < z.rows; k++)
        for (int i = 0; i < z.columns; i++) ns_row(z, k)[i] /= -shift * scale;
}

static void solve_by_axes(ns_cheb *grid, const ns_cheb_factors *factors, double alpha, double shift,
                          double *u) {
    ns_team team = grid->space->team;
    const ns_schur *x = &factors->along[0], *y = &factors->along[1];
    double *first = grid->work[NS_CHEB_INNER], *second = grid->work[NS_CHEB_INNER_TOO];
    ns_matrix z = ns_along(team, 0, x->into, ns_cheb_view(grid, u), first);
    z = ns_along(team, 1, y->into, z, second);
    solve_sylvester(factors, alpha, shift, z);
    ns_along(team, 0, x->back, ns_along(team, 1, y->back, z, first), u);
}

void ns_cheb_separated_solve(const ns_cheb_operator *op, const double *data, double *u) {
    ns_cheb *grid = op->grid;
    const ns_cheb_factors *factors = op->factors;
    double alpha = op->alpha, shift = op->shift;
    switch (factors->method) {
    case NS_CHEB_WHOLE:
        ns_schur_solve_line(&factors->along[0], alpha, shift, data, u, grid->work[NS_CHEB_INNER]);
        break;
    case NS_CHEB_BY_PARTS: solve_by_parts(grid, factors, alpha, shift, data, u); break;
    case NS_CHEB_BY_AXES: solve_by_axes(grid, factors, alpha, shift, u); break;
    case NS_CHEB_BY_LINES: solve_by_lines(grid, factors, alpha, shift, u); break;
    case NS_CHEB_BY_MODES: ns_cheb_solve_by_modes(op, u); break;
    }
}
