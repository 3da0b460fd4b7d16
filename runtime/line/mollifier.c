/* Friedrichs' mollifier, on an even grid whose spacing follows the bump's radius rather than the
 * mesh, so the cost per cell does not grow with the mesh.
 *
 * Each lane of the samples stays in one interval of the grid for a while, so the work is done on
 * whole vectors, and only a lane that moves on costs scalar work. */
#include "line/line.h"

#include "nullstep/simd.h"

#include <limits.h>
#include <string.h>

/* A radius is at most two lengths of the domain. */
enum { NODES_IN_RADIUS = 16, NODES_PER_CELL = 4, MARGIN = 2 * NODES_IN_RADIUS + NS_BLOCK };

/* Before `vector`, a lane leaves one interval for another. */
typedef struct {
    int vector, lane, from, to;
} Crossing;

typedef struct ns_line_mollifier {
    double radius;
    bool periodic;
    int most_intervals, intervals, vectors, taps;
    double *fraction, *share; /* of each sample: its place in its interval, and its volume */
    Crossing *crossing;       /* the last is at a vector that is never reached */
    double (*cubic)[4];       /* by interval */
    double bump[2 * NODES_IN_RADIUS + 1];
    double *rough, *smooth, *inverse_volume; /* with MARGIN nodes beyond either end */
} Mollifier;

static ns_status create(ns_line *line, int field) {
    ns_space *space = line->space;
    Mollifier *self = NS_NEW(space->arena, Mollifier, 1);
    NS_TRY(ns_allocated(space->arena));
    self->periodic = !space->model->field[field].walled[0];
    self->most_intervals = NODES_PER_CELL * line->layout.cells + NODES_IN_RADIUS;
    size_t nodes = ns_padded((size_t)self->most_intervals + 1 + 2 * (size_t)MARGIN);
    double *arrays = NS_NEW(space->arena, double, 3 * nodes);
    size_t count = ns_padded(space->samples);
    self->vectors = (int)(count / NS_WIDTH);
    self->fraction = NS_NEW(space->arena, double, count);
    self->share = NS_NEW(space->arena, double, count);
    self->crossing = NS_NEW(space->arena, Crossing, count + NS_WIDTH + 1);
    self->cubic = ns_allocate(space->arena, (size_t)self->most_intervals, sizeof *self->cubic);
    NS_TRY(ns_allocated(space->arena));
    self->rough = arrays + MARGIN;
    self->smooth = self->rough + nodes;
    self->inverse_volume = self->smooth + nodes;
    line->mollifier[field] = self;
    return NS_OK;
}

/* Every lane starts in interval 0, and returns to it after the last vector. */
static void divide(const ns_space *space, int intervals, Mollifier *self) {
    double low = space->domain.low[0], density = intervals / (space->domain.high[0] - low);
    Crossing *crossing = self->crossing;
    int now[NS_WIDTH] = {0};
    self->intervals = intervals;
    for (size_t i = 0; i < space->samples; i++) {
        double x;
        self->share[i] = space->stabiliser->locate(space, i, &x);
        double place = ns_max1((x - low) * density, 0);
        int lane = (int)(i % NS_WIDTH), interval = (int)ns_min1(place, intervals - 1);
        self->fraction[i] = ns_min1(place - interval, 1);
        if (interval != now[lane])
            *crossing++ = (Crossing){(int)(i / NS_WIDTH), lane, now[lane], interval};
        now[lane] = interval;
    }
    for (int lane = 0; lane < NS_WIDTH; lane++)
        *crossing++ = (Crossing){self->vectors, lane, now[lane], 0};
    crossing->vector = INT_MAX;
}

static const Crossing *first_departure(const Mollifier *self) {
    const Crossing *crossing = self->crossing;
    while (crossing->vector == 0) crossing++;
    return crossing;
}

NS_INLINE ns_vec with_lane(ns_vec vector, int lane, double value) {
    ns_mask number;
    NS_UNROLL
    for (int i = 0; i < NS_WIDTH; i++) number[i] = i;
    return ns_select(number == lane, ns_splat(value), vector);
}

/* Shares the mass of each sample's positive part between its two nodes. A NULL c is 1. */
static void deposit_masses(const Mollifier *self, const double *c, double *restrict node) {
    const ns_vec *share = (const ns_vec *)self->share, *fraction = (const ns_vec *)self->fraction;
    const Crossing *next = first_departure(self);
    ns_vec left = {0}, right = {0};
    memset(node, 0, (size_t)(self->intervals + 1) * sizeof *node);
    for (int i = 0; i < self->vectors; i++) {
        ns_vec mass = c ? share[i] * ns_max(((const ns_vec *)c)[i], ns_splat(0)) : share[i];
        left += mass * (1 - fraction[i]);
        right += mass * fraction[i];
        for (const ns_vec sum[2] = {left, right}; next->vector == i + 1; next++) {
            node[next->from] += sum[0][next->lane];
            node[next->from + 1] += sum[1][next->lane];
            left = with_lane(left, next->lane, 0);
            right = with_lane(right, next->lane, 0);
        }
    }
}

/* The largest sample in each interval, or zero. */
static void deposit_maxima(const Mollifier *self, const double *c, double *restrict interval) {
    const Crossing *next = first_departure(self);
    ns_vec largest = {0};
    memset(interval, 0, (size_t)self->intervals * sizeof *interval);
    for (int i = 0; i < self->vectors; i++) {
        largest = ns_max(((const ns_vec *)c)[i], largest);
        for (const ns_vec found = largest; next->vector == i + 1; next++) {
            interval[next->from] = ns_max1(found[next->lane], interval[next->from]);
            largest = with_lane(largest, next->lane, 0);
        }
    }
}

/* A cubic B-spline, which has positive weights and no kinks. It reads one node beyond each end. */
static void interpolate(const Mollifier *self, const double *node, double *out) {
    double(*restrict cubic)[4] = self->cubic;
    for (int k = 0; k < self->intervals; k++) {
        double a = node[k - 1], b = node[k], c = node[k + 1], d = node[k + 2];
        cubic[k][0] = (a + 4 * b + c) * (1.0 / 6);
        cubic[k][1] = (c - a) / 2;
        cubic[k][2] = (a + c) / 2 - b;
        cubic[k][3] = (d - a) * (1.0 / 6) + (b - c) / 2;
    }
    const Crossing *next = self->crossing;
    ns_vec term[4];
    NS_UNROLL
    for (int n = 0; n < 4; n++) term[n] = ns_splat(cubic[0][n]);
    for (int i = 0; i < self->vectors; i++) {
        for (; next->vector == i; next++) {
            NS_UNROLL
            for (int n = 0; n < 4; n++)
                term[n] = with_lane(term[n], next->lane, cubic[next->to][n]);
        }
        ns_vec s = ((const ns_vec *)self->fraction)[i];
        ((ns_vec *)out)[i] = term[0] + s * (term[1] + s * (term[2] + s * term[3]));
    }
}

static void extend(const Mollifier *self, double *value, int count, int margin) {
    ns_fill_margins(value, count, self->periodic ? self->intervals : 0, margin);
}

static void convolve(const Mollifier *self, double *in, double *out) {
    int nodes = self->intervals + 1;
    extend(self, in, nodes, self->taps);
    ns_add_convolution(self->bump, self->taps, in, nodes,
                       memset(out, 0, ns_padded((size_t)nodes) * sizeof *out));
}

static void take_masses(const Mollifier *self, const double *c) {
    double *mass = self->rough;
    int last = self->intervals;
    deposit_masses(self, c, mass);
    if (self->periodic) mass[0] = mass[last] = mass[0] + mass[last];
}

/* The largest c within `reach` intervals of each node. */
static void take_maxima(const Mollifier *self, const double *c, int reach) {
    double *peak = self->smooth;
    deposit_maxima(self, c, peak);
    extend(self, peak, self->intervals, reach);
    int nodes = self->intervals + 1;
    memset(self->rough, 0, (size_t)nodes * sizeof *peak);
    for (int n = -reach; n < reach; n++) ns_raise_to(peak + n, nodes, self->rough);
}

/* Dividing by the convolved volume gives the bump unit mass, also beside a wall. */
static void set_radius(const ns_space *space, Mollifier *self, ns_smoothing smoothing) {
    double lengths = fmin(smoothing.radius / ns_side(space, 0), 2);
    int intervals = (int)fmin(ceil(NODES_IN_RADIUS / fmin(lengths, 1)), self->most_intervals);
    self->radius = smoothing.radius;
    divide(space, intervals, self);
    double radius = ns_narrowed_radius(1, lengths * intervals);
    self->taps = (int)radius;
    for (int tap = 0; tap <= self->taps; tap++) self->bump[tap] = ns_bump(pow(tap / radius, 2));
    if (smoothing.reach > 0)
        for (int k = 0; k <= intervals; k++) self->rough[k] = 1;
    else
        take_masses(self, NULL);
    double *volume = self->inverse_volume;
    convolve(self, self->rough, volume);
    for (int k = 0; k <= intervals; k++) volume[k] = volume[k] > 0 ? 1 / volume[k] : 0;
}

ns_status ns_line_mollify(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                          double *out) {
    ns_line *line = space->self;
    if (!line->mollifier[field]) NS_TRY(create(line, field));
    Mollifier *self = line->mollifier[field];
    if (self->radius != smoothing.radius) set_radius(space, self, smoothing);
    int last = self->intervals;
    double reach = ceil(last * smoothing.reach / ns_side(space, 0));
    if (reach > 0)
        take_maxima(self, c, (int)fmin(reach, MARGIN - 1));
    else
        take_masses(self, c);
    double *smooth = self->smooth;
    convolve(self, self->rough, smooth);
    for (int k = 0; k <= last; k++) smooth[k] *= self->inverse_volume[k];
    smooth[-1] = smooth[self->periodic ? last - 1 : 0];
    smooth[last + 1] = smooth[self->periodic ? 1 : last];
    interpolate(self, smooth, out);
    return NS_OK;
}
