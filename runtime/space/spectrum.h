/* The error of a Fourier or a Chebyshev series, from the decay of its tail. */
#pragma once

#include "space/space.h"

/* Adds the mean square of one field's modes to energy[axis][w], by their wavenumber or degree. */
typedef void ns_spectrum(ns_space *space, const double *state, int field, double *const *energy);

/* `highest` is the last w along each axis; `energy` has room for as many, and one more. */
typedef struct {
    ns_spectrum *spectrum;
    int highest[NS_AXES];
    double *energy[NS_AXES];
} ns_spectra;

void ns_estimate_series(ns_space *space, const ns_spectra *spectra, const double *state,
                        const double *allowed, ns_estimate *out);
/* Sets the estimate's place: where its field is least smooth from node to node. */
void ns_locate_on_grid(ns_space *space, const double *state, ns_estimate *estimate);
