/* Tells problems apart, for checkpoints. It sums values of what the spec states, so it depends
 * neither on how that is written nor on how it is discretised. */
#pragma once

#include "spec/problem.h"

/* For the domain and mesh, the initial data, the equations and the boundary conditions in turn: a
 * weighted sum, then the sum of the sizes of its terms. */
enum { IDENTITY_NUMBERS = 8 };

const double *identity_of(const Problem *problem);
