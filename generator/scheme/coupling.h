/* Stiff linear terms that no a1 covers: those between fields, as in a wave or in Schrodinger's
 * equation, and Fourier multipliers. */
#pragma once

#include "scheme/scheme.h"

/* On Fourier modes they cost one small solve for each mode. So if one is of order 2 or above, or is
 * a multiplier, all with constant coefficients join the stabilisers that the spec leaves open. */
void add_couplings(Scheme *scheme);
