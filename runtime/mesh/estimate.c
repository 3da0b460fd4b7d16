/* A space estimates its local error. A wave also loses a little in each cell that it crosses, and
 * that adds up along its path: its drift. */
#include "mesh/mesh.h"
#include "space/measure.h"

/* The most that a jump errs by, over its local error. */
static const double smearing = 3;
/* Where cells adapt, the narrowest stand for a wave, which overstates its loss. */
static const double narrow_share = 0.6;

/* Fitted to the problem of Sovinec and others (2004), at degrees 1 to 3: within a factor of 4. */
static const double leak_share = 0.005, most_leak = 1e4;

bool ns_is_velocity(const ns_model *model, int f) {
    bool has_partner = false;
    for (const ns_field *other = model->field; other < model->field + model->fields; other++)
        has_partner |= other->order == 0 && !ns_is_damped(other);
    return has_partner && model->field[f].order > 1 && model->field[f].a1_order == 0;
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

double ns_reported_drift(const ns_stepper *stepper, const ns_estimate *estimate, int f,
                         double path) {
    if (!ns_keeps_errors(&stepper->space->model->field[f])) return 0;
    return fmin((stepper->space->indicator ? narrow_share : 1) *
                    drift_after(stepper, estimate, f, path),
                stepper->progress.sizes.peak[f]);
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

/* Strong diffusion along lines that the mesh does not follow leaks across them, by its coefficient
 * times the square of the error in the slope. The solution stays smooth, and shows nothing else of
 * it. Returns the factor that this adds to the weakest coefficient, or to the run's own rate. */
static double leak_of(const ns_stepper *stepper, int f, double error) {
    enum { POINTS = 32 };
    const ns_space *space = stepper->space;
    if (!space->model->anisotropy || !(stepper->size[f] > 0)) return 0;
    double oblique = 0, weakest = 0, length = HUGE_VAL, cells = HUGE_VAL;
    ns_point at = space->at;
    at.t = stepper->progress.t;
    for (int n = 0; n < POINTS; n++) {
        double tensor[2 * NS_MAX_FIELDS] = {0};
        ns_scattered_point(space, n, at.x);
        space->model->anisotropy(&at, tensor);
        oblique += fmax(0, tensor[2 * f]) / POINTS, weakest += fmax(0, tensor[2 * f + 1]) / POINTS;
    }
    for (int axis = 0; axis < space->model->dimension; axis++)
        length = fmin(length, ns_side(space, axis)),
        cells = fmin(cells, space->options.cells[axis]);
    double diffusing = pow(length / M_PI, 2) / (2 * (at.t - stepper->settings.t_start));
    return leak_share * oblique / fmax(weakest, diffusing) *
           pow(error / stepper->size[f] * cells, 2);
}

ns_estimate ns_whole_estimate(ns_stepper *stepper, const double *allowed) {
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
        double leak = stepper->size[f] * fmin(leak_of(stepper, f, estimate.error[f]), most_leak);
        estimate.error[f] = hypot(hypot(estimate.error[f], leak),
                                  ns_reported_drift(stepper, &estimate, f, steps * change[f]));
        estimate.excess = hypot(estimate.excess, estimate.error[f] / allowed[f]);
    }
    /* Drift and leaks fall about as the square of the local error. */
    double order = space->model->spectral ? 8 : 2 * space->model->degree + 1;
    for (int axis = 0; axis < space->model->dimension && estimate.excess > 2 * local; axis++)
        estimate.cells[axis] = fmax(estimate.cells[axis],
                                    space->options.cells[axis] * pow(estimate.excess, 1 / order));
    return estimate;
}
