/* Norms of a solution and of its error. */
#pragma once

#include "space/space.h"

/* All but the extremes are averages. The errors are set only if the field has an exact solution. */
typedef struct {
    double mean, rms, min, max;
    double l1, l2, linf;
} ns_measures;

/* One for each field. */
void ns_measure(ns_space *space, double t, const double *state, ns_measures *measures);

/* The root mean square of each field of a - b; of `a` if b is NULL. */
void ns_field_norms(const ns_space *space, const double *a, const double *b, double *out);
/* The same for a step's error. */
void ns_error_norms(const ns_space *space, const double *error, double *out);
void ns_field_means(ns_space *space, const double *state, double *out);

/* The largest magnitude of any field, and where it is; the first one that is not finite, if any. */
double ns_largest_value(ns_space *space, const double *state, double *x);
/* The integral of the evolving fields' magnitudes. */
double ns_absolute_integral(ns_space *space, const double *state);
