/* Spectra of a state, and its values on another grid. */
#include "chebyshev/chebyshev.h"
#include "space/spectrum.h"

/* Over the interval, the square of any T_k but the first has a mean of about a half. */
static void spectrum(ns_space *space, const double *state, int field, double *const *energy) {
    ns_cheb *grid = space->self;
    ns_matrix series = ns_cheb_series(grid, ns_cheb_array(grid, state, field),
                                      (int[]){grid->axis[0].size, grid->axis[1].size});
    for (int j = 0; j < series.rows; j++)
        for (int i = 0; i < series.columns; i++) {
            double square = pow(ns_row(series, j)[i], 2) / ((i ? 2 : 1) * (j ? 2 : 1));
            energy[0][i] += square;
            if (grid->dimension > 1) energy[1][j] += square;
        }
}

static void estimate(ns_space *space, const double *state, const double *allowed,
                     ns_estimate *out) {
    const ns_cheb *grid = space->self;
    ns_spectra spectra = {spectrum,
                          {grid->axis[0].size - 1, grid->axis[1].size - 1},
                          {grid->line[0], grid->line[1]}};
    ns_estimate_series(space, &spectra, state, allowed, out);
}

typedef struct {
    ns_space *space;
    const double *state;
} Old;

static void old_values(void *context, const double *x, double *values) {
    const Old *old = context;
    old->space->transfer->evaluate(old->space, old->state, x, values);
}

static void carry(ns_space *space, ns_space *from, const double *old, double *state) {
    space->transfer->project(space, old_values, &(Old){from, old}, state);
}

const ns_resolution_ops ns_cheb_resolution = {estimate, carry};
