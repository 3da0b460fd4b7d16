/* Steps are judged and damped by the next correction, not by the residual, so the scaling of the
 * equations does not matter. That is the natural monotonicity test of Deuflhard (2004), Newton
 * Methods for Nonlinear Problems. A Jacobian is kept for as long as it converges fast. */
#include "solve/newton.h"

#include <math.h>
#include <string.h>

/* The share of the last correction that the next may be: to keep the Jacobian, and the step. */
static const double slow_contraction = 0.15, least_contraction = 0.75;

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

/* A trial is measured at the iterate that it starts from, so that their sizes compare. */
static ns_status find_correction(const ns_nonlinear *problem, const Iterate *from, Iterate *at) {
    memcpy(at->correction, at->residual, problem->vectors.size * sizeof *at->u);
    ns_status status = ns_linear_solve(problem->linear, at->correction);
    at->size = status == NS_OK ? problem->size(problem->self, from->u, at->correction) : HUGE_VAL;
    if (!isfinite(at->size)) at->size = HUGE_VAL;
    return status == NS_DIVERGED ? NS_OK : status;
}

static ns_status evaluate(const ns_nonlinear *problem, const Iterate *from, Iterate *at) {
    ns_status status = problem->residual(problem->self, at->u, at->residual);
    at->size = HUGE_VAL;
    if (status == NS_OK) return find_correction(problem, from, at);
    return status == NS_DIVERGED ? NS_OK : status;
}

static ns_status try_step(const ns_nonlinear *problem, const Iterate *from, double length,
                          Iterate *to) {
    ns_update(problem->vectors, (ns_sum){to->u, {1, length}, {from->u, from->correction}});
    return evaluate(problem, from, to);
}

typedef struct {
    const ns_nonlinear *problem;
    Iterate now, next;
    int jacobians;
} Search;

static void accept(Search *search) {
    Iterate last = search->now;
    search->now = search->next, search->next = last;
    search->now.size =
        search->problem->size(search->problem->self, search->now.u, search->now.correction);
}

static ns_status renew_jacobian(Search *search, Iterate *at) {
    if (++search->jacobians > search->problem->most_jacobians) return NS_DIVERGED;
    ns_status status = search->problem->linearise(search->problem->self, at->u);
    at->size = HUGE_VAL;
    return status == NS_OK         ? find_correction(search->problem, &search->now, at)
           : status == NS_DIVERGED ? NS_OK
                                   : status;
}

/* Shortens a step that has been tried, until the correction beyond it is smaller. That is found
 * with the Jacobian there, as the step may have crossed a kink. */
static ns_status damp(Search *search) {
    for (double length = 1;;) {
        NS_TRY(renew_jacobian(search, &search->next));
        if (search->next.size <= (1 - length / 4) * search->now.size) break;
        length /= search->next.size < 2 * search->now.size ? 2 : 4;
        NS_TRY(try_step(search->problem, &search->now, length, &search->next));
    }
    accept(search);
    return NS_OK;
}

ns_status ns_solve_nonlinear(const ns_nonlinear *problem, double *u) {
    double *const *work = problem->work;
    Search search = {problem, {u, work[0], work[1]}, {work[2], work[3], work[4]}};
    Iterate *now = &search.now;
    NS_TRY(evaluate(problem, now, now));
    for (bool fresh = false; now->size > 1;) {
        double contraction = HUGE_VAL;
        if (now->size < HUGE_VAL) {
            NS_TRY(try_step(problem, now, 1, &search.next));
            contraction = search.next.size / now->size;
        }
        if (contraction <= least_contraction) {
            accept(&search);
            if (contraction * now->size <= 1 - contraction) break;
            fresh = contraction > slow_contraction;
            if (fresh) NS_TRY(renew_jacobian(&search, now));
        } else if (!fresh) {
            NS_TRY(renew_jacobian(&search, now));
            fresh = true;
        } else if (now->size <= problem->attainable) {
            break;
        } else {
            NS_TRY(now->size < HUGE_VAL ? damp(&search) : NS_DIVERGED);
        }
    }
    ns_update(problem->vectors, (ns_sum){u, {1, 1}, {now->u, now->correction}});
    return NS_OK;
}
