/* Convolves c with a bump, on an even grid whose spacing follows the bump's radius rather than the
 * mesh, so the cost per cell does not grow with the mesh. */
#include "line/line.h"
#include "line/resample.h"

#include <string.h>

/* A radius is at most two lengths of the domain. */
enum { NODES_IN_RADIUS = 16, NODES_PER_CELL = 4, MARGIN = 2 * NODES_IN_RADIUS + NS_BLOCK };

/* Its arrays have MARGIN nodes beyond either end of the grid. */
typedef struct ns_line_mollifier {
    double radius;
    bool periodic;
    int most_intervals, taps;
    ns_resampling grid;
    double bump[2 * NODES_IN_RADIUS + 1];
    double *rough, *smooth, *inverse_volume;
} Mollifier;

static ns_status create(ns_line *line, int field) {
    ns_space *space = line->space;
    Mollifier *mollifier = NS_NEW(space->arena, Mollifier, 1);
    NS_TRY(ns_allocated(space->arena));
    mollifier->periodic = !space->model->field[field].walled[0];
    mollifier->most_intervals = NODES_PER_CELL * line->layout.cells + NODES_IN_RADIUS;
    size_t nodes = ns_padded((size_t)mollifier->most_intervals + 1 + 2 * (size_t)MARGIN);
    double *arrays = NS_NEW(space->arena, double, 3 * nodes);
    NS_TRY(ns_resampling_create(space, mollifier->most_intervals, &mollifier->grid));
    mollifier->rough = arrays + MARGIN;
    mollifier->smooth = mollifier->rough + nodes;
    mollifier->inverse_volume = mollifier->smooth + nodes;
    line->mollifier[field] = mollifier;
    return NS_OK;
}

static void extend(const Mollifier *mollifier, double *value, int count, int margin) {
    ns_fill_margins(value, count, mollifier->periodic ? mollifier->grid.intervals : 0, margin);
}

static void convolve(const Mollifier *mollifier, double *in, double *out) {
    int nodes = mollifier->grid.intervals + 1;
    extend(mollifier, in, nodes, mollifier->taps);
    ns_add_convolution(mollifier->bump, mollifier->taps, in, nodes,
                       memset(out, 0, ns_padded((size_t)nodes) * sizeof *out));
}

static void take_masses(const Mollifier *mollifier, const double *c) {
    double *mass = mollifier->rough;
    int last = mollifier->grid.intervals;
    ns_resample_masses(&mollifier->grid, c, mass);
    if (mollifier->periodic) mass[0] = mass[last] = mass[0] + mass[last];
}

/* The largest c within `reach` intervals of each node. */
static void take_maxima(const Mollifier *mollifier, const double *c, int reach) {
    double *peak = mollifier->smooth;
    ns_resample_maxima(&mollifier->grid, c, peak);
    extend(mollifier, peak, mollifier->grid.intervals, reach);
    int nodes = mollifier->grid.intervals + 1;
    memset(mollifier->rough, 0, (size_t)nodes * sizeof *peak);
    for (int n = -reach; n < reach; n++) ns_raise_to(peak + n, nodes, mollifier->rough);
}

static void set_bump(Mollifier *mollifier, double nodes_in_radius) {
    double radius = ns_narrowed_radius(1, nodes_in_radius);
    mollifier->taps = (int)radius;
    for (int tap = 0; tap <= mollifier->taps; tap++)
        mollifier->bump[tap] = ns_bump(pow(tap / radius, 2));
}

/* Dividing by the convolved volume gives the bump unit mass, also beside a wall. */
static void set_radius(const ns_space *space, Mollifier *mollifier, ns_smoothing smoothing) {
    double lengths = fmin(smoothing.radius / ns_side(space, 0), 2);
    int intervals = (int)fmin(ceil(NODES_IN_RADIUS / fmin(lengths, 1)), mollifier->most_intervals);
    mollifier->radius = smoothing.radius;
    ns_resampling_divide(space, intervals, &mollifier->grid);
    set_bump(mollifier, lengths * intervals);
    if (smoothing.reach > 0)
        for (int k = 0; k <= intervals; k++) mollifier->rough[k] = 1;
    else
        take_masses(mollifier, NULL);
    double *volume = mollifier->inverse_volume;
    convolve(mollifier, mollifier->rough, volume);
    for (int k = 0; k <= intervals; k++) volume[k] = volume[k] > 0 ? 1 / volume[k] : 0;
}

ns_status ns_line_mollify(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                          double *out) {
    ns_line *line = space->self;
    if (!line->mollifier[field]) NS_TRY(create(line, field));
    Mollifier *mollifier = line->mollifier[field];
    if (mollifier->radius != smoothing.radius) set_radius(space, mollifier, smoothing);
    int last = mollifier->grid.intervals;
    double reach = ceil(last * smoothing.reach / ns_side(space, 0));
    if (reach > 0)
        take_maxima(mollifier, c, (int)fmin(reach, MARGIN - 1));
    else
        take_masses(mollifier, c);
    double *smooth = mollifier->smooth;
    convolve(mollifier, mollifier->rough, smooth);
    for (int k = 0; k <= last; k++) smooth[k] *= mollifier->inverse_volume[k];
    smooth[-1] = smooth[mollifier->periodic ? last - 1 : 0];
    smooth[last + 1] = smooth[mollifier->periodic ? 1 : last];
    ns_resample_spline(&mollifier->grid, smooth, out);
    return NS_OK;
}
