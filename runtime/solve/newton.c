/* Steps are judged and damped by the next correction, not by the residual, so the scaling of the
 * equations does not matter. That is the natural monotonicity test of Deuflhard (2004), Newton
 * Methods for Nonlinear Problems. A Jacobian is kept for as long as it converges fast. */
#include "solve/newton.h"

#include <math.h>
#include <string.h>

/* Each correction must be this share of the last, or the Jacobian is taken again. */
static const double slow_contraction = 0.15;
static const double shortest_step = 1e-4;

ns_status ns_newton_solve(ns_newton *newton, double *u) {
    const ns_operator *op = &newton->linear.op;
    if (newton->corrections > 1 && !newton->correction) {
        newton->correction = NS_NEW(newton->linear.workspace->arena, double, op->vectors.size);
        NS_TRY(ns_allocated(newton->linear.workspace->arena));
    }
    newton->residual(op->self, NULL, u);
    if (!newton->constant || !newton->linear.used) NS_TRY(ns_linear_set_up(&newton->linear, 0, 1));
    NS_TRY(ns_linear_solve(&newton->linear, u));
    for (int n = 1; n < newton->corrections; n++) {
        newton->residual(op->self, u, newton->correction);
        NS_TRY(ns_linear_solve(&newton->linear, newton->correction));
        ns_update(op->vectors, (ns_sum){u, {1, 1}, {u, newton->correction}});
    }
    return NS_OK;
}

typedef struct {
    double *u, *residual, *correction;
    double size; /* of the correction; infinite if there is none */
} Iterate;

static ns_status find_correction(const ns_nonlinear *problem, Iterate *at) {
    memcpy(at->correction, at->residual, problem->vectors.size * sizeof *at->u);
    ns_status status = ns_linear_solve(problem->linear, at->correction);
    at->size = status == NS_OK ? problem->size(problem->self, at->u, at->correction) : HUGE_VAL;
    if (!isfinite(at->size)) at->size = HUGE_VAL;
    return status == NS_DIVERGED ? NS_OK : status;
}

static ns_status evaluate(const ns_nonlinear *problem, Iterate *at) {
    ns_status status = problem->residual(problem->self, at->u, at->residual);
    at->size = HUGE_VAL;
    if (status == NS_OK) return find_correction(problem, at);
    return status == NS_DIVERGED ? NS_OK : status;
}

static ns_status try_step(const ns_nonlinear *problem, const Iterate *from, double length,
                          Iterate *to) {
    ns_update(problem->vectors, (ns_sum){to->u, {1, length}, {from->u, from->correction}});
    return evaluate(problem, to);
}

static ns_status finish(const ns_nonlinear *problem, const Iterate *at, double *u) {
    ns_update(problem->vectors, (ns_sum){u, {1, 1}, {at->u, at->correction}});
    return NS_OK;
}

ns_status ns_solve_nonlinear(const ns_nonlinear *problem, double *u) {
    double *const *work = problem->work, length = 1;
    Iterate now = {u, work[0], work[1]}, next = {work[2], work[3], work[4]};
    NS_TRY(evaluate(problem, &now));
    bool fresh = false;
    for (int jacobians = 0; now.size > 1;) {
        next.size = HUGE_VAL;
        if (now.size < HUGE_VAL) NS_TRY(try_step(problem, &now, length, &next));
        double contraction = next.size / now.size;
        if (contraction <= 1 - length / 4) {
            Iterate last = now;
            now = next, next = last, fresh = false;
            if (length == 1 && contraction * now.size <= 1 - contraction) break;
            bool fast = length == 1 && contraction <= slow_contraction;
            length = fmin(1, 4 * length);
            if (fast) continue;
        } else if (fresh) {
            if (now.size <= problem->attainable) break;
            length /= contraction < 4 ? 2 : 8;
            if (length < shortest_step || now.size == HUGE_VAL) return NS_DIVERGED;
            continue;
        }
        if (++jacobians > problem->most_jacobians) return NS_DIVERGED;
        NS_TRY(problem->linearise(problem->self, now.u));
        NS_TRY(find_correction(problem, &now));
        fresh = true;
    }
    return finish(problem, &now, u);
}
