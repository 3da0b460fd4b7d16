/* Spares the steps an accuracy that the mesh could not use. */
#include "mesh/mesh.h"

/* The tolerance in time may be this share of the error in space, within these limits. Only a study
 * goes below the default. */
static const double time_share = 0.1, loosest = 1e-3, tightest = 1e-9;

static double relative_error(const ns_stepper *stepper, int f) {
    return stepper->progress.resolution.error[f] /
           ns_allowed_error(stepper, f, ns_size_of(stepper, f), 1);
}

/* Of an evolving field: the tolerance must serve that one too. */
static double least_relative_error(const ns_stepper *stepper) {
    double least = HUGE_VAL;
    for (int f = 0; f < stepper->space->model->shown_fields; f++)
        if (!stepper->space->model->field[f].constrained)
            least = fmin(least, relative_error(stepper, f));
    return least;
}

/* After a jump in the data the error in space starts large and falls fast, while errors in time may
 * stay. So its trend, since half the time, is carried on to the end. */
void ns_ease_tolerance(ns_stepper *stepper) {
    ns_resolution *resolution = &stepper->progress.resolution;
    const ns_settings *settings = &stepper->settings;
    double error = least_relative_error(stepper), elapsed = stepper->progress.t - settings->t_start;
    if (elapsed >= 2 * resolution->trend_t) {
        double doublings = resolution->trend_t > 0 ? log2(elapsed / resolution->trend_t) : 1;
        resolution->trend = elapsed > 0 && error < resolution->trend_error
                                ? log2(error / resolution->trend_error) / doublings
                                : 0;
        resolution->trend_floor = elapsed > 0 ? fmin(error, resolution->trend_error) : error;
        resolution->trend_t = elapsed, resolution->trend_error = error;
    }
    double to_go = elapsed > 0 ? fmax(1, (settings->t_end - settings->t_start) / elapsed) : 1;
    double forecast = fmin(error, resolution->trend_floor) * pow(to_go, resolution->trend);
    double wanted = fmin(time_share * forecast, loosest);
    /* An error that is about to grow from nothing is no reason for short steps. */
    double least = resolution->in_study != 0 ? fmax(tightest, time_share * error) : HUGE_VAL;
    resolution->easing = fmax(wanted, fmin(least, settings->tolerance)) / settings->tolerance;
    for (int f = 0; f < stepper->space->model->shown_fields; f++) {
        double own = fmin(time_share * forecast * relative_error(stepper, f) / error, loosest);
        resolution->own_easing[f] =
            error > 0 && resolution->in_study == 0 ? fmax(0, own / ns_tolerance(stepper) - 1) : 0;
    }
}

void ns_stop_easing(ns_stepper *stepper) {
    ns_resolution *resolution = &stepper->progress.resolution;
    resolution->easing = 1;
    for (int f = 0; f < stepper->space->model->fields; f++) resolution->own_easing[f] = 0;
}

bool ns_may_ease(const ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    return stepper->adaptive && space->model->tolerance_is_open && space->options.tolerance == 0;
}

void ns_join_study(ns_stepper *stepper) {
    stepper->progress.resolution.in_study = !stepper->space->model->spectral;
    if (ns_may_ease(stepper) && stepper->progress.resolution.error[0] > 0)
        ns_ease_tolerance(stepper);
}
