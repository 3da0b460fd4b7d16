/* An instability need not overflow before the run ends. So whenever the solution has grown much,
 * the step is repeated as two halves: the equation's growth stays the same, the method's does not.
 */
#include "step/stepper.h"

/* A check costs two steps, so it waits for this much growth. One that fails may be chance. */
enum { GROWTH = 4, FAILURES_TO_STOP = 3 };
/* Norms are taken again once the largest number has grown by this factor, */
static const double watched_growth = 1.2;
/* and a step that grows by less than this one is not judged: the ratio below would be noise. */
static const double least_growth = 1.0001;
/* Half steps confirm growth if theirs is within these multiples of it, and if they differ from the
 * whole step by less than this share of its change. */
static const double least_ratio = 0.6, most_ratio = 1.8, most_gap = 0.8;

static ns_status check_by_halves(ns_stepper *stepper, double dt, double before, double after,
                                 bool *genuine) {
    const ns_progress progress = stepper->progress;
    double *result = stepper->stage;
    stepper->stage = stepper->spare;
    ns_status status = ns_half_steps(stepper, dt, stepper->scratch);
    stepper->stage = result;
    stepper->progress = progress;
    ns_stabiliser_forget(stepper);
    double ratio = (ns_norm(stepper->space->states, stepper->scratch) - before) / (after - before);
    /* An unstable wave may grow as fast in half steps, but not with the same phase. */
    double gap = ns_norm(stepper->space->states, ns_difference(stepper, stepper->scratch, result));
    double change = ns_norm(stepper->space->states, ns_difference(stepper, stepper->state, result));
    *genuine =
        status == NS_OK && ratio > least_ratio && ratio < most_ratio && gap < most_gap * change;
    return status == NS_DIVERGED ? NS_OK : status;
}

ns_status ns_check_growth(ns_stepper *stepper, double dt) {
    const ns_space *space = stepper->space;
    ns_progress *progress = &stepper->progress;
    double largest = stepper->largest;
    if (!isfinite(largest)) return ns_diverged(stepper, "the solution is no longer finite");
    /* The largest number of the state comes free with the step, and spares most steps the norms. */
    if (stepper->adaptive || (largest <= progress->watched_size && progress->failed_checks == 0))
        return NS_OK;
    progress->watched_size = watched_growth * largest;
    double before = ns_norm(space->states, stepper->state),
           after = ns_norm(space->states, stepper->stage);
    if (progress->trusted_norm == 0) progress->trusted_norm = 1 + before;
    if (after < GROWTH * progress->trusted_norm) progress->failed_checks = 0;
    if (after < GROWTH * progress->trusted_norm || after < least_growth * before) return NS_OK;
    bool genuine = false;
    NS_TRY(check_by_halves(stepper, dt, before, after, &genuine));
    progress->failed_checks = genuine ? 0 : progress->failed_checks + 1;
    if (genuine) progress->trusted_norm = after;
    return progress->failed_checks < FAILURES_TO_STOP
               ? NS_OK
               : ns_diverged(stepper, "the solution grows through an instability of the steps");
}
