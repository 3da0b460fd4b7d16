/* Newton's method: one correction for a linear constraint, and damped steps for any other
 * equation. */
#pragma once

#include "solve/linear.h"

/* R(u) = 0, for a linear R. It always starts from zero, so that u depends on the other fields
 * alone, and a restarted run keeps its bits. */
typedef struct {
    ns_linear_solver linear; /* its J is the Jacobian of R */
    /* Gets the operator's `self`. A NULL u is zero. */
    void (*residual)(void *self, const double *u, double *out);
    int corrections;    /* 1; or 2, to remove the rounding of a huge first residual */
    bool constant;      /* J is the same in every solve */
    double *correction; /* made when it is first needed */
} ns_newton;

ns_status ns_newton_solve(ns_newton *newton, double *u);

enum { NS_NONLINEAR_VECTORS = 5 };

/* R(u) = 0, for any R. */
typedef struct {
    void *self;
    ns_vectors vectors;
    ns_linear_solver *linear; /* set up for about minus the Jacobian of R, taken anywhere */
    ns_status (*residual)(void *self, double *u, double *out);
    /* Sets `linear` up again, at u. */
    ns_status (*linearise)(void *self, const double *u);
    /* Of a correction to u, in multiples of the error that may be left. */
    double (*size)(void *self, const double *u, const double *correction);
    double attainable; /* a size that is put up with, if round-off lets it fall no further */
    int most_jacobians;
    double *work[NS_NONLINEAR_VECTORS];
} ns_nonlinear;

/* From the guess in u. NS_DIVERGED if it finds no solution, with a message only from a callee. */
ns_status ns_solve_nonlinear(const ns_nonlinear *problem, double *u);
