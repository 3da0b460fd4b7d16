/* What each field's errors are measured against. No number here has units, but for the last resort
 * of a field that is still nothing. */
#include "space/measure.h"
#include "step/stepper.h"

#include <float.h>
#include <string.h>

/* A field such as 300 + sin(x) counts as so many times its variation, down to this share of itself.
 */
static const double variation_weight = 10, least_variation = 1e-3;
/* A field that fades is followed to this share of its peak, and one that rises from nothing from
 * this size on. */
static const double faded = 1e-6, negligible_size = 1e-30;
/* One that a source will raise is followed from this share of a rough forecast on. */
static const double forced_share = 1e-2;
/* A step leaves this share of the size before it, which tides a field over a zero. */
static const double memory = 0.25, memory_of_wave = 0.95;
/* A first try with the Jacobian shows roughly where a field is going, if its error is below this
 * share of its result. The second share of that, or of a wall's value, counts as its size. */
static const double trusted_error = 0.05, promised_share = 0.1;
/* What the sums of an estimate lose to round-off. */
static const double estimate_roundoff = 100 * DBL_EPSILON;
/* What this share of the others' errors does to a field is its noise. */
static const double noise_share = 0.1;

static int fields_of(const ns_stepper *stepper) { return stepper->space->model->fields; }

double ns_tolerance(const ns_stepper *stepper) {
    return stepper->settings.tolerance * stepper->progress.resolution.easing;
}

static double scale_of(double size, double path) {
    return fmin(size, fmax(variation_weight * path, least_variation * size));
}

static double unit_without_noise(const ns_stepper *stepper, int f, double size, double tolerance) {
    const ns_sizes *sizes = &stepper->progress.sizes;
    double absolute = stepper->settings.absolute_tolerance[f];
    double least = fmax(faded * sizes->peak[f], negligible_size);
    if (stepper->progress.t < sizes->forced_by)
        least = fmax(least, forced_share * sizes->forced[f]);
    if (absolute > 0) least = absolute / tolerance;
    double scale = scale_of(size, sizes->path[f] + stepper->change[f] + sizes->promised[f]);
    return fmax(fmax(scale, least), estimate_roundoff * size / tolerance);
}

double ns_allowed_error(const ns_stepper *stepper, int f, double size, double tolerance) {
    if (ns_is_hidden(stepper->space->model, f)) return HUGE_VAL;
    return fmax(tolerance * unit_without_noise(stepper, f, size, tolerance),
                stepper->progress.sizes.noise[f]);
}

double ns_relative_size(const ns_stepper *stepper, const double *by_field) {
    double sum = 0, tolerance = ns_tolerance(stepper);
    for (int f = 0; f < fields_of(stepper); f++) {
        if (stepper->space->model->field[f].constrained) continue;
        double share =
            by_field[f] / ns_allowed_error(stepper, f, ns_size_of(stepper, f), tolerance);
        sum += share * share;
    }
    return tolerance * sqrt(sum);
}

double ns_relative_error(const ns_stepper *stepper, const double *by_field) {
    double eased[NS_MAX_FIELDS];
    for (int f = 0; f < fields_of(stepper); f++)
        eased[f] = by_field[f] / (1 + stepper->progress.resolution.own_easing[f]);
    return ns_relative_size(stepper, eased);
}

double ns_arc_length(const ns_stepper *stepper) {
    const ns_sizes *sizes = &stepper->progress.sizes;
    double longest = 0, tolerance = ns_tolerance(stepper);
    for (int f = 0; f < fields_of(stepper); f++) {
        double size = fmax(sizes->peak[f], ns_size_of(stepper, f));
        longest = fmax(longest, sizes->path[f] / ns_allowed_error(stepper, f, size, tolerance));
    }
    return tolerance * longest;
}

/* Fixed steps keep the 1 of release 1.0.0. */
double ns_starting_size(const ns_stepper *stepper) {
    return stepper->adaptive ? stepper->progress.sizes.first : 1;
}

static void note_first_size(ns_stepper *stepper) {
    ns_sizes *sizes = &stepper->progress.sizes;
    if (sizes->first > 0) return;
    for (int f = 0; f < fields_of(stepper); f++)
        sizes->first = hypot(sizes->first, ns_size_of(stepper, f));
}

void ns_start_sizes(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    ns_sizes *sizes = &stepper->progress.sizes;
    ns_field_norms(space, stepper->state, NULL, sizes->present);
    memcpy(sizes->peak, sizes->present, sizeof sizes->peak);
    memcpy(stepper->size, sizes->present, sizeof stepper->size);
    memset(stepper->change, 0, sizeof stepper->change);
    double mean[NS_MAX_FIELDS] = {0};
    if (stepper->adaptive || space->adapts) ns_field_means(space, stepper->state, mean);
    for (int f = 0; f < fields_of(stepper); f++)
        sizes->path[f] = sqrt(fmax(0, sizes->peak[f] * sizes->peak[f] - mean[f] * mean[f]));
    note_first_size(stepper);
}

static void note_wall_values(const ns_stepper *stepper, double t, double *size) {
    enum { POINTS = 8 };
    const ns_model *model = stepper->space->model;
    double data[3 * model->conditions + 1];
    ns_point at = stepper->space->at;
    at.t = ns_data_time(stepper, t);
    for (int n = 0; n < (model->dimension > 1 ? POINTS : 1) && model->conditions; n++) {
        ns_scattered_point(stepper->space, n, at.x);
        model->boundary(&at, data);
        for (int i = 0; i < model->conditions; i++)
            if (model->condition[i].kind == NS_DERIVATIVE && model->condition[i].derivatives == 0)
                size[model->condition[i].field] =
                    fmax(size[model->condition[i].field], fabs(data[i]));
    }
}

/* A layer that grows from nothing looks the same however short the step, so its errors must be held
 * against what it will become. */
static void look_ahead(ns_stepper *stepper, double dt, const double *error) {
    ns_sizes *sizes = &stepper->progress.sizes;
    double ahead[NS_MAX_FIELDS] = {0}, t = stepper->progress.t + dt;
    for (int f = 0; f < fields_of(stepper) && error && stepper->tableau->jacobian; f++)
        if (error[f] <= trusted_error * stepper->size[f]) ahead[f] = stepper->size[f];
    note_wall_values(stepper, t, ahead);
    for (int f = 0; f < fields_of(stepper); f++) {
        double promise =
            (ns_keeps_errors(&stepper->space->model->field[f]) ? 1 : promised_share) * ahead[f];
        if (!isfinite(promise) || promise <= fmax(sizes->present[f], sizes->promised[f])) continue;
        sizes->promised[f] = promise;
        sizes->promised_by = fmax(sizes->promised_by, t);
    }
}

void ns_measure_step(ns_stepper *stepper, double dt, const double *error) {
    ns_sizes *sizes = &stepper->progress.sizes;
    ns_field_norms(stepper->space, stepper->stage, NULL, stepper->size);
    ns_field_norms(stepper->space, stepper->stage, stepper->state, stepper->change);
    if (stepper->progress.last_dt == 0) look_ahead(stepper, dt, error);
    /* A promise lasts only while the field could keep it at its present rate. */
    double steps = fmax(1, (sizes->promised_by - stepper->progress.t) / dt);
    for (int f = 0; f < fields_of(stepper); f++)
        sizes->promised[f] =
            fmin(sizes->promised[f], sizes->present[f] + steps * stepper->change[f]);
}

void ns_hold_to_size(ns_stepper *stepper, double size) {
    ns_sizes *sizes = &stepper->progress.sizes;
    for (int f = 0; f < fields_of(stepper); f++) sizes->forced[f] = size / forced_share;
    sizes->forced_by = stepper->settings.t_end;
}

double ns_size_of(const ns_stepper *stepper, int f) {
    return fmax(stepper->progress.sizes.present[f], stepper->progress.sizes.promised[f]);
}

void ns_accept_sizes(ns_stepper *stepper, double steps) {
    ns_sizes *sizes = &stepper->progress.sizes;
    for (int f = 0; f < fields_of(stepper); f++) {
        double kept = ns_keeps_errors(&stepper->space->model->field[f]) ? memory_of_wave : memory;
        if (stepper->progress.t >= sizes->promised_by) sizes->promised[f] *= kept;
        sizes->present[f] = fmax(stepper->size[f], kept * sizes->present[f]);
        sizes->peak[f] = fmax(sizes->peak[f], stepper->size[f]);
        sizes->path[f] += steps * stepper->change[f];
        stepper->change[f] = 0;
    }
    note_first_size(stepper);
}

bool ns_rests_on_noise(const ns_stepper *stepper) {
    const ns_sizes *sizes = &stepper->progress.sizes;
    double tolerance = ns_tolerance(stepper);
    bool any = false;
    for (int f = 0; f < fields_of(stepper); f++)
        any |= sizes->noise[f] >
               tolerance * unit_without_noise(stepper, f, ns_size_of(stepper, f), tolerance);
    return any;
}

/* Each field by its own share, or differences between them would not change; and each number by a
 * little more or less, as rounding would. */
static void nudge(const ns_stepper *stepper, double tolerance, double *out) {
    const ns_space *space = stepper->space;
    const ns_sizes *sizes = &stepper->progress.sizes;
    double share[NS_MAX_FIELDS] = {0};
    for (int f = 0; f < fields_of(stepper); f++)
        share[f] = sizes->peak[f] > 0 ? noise_share * tolerance / (1 + f) *
                                            scale_of(1, sizes->path[f] / sizes->peak[f])
                                      : 0;
    memcpy(out, stepper->state, space->states.size * sizeof *out);
    for (size_t i = 0; i < space->tail; i++) {
        size_t field = i / space->run % (size_t)space->model->fields;
        double scatter = (double)(i * 0x9E3779B97F4A7C15U >> 60) - 8;
        out[i] *= 1 + share[field] + estimate_roundoff * scatter;
    }
}

/* A field that should be zero, such as the speed of a lake at rest, is only what the errors of the
 * others make of it. Without this floor, it would be followed for ever. */
ns_status ns_measure_noise(ns_stepper *stepper, double dt, double tolerance, double *noise) {
    ns_space *space = stepper->space;
    if (space->model->fields == 1) return NS_OK;
    double t = ns_data_time(stepper, stepper->progress.t), moved[NS_MAX_FIELDS];
    double *nudged = stepper->spare, *response = stepper->halfway;
    nudge(stepper, tolerance, nudged);
    NS_TRY(ns_rate(space, t, nudged, dt, NULL, response));
    NS_TRY(ns_rate(space, t, stepper->state, -dt, response, response));
    memset(response + space->tail, 0, space->data * sizeof *response);
    NS_TRY(ns_damp_change(stepper, stepper->factored != 0 ? stepper->factored : dt, response));
    ns_field_norms(space, response, NULL, noise);
    ns_field_norms(space, nudged, stepper->state, moved);
    for (int f = 0; f < space->model->fields; f++) {
        if (space->model->field[f].constrained) noise[f] = moved[f];
        if (!isfinite(noise[f])) noise[f] = 0;
    }
    return NS_OK;
}
