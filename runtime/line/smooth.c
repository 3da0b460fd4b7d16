/* Convolves c with a bump, on an even grid whose spacing follows the bump's radius rather than the
 * mesh, so the cost per cell does not grow with the mesh. All sums are of positive terms: unlike an
 * FFT, they keep values that are many decades below the largest. */
#include "line/grid.h"
#include "line/line.h"

#include "nullstep/simd.h"

#include <string.h>

/* A radius is at most two lengths of the domain. */
enum { NODES_IN_RADIUS = 16, NODES_PER_CELL = 4, MARGIN = 2 * NODES_IN_RADIUS + NS_BLOCK };

/* Its arrays have MARGIN nodes beyond either end of the grid. */
typedef struct ns_smoother {
    double radius;
    bool periodic;
    int most_intervals, taps;
    ns_grid grid;
    double bump[2 * NODES_IN_RADIUS + 1];
    double *rough, *smooth, *inverse_volume;
} Smoother;

static ns_status create(ns_line *line, int field) {
    ns_space *space = line->space;
    Smoother *smoother = NS_NEW(space, Smoother, 1);
    NS_TRY(ns_allocated(space));
    smoother->periodic = !space->model->field[field].walled[0];
    smoother->most_intervals = NODES_PER_CELL * line->layout.cells + NODES_IN_RADIUS;
    size_t nodes = ns_padded((size_t)smoother->most_intervals + 1 + 2 * (size_t)MARGIN);
    double *arrays = NS_NEW(space, double, 3 * nodes);
    NS_TRY(ns_grid_create(space, smoother->most_intervals, &smoother->grid));
    smoother->rough = arrays + MARGIN;
    smoother->smooth = smoother->rough + nodes;
    smoother->inverse_volume = smoother->smooth + nodes;
    line->smoother[field] = smoother;
    return NS_OK;
}

/* Fills the margins of `count` values: by wrapping round, or beyond a wall with nothing. */
static void extend(const Smoother *smoother, double *value, int count, int margin) {
    int period = smoother->grid.intervals;
    for (int k = 0; k < margin; k++) {
        value[-1 - k] = smoother->periodic ? value[period - 1 - k] : 0;
        value[count + k] = smoother->periodic ? value[count + k - period] : 0;
    }
}

NS_INLINE ns_vec load(const double *from) {
    ns_vec vector;
    memcpy(&vector, from, sizeof vector);
    return vector;
}

static void convolve(const Smoother *smoother, double *in, double *out) {
    int nodes = smoother->grid.intervals + 1;
    extend(smoother, in, nodes, smoother->taps);
    for (int k = 0; k < nodes; k += NS_WIDTH) {
        ns_vec sum = smoother->bump[0] * load(in + k);
        for (int tap = 1; tap <= smoother->taps; tap++)
            sum += smoother->bump[tap] * (load(in + k - tap) + load(in + k + tap));
        *(ns_vec *)(out + k) = sum;
    }
}

static void take_masses(const Smoother *smoother, const double *c) {
    double *mass = smoother->rough;
    int last = smoother->grid.intervals;
    ns_grid_deposit(&smoother->grid, c, mass);
    if (smoother->periodic) mass[0] = mass[last] = mass[0] + mass[last];
}

/* The largest c within `reach` intervals of each node. */
static void take_maxima(const Smoother *smoother, const double *c, int reach) {
    double *peak = smoother->smooth;
    ns_grid_maxima(&smoother->grid, c, peak);
    extend(smoother, peak, smoother->grid.intervals, reach);
    for (int k = 0; k <= smoother->grid.intervals; k += NS_WIDTH) {
        ns_vec largest = {0};
        for (int n = 0; n < reach; n++)
            largest = ns_max(ns_max(load(peak + k - 1 - n), load(peak + k + n)), largest);
        *(ns_vec *)(smoother->rough + k) = largest;
    }
}

static void set_bump(Smoother *smoother, double nodes_in_radius) {
    /* The deposit and the spline blur as well, with a variance of half a spacing squared. */
    const double variance_of_bump = 0.1581;
    double radius = sqrt(fmax(nodes_in_radius * nodes_in_radius - 0.5 / variance_of_bump, 1));
    smoother->taps = (int)radius;
    for (int tap = 0; tap <= smoother->taps; tap++) {
        double r = tap / radius;
        smoother->bump[tap] = r < 1 ? exp(1 / (r * r - 1)) : 0;
    }
}

/* Dividing by the convolved volume gives the bump unit mass, also beside a wall. */
static void set_radius(const ns_space *space, Smoother *smoother, ns_smoothing smoothing) {
    double lengths = fmin(smoothing.radius / (space->domain.high[0] - space->domain.low[0]), 2);
    int intervals = (int)fmin(ceil(NODES_IN_RADIUS / fmin(lengths, 1)), smoother->most_intervals);
    smoother->radius = smoothing.radius;
    ns_grid_divide(space, intervals, &smoother->grid);
    set_bump(smoother, lengths * intervals);
    if (smoothing.reach > 0)
        for (int k = 0; k <= intervals; k++) smoother->rough[k] = 1;
    else
        take_masses(smoother, NULL);
    double *volume = smoother->inverse_volume;
    convolve(smoother, smoother->rough, volume);
    for (int k = 0; k <= intervals; k++) volume[k] = volume[k] > 0 ? 1 / volume[k] : 0;
}

ns_status ns_line_smooth(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                         double *out) {
    ns_line *line = space->self;
    if (!line->smoother[field]) NS_TRY(create(line, field));
    Smoother *smoother = line->smoother[field];
    if (smoother->radius != smoothing.radius) set_radius(space, smoother, smoothing);
    int last = smoother->grid.intervals;
    double reach = ceil(last * smoothing.reach / (space->domain.high[0] - space->domain.low[0]));
    if (reach > 0)
        take_maxima(smoother, c, (int)fmin(reach, MARGIN - NS_WIDTH));
    else
        take_masses(smoother, c);
    double *smooth = smoother->smooth;
    convolve(smoother, smoother->rough, smooth);
    for (int k = 0; k <= last; k++) smooth[k] *= smoother->inverse_volume[k];
    smooth[-1] = smooth[smoother->periodic ? last - 1 : 0];
    smooth[last + 1] = smooth[smoother->periodic ? 1 : last];
    ns_grid_spline(&smoother->grid, smooth, out);
    return NS_OK;
}
