/* Spectra of a state, and its modes on another grid. */
#include "fourier/fourier.h"
#include "space/spectrum.h"

#include <stdlib.h>

/* With dealiasing the Nyquist mode is left out. */
static int highest_mode(const ns_fourier_layout *layout, int axis) {
    return (layout->points[axis] - layout->dealiased) / 2;
}

static void spectrum(ns_space *space, const double *state, int field, double *const *energy) {
    const ns_fourier_layout *layout = &((const ns_fourier *)space->self)->layout;
    NS_EACH_INDEX (mode, layout->modes) {
        const double *amplitude =
            state + (size_t)field * layout->stride + ns_fourier_offset(layout, mode.along);
        double square = ns_fourier_copies(layout, mode.along[0]) *
                        (amplitude[0] * amplitude[0] + amplitude[1] * amplitude[1]);
        for (int axis = 0; axis < layout->dimension; axis++)
            energy[axis][abs(ns_fourier_waves(layout, axis, mode.along[axis]))] += square;
    }
}

static void estimate(ns_space *space, const double *state, const double *allowed,
                     ns_estimate *out) {
    const ns_fourier *fourier = space->self;
    ns_spectra spectra = {spectrum};
    for (int axis = 0; axis < NS_AXES; axis++) {
        spectra.highest[axis] = highest_mode(&fourier->layout, axis);
        spectra.energy[axis] = fourier->energy[axis];
    }
    ns_estimate_series(space, &spectra, state, allowed, out);
}

/* A Nyquist mode is not carried along an axis whose count changes: it has lost its sine. */
static void carry(ns_space *space, ns_space *from, const double *old, double *state) {
    const ns_fourier_layout *layout = &((const ns_fourier *)space->self)->layout;
    const ns_fourier_layout *before = &((const ns_fourier *)from->self)->layout;
    NS_EACH_INDEX (mode, layout->modes) {
        int same[NS_AXES];
        bool kept = true;
        for (int axis = 0; axis < NS_AXES; axis++) {
            int waves = ns_fourier_waves(layout, axis, mode.along[axis]);
            int points = before->points[axis], own = layout->points[axis];
            kept &= points == own || 2 * abs(waves) < (points < own ? points : own);
            same[axis] = waves < 0 ? waves + points : waves;
        }
        for (size_t f = 0; f < (size_t)space->model->fields && kept; f++)
            for (size_t part = 0; part < 2; part++)
                state[f * layout->stride + ns_fourier_offset(layout, mode.along) + part] =
                    old[f * before->stride + ns_fourier_offset(before, same) + part];
    }
}

const ns_resolution_ops ns_fourier_resolution = {estimate, carry};
