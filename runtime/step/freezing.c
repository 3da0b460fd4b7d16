/* Notices a stabiliser so far above the coefficient that the solution hardly moves. L damps the
 * error estimate as it does the step, so that shows nothing. Instead the step is compared with
 * backward Euler for the equation itself, along the line that the step took. */
#include "step/stepper.h"

#include <string.h>

/* A step is frozen if it goes less than this share of the way that the equation asks for. That
 * matters if the run has lost more than this share of 1 + |u| by it, and more than its tolerance.
 */
static const double frozen_share = 0.1, harmless_loss = 1e-4;
/* A frozen step errs by all of its change, so adaptive ones pass only below so many tolerances. */
static const double unseen_change = 100;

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

void ns_check_freezing(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    const ns_progress *progress = &stepper->progress;
    /* Any step may be looked at if its number is a power of two, which costs a long run nothing. */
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
