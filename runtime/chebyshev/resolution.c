/* Spectra of a state, and its values on another grid. */
#include "chebyshev/chebyshev.h"
#include "space/spectrum.h"

#include <string.h>

/* A tail of noise, or of one parity, may rise by less than this from two modes to the next two. */
static const double jump_in_tail = 100;

/* The modes beyond the degree serve the slots, and vanish in a field that has no use for those. So
 * does the Nyquist mode. */
static int highest_of(const ns_cheb_axis *axis) {
    return axis->periodic ? axis->degree / 2 : axis->degree;
}

static int counted_as(const ns_cheb_axis *axis, int k) {
    int mode = axis->periodic ? ns_cheb_waves(k) : k;
    return mode < highest_of(axis) ? mode : highest_of(axis);
}

/* Over the interval, the square of any mode but the first has a mean of about a half. */
static void spectrum(ns_space *space, const double *state, int field, double *const *energy) {
    ns_cheb *grid = space->self;
    ns_cheb_block whole = ns_cheb_whole(grid, ns_cheb_array(grid, state, field));
    ns_cheb_block series = ns_cheb_series(grid, whole.entry, whole.count);
    NS_EACH_INDEX (k, series.count) {
        double square = pow(series.entry[ns_cheb_place(grid, k)], 2);
        for (int axis = 0; axis < NS_AXES; axis++) square *= k.along[axis] ? 0.5 : 1;
        for (int axis = 0; axis < grid->dimension; axis++)
            energy[axis][counted_as(&grid->axis[axis], k.along[axis])] += square;
    }
}

static void estimate(ns_space *space, const double *state, const double *allowed,
                     ns_estimate *out) {
    const ns_cheb *grid = space->self;
    ns_spectra spectra = {spectrum};
    for (int axis = 0; axis < NS_AXES; axis++)
        spectra.highest[axis] = highest_of(&grid->axis[axis]),
        spectra.energy[axis] = grid->line[axis];
    ns_estimate_series(space, &spectra, state, allowed, out);
}

typedef struct {
    ns_cheb *grid;
    const double *state;
    double last[NS_AXES];
} Old;

static void old_values(void *context, const double *x, double *values) {
    Old *old = context;
    ns_cheb_interpolate(old->grid, old->grid->fields, old->state, x, old->last, values);
    memcpy(old->last, x, sizeof old->last);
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

/* Leaves out what the conditions set. */
static void drop_walls(ns_cheb *grid, int field, double *u) {
    for (int along = 0; along < grid->dimension; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        const ns_cheb_ends *ends = &grid->field[field].ends[along];
        ptrdiff_t stride = (ptrdiff_t)grid->step[along];
        bool is_free[2] = {false, false};
        for (int i = 0; i < ends->free_count; i++)
            if (ends->free[i] == 0 || ends->free[i] == axis->degree)
                is_free[ends->free[i] > 0] = true;
        for (int index = 0; index < grid->lines[along]; index++) {
            double *line = u + ns_cheb_index(grid, along, index, 0);
            for (int end = 0; end < 2; end++)
                if (!is_free[end])
                    line[end * axis->degree * stride] = extrapolated(axis, end, line, stride);
            ns_cheb_fill_slots(axis, line, stride);
        }
    }
}

/* The mean square of the last two modes up to `degree - dropped`, over the walled axes. */
static double tail_of(ns_space *space, const double *state, int field, int dropped) {
    ns_cheb *grid = space->self;
    for (int axis = 0; axis < grid->dimension; axis++)
        memset(grid->line[axis], 0, (size_t)grid->axis[axis].size * sizeof(double));
    spectrum(space, state, field, grid->line);
    double sum = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        int last = grid->axis[axis].degree - dropped;
        for (int k = last; k > last - 2 && k > 0 && !grid->axis[axis].periodic; k--)
            sum += grid->line[axis][k];
    }
    return sum;
}

/* A wall value that has only just jumped would spread over the first interval, and bring mass in,
 * so it is left out; the new grid sets it again. It shows in a tail that is far higher than that of
 * the inner nodes alone. Any other is kept, as the new grid would then find a jump that was not
 * there. */
static void carry(ns_space *space, ns_space *from, const double *old, double *state) {
    ns_cheb *grid = from->self;
    double *inner = NS_NEW(from->arena, double, from->tail);
    if (!inner) return;
    memcpy(inner, old, from->tail * sizeof *old);
    for (int f = 0; f < grid->fields; f++) {
        double *u = ns_cheb_array(grid, inner, f);
        drop_walls(grid, f, u);
        if (tail_of(from, old, f, 0) <= jump_in_tail * tail_of(from, inner, f, 2))
            memcpy(u, ns_cheb_array(grid, old, f), grid->area * sizeof *u);
    }
    space->transfer->project(space, old_values, &(Old){grid, inner, {NAN, NAN, NAN}}, state);
}

const ns_resolution_ops ns_cheb_resolution = {estimate, carry};
