/* Spectra of a state, and its modes on another grid. */
#include "fourier/fourier.h"
#include "space/spectrum.h"

#include <stdlib.h>
#include <string.h>

/* With dealiasing the Nyquist mode is left out. */
static int highest_mode(const ns_fourier_layout *layout, int axis) {
    return (layout->points[axis] - layout->dealiased) / 2;
}

static void spectrum(ns_space *space, const double *state, int field, double *const *energy) {
    const ns_fourier *fourier = space->self;
    const ns_fourier_layout *layout = &fourier->layout;
    const double *weight = fourier->copies, *amplitude = state + (size_t)field * layout->stride;
    int last = layout->dimension - 1;
    /* By place along the strips first, in whole vectors. */
    ns_vec *along = memset(fourier->spare, 0, layout->pitch * sizeof(double));
    for (size_t strip = 0, at = 0; strip < layout->strips; strip++) {
        ns_vec sum = {0};
        for (size_t i = 0; i < layout->pitch / NS_WIDTH; i++, at++) {
            ns_vec square = ((const ns_vec *)weight)[at] * ((const ns_vec *)amplitude)[at] *
                            ((const ns_vec *)amplitude)[at];
            sum += square, along[i] += square;
        }
        ns_fourier_place place = ns_fourier_place_of(layout, strip);
        for (int axis = 0; axis < last; axis++)
            energy[axis][abs(ns_fourier_waves(layout, axis, axis ? place.y : place.x))] +=
                ns_lane_sum(sum);
    }
    const double *part = fourier->spare;
    for (int mode = 0; mode < layout->modes[last]; mode++, part += 2)
        energy[last][abs(ns_fourier_waves(layout, last, mode))] += part[0] + part[1];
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

/* The old modes that have this rank's new places along x, and the layout of those. NULL if there is
 * no memory for them. */
static const double *fetch_modes(const ns_space *space, ns_fourier_layout *before,
                                 const double *old, ns_arena *arena) {
    const ns_fourier_layout *layout = &((const ns_fourier *)space->self)->layout;
    ns_share own = ns_own_share(space->team, (size_t)before->modes[0]),
             wanted = ns_own_share(space->team, (size_t)layout->modes[0]);
    size_t rows = before->dimension == 3 ? (size_t)before->modes[1] : 1,
           stride = rows * wanted.count * before->pitch;
    double *modes = NS_NEW(arena, double, (size_t)space->model->fields *stride);
    for (size_t f = 0; f < (size_t)space->model->fields && modes; f++)
        space->team.ranks->redistribute(space->team.ranks, rows, ns_times(own, before->pitch),
                                        old + f * before->stride, ns_times(wanted, before->pitch),
                                        modes + f * stride);
    before->own.first.along[0] = (int)wanted.first, before->stride = stride;
    if (before->dimension == 3) before->step[1] = wanted.count * before->pitch;
    return modes;
}

/* A Nyquist mode is not carried along an axis whose count changes: it has lost its sine. */
static void carry(ns_space *space, ns_space *from, const double *old, double *state) {
    const ns_fourier_layout *layout = &((const ns_fourier *)space->self)->layout;
    ns_fourier_layout source = ((const ns_fourier *)from->self)->layout, *before = &source;
    NS_SCRATCH(scratch, space->fault);
    if (space->team.ranks) old = fetch_modes(space, before, old, &scratch);
    from->arena->exhausted |= !old;
    if (!old) return;
    NS_EACH_WITHIN (mode, layout->own) {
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
