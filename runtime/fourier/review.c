/* Warns of a grid that is too coarse, by the share of the solution in its shortest waves. */
#include "fourier/fourier.h"

#include <stdlib.h>

/* Shares of the root mean square: of the variation, and of the most that the field has been. */
static const double suspect_tail = 1e-4, round_off = 1e-11;

typedef struct {
    double mean, variation, tail[NS_AXES]; /* squares */
} Energy;

/* The top quarter of the wavenumbers; at least two, as symmetry may empty every other one. */
static int tail_start(const ns_fourier_layout *layout, int axis) {
    int highest = (layout->points[axis] - layout->dealiased) / 2, start = highest * 3 / 4 + 1;
    if (start >= highest) start = highest - 1;
    return start > 2 ? start : 2;
}

static Energy energy_of(const ns_fourier_layout *layout, const double *modes) {
    Energy energy = {.mean = modes[0] * modes[0]};
    int mode[NS_AXES] = {0}, start[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++) start[axis] = tail_start(layout, axis);
    while (ns_fourier_next(mode, layout->modes)) {
        const double *amplitude = modes + ns_fourier_offset(layout, mode);
        double square = ns_fourier_copies(layout, mode[0]) *
                        (amplitude[0] * amplitude[0] + amplitude[1] * amplitude[1]);
        energy.variation += square;
        for (int axis = 0; axis < NS_AXES; axis++)
            if (abs(ns_fourier_waves(layout, axis, mode[axis])) >= start[axis])
                energy.tail[axis] += square;
    }
    return energy;
}

static Energy note_field(ns_fourier *fourier, const double *state, int f) {
    Energy energy = energy_of(&fourier->layout, state + (size_t)f * fourier->layout.stride);
    fourier->largest_rms[f] = fmax(fourier->largest_rms[f], sqrt(energy.mean + energy.variation));
    return energy;
}

void ns_fourier_note_size(ns_fourier *fourier, const double *state) {
    for (int f = 0; f < fourier->space->model->fields; f++) note_field(fourier, state, f);
}

/* A constrained field is smoother than those that drive it. */
void ns_fourier_review(ns_space *space, double t, double *state) {
    ns_fourier *fourier = space->self;
    for (int f = 0; f < space->model->fields && !fourier->warned; f++) {
        if (space->model->field[f].constrained) continue;
        Energy energy = note_field(fourier, state, f);
        int axis = 0;
        for (int other = 1; other < NS_AXES; other++)
            if (energy.tail[other] > energy.tail[axis]) axis = other;
        double tail = sqrt(energy.tail[axis]), variation = sqrt(energy.variation);
        if (!(tail > suspect_tail * variation && tail > round_off * fourier->largest_rms[f]))
            continue;
        fourier->warned = true;
        ns_warn(space,
                "the grid is too coarse for %s at t = %.6g: the tail of its spectrum along %c "
                "holds %.1e of its variation; use more than %d cells, and check that the data are "
                "smooth and periodic",
                space->model->field[f].name, t, "xyz"[axis], tail / variation,
                fourier->layout.points[axis]);
    }
}
