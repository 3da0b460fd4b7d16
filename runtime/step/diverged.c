/* Says where a run went wrong, and what is likely to help. */
#include "space/measure.h"
#include "step/stepper.h"

#include <string.h>

/* Beyond this a rate that is not finite has probably overflowed, rather than left its domain. */
static const double blown_up = 1e30;
/* Of the maximum: what a scheme leaves beside a front that it resolves. */
static const double usual_undershoot = 0.02;

static const char *likely_remedy(const ns_stepper *stepper, bool undefined) {
    if (undefined)
        return "the equation is undefined there, as a root or a fractional power of a negative "
               "value is; guard it with max(u, 0)";
    if (stepper->progress.rough_checks > 1 && !ns_stabiliser_remedy(stepper) &&
        stepper->progress.failed_checks == 0)
        return "check the flux with gen analyze, and the walls' conditions";
    if (stepper->adaptive && stepper->tableau->order < 2)
        return "the tolerance asks too much of a first-order tableau, or the solution blows up "
               "there; loosen it, or leave out the tableau";
    if (stepper->adaptive)
        return "the solution probably blows up there; stop earlier, or check the equation";
    if (ns_stabiliser_remedy(stepper)) return ns_stabiliser_remedy(stepper);
    return "take a smaller dt, or give a tolerance instead, and check the flux with gen analyze";
}

ns_status ns_diverged(ns_stepper *stepper, const char *symptom) {
    ns_space *space = stepper->space;
    /* A solve spreads a NaN everywhere, but the rate of the last whole state shows its source. */
    double *rate = stepper->scratch, x[NS_AXES];
    memset(rate, 0, space->states.size * sizeof *rate);
    NS_TRY(ns_rate(space, stepper->progress.t, stepper->state, 1, NULL, rate));
    bool undefined = !isfinite(ns_largest_value(space, rate, x)) &&
                     ns_largest_value(space, stepper->state, (double[NS_AXES]){0}) < blown_up;
    return ns_fail(space->fault, NS_DIVERGED, "diverged at t = %.9g near %s: %s%s; %s",
                   ns_spec_time(space, stepper->progress.t),
                   ns_place_word(space->model->dimension, x).text, symptom,
                   ns_stabiliser_remedy(stepper) ? ", after a1 fell below the stability bound" : "",
                   likely_remedy(stepper, undefined));
}

void ns_check_undershoot(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    for (int f = 0; f < space->model->fields && !space->limit; f++) {
        const ns_field *field = &space->model->field[f];
        if (!field->guarded || stepper->warned_of_undershoot) continue;
        ns_measures measures[NS_MAX_FIELDS];
        ns_measure(space, stepper->progress.t, stepper->state, measures);
        if (measures[f].min >= -usual_undershoot * measures[f].max) continue;
        stepper->warned_of_undershoot = true;
        ns_warn(space->listener,
                "%s has fallen to %.3g by t = %.6g, but nonlinear terms read max(%s, 0); if it "
                "should stay positive, refine or set limiter = \"positive\", and if not, give a1 "
                "to have the equation as written",
                field->name, measures[f].min, ns_spec_time(space, stepper->progress.t),
                field->name);
    }
}
