/* Warns of a grid that is too coarse, by the share of the solution in its shortest waves. */
#include "fourier/fourier.h"

#include <stdlib.h>

/* Shares of the root mean square: of the variation, and of the most that the field has been. */
static const double suspect_tail = 1e-4, round_off = 1e-11;

/* Mean squares of one field: its variation about the mean, and its tail along each axis. */
enum { VARIATION, TAIL, SQUARES = TAIL + NS_AXES };

typedef struct {
    const ns_fourier_layout *layout;
    const double *modes;
    double square[SQUARES];
} Energy;

/* The top quarter of the wavenumbers; at least two, as symmetry may empty every other one. */
static int tail_start(const ns_fourier_layout *layout, int axis) {
    int highest = (layout->points[axis] - layout->dealiased) / 2, start = highest * 3 / 4 + 1;
    if (start >= highest) start = highest - 1;
    return start > 2 ? start : 2;
}

static void add_strips(void *context, size_t first, size_t end, double *out) {
    const Energy *energy = context;
    const ns_fourier_layout *layout = energy->layout;
    int last = layout->dimension - 1;
    for (int n = 0; n < SQUARES; n++) out[n] = 0;
    for (size_t strip = first; strip < end; strip++) {
        ns_fourier_place place = ns_fourier_place_of(layout, strip);
        int mode[NS_AXES] = {place.x, place.y};
        for (mode[last] = strip == 0; mode[last] < layout->modes[last]; mode[last]++) {
            const double *amplitude = energy->modes + ns_fourier_offset(layout, mode);
            double square = ns_fourier_copies(layout, mode[0]) *
                            (amplitude[0] * amplitude[0] + amplitude[1] * amplitude[1]);
            out[VARIATION] += square;
            for (int axis = 0; axis <= last; axis++)
                if (abs(ns_fourier_waves(layout, axis, mode[axis])) >= tail_start(layout, axis))
                    out[TAIL + axis] += square;
        }
    }
}

static Energy note_field(ns_fourier *fourier, const double *state, int f) {
    const ns_fourier_layout *layout = &fourier->layout;
    Energy energy = {layout, state + (size_t)f * layout->stride};
    ns_reduction what = {SQUARES, 0, layout->strips, (double)layout->pitch};
    ns_reduce(fourier->space->team, what, add_strips, &energy, energy.square);
    double rms = hypot(energy.modes[0], sqrt(energy.square[VARIATION]));
    fourier->largest_rms[f] = fmax(fourier->largest_rms[f], rms);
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
            if (energy.square[TAIL + other] > energy.square[TAIL + axis]) axis = other;
        double tail = sqrt(energy.square[TAIL + axis]), variation = sqrt(energy.square[VARIATION]);
        if (!(tail > suspect_tail * variation && tail > round_off * fourier->largest_rms[f]))
            continue;
        fourier->warned = true;
        ns_warn(space->listener,
                "the grid is too coarse for %s at t = %.6g: the tail of its spectrum along %c "
                "holds %.1e of its variation; use more than %d cells, and check that the data are "
                "smooth and periodic",
                space->model->field[f].name, t, "xyz"[axis], tail / variation,
                fourier->layout.points[axis]);
    }
}
