/* The analysis knows only equations u_t = F on a plane. */
#pragma once

#include "spec/problem.h"

/* The problem with each equation divided by its capacity, its algebraic fields held fixed, and the
 * curvature of its coordinates left out. It refuses masses that are more than a capacity. */
const Problem *solved_for_rates(const Problem *problem);
