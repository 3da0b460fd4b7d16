/* The time loop. */
#include "base/blas.h"
#include "base/fpu.h"
#include "core/solver.h"
#include "space/features.h"
#include "space/measure.h"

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
                       "dt is %g at t = %g, which makes no progress; give a larger one", *dt,
                       ns_spec_time(space, at.t));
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
    /* On a small domain any change has a small integral, so adaptive steps take the mean. */
    double least = stepper->settings.steady * (stepper->adaptive ? fmin(1, ns_volume(space)) : 1);
    if (volume * size * size > least * largest) return false;
    return ns_absolute_integral(space, change) < least &&
           (!stepper->adaptive || is_settling(stepper, dt, size));
}

static void accept(ns_stepper *stepper, double dt, bool lands, double end) {
    ns_progress *progress = &stepper->progress;
    double *oldest = ns_remember_step(stepper, dt);
    stepper->previous = stepper->state;
    stepper->state = stepper->stage;
    stepper->stage = oldest;
    if (dt != progress->last_dt) progress->anchor = progress->t, progress->equal_steps = 0;
    progress->equal_steps++;
    progress->last_t = ns_data_time(stepper, progress->t);
    progress->t = progress->anchor + progress->equal_steps * dt;
    if (lands) progress->t = progress->anchor = end, progress->equal_steps = 0;
    progress->last_dt = dt;
    progress->steps++;
}

/* A restart renews a1, so it gives the same bits only where that was due. */
static bool may_pause(const ns_stepper *stepper) {
    enum { LONGEST_WAIT = 1000 };
    int every = stepper->space->model->a1_every;
    return (long)stepper->progress.steps % (every < LONGEST_WAIT ? every : LONGEST_WAIT) == 0;
}

static void watch(ns_stepper *stepper, bool looks) {
    ns_space *space = stepper->space;
    const ns_progress *progress = &stepper->progress;
    long steps = (long)progress->steps;
    /* Each look costs as much as some steps. */
    enum { EARLY_STEPS = 512 };
    if (space->model->time_dependent && looks &&
        ((steps & (steps - 1)) == 0 || steps < EARLY_STEPS))
        ns_check_sampling(space, progress->last_t, false);
    if (stepper->adaptive || looks)
        ns_accept_sizes(stepper,
                        stepper->adaptive ? 1 : progress->steps - progress->resolution.steps);
    if (looks) (space->adapts ? ns_watch_adapting_mesh : ns_watch_fixed_mesh)(stepper);
}

/* Takes one step towards `end`, or none if the mesh must change first. */
static ns_status next_step(ns_stepper *stepper, double end, ns_plan *plan) {
    ns_progress *progress = &stepper->progress;
    const ns_space *space = stepper->space;
    double dt = 0, stop = end;
    bool lands = false, holds = true;
    if (stepper->adaptive) {
        NS_TRY(ns_adaptive_step(stepper, &stop, &dt));
        lands = dt == stop - progress->t;
    } else {
        NS_TRY(fixed_step(stepper, end, &dt, &lands));
    }
    bool switched = progress->last_dt == 0;
    bool looks = (ns_looks_at_step(stepper) || (stepper->adaptive && switched)) &&
                 isfinite(stepper->largest);
    if (looks && !stepper->adaptive) ns_measure_step(stepper, dt, NULL);
    if (looks && space->adapts)
        NS_TRY(ns_judge_mesh(stepper, dt, lands && stop == end ? progress->t + dt : end, &holds,
                             plan));
    if (!holds) {
        progress->rejected++;
        progress->next_dt = fmin(progress->next_dt, dt);
        return NS_OK;
    }
    NS_TRY(ns_check_growth(stepper, dt, lands));
    /* A step cut short to land changes little, however far the steady state is. */
    progress->steady =
        (!lands || (progress->last_dt > 0 && dt >= progress->last_dt)) && is_steady(stepper, dt);
    if (stepper->adaptive) progress->last_change = ns_relative_size(stepper, stepper->change);
    accept(stepper, dt, lands, stop);
    ns_check_freezing(stepper);
    stepper->earliest = -HUGE_VAL, stepper->latest = HUGE_VAL;
    if (space->model->moving_walls) ns_set_wall_data(stepper, progress->t, stepper->state);
    watch(stepper, looks);
    if (progress->steady != 0 && stepper->adaptive)
        progress->steady = ns_data_have_stopped(stepper);
    if (plan->cells[0] && stepper->estimate.excess > 1) progress->steady = 0;
    return NS_OK;
}

/* On each mesh. */
static void begin_steps(ns_stepper *stepper) {
    ns_stabiliser_forget(stepper);
    /* A checkpoint holds no boundary data. */
    if (stepper->progress.last_dt > 0)
        ns_set_wall_data(stepper, stepper->progress.last_t, stepper->previous);
}

/* Completes the state, unless the steps have failed. */
static ns_status end_steps(ns_stepper *stepper, ns_status status) {
    stepper->earliest = -HUGE_VAL, stepper->latest = HUGE_VAL;
    if (status != NS_OK && status != NS_INTERRUPTED) return status;
    NS_TRY(ns_make_consistent(stepper));
    if (status != NS_OK) return status;
    ns_check_undershoot(stepper);
    ns_review(stepper->space, stepper->progress.t, stepper->state);
    if (stepper->progress.t >= stepper->settings.t_end || stepper->progress.steady != 0)
        ns_review_resolution(stepper);
    return NS_OK;
}

static ns_status march(ns_solver *solver, double end) {
    const ns_options *options = &solver->outline->options;
    begin_steps(solver->stepper);
    while (ns_own_time(solver) < end && solver->stepper->progress.steady == 0) {
        NS_SCRATCH(scratch, solver->fault);
        ns_plan plan = {&scratch};
        NS_TRY(next_step(solver->stepper, end, &plan));
        if (plan.cells[0]) {
            NS_TRY(ns_remesh(solver, &plan, true));
            if (solver->initial && solver->stepper->progress.steps == 0) ns_project_again(solver);
            begin_steps(solver->stepper);
        }
        solver->initial &= solver->stepper->progress.steps == 0;
        if (options->monitor && !solver->initial && may_pause(solver->stepper) &&
            options->monitor(options->context, solver))
            return ns_fail(solver->fault, NS_INTERRUPTED, "interrupted at t = %.9g",
                           ns_time(solver));
    }
    return NS_OK;
}

ns_status ns_check_direction(const ns_solver *solver, double end, ns_fault *fault) {
    const ns_settings *settings = &solver->stepper->settings;
    if (end != settings->t_end || end >= settings->t_start || end >= ns_own_time(solver))
        return NS_OK;
    return ns_fail(fault, NS_BAD_INPUT,
                   "with these parameters time runs from %.9g to %.9g, but the solver was "
                   "generated to run %s; choose others, or make these the spec's defaults",
                   ns_spec_time(solver->space, settings->t_start), ns_end_time(solver),
                   solver->space->model->backwards ? "backwards" : "forwards");
}

ns_status ns_advance(ns_solver *solver, double t) {
    NS_SERIAL_BLAS;
    bool backwards = solver->space->model->backwards;
    double end = ns_turn_time(backwards, t);
    NS_TRY(ns_check_direction(solver, end, solver->fault));
    if (!(end >= ns_own_time(solver)) || (isinf(t) && solver->stepper->settings.steady <= 0))
        return ns_fail(solver->fault, NS_BAD_INPUT,
                       "cannot advance from t = %.9g to %.9g; %s, finite time", ns_time(solver), t,
                       backwards ? "time runs backwards, so give a smaller" : "give a later");
    ns_fpu_mode mode = ns_fpu_flush();
    ns_status status = march(solver, end);
    status = end_steps(solver->stepper, status);
    ns_fpu_restore(mode);
    solver->initial = false;
    return status;
}
