/* The time loop. */
#include "core/fpu.h"
#include "core/measure.h"
#include "core/vector.h"
#include "step/stabiliser.h"
#include "step/stepper.h"

#include <float.h>

static ns_status fixed_step(ns_solver *solver, double end, double *dt, bool *lands) {
    ns_space *space = solver->space;
    ns_point at = space->at;
    at.t = solver->progress.t;
    *dt = space->options.dt;
    if (*dt == 0) space->model->step(&at, dt);
    if (!(at.t + *dt > at.t) || !isfinite(*dt))
        return ns_fail(space, NS_BAD_INPUT,
                       "dt is %g at t = %g, which makes no progress; give a larger one", *dt, at.t);
    /* A step that misses the end by rounding alone is taken whole, and keeps its factors. */
    double slack = 1e-9 * *dt + 4 * DBL_EPSILON * fabs(at.t), room = end - at.t;
    *lands = room <= *dt + slack;
    if (room < *dt - slack)
        *dt = room;
    else if (ns_can_leap(solver, *dt))
        return ns_leap(solver, *dt);
    return ns_step(solver, at.t, *dt, solver->state, solver->stepper->stage, NULL);
}

/* Adaptive steps start short, and change little for that reason alone. */
static bool is_settling(ns_solver *solver, double dt, double change) {
    return solver->progress.last_dt > 0 && dt >= solver->progress.last_dt &&
           change <= ns_norm(solver->space, ns_difference(solver, solver->state, solver->previous));
}

static bool is_steady(ns_solver *solver, double dt) {
    ns_space *space = solver->space;
    if (solver->settings.steady <= 0) return false;
    /* Two cheap norms bound the integral from below, and spare most steps the quadrature. */
    double *change = ns_stepper_scratch(solver), volume = 1, modes = space->model->degree + 1;
    double largest = ns_combine(space, 1, &solver->state, 1,
                                &(ns_combination){change, solver->stepper->stage, (double[]){-1}});
    double size = ns_norm(space, change);
    for (int axis = 0; axis < space->model->dimension; axis++)
        volume *= (space->domain.high[axis] - space->domain.low[axis]) / modes;
    if (volume * size * size > solver->settings.steady * largest) return false;
    return ns_absolute_integral(space, change) < solver->settings.steady &&
           (!solver->adaptive || is_settling(solver, dt, size));
}

static void accept(ns_solver *solver, double dt, bool lands, double end) {
    ns_progress *progress = &solver->progress;
    double *oldest = solver->previous;
    solver->previous = solver->state;
    solver->state = solver->stepper->stage;
    solver->stepper->stage = oldest;
    if (dt != progress->last_dt) progress->anchor = progress->t, progress->equal_steps = 0;
    progress->equal_steps++;
    progress->last_t = progress->t;
    progress->t = progress->anchor + progress->equal_steps * dt;
    if (lands) progress->t = progress->anchor = end, progress->equal_steps = 0;
    progress->last_dt = dt;
    progress->steps++;
    if (solver->space->model->moving_walls) ns_set_wall_data(solver, progress->t, solver->state);
}

/* A restart renews a1, so it gives the same bits only where that was due. */
static bool may_pause(const ns_solver *solver) {
    enum { LONGEST_WAIT = 1000 };
    int every = solver->space->model->a1_every;
    return (long)solver->progress.steps % (every < LONGEST_WAIT ? every : LONGEST_WAIT) == 0;
}

static ns_status march(ns_solver *solver, double end) {
    ns_progress *progress = &solver->progress;
    const ns_space *space = solver->space;
    while (progress->t < end && progress->steady == 0) {
        double dt = 0;
        bool lands = false;
        if (solver->adaptive) {
            NS_TRY(ns_adaptive_step(solver, end - progress->t, &dt));
            lands = dt == end - progress->t;
        } else {
            NS_TRY(fixed_step(solver, end, &dt, &lands));
        }
        NS_TRY(ns_check_growth(solver, dt));
        /* A step cut short to land changes little, however far the steady state is. */
        progress->steady =
            (!lands || (progress->last_dt > 0 && dt >= progress->last_dt)) && is_steady(solver, dt);
        accept(solver, dt, lands, end);
        if (space->options.monitor && may_pause(solver) &&
            space->options.monitor(space->options.context, solver))
            return ns_fail(solver->space, NS_INTERRUPTED, "interrupted at t = %.9g", progress->t);
    }
    return NS_OK;
}

ns_status ns_advance(ns_solver *solver, double t) {
    ns_space *space = solver->space;
    if (!(t >= solver->progress.t) || (isinf(t) && solver->settings.steady <= 0))
        return ns_fail(space, NS_BAD_INPUT,
                       "cannot advance from t = %.9g to %.9g; give a later, finite time",
                       solver->progress.t, t);
    ns_fpu_mode mode = ns_fpu_flush();
    ns_stabiliser_forget(solver);
    /* A checkpoint holds no boundary data. */
    if (solver->progress.last_dt > 0)
        ns_set_wall_data(solver, solver->progress.last_t, solver->previous);
    ns_status status = march(solver, t);
    if (status == NS_OK || status == NS_INTERRUPTED) {
        ns_status completed = ns_state_changed(solver);
        if (completed != NS_OK) status = completed;
    }
    if (status == NS_OK) ns_check_undershoot(solver);
    if (status == NS_OK && space->ops->review)
        space->ops->review(space, solver->progress.t, solver->state);
    ns_fpu_restore(mode);
    return status;
}
