/* Warns of a mesh that is too coarse. */
#include "mesh/mesh.h"
#include "space/features.h"
#include "space/measure.h"
#include "space/spectrum.h"

#include <string.h>

/* Of a field's size: the error that draws a warning, and the one that its advice aims for. */
static const double largest_error = 0.01, advised_error = 0.003;
/* The same for a mesh that adapts, in tolerances. */
static const double most_tolerances = 10;
/* What is left of a field that has faded below this share of its peak may be all error. */
static const double faded = 0.1;
/* What a field that is zero is allowed. */
static const double least_error = 1e-60;
/* Before the end, an error counts once it has lasted this share of the run. */
static const double lasting_share = 0.1;
/* Adaptive steps are looked at so often. A fixed one costs less than a look, so they come in powers
 * of two. */
enum { ADAPTIVE_LOOKS = 8, FIRST_FIXED_LOOK = 128 };

static double size_of(const ns_stepper *stepper, int f) {
    return fmax(stepper->size[f], faded * stepper->progress.sizes.peak[f]);
}

static void allow(const ns_stepper *stepper, double share, double *allowed) {
    const ns_sizes *sizes = &stepper->progress.sizes;
    for (int f = 0; f < stepper->space->model->fields; f++)
        allowed[f] = stepper->space->model->field[f].auxiliary
                         ? HUGE_VAL
                         : fmax(fmax(share * size_of(stepper, f), sizes->noise[f]),
                                fmax(stepper->settings.absolute_tolerance[f], least_error));
}

void ns_space_errors(ns_stepper *stepper, double *error) {
    double allowed[NS_MAX_FIELDS] = {0};
    ns_field_norms(stepper->space, stepper->state, NULL, stepper->size);
    allow(stepper, 1, allowed);
    memcpy(error, ns_whole_estimate(stepper, allowed).error,
           (size_t)stepper->space->model->fields * sizeof *error);
}

static ns_word advised_cells(const ns_space *space, const ns_estimate *estimate) {
    ns_word word = {""};
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double cells = fmax(estimate->cells[axis], space->options.cells[axis]);
        /* So short a series says little of its tail, and more terms cost little. */
        if (space->model->spectral && cells > space->options.cells[axis]) cells *= 1.5;
        double unit = fmax(1, pow(10, floor(log10(cells)) - 1));
        word = ns_word_of("%s%s%.0f", word.text, axis ? "x" : "", unit * ceil(cells / unit));
    }
    return word;
}

void ns_warn_of_resolution(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    if (stepper->warned_of_resolution) return;
    stepper->warned_of_resolution = true;
    double allowed[NS_MAX_FIELDS] = {0};
    allow(stepper, advised_error, allowed);
    ns_estimate estimate = ns_whole_estimate(stepper, allowed);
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
            ns_spec_time(space, stepper->progress.t),
            fmin(99, 100 * estimate.error[f] / size_of(stepper, f)),
            ns_place_word(space->model->dimension, estimate.place).text, remedy.text);
}

static bool is_too_coarse(ns_stepper *stepper) {
    double share =
        stepper->space->adapts ? most_tolerances * stepper->settings.tolerance : largest_error;
    double allowed[NS_MAX_FIELDS] = {0}, noise[NS_MAX_FIELDS] = {0};
    allow(stepper, share, allowed);
    ns_estimate estimate = ns_whole_estimate(stepper, allowed);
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

bool ns_looks_at_step(const ns_stepper *stepper) {
    long steps = (long)stepper->progress.steps + 1;
    if (stepper->space->adapts) return true;
    if (stepper->adaptive) return steps < ADAPTIVE_LOOKS || steps % ADAPTIVE_LOOKS == 0;
    return steps >= FIRST_FIXED_LOOK && (steps & (steps - 1)) == 0;
}

void ns_watch_fixed_mesh(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    double allowed[NS_MAX_FIELDS] = {0};
    ns_estimate estimate;
    allow(stepper, largest_error, allowed);
    space->resolution->estimate(space, stepper->state, allowed, &estimate);
    ns_note_estimate(stepper, &estimate);
    if (ns_may_ease(stepper)) ns_ease_tolerance(stepper);
    bool suspect = false;
    for (int f = 0; f < space->model->fields; f++)
        suspect |=
            hypot(estimate.error[f], ns_reported_drift(stepper, &estimate, f, 0)) > allowed[f];
    ns_judge_lasting_error(stepper, suspect);
}

void ns_review_resolution(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    ns_field_norms(space, stepper->state, NULL, stepper->size);
    if (space->model->time_dependent) ns_check_sampling(space, stepper->progress.t, true);
    if (!stepper->warned_of_resolution && is_too_coarse(stepper)) ns_warn_of_resolution(stepper);
}
