/* The local error in space that each field may have, for the whole error to stay near the
 * tolerance. */
#include "mesh/verdict.h"

/* What is left of a field that has faded below this share of its peak may be all error. It keeps
 * the cells that it has, but gets no more. */
static const double faded = 1e-2, faded_wave = 0.3;
/* The error that calls for finer cells stays in the solution, as in a random walk. So many are
 * free. */
static const double free_refinements = 4;
/* A wave is never held to less than this share of what is allowed. */
static const double most_caution = 0.01;

/* The local error at which a wave would just lose what is allowed, over the whole run. Its losses
 * go as the square of that error. */
static double error_for_drift(const ns_stepper *stepper, int f, double allowed) {
    const ns_progress *progress = &stepper->progress;
    const ns_resolution *resolution = &progress->resolution;
    double path = progress->sizes.path[f], to_go = stepper->settings.t_end - progress->t;
    if (resolution->drift_rate[f] == 0 || stepper->space->model->field[f].order == 0 ||
        progress->mesh.narrowest > 0 ||
        progress->mesh.refinements + ns_keeps_errors(&stepper->space->model->field[f]) < 1 ||
        ns_forgets_errors(stepper))
        return HUGE_VAL;
    double elapsed = progress->t - stepper->settings.t_start;
    if (isfinite(to_go) && to_go > 0)
        path += to_go * fmin(path / elapsed, stepper->change[f] / progress->last_dt);
    double error = resolution->error[f] * sqrt(allowed / (resolution->drift_rate[f] * path));
    return fmax(error / NS_AIM, most_caution * allowed);
}

static double caution_for_refinements(const ns_stepper *stepper) {
    const ns_progress *progress = &stepper->progress;
    const ns_settings *settings = &stepper->settings;
    const double furthest = 10; /* that the rate so far is trusted, in times the time so far */
    if (progress->mesh.refinements == 0 || progress->mesh.narrowest > 0 ||
        ns_forgets_errors(stepper))
        return 1;
    double to_go = (settings->t_end - settings->t_start) / (progress->t - settings->t_start);
    return sqrt(
        fmax(1, progress->mesh.refinements * fmin(fmax(to_go, 1), furthest) / free_refinements));
}

/* In a wave such as u_t = v, v_t = u_xx, the errors of u reach v magnified by the derivatives, as
 * short waves that finer cells come too late to remove. So u is held tighter, in place of v. */
static double caution_for_partners(const ns_model *model, int f) {
    const double most = 30, for_velocity = 1e-3;
    const ns_field *own = &model->field[f];
    if (model->spectral || own->constrained) return 1;
    if (ns_is_velocity(model, f)) return for_velocity;
    int gap = 0;
    for (const ns_field *other = model->field; other < model->field + model->fields; other++)
        if (ns_keeps_errors(other) && other->a1_order != other->order &&
            other->order - own->order > gap)
            gap = other->order - own->order;
    return fmin(most, pow(model->degree + 1, gap));
}

void ns_allow_in_space(const ns_stepper *stepper, double *allowed) {
    const ns_progress *progress = &stepper->progress;
    const ns_model *model = stepper->space->model;
    double common = stepper->settings.tolerance *
                    (model->spectral ? NS_SPECTRAL_SHARE : 1 / caution_for_refinements(stepper));
    for (int f = 0; f < model->fields; f++) {
        double tolerance = common / caution_for_partners(model, f);
        double size = fmax(ns_size_of(stepper, f), stepper->size[f]);
        double strict = ns_allowed_error(stepper, f, size, tolerance);
        double generous =
            stepper->settings.absolute_tolerance[f] > 0
                ? strict
                : ns_allowed_error(stepper, f,
                                   (ns_keeps_errors(&model->field[f]) ? faded_wave : faded) *
                                       progress->sizes.peak[f],
                                   tolerance);
        allowed[f] = fmax(strict, fmin(generous, progress->resolution.error[f] / NS_AIM));
        allowed[f] = fmin(allowed[f], error_for_drift(stepper, f, allowed[f]));
    }
}

/* A jump in the data starts a layer that is as thin as the time is short. Diffusion wipes out its
 * errors, which hold no mass, as t^(-3/4). So they may be larger the further off the next output
 * is. A steady state may come at any time, so then they also stay below the change in a step. */
double ns_leniency(const ns_stepper *stepper, double t, double end) {
    const ns_mesh_progress *mesh = &stepper->progress.mesh;
    if (mesh->after_jump == 0 || !(t > mesh->switched_at)) return 1;
    /* A limiter moves mass, as far as the cells are wide. */
    if (stepper->space->limit) return 1;
    double horizon =
        isfinite(end) ? end : t + 1 / stepper->settings.tolerance * (t - mesh->switched_at);
    double lenient = pow(fmax(1, (horizon - mesh->switched_at) / (t - mesh->switched_at)), 0.75);
    if (stepper->settings.steady <= 0) return lenient;
    return fmin(lenient,
                fmax(1, ns_relative_size(stepper, stepper->change) / stepper->settings.tolerance));
}
