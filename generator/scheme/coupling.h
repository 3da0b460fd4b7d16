/* Stiff linear terms between fields, such as those of a wave or of Schrodinger's equation. */
#pragma once

#include "scheme/scheme.h"

/* On Fourier modes they cost one small solve for each mode. So if one is of order 2 or above, every
 * constant-coefficient term between fields joins the stabilisers that the spec leaves open. */
void add_couplings(Scheme *scheme);
