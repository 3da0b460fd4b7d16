/* Arithmetic on whole states. */
#pragma once

#include "nullstep/space.h"

/* out = base + sum_j weight[j] term[j]. A NULL base is zero. */
typedef struct {
    double *out;
    const double *base, *weight;
} ns_combination;

/* Forms one or two combinations of the same terms in one pass over them. Returns the largest
 * magnitude in the first, which is not finite if any of it is not. */
double ns_combine(const ns_space *space, int terms, double *const *term, int count,
                  const ns_combination *combination);

/* The root mean square. */
double ns_norm(const ns_space *space, const double *state);
/* Both start on a vector's boundary. */
double ns_dot(size_t count, const double *a, const double *b);
