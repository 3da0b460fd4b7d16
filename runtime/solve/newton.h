/* Solves R(u) = 0 by Newton's method, for a constraint. It always starts from zero, so that u
 * depends on the other fields alone, and a restarted run keeps its bits. */
#pragma once

#include "solve/linear.h"

typedef struct {
    /* Its J is the Jacobian of R, at the u whose residual was last taken. */
    ns_linear_solver linear;
    /* Gets the operator's `self`. A NULL u is zero. */
    void (*residual)(void *self, const double *u, double *out);
    /* For a linear R, 1; or 2, to remove the rounding of a huge first residual. For any other, 0.
     */
    int corrections;
    bool constant;      /* J is the same in every solve */
    double *correction; /* made when it is first needed */
} ns_newton;

ns_status ns_newton_solve(ns_newton *newton, double *u);
