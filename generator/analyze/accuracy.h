/* How closely one field's Bloch operator, with h = 1, follows a wave exp(i k x). */
#pragma once

#include "analyze/spectrum.h"
#include "scheme/basis.h"

typedef struct {
    Arena *arena;
    Basis basis;
    const Operator *discrete, *exact;
} Pairing;

/* The power of h in the error of a smooth solution. `radius` is the spectral one. */
int accuracy_order(const Pairing *pairing, double radius);

/* The branch whose mode is most like the wave. */
typedef struct {
    double wavenumber;
    double complex exact, error; /* of the eigenvalue */
} Branch;

/* `spectrum` is that of the discrete operator. */
Branch physical_branch(const Pairing *pairing, Spectrum *spectrum, double wavenumber);
