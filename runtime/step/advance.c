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
    return ns_step(solver, at.t, *dt, solver->state, solver->stepper->stage);
}

static double *change_in_step(ns_solver *solver) {
    double *change = ns_stepper_scratch(solver);
    ns_combine(solver->space, 1, &solver->state, 1,
               &(ns_combination){change, solver->stepper->stage, (double[]){-1}});
    return change;
}

/* An instability need not overflow before the run ends. It shows as great growth in steps that each
 * change the solution by as much as its size, which no resolved solution does. */
static ns_status check_growth(ns_solver *solver) {
    ns_progress *progress = &solver->progress;
    double size = solver->stepper->largest;
    if (!isfinite(size)) return ns_diverged(solver, "the solution is no longer finite");
    if (progress->steps == 0) progress->first_size = size;
    bool wild = !solver->adaptive && size > 1e6 * (1 + progress->first_size) &&
                !(ns_norm(solver->space, change_in_step(solver)) <
                  0.5 * ns_norm(solver->space, solver->stepper->stage));
    progress->wild_steps = wild ? progress->wild_steps + 1 : 0;
    return progress->wild_steps < 3 ? NS_OK
                                    : ns_diverged(solver, "the solution grows without bound");
}

static bool is_steady(ns_solver *solver) {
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
    return ns_absolute_integral(space, change) < solver->settings.steady;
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
        NS_TRY(check_growth(solver));
        /* A step cut short to land changes little, however far the steady state is. */
        progress->steady = (!lands || dt >= progress->last_dt) && is_steady(solver);
        accept(solver, dt, lands, end);
        /* Only where a1 is renewed anyway does a restart lose nothing. */
        if (space->options.monitor && (long)progress->steps % space->model->a1_every == 0 &&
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
    if (status == NS_OK && space->ops->review)
        space->ops->review(space, solver->progress.t, solver->state);
    ns_fpu_restore(mode);
    return status;
}
