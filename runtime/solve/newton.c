/* Damped by Armijo's rule; see Kelley (2003), Solving Nonlinear Equations with Newton's Method. */
#include "solve/newton.h"

#include <string.h>

/* An iteration that converges at all needs far fewer. */
enum { MOST_CORRECTIONS = 50, MOST_HALVINGS = 30 };
/* After a correction of this relative size, quadratic convergence leaves only round-off. */
static const double converged = 1e-8;
static const double sufficient_decrease = 1e-4;

/* Turns a residual into a correction. */
static ns_status correct(ns_newton *newton, bool renews, double *vector) {
    if (renews) NS_TRY(ns_linear_set_up(&newton->linear, 0, 1));
    return ns_linear_solve(&newton->linear, vector);
}

/* Moves u along the correction until the residual falls. False if it never does. */
static bool search_line(const ns_newton *newton, double *u, double *residual, double *size) {
    const ns_operator *op = &newton->linear.op;
    double taken = 0, before = *size;
    for (int n = 0; n < MOST_HALVINGS; n++) {
        double length = ldexp(1, -n);
        ns_update(op->vectors, (ns_sum){u, {1, length - taken}, {u, newton->correction}});
        taken = length;
        newton->residual(op->self, u, residual);
        *size = ns_length(op->vectors, residual);
        if (*size <= (1 - sufficient_decrease * length) * before) return true;
    }
    return false;
}

static ns_status solve_nonlinear(ns_newton *newton, double *u) {
    const ns_operator *op = &newton->linear.op;
    double *correction = newton->correction, *residual = correction + op->vectors.size;
    newton->residual(op->self, memset(u, 0, op->vectors.size * sizeof *u), residual);
    double size = ns_length(op->vectors, residual);
    for (int n = 0; n < MOST_CORRECTIONS; n++) {
        newton->linear.workspace->work.jacobians++;
        NS_TRY(correct(newton, true, memcpy(correction, residual, op->vectors.size * sizeof *u)));
        if (ns_length(op->vectors, correction) <= converged * ns_length(op->vectors, u)) {
            ns_update(op->vectors, (ns_sum){u, {1, 1}, {u, correction}});
            return NS_OK;
        }
        if (!search_line(newton, u, residual, &size)) break;
    }
    return ns_fail(newton->linear.workspace->arena->fault, NS_DIVERGED,
                   "Newton's method for %s did not converge at t = %.9g; %s", op->unknown, *op->t,
                   op->remedy);
}

ns_status ns_newton_solve(ns_newton *newton, double *u) {
    const ns_operator *op = &newton->linear.op;
    if (newton->corrections != 1 && !newton->correction) {
        newton->correction = NS_NEW(newton->linear.workspace->arena, double, 2 * op->vectors.size);
        NS_TRY(ns_allocated(newton->linear.workspace->arena));
    }
    if (!newton->corrections) return solve_nonlinear(newton, u);
    newton->residual(op->self, NULL, u);
    NS_TRY(correct(newton, !newton->constant || !newton->linear.used, u));
    for (int n = 1; n < newton->corrections; n++) {
        newton->residual(op->self, u, newton->correction);
        NS_TRY(correct(newton, false, newton->correction));
        ns_update(op->vectors, (ns_sum){u, {1, 1}, {u, newton->correction}});
    }
    return NS_OK;
}
