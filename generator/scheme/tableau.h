/* What follows from a tableau's coefficients. */
#pragma once

#include "scheme/stages.h"

/* From the order conditions, those that couple the two parts included. `jacobian` says that L is
 * exact, which frees a Rosenbrock method from some of them. */
int tableau_order(Arena *arena, const Tableau *tableau, bool jacobian);
int tableau_embedded_order(Arena *arena, const Tableau *tableau, bool jacobian);

/* Whether every step size is stable when a1 = a0 c, for a spectrum on the negative real axis or,
 * for odd orders, on the imaginary one. */
bool a0_is_stable(const Stages *stages, double a0, bool odd_order);

typedef struct {
    bool exists;
    double smallest; /* the lower end of the stable range */
    double rounded;  /* the first stable multiple of 0.01 */
} A0Bound;

A0Bound a0_bound(Arena *arena, const Tableau *tableau, bool odd_order);
/* The same, but for a leapfrog tableau that of the steps which start and end it. */
A0Bound stages_a0_bound(Arena *arena, const Tableau *tableau, bool odd_order);
