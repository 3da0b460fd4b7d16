/* Smooth random functions: every mode of the domain that is long enough, with a normal coefficient.
 * nullstep/noise.h evaluates them. */
#pragma once

#include "expr/expr.h"

#include <nullstep/noise.h>

typedef struct {
    double length;
    uint64_t seed;
    /* The rest is zero until the domain is known. */
    ns_series series;
    int rows, coefficients;
    double largest; /* a bound on its magnitude */
} Noise;

/* As a spec writes it, before the domain is known. */
Expr *written_noise(Graph *graph, double length, uint64_t seed);
const Noise *noise_of(const Dataset *data);
/* How many whole waves fit along a side. */
double noise_waves(const Noise *noise, double side);

/* These take an OP_NOISE. Axes that the domain lacks have a side of zero. Gives NULL if there would
 * be more modes than `most`. */
Expr *noise_on_domain(Expr *e, const double *low, const double *side, int most);
/* The derivatives that it takes, as "xxy". */
const char *noise_derivatives(const Expr *e, char letters[static 256]);
/* A bound on the magnitude of any of its derivatives of that order. */
double noise_bound(const Expr *e, int order);

double noise_value(const Expr *e, const double *arg);
