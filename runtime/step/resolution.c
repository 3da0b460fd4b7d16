/* Judges a mesh by the error in space: warns if it is too coarse, and spares the steps an accuracy
 * that it could not use. */
#include "space/features.h"
#include "space/measure.h"
#include "space/spectrum.h"
#include "step/stepper.h"

#include <string.h>

/* Of a field's size: the error that draws a warning, and the one that its advice aims for. */
static const double largest_error = 0.01, advised_error = 0.003;
/* The same for a mesh that adapts, in tolerances. */
static const double most_tolerances = 10;
/* What is left of a field that has faded below this share of its peak may be all error. */
static const double faded = 0.1;
/* Before the end, an error counts once it has lasted this share of the run. */
static const double lasting_share = 0.1;
/* The most that a jump errs by, over its local error. */
static const double smearing = 3;
/* The tolerance in time may be this share of the error in space, within these limits. Only a study
 * goes below the default. */
static const double time_share = 0.1, loosest = 1e-3, tightest = 1e-9;
/* Adaptive steps are looked at so often. A fixed one costs less than a look, so they come in powers
 * of two. */
enum { ADAPTIVE_LOOKS = 8, FIRST_FIXED_LOOK = 128 };

bool ns_is_damped(const ns_field *field) {
    return field->constrained ||
           (field->a1_order == field->order && field->order > 0 && field->order % 2 == 0);
}

bool ns_keeps_errors(const ns_field *field) { return field->order > 0 && !ns_is_damped(field); }

bool ns_is_velocity(const ns_model *model, int f) {
    bool has_partner = false;
    for (const ns_field *other = model->field; other < model->field + model->fields; other++)
        has_partner |= other->order == 0 && !other->constrained;
    return has_partner && model->field[f].order > 1 && model->field[f].a1_order == 0;
}

static double size_of(const ns_stepper *stepper, int f) {
    return fmax(stepper->size[f], faded * stepper->progress.sizes.peak[f]);
}

/* The drift after a further path. Short waves are soon gone and then lose no more, so its square
 * cannot pass the energy that was lost. A jump is only smeared. */
static double drift_after(const ns_stepper *stepper, const ns_estimate *estimate, int f,
                          double path) {
    double drift = stepper->progress.resolution.drift[f];
    /* The short waves that a velocity loses were themselves errors. */
    if (!(path > 0) || ns_is_velocity(stepper->space->model, f)) return drift;
    double later = fmin(drift + estimate->damping[f] * path,
                        sqrt(drift * drift + estimate->dissipation[f] * path));
    return estimate->rough ? fmax(drift, fmin(later, smearing * estimate->error[f])) : later;
}

static double reported_drift(const ns_stepper *stepper, const ns_estimate *estimate, int f,
                             double path) {
    if (!ns_keeps_errors(&stepper->space->model->field[f])) return 0;
    return fmin(drift_after(stepper, estimate, f, path), size_of(stepper, f));
}

void ns_note_estimate(ns_stepper *stepper, const ns_estimate *estimate) {
    ns_resolution *resolution = &stepper->progress.resolution;
    const ns_sizes *sizes = &stepper->progress.sizes;
    for (int f = 0; f < stepper->space->model->fields; f++) {
        double path = sizes->path[f] - resolution->path[f],
               drift = drift_after(stepper, estimate, f, path);
        resolution->drift_rate[f] = path > 0 ? (drift - resolution->drift[f]) / path : 0;
        resolution->drift[f] = drift;
        resolution->path[f] = sizes->path[f];
        resolution->error[f] = estimate->error[f];
    }
    resolution->steps = stepper->progress.steps;
}

static void allow(const ns_stepper *stepper, double share, double *allowed) {
    const ns_sizes *sizes = &stepper->progress.sizes;
    for (int f = 0; f < stepper->space->model->fields; f++)
        allowed[f] = fmax(fmax(share * size_of(stepper, f), sizes->noise[f]),
                          fmax(stepper->settings.absolute_tolerance[f], NS_LEAST_ERROR));
}

/* With all that the run has gathered. */
static ns_estimate estimate_whole(ns_stepper *stepper, const double *allowed) {
    ns_space *space = stepper->space;
    const ns_progress *progress = &stepper->progress;
    ns_estimate estimate;
    double change[NS_MAX_FIELDS] = {0}, local = 0,
           steps = progress->steps - progress->resolution.steps;
    space->resolution->estimate(space, stepper->state, allowed, &estimate);
    if (steps > 0 && progress->last_dt > 0)
        ns_field_norms(space, stepper->state, stepper->previous, change);
    local = estimate.excess, estimate.excess = 0;
    for (int f = 0; f < space->model->fields; f++) {
        estimate.error[f] =
            hypot(estimate.error[f], reported_drift(stepper, &estimate, f, steps * change[f]));
        estimate.excess = hypot(estimate.excess, estimate.error[f] / allowed[f]);
    }
    /* Drift falls as the square of the local error. */
    double order = space->model->spectral ? 8 : 2 * space->model->degree + 1;
    for (int axis = 0; axis < space->model->dimension && estimate.excess > 2 * local; axis++)
        estimate.cells[axis] = fmax(estimate.cells[axis],
                                    space->options.cells[axis] * pow(estimate.excess, 1 / order));
    return estimate;
}

void ns_space_errors(ns_stepper *stepper, double *error) {
    double allowed[NS_MAX_FIELDS];
    ns_field_norms(stepper->space, stepper->state, NULL, stepper->size);
    allow(stepper, 1, allowed);
    memcpy(error, estimate_whole(stepper, allowed).error,
           (size_t)stepper->space->model->fields * sizeof *error);
}

static ns_word advised_cells(const ns_space *space, const ns_estimate *estimate) {
    ns_word word = {""};
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double cells = fmax(estimate->cells[axis], space->options.cells[axis]);
        double unit = fmax(1, pow(10, floor(log10(cells)) - 1));
        word = ns_word_of("%s%s%.0f", word.text, axis ? "x" : "", unit * ceil(cells / unit));
    }
    return word;
}

void ns_warn_of_resolution(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    if (stepper->warned_of_resolution) return;
    stepper->warned_of_resolution = true;
    double allowed[NS_MAX_FIELDS];
    allow(stepper, advised_error, allowed);
    ns_estimate estimate = estimate_whole(stepper, allowed);
    if (space->model->spectral) ns_locate_on_grid(space, stepper->state, &estimate);
    int f = estimate.field;
    for (int other = 0; other < space->model->fields; other++)
        if (estimate.error[other] / allowed[other] > estimate.error[f] / allowed[f]) f = other;
    ns_word remedy = space->adapts ? ns_word_of("%s, so the tolerance is not met",
                                                ns_limit_of_mesh(stepper).text)
                                   : ns_word_of("about %s cells would do, or cells = \"auto\"",
                                                advised_cells(space, &estimate).text);
    ns_warn(space->listener,
            "the %s is too coarse for %s at t = %.6g: its error in space is about %.2g%% of its "
            "size, and worst near %s; %s",
            space->model->spectral ? "grid" : "mesh", space->model->field[f].name,
            stepper->progress.t, fmin(99, 100 * estimate.error[f] / size_of(stepper, f)),
            ns_place_word(space->model->dimension, estimate.place).text, remedy.text);
}

static bool is_too_coarse(ns_stepper *stepper) {
    double share =
        stepper->space->adapts ? most_tolerances * stepper->settings.tolerance : largest_error;
    double allowed[NS_MAX_FIELDS], noise[NS_MAX_FIELDS] = {0};
    allow(stepper, share, allowed);
    ns_estimate estimate = estimate_whole(stepper, allowed);
    bool measured = false;
    for (int f = 0; f < stepper->space->model->fields; f++) {
        if (!(estimate.error[f] > allowed[f])) continue;
        if (!measured &&
            ns_measure_noise(stepper, stepper->progress.last_dt, share, noise) != NS_OK)
            return false;
        measured = true;
        if (estimate.error[f] > noise[f]) return true;
    }
    return false;
}

void ns_judge_lasting_error(ns_stepper *stepper, bool suspect) {
    double *since = &stepper->progress.resolution.coarse_since, t = stepper->progress.t;
    *since = suspect ? fmin(*since, t) : HUGE_VAL;
    if (stepper->warned_of_resolution ||
        !(t - *since > lasting_share * (stepper->settings.t_end - stepper->settings.t_start)))
        return;
    if (is_too_coarse(stepper)) ns_warn_of_resolution(stepper);
    *since = t;
}

/* The least relative error of an evolving field: the steps must serve that one too. */
static double least_relative_error(const ns_stepper *stepper) {
    const ns_progress *progress = &stepper->progress;
    double least = HUGE_VAL;
    for (int f = 0; f < stepper->space->model->fields; f++)
        if (!stepper->space->model->field[f].constrained)
            least = fmin(least, progress->resolution.error[f] /
                                    ns_allowed_error(stepper, f, ns_size_of(stepper, f), 1));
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

bool ns_looks_at_step(const ns_stepper *stepper) {
    long steps = (long)stepper->progress.steps + 1;
    if (stepper->space->adapts) return true;
    if (stepper->adaptive) return steps < ADAPTIVE_LOOKS || steps % ADAPTIVE_LOOKS == 0;
    return steps >= FIRST_FIXED_LOOK && (steps & (steps - 1)) == 0;
}

void ns_watch_fixed_mesh(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    double allowed[NS_MAX_FIELDS];
    ns_estimate estimate;
    allow(stepper, largest_error, allowed);
    space->resolution->estimate(space, stepper->state, allowed, &estimate);
    ns_note_estimate(stepper, &estimate);
    if (ns_may_ease(stepper)) ns_ease_tolerance(stepper);
    bool suspect = false;
    for (int f = 0; f < space->model->fields; f++)
        suspect |= hypot(estimate.error[f], reported_drift(stepper, &estimate, f, 0)) > allowed[f];
    ns_judge_lasting_error(stepper, suspect);
}

void ns_review_resolution(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    ns_field_norms(space, stepper->state, NULL, stepper->size);
    if (space->model->time_dependent) ns_check_sampling(space, stepper->progress.t, true);
    if (!stepper->warned_of_resolution && is_too_coarse(stepper)) ns_warn_of_resolution(stepper);
}
