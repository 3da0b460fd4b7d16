/* Spectra of a state, and its values on another grid. */
#include "chebyshev/chebyshev.h"
#include "space/spectrum.h"

#include <string.h>

/* The modes beyond the degree serve the slots, and vanish in a field that has no use for those. */
static int counted_as(const ns_cheb_axis *axis, int mode) {
    return mode < axis->degree ? mode : axis->degree;
}

/* Over the interval, the square of any T_k but the first has a mean of about a half. */
static void spectrum(ns_space *space, const double *state, int field, double *const *energy) {
    ns_cheb *grid = space->self;
    ns_matrix series = ns_cheb_series(grid, ns_cheb_array(grid, state, field),
                                      (int[]){grid->axis[0].size, grid->axis[1].size});
    for (int j = 0; j < series.rows; j++)
        for (int i = 0; i < series.columns; i++) {
            double square = pow(ns_row(series, j)[i], 2) / ((i ? 2 : 1) * (j ? 2 : 1));
            energy[0][counted_as(&grid->axis[0], i)] += square;
            if (grid->dimension > 1) energy[1][counted_as(&grid->axis[1], j)] += square;
        }
}

static void estimate(ns_space *space, const double *state, const double *allowed,
                     ns_estimate *out) {
    const ns_cheb *grid = space->self;
    ns_spectra spectra = {
        spectrum, {grid->axis[0].degree, grid->axis[1].degree}, {grid->line[0], grid->line[1]}};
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

/* The value at one end of the polynomial through a line's inner nodes. */
static double extrapolated(const ns_cheb_axis *axis, int end, const double *line,
                           ptrdiff_t stride) {
    double sum = 0;
    for (int j = 1; j < axis->degree; j++)
        sum += (j % 2 ? 1 : -1) * (1 + cos(M_PI * j / axis->degree)) *
               line[(end ? axis->degree - j : j) * stride];
    return sum;
}

/* A wall value that has only just jumped would spread over the first interval, and bring mass in.
 * So what the conditions set is left out; the new grid sets it again. */
static void drop_walls(ns_cheb *grid, int field, double *u) {
    for (int along = 0; along < grid->dimension; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        const ns_cheb_ends *ends = &grid->field[field].ends[along];
        ptrdiff_t stride = along ? grid->stride : 1;
        bool is_free[2] = {false, false};
        for (int i = 0; i < ends->free_count; i++)
            if (ends->free[i] == 0 || ends->free[i] == axis->degree)
                is_free[ends->free[i] > 0] = true;
        for (int index = 0; index < grid->axis[!along].size; index++) {
            double *line = u + ns_cheb_index(grid, along, index, 0);
            for (int end = 0; end < 2; end++)
                if (!is_free[end])
                    line[end * axis->degree * stride] = extrapolated(axis, end, line, stride);
            ns_cheb_fill_slots(axis, line, stride);
        }
    }
}

static void carry(ns_space *space, ns_space *from, const double *old, double *state) {
    double *inner = NS_NEW(from->arena, double, from->tail);
    if (!inner) return;
    memcpy(inner, old, from->tail * sizeof *old);
    for (int f = 0; f < space->model->fields; f++)
        drop_walls(from->self, f, ns_cheb_array(from->self, inner, f));
    space->transfer->project(space, old_values, &(Old){from, inner}, state);
}

const ns_resolution_ops ns_cheb_resolution = {estimate, carry};
