/* The last two bands of wavenumbers give the rate of decay, which is extrapolated. What is cut off
 * counts twice, as it is also aliased (Boyd, 2001, chapters 2 and 4). */
#include "space/spectrum.h"

#include <string.h>

/* A band is this share of the spectrum; but at least two modes, as symmetry may empty every other.
 */
enum { BANDS = 8, NARROWEST_BAND = 2 };
/* The ratio of the last band's energy to the one before. Steps fill the end of a steep tail with
 * errors; and a flat one is taken for that of a jump. Above the third it decays only as a power. */
static const double steepest = 0.02, flattest = 0.6, rough_ratio = 0.3;

static int band_of(int highest) {
    return highest / BANDS > NARROWEST_BAND ? highest / BANDS : NARROWEST_BAND;
}

static double band_energy(const double *energy, int last, int band) {
    double sum = 0;
    for (int w = last; w > last - band && w > 0; w--) sum += energy[w];
    return sum;
}

static double ratio_of(const double *energy, int highest) {
    int band = band_of(highest);
    double last = band_energy(energy, highest, band);
    double before = band_energy(energy, highest - band, band);
    return last < flattest * before ? fmax(last / before, steepest) : flattest;
}

/* The mean square error of a series that ends at `highest`. */
static double squared_error(const double *energy, int highest) {
    /* Too short a series has no tail to judge. */
    if (highest < NARROWEST_BAND) return 0;
    double ratio = ratio_of(energy, highest);
    int band = highest > NARROWEST_BAND ? band_of(highest) : 1;
    return 2 * band_energy(energy, highest, band) * ratio / (1 - ratio);
}

/* Where the series could end, or must, for its error to be `allowed`. */
static double highest_needed(const double *energy, int highest, double allowed) {
    double excess = squared_error(energy, highest) / allowed / allowed;
    if (excess > 1) {
        double ratio = ratio_of(energy, highest);
        return ratio > rough_ratio ? highest * sqrt(excess)
                                   : highest + band_of(highest) * (1 - log(excess) / log(ratio));
    }
    double dropped = 0;
    int last = highest;
    while (last > NARROWEST_BAND && (dropped += energy[last]) < allowed * allowed) last--;
    return last + band_of(last);
}

void ns_estimate_series(ns_space *space, const ns_spectra *spectra, const double *state,
                        const double *allowed, ns_estimate *out) {
    const ns_model *model = space->model;
    *out = (ns_estimate){0};
    double worst = 0;
    for (int f = 0; f < model->fields; f++) {
        for (int axis = 0; axis < model->dimension; axis++)
            memset(spectra->energy[axis], 0, (size_t)(spectra->highest[axis] + 1) * sizeof(double));
        spectra->spectrum(space, state, f, spectra->energy);
        for (int axis = 0; axis < model->dimension; axis++) {
            const double *energy = spectra->energy[axis];
            int highest = spectra->highest[axis];
            double error = sqrt(squared_error(energy, highest));
            double needed = highest_needed(energy, highest, allowed[f] / sqrt(model->dimension));
            out->error[f] = hypot(out->error[f], error);
            /* What is aliased acts back through the square of its share. */
            double variation = band_energy(energy, highest, highest);
            if (variation > 0) {
                out->damping[f] = fmax(out->damping[f], fmin(1, error * error / variation));
                out->dissipation[f] += highest * error * error / sqrt(variation);
            }
            out->cells[axis] =
                fmax(out->cells[axis], space->options.cells[axis] * needed / fmax(highest, 1));
            if (!(error / allowed[f] > worst)) continue;
            worst = error / allowed[f];
            out->field = f, out->axis = axis;
            out->rough = ratio_of(energy, highest) > rough_ratio;
        }
        out->excess = hypot(out->excess, out->error[f] / allowed[f]);
    }
}

typedef struct {
    ns_estimate *estimate;
    int dimension;
    size_t seen, stride, nodes; /* the last two along the axis */
    double (*recent)[4];        /* by place across the axis: the last four values along it */
    double largest;
} Search;

static void note_node(void *context, const double *x, double weight, const double *values) {
    (void)weight;
    Search *search = context;
    double *recent = search->recent[search->seen % search->stride];
    double value = values[search->estimate->field];
    double fourth = fabs(value - 4 * recent[3] + 6 * recent[2] - 4 * recent[1] + recent[0]);
    if (search->seen++ / search->stride % search->nodes >= 4 && fourth > search->largest) {
        search->largest = fourth;
        memcpy(search->estimate->place, x, (size_t)search->dimension * sizeof *x);
    }
    memmove(recent, recent + 1, 3 * sizeof *recent);
    recent[3] = value;
}

void ns_locate_on_grid(ns_space *space, const double *state, ns_estimate *estimate) {
    NS_SCRATCH(scratch, space->fault);
    Search search = {estimate, space->model->dimension, .nodes = 1, .stride = 1};
    for (int axis = 0; axis <= estimate->axis; axis++) {
        search.stride *= search.nodes;
        search.nodes = (size_t)space->options.cells[axis] + !space->last_is_first[axis];
    }
    search.recent = ns_allocate(&scratch, search.stride, sizeof *search.recent);
    if (!search.recent) return;
    space->transfer->visit(space, state, &space->domain, false, note_node, &search);
    /* The difference is centred two nodes back. */
    ns_partition mesh = ns_mesh_of(space, estimate->axis);
    int node = ns_cut_after(&mesh, estimate->place[estimate->axis]) - 3;
    estimate->place[estimate->axis] = mesh.at[node > 0 ? node : 0];
}
