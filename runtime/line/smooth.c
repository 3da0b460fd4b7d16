/* Convolves c with a bump, on an even grid whose spacing follows the bump's radius rather than the
 * mesh, so the cost per cell does not grow with the mesh. All sums are of positive terms: unlike an
 * FFT, they keep values that are many decades below the largest. */
#include "line/line.h"

#include <string.h>

enum { NODES_IN_RADIUS = 32, NODES_PER_CELL = 4 };

typedef struct ns_smoother {
    double radius;
    bool periodic;
    int intervals, taps;
    /* For each sample: the node to its left, its distance from that in spacings, and its share. */
    int *node;
    double *fraction, *share;
    double *bump, *grid, *smoothed, *volume;
} Smoother;

/* Arrays on the grid have this many nodes beyond either end. */
static int margin_of(const ns_line *line) {
    return 4 * NODES_IN_RADIUS + NODES_PER_CELL + line->layout.lanes;
}

static ns_status create(ns_line *line, int field) {
    ns_space *space = line->space;
    int margin = margin_of(line),
        nodes = NODES_PER_CELL * line->layout.cells + 2 * NODES_IN_RADIUS + 2 * margin + 1;
    Smoother *smoother = line->smoother[field] = NS_NEW(space, Smoother, 1);
    NS_TRY(ns_allocated(space));
    smoother->periodic = !space->model->field[field].walled[0];
    smoother->node = NS_NEW(space, int, space->samples);
    smoother->fraction = NS_NEW(space, double, space->samples);
    smoother->share = NS_NEW(space, double, space->samples);
    smoother->bump = NS_NEW(space, double, 2 * margin);
    double *grids = NS_NEW(space, double, 3 * (size_t)nodes);
    NS_TRY(ns_allocated(space));
    smoother->grid = grids + margin;
    smoother->smoothed = smoother->grid + nodes;
    smoother->volume = smoother->smoothed + nodes;
    return NS_OK;
}

/* Fills the margins: by wrapping round, or beyond a wall with nothing. */
static void extend(const Smoother *smoother, double *grid, int margin) {
    int count = smoother->intervals;
    for (int k = 1; k <= margin; k++) {
        grid[-k] = smoother->periodic ? grid[count - 1 - (k - 1) % count] : 0;
        grid[count + k] = smoother->periodic ? grid[k % count] : 0;
    }
}

static void convolve(const Smoother *smoother, double *restrict grid, double *restrict out) {
    extend(smoother, grid, smoother->taps);
    for (int k = 0; k <= smoother->intervals; k++) out[k] = smoother->bump[0] * grid[k];
    for (int tap = 1; tap <= smoother->taps; tap++)
        for (int k = 0; k <= smoother->intervals; k++)
            out[k] += smoother->bump[tap] * (grid[k - tap] + grid[k + tap]);
}

/* Shares each sample's mass between its two nodes. A NULL c is 1. */
static void deposit(const ns_space *space, const Smoother *smoother, const double *c) {
    double *grid = smoother->grid;
    memset(grid, 0, (size_t)(smoother->intervals + 1) * sizeof *grid);
    for (size_t i = 0; i < space->samples; i++) {
        double mass = smoother->share[i] * (c ? ns_max1(c[i], 0) : 1),
               right = mass * smoother->fraction[i];
        grid[smoother->node[i]] += mass - right;
        grid[smoother->node[i] + 1] += right;
    }
    if (smoother->periodic) grid[0] = grid[smoother->intervals] += grid[0];
}

/* The largest c within `reach` nodes of each node, weighted as a deposit would be. */
static void deposit_maxima(const ns_space *space, const Smoother *smoother, const double *c,
                           int reach) {
    double *grid = smoother->grid, *peak = smoother->smoothed;
    memset(peak, 0, (size_t)(smoother->intervals + 1) * sizeof *peak);
    for (size_t i = 0; i < space->samples; i++) {
        double *nearest = &peak[smoother->node[i] + (smoother->fraction[i] > 0.5)];
        *nearest = ns_max1(c[i], *nearest);
    }
    if (smoother->periodic)
        peak[0] = peak[smoother->intervals] = fmax(peak[0], peak[smoother->intervals]);
    extend(smoother, peak, reach);
    memset(grid, 0, (size_t)(smoother->intervals + 1) * sizeof *grid);
    for (int shift = -reach; shift <= reach; shift++)
        for (int k = 0; k <= smoother->intervals; k++) grid[k] = ns_max1(peak[k + shift], grid[k]);
}

/* Dividing by the convolved volume gives the bump unit mass, also beside a wall. */
static void set_radius(const ns_line *line, Smoother *smoother, ns_smoothing smoothing) {
    const ns_space *space = line->space;
    double low = space->domain.low[0], length = space->domain.high[0] - low;
    double radius = fmin(smoothing.radius, 2 * length);
    double wanted = fmax(ceil(NODES_IN_RADIUS * length / radius), NODES_IN_RADIUS);
    smoother->radius = smoothing.radius;
    smoother->intervals =
        (int)fmin(wanted, NODES_PER_CELL * line->layout.cells + 2 * NODES_IN_RADIUS);
    double spacing = length / smoother->intervals;
    smoother->taps = (int)(radius / spacing);
    for (int tap = 0; tap <= smoother->taps; tap++) {
        double r = tap * spacing / radius;
        smoother->bump[tap] = r < 1 ? exp(1 / (r * r - 1)) : 0;
    }
    for (size_t i = 0; i < space->samples; i++) {
        double x;
        smoother->share[i] = ns_line_locate(space, i, &x);
        smoother->node[i] = (int)fmax(0, fmin((x - low) / spacing, smoother->intervals - 1));
        smoother->fraction[i] = fmin((x - low) / spacing - smoother->node[i], 1);
    }
    deposit(space, smoother, NULL);
    for (int k = 0; k <= smoother->intervals && smoothing.reach > 0; k++) smoother->grid[k] = 1;
    convolve(smoother, smoother->grid, smoother->volume);
    for (int k = 0; k <= smoother->intervals; k++)
        smoother->volume[k] = smoother->volume[k] > 0 ? 1 / smoother->volume[k] : 0;
}

ns_status ns_line_smooth(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                         double *out) {
    ns_line *line = space->self;
    if (!line->smoother[field]) NS_TRY(create(line, field));
    Smoother *smoother = line->smoother[field];
    if (smoother->radius != smoothing.radius) set_radius(line, smoother, smoothing);
    if (smoothing.reach > 0)
        deposit_maxima(
            space, smoother, c,
            (int)fmin(ceil(smoother->taps * smoothing.reach / smoothing.radius), margin_of(line)));
    else
        deposit(space, smoother, c);
    double *smoothed = smoother->smoothed;
    convolve(smoother, smoother->grid, smoothed);
    for (int k = 0; k <= smoother->intervals; k++) smoothed[k] *= smoother->volume[k];
    for (size_t i = 0; i < space->samples; i++)
        out[i] = (1 - smoother->fraction[i]) * smoothed[smoother->node[i]] +
                 smoother->fraction[i] * smoothed[smoother->node[i] + 1];
    return NS_OK;
}
