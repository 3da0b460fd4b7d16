/* The time loop. */
#include "base/fpu.h"
#include "space/measure.h"
#include "step/stepper.h"

#include <float.h>

/* A step that misses the end by this share of itself, as by rounding, is taken whole. */
static const double landing_slack = 1e-9;

static ns_status fixed_step(ns_stepper *stepper, double end, double *dt, bool *lands) {
    ns_space *space = stepper->space;
    ns_point at = space->at;
    at.t = stepper->progress.t;
    *dt = space->options.dt;
    if (*dt == 0) space->model->step(&at, dt);
    if (!(at.t + *dt > at.t) || !isfinite(*dt))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "dt is %g at t = %g, which makes no progress; give a larger one", *dt, at.t);
    double slack = landing_slack * *dt + 4 * DBL_EPSILON * fabs(at.t), room = end - at.t;
    *lands = room <= *dt + slack;
    bool whole = room >= *dt - slack;
    if (!whole) *dt = room;
    return ns_take_step(stepper, (ns_step){at.t, *dt, stepper->state, stepper->stage, NULL, whole});
}

/* Adaptive steps start short, and change little for that reason alone. */
static bool is_settling(ns_stepper *stepper, double dt, double change) {
    return stepper->progress.last_dt > 0 && dt >= stepper->progress.last_dt &&
           change <= ns_norm(stepper->space->states,
                             ns_difference(stepper, stepper->state, stepper->previous));
}

static bool is_steady(ns_stepper *stepper, double dt) {
    ns_space *space = stepper->space;
    if (stepper->settings.steady <= 0) return false;
    /* Two cheap norms bound the integral from below, and spare most steps the quadrature. */
    double *change = stepper->scratch, volume = 1, modes = space->model->degree + 1;
    double largest = ns_combine(space->states, 1, &stepper->state, 1,
                                &(ns_combination){change, stepper->stage, (double[]){-1}});
    double size = ns_norm(space->states, change);
    for (int axis = 0; axis < space->model->dimension; axis++)
        volume *= ns_side(space, axis) / modes;
    if (volume * size * size > stepper->settings.steady * largest) return false;
    return ns_absolute_integral(space, change) < stepper->settings.steady &&
           (!stepper->adaptive || is_settling(stepper, dt, size));
}

static void accept(ns_stepper *stepper, double dt, bool lands, double end) {
    ns_progress *progress = &stepper->progress;
    double *oldest = stepper->previous;
    stepper->previous = stepper->state;
    stepper->state = stepper->stage;
    stepper->stage = oldest;
    if (dt != progress->last_dt) progress->anchor = progress->t, progress->equal_steps = 0;
    progress->equal_steps++;
    progress->last_t = progress->t;
    progress->t = progress->anchor + progress->equal_steps * dt;
    if (lands) progress->t = progress->anchor = end, progress->equal_steps = 0;
    progress->last_dt = dt;
    progress->steps++;
    if (stepper->space->model->moving_walls) ns_set_wall_data(stepper, progress->t, stepper->state);
}

/* A restart renews a1, so it gives the same bits only where that was due. */
static bool may_pause(const ns_stepper *stepper) {
    enum { LONGEST_WAIT = 1000 };
    int every = stepper->space->model->a1_every;
    return (long)stepper->progress.steps % (every < LONGEST_WAIT ? every : LONGEST_WAIT) == 0;
}

static ns_status march(ns_stepper *stepper, double end, const ns_solver *solver) {
    ns_progress *progress = &stepper->progress;
    const ns_space *space = stepper->space;
    while (progress->t < end && progress->steady == 0) {
        double dt = 0;
        bool lands = false;
        if (stepper->adaptive) {
            NS_TRY(ns_adaptive_step(stepper, end - progress->t, &dt));
            lands = dt == end - progress->t;
        } else {
            NS_TRY(fixed_step(stepper, end, &dt, &lands));
        }
        NS_TRY(ns_check_growth(stepper, dt));
        /* A step cut short to land changes little, however far the steady state is. */
        progress->steady = (!lands || (progress->last_dt > 0 && dt >= progress->last_dt)) &&
                           is_steady(stepper, dt);
        accept(stepper, dt, lands, end);
        if (space->options.monitor && may_pause(stepper) &&
            space->options.monitor(space->options.context, solver))
            return ns_fail(stepper->space->fault, NS_INTERRUPTED, "interrupted at t = %.9g",
                           progress->t);
    }
    return NS_OK;
}

ns_status ns_step_to(ns_stepper *stepper, double end, const ns_solver *solver) {
    ns_space *space = stepper->space;
    ns_fpu_mode mode = ns_fpu_flush();
    ns_stabiliser_forget(stepper);
    /* A checkpoint holds no boundary data. */
    if (stepper->progress.last_dt > 0)
        ns_set_wall_data(stepper, stepper->progress.last_t, stepper->previous);
    ns_status status = march(stepper, end, solver);
    if (status == NS_OK || status == NS_INTERRUPTED) {
        ns_status completed = ns_make_consistent(stepper);
        if (completed != NS_OK) status = completed;
    }
    if (status == NS_OK) ns_check_undershoot(stepper);
    if (status == NS_OK) ns_review(space, stepper->progress.t, stepper->state);
    ns_fpu_restore(mode);
    return status;
}
