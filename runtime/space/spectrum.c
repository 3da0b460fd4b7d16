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
            ns_sum_over_ranks(space->team, spectra->energy[axis], (size_t)highest + 1);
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

/* One field at this rank's nodes, with x running fastest. */
typedef struct {
    int field;
    size_t count, room;
    double *value;
} Nodes;

static void note_node(void *context, const double *x, double weight, const double *values) {
    (void)x, (void)weight;
    Nodes *nodes = context;
    if (nodes->count < nodes->room) nodes->value[nodes->count++] = values[nodes->field];
}

/* Returns the largest fourth difference along the axis. `recent` holds the last four values of each
 * line along it. */
static double find_roughest(const ns_space *space, const ns_indices *own, const double *value,
                            size_t lines, double (*recent)[4], ns_estimate *estimate) {
    double largest = 0;
    size_t seen = 0;
    NS_EACH_WITHIN (node, *own) {
        double *last = recent[seen % lines], here = value[seen++];
        double fourth = fabs(here - 4 * last[3] + 6 * last[2] - 4 * last[1] + last[0]);
        memmove(last, last + 1, 3 * sizeof *last);
        last[3] = here;
        if (node.along[estimate->axis] < 4 || !(fourth > largest)) continue;
        largest = fourth;
        /* The difference is centred two nodes back. */
        for (int axis = 0; axis < space->model->dimension; axis++)
            estimate->place[axis] =
                space->vertex[axis][node.along[axis] - (axis == estimate->axis ? 2 : 0)];
    }
    return largest;
}

void ns_locate_on_grid(ns_space *space, const double *state, ns_estimate *estimate) {
    NS_SCRATCH(scratch, space->fault);
    ns_indices own = space->own;
    Nodes nodes = {estimate->field, .room = 1};
    size_t lines = 1;
    for (int axis = 0; axis < space->model->dimension; axis++) {
        own.end.along[axis] += !space->last_is_first[axis];
        if (axis == estimate->axis) lines = nodes.room;
        nodes.room *= (size_t)(own.end.along[axis] - own.first.along[axis]);
        estimate->place[axis] = space->domain.low[axis];
    }
    nodes.value = NS_NEW(&scratch, double, nodes.room);
    double(*recent)[4] = ns_allocate(&scratch, lines, sizeof *recent), largest = 0;
    if (ns_on_any_rank(space->team, !recent)) return;
    space->transfer->visit(space, state, &space->domain, false, note_node, &nodes);
    /* Lines across the slabs pass from rank to rank. */
    ns_ranks *ranks = estimate->axis == space->model->dimension - 1 ? space->team.ranks : NULL;
    for (int turn = 0; turn < (ranks ? ranks->count : 1) && recent; turn++) {
        if (!ranks || turn == ranks->own)
            largest = find_roughest(space, &own, nodes.value, lines, recent, estimate);
        if (ranks) ranks->broadcast(ranks, turn, recent, lines * sizeof *recent);
    }
    ns_keep_best(space->team, largest, estimate->place, sizeof estimate->place);
}
