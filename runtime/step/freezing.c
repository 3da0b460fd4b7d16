/* Notices a stabiliser so far above the coefficient that the solution hardly moves. L damps the
 * error estimate as it does the step, so that shows nothing. Instead the step is compared with
 * backward Euler for the equation itself, along the line that the step took. */
#include "step/stepper.h"

#include <string.h>

/* A step is held back if the equation asks for so many times its change, and frozen at the second.
 */
static const double held_back = 10, frozen = 1000;
/* Of the solution's size: a loss below this, or below the tolerance, does not matter. */
static const double harmless_loss = 1e-4;
/* A frozen step errs by all of its change, so adaptive ones pass only below so many tolerances. */
static const double unseen_change = 100;
/* After the first number of steps, a run that would take the second has stalled. */
static const double trial_steps = 512, endless_steps = 1e7;
/* Steps, or a rise, are even if the latest is within this factor of the mean. */
static const double even = 2;

/* The rate of `state` with the present data: its component along `change`, or else its size. */
static double rate_along(ns_stepper *stepper, const double *state, double *change) {
    ns_space *space = stepper->space;
    double *copy = memcpy(stepper->spare, state, space->states.size * sizeof *state);
    double *rate = stepper->halfway, t = ns_data_time(stepper, stepper->progress.t);
    ns_set_wall_data(stepper, t, copy);
    if (ns_rate(space, t, copy, 1, NULL, rate) != NS_OK) return (double)NAN;
    double size = ns_norm(space->states, rate);
    if (!change) return size;
    /* By the law of cosines, with both sides as long as the rate. */
    double weight = -size / ns_norm(space->states, change);
    ns_combine(space->states, 1, &change, 1, &(ns_combination){copy, rate, &weight});
    return size - pow(ns_norm(space->states, copy), 2) / (2 * size);
}

/* A dispersive L turns the step aside from the rate, so then only sizes are compared. */
static bool is_held_back(ns_stepper *stepper, double *change, double moved, double tolerance) {
    const ns_progress *progress = &stepper->progress;
    double rate = rate_along(stepper, stepper->state, change);
    double elapsed = progress->t - stepper->settings.t_start;
    double size = ns_starting_size(stepper) + ns_norm(stepper->space->states, stepper->state);
    double harmless = fmax(harmless_loss, tolerance) * size;
    if (!(rate * progress->last_dt > held_back * moved && rate * elapsed > harmless)) return false;
    double stiffness = fabs(rate_along(stepper, stepper->previous, change) - rate) / moved;
    double shortfall = rate / (stiffness + 1 / progress->last_dt) / moved;
    double lost = rate / (stiffness + 1 / elapsed);
    /* Any stiff part of the line makes `lost` far too small, but it still shows a run that has
     * further to go than it has come. */
    if (lost > moved + (stepper->adaptive ? fmax(0, ns_arc_length(stepper) - 1) : 0) * size &&
        (shortfall > frozen || (change && progress->excess >= frozen)))
        return true;
    return shortfall > (change ? held_back : frozen) && lost > harmless;
}

/* A field that rises from nothing is held to its own size, and so shows the error that a1 causes.
 * Its steps then stay far too short ever to end the run, though it rises at an even pace. From
 * here on it is held to the size that this pace would give. */
static bool gives_up_stalled_run(ns_stepper *stepper) {
    ns_progress *progress = &stepper->progress;
    double elapsed = progress->t - stepper->settings.t_start;
    double to_go = stepper->settings.t_end - progress->t;
    if (!stepper->adaptive || stepper->tableau->jacobian || progress->steps < trial_steps ||
        !isfinite(to_go) || to_go < endless_steps * progress->last_dt ||
        progress->steps * progress->last_dt > even * elapsed)
        return false;
    double rate = rate_along(stepper, stepper->state, NULL);
    double pace = rate * elapsed / ns_norm(stepper->space->states, stepper->state);
    if (!(pace < even && pace > 1 / even)) return false;
    ns_hold_to_size(stepper, rate * to_go);
    return true;
}

void ns_check_freezing(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    const ns_field *fields = space->model->field;
    /* Any step is looked at if its number is a power of two, which costs a long run nothing. */
    long steps = (long)stepper->progress.steps;
    bool due = (steps & (steps - 1)) == 0, any = false, damps = false;
    for (const ns_field *field = fields; field < fields + space->model->fields; field++)
        if (ns_has_a1(field)) any = true, damps |= field->a1_order % 2 == 0;
    any &= stepper->tableau != space->model->rival;
    bool stalled = any && due && gives_up_stalled_run(stepper);
    if (!any || stepper->warned_of_freezing || !(due || stepper->adaptive)) return;
    double *change = ns_difference(stepper, stepper->state, stepper->previous);
    double moved = ns_norm(space->states, change);
    double tolerance = stepper->adaptive ? ns_tolerance(stepper) : 0;
    bool looks =
        due || moved < unseen_change * tolerance * (ns_starting_size(stepper) + stepper->largest);
    if (!stalled && !(looks && is_held_back(stepper, damps ? change : NULL, moved, tolerance)))
        return;
    stepper->warned_of_freezing = true;
    ns_warn(
        space->listener,
        "at t = %.6g a1 is so far above the coefficient that acts on the solution that it has all "
        "but frozen it; take far shorter steps, or use a smaller or a varying a1",
        ns_spec_time(space, stepper->progress.t));
}
