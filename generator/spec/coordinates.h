/* Cylindrical and spherical coordinates, and the direction of time. */
#pragma once

#include "spec/problem.h"

/* An expression as a spec wrote it, with the problem's own div, integrals and time. */
Expr *in_own_terms(const Problem *problem, Expr *written);
/* The slope of the logarithm of the weight, which div holds. */
Expr *curvature_of(const Problem *problem);
/* Whether the domain reaches x = 0, where the weight vanishes. */
bool has_centre(const Problem *problem);
/* Once the spec's conditions are read, adds those that symmetry sets at the centre. */
void settle_centre(Problem *problem);
