/* Says where a run went wrong, and what is likely to help. */
#include "space/measure.h"
#include "step/stepper.h"

#include <string.h>

/* Beyond this a rate that is not finite has probably overflowed, rather than left its domain. */
static const double blown_up = 1e30;
/* Of the maximum: what a scheme leaves beside a front that it resolves. */
static const double usual_undershoot = 0.02;
/* A step is frozen if it goes less than this share of the way that the equation asks for. That
 * matters if the run has lost more than this share of 1 + |u| by it, and more than its tolerance.
 */
static const double frozen_share = 0.1, harmless_loss = 1e-4;
/* A frozen step errs by all of its change, so adaptive ones pass only below so many tolerances. */
static const double unseen_change = 100;

static const char *likely_remedy(const ns_stepper *stepper, bool undefined) {
    if (undefined)
        return "the equation is undefined there, as a root or a fractional power of a negative "
               "value is; guard it with max(u, 0)";
    if (stepper->progress.rough_checks > 1 && !ns_stabiliser_remedy(stepper) &&
        stepper->progress.failed_checks == 0)
        return "check the flux with gen analyze, and the walls' conditions";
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
                   stepper->progress.t, ns_place_word(space->model->dimension, x).text, symptom,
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
                field->name, measures[f].min, stepper->progress.t, field->name);
    }
}

/* The component along `change` of the rate of `state`, with the present data. NaN if it has none.
 */
static double rate_along(ns_stepper *stepper, const double *state, double *change) {
    ns_space *space = stepper->space;
    double *copy = memcpy(stepper->spare, state, space->states.size * sizeof *state);
    double *rate = stepper->halfway, t = ns_data_time(stepper, stepper->progress.t);
    ns_set_wall_data(stepper, t, copy);
    if (ns_rate(space, t, copy, 1, NULL, rate) != NS_OK) return (double)NAN;
    /* By the law of cosines, with both sides as long as the rate. */
    double size = ns_norm(space->states, rate), weight = -size / ns_norm(space->states, change);
    ns_combine(space->states, 1, &change, 1, &(ns_combination){copy, rate, &weight});
    return size - pow(ns_norm(space->states, copy), 2) / (2 * size);
}

/* L damps the error estimate as it does the step. So the step is compared with backward Euler for
 * the equation itself, along the line that the step took. */
void ns_check_freezing(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    const ns_progress *progress = &stepper->progress;
    bool damps = false, due = exp2(logb(progress->steps)) == progress->steps;
    for (const ns_field *field = space->model->field;
         field < space->model->field + space->model->fields; field++)
        damps |= ns_has_a1(field) && field->a1_order % 2 == 0;
    if (!damps || stepper->warned_of_freezing || !(due || stepper->adaptive)) return;
    double *change = ns_difference(stepper, stepper->state, stepper->previous);
    double moved = ns_norm(space->states, change),
           tolerance = stepper->adaptive ? stepper->settings.tolerance : 0;
    if (moved == 0 || !(due || moved < unseen_change * tolerance * (1 + stepper->largest))) return;
    double rate = rate_along(stepper, stepper->state, change);
    if (!(frozen_share * rate * progress->last_dt > moved)) return;
    double stiffness = fabs(rate_along(stepper, stepper->previous, change) - rate) / moved;
    double lost = rate / (stiffness + 1 / (progress->t - stepper->settings.t_start));
    stepper->warned_of_freezing =
        frozen_share * rate / (stiffness + 1 / progress->last_dt) > moved &&
        lost > fmax(harmless_loss, tolerance) * (1 + ns_norm(space->states, stepper->state));
    if (stepper->warned_of_freezing)
        ns_warn(space->listener,
                "a1 is so far above the coefficient that acts on the solution that it has all but "
                "frozen it, at t = %.6g; take far shorter steps, or use a smaller or a varying a1",
                progress->t);
}
