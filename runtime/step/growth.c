/* An instability need not overflow before the run ends. So whenever the solution has grown much,
 * the step is repeated as two halves: the equation's growth stays the same, the method's does not.
 */
#include "core/vector.h"
#include "step/stabiliser.h"
#include "step/stepper.h"

enum { GROWTH = 4, DOUBTS_TO_STOP = 3 };

static ns_status audit(ns_solver *solver, double dt, double before, double after, bool *genuine) {
    ns_stepper *stepper = solver->stepper;
    const ns_progress progress = solver->progress;
    double *result = stepper->stage;
    stepper->stage = stepper->spare;
    ns_status status = ns_half_steps(solver, dt, stepper->scratch);
    stepper->stage = result;
    solver->progress = progress;
    ns_stabiliser_forget(solver);
    double ratio = (ns_norm(solver->space, stepper->scratch) - before) / (after - before);
    /* An unstable wave may grow as fast in half steps, but not with the same phase. */
    double gap = ns_norm(solver->space, ns_difference(solver, stepper->scratch, result));
    double change = ns_norm(solver->space, ns_difference(solver, solver->state, result));
    *genuine = status == NS_OK && ratio > 0.6 && ratio < 1.8 && gap < 0.8 * change;
    return status == NS_DIVERGED ? NS_OK : status;
}

ns_status ns_check_growth(ns_solver *solver, double dt) {
    const ns_space *space = solver->space;
    ns_progress *progress = &solver->progress;
    double largest = solver->stepper->largest;
    if (!isfinite(largest)) return ns_diverged(solver, "the solution is no longer finite");
    /* The largest number of the state comes free with the step, and spares most steps the norms. */
    if (solver->adaptive || (largest <= progress->watched_size && progress->doubts == 0))
        return NS_OK;
    progress->watched_size = 1.2 * largest;
    double before = ns_norm(space, solver->state), after = ns_norm(space, solver->stepper->stage);
    if (progress->trusted_norm == 0) progress->trusted_norm = 1 + before;
    if (after < GROWTH * progress->trusted_norm) progress->doubts = 0;
    if (after < GROWTH * progress->trusted_norm || after < 1.0001 * before) return NS_OK;
    bool genuine = false;
    NS_TRY(audit(solver, dt, before, after, &genuine));
    progress->doubts = genuine ? 0 : progress->doubts + 1;
    if (genuine) progress->trusted_norm = after;
    return progress->doubts < DOUBTS_TO_STOP
               ? NS_OK
               : ns_diverged(solver, "the solution grows through an instability of the steps");
}
