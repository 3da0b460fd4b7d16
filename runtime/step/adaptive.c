/* Chooses steps so that the error of the whole run is in proportion to the tolerance. */
#include "core/vector.h"
#include "nullstep/simd.h"
#include "step/stabiliser.h"
#include "step/stepper.h"

#include <float.h>
#include <string.h>

enum { MOST_GROWTH = 6, MOST_CRAWLING_STEPS = 10000, LOOKS_FOR_PULSES = 50 };

/* Diffusion forgets old errors, but waves keep them all. */
static bool is_damped(const ns_model *model) {
    bool damped = true;
    for (const ns_field *field = model->field; field < model->field + model->fields; field++)
        damped &= field->constrained ||
                  (field->a1_order == field->order && field->order > 0 && field->order % 2 == 0);
    return damped;
}

static bool has_jacobian(const ns_model *model) {
    for (const ns_field *field = model->field; field < model->field + model->fields; field++)
        if (field->form == NS_A1_JACOBIAN) return true;
    return false;
}

static double safe_tolerance(const ns_solver *solver) {
    const ns_model *model = solver->space->model;
    for (const ns_field *field = model->field; field < model->field + model->fields; field++)
        if (field->fragile) return fmin(solver->settings.tolerance, 1e-5);
    return solver->settings.tolerance;
}

/* The root mean square of error / (1 + |u|), at the step's start: a result that has blown up would
 * excuse its own error. Small numbers beside huge ones are not held below their round-off. */
static double relative_size(const ns_solver *solver, const double *error) {
    const ns_space *space = solver->space;
    if (space->ops->relative_norm) return space->ops->relative_norm(space, error, solver->state);
    double least =
        1 + ns_norm(space, solver->state) * fmin(1, 100 * DBL_EPSILON / solver->settings.tolerance);
    ns_vec sum = {0};
    for (size_t i = 0; i < space->size / NS_WIDTH; i++) {
        ns_vec size = least + ns_abs(((const ns_vec *)solver->state)[i]);
        ns_vec ratio = ((const ns_vec *)error)[i] / size;
        sum += ((const ns_vec *)space->weight)[i] * ratio * ratio;
    }
    return sqrt(ns_lane_sum(sum));
}

static double last_change(ns_solver *solver) {
    if (!(solver->progress.last_dt > 0)) return 0;
    return relative_size(solver, ns_difference(solver, solver->state, solver->previous));
}

/* The error allowed in one step. An embedded estimate is an order below the result, so errors of
 * that size add up to the tolerance while the solution changes by its own size. The further it has
 * travelled, the less is allowed, and the sum grows only as a logarithm. */
static double allowance(const ns_solver *solver, double change) {
    const ns_tableau *tableau = solver->space->model->tableau;
    bool damped = is_damped(solver->space->model);
    double allowed = safe_tolerance(solver) * (damped ? 0.3 : 0.1);
    double caution = fmin(fmax(solver->progress.travelled / (damped ? 4 : 0.7), 1), 1e3);
    /* What L leaves out escapes the estimate in part, the more so where a1 is far above c. */
    if (tableau->error && !has_jacobian(solver->space->model))
        caution *= 3 * cbrt(fmax(solver->progress.excess / 4, 1));
    allowed = fmax(allowed / caution, fmin(allowed, 1e-12));
    /* Step doubling estimates the result's own error. */
    if (tableau->error_order >= tableau->order)
        allowed *= fmin(1, tableau->order * (exp2(tableau->order) - 1) *
                               pow(allowed, 1.0 / tableau->order));
    /* Errors as large as the change in a step would hide the steady state for ever. */
    if (solver->settings.steady > 0 && solver->progress.last_dt > 0)
        allowed = fmin(allowed, 0.1 * change);
    /* No step beats round-off. */
    return allowed + 16 * DBL_EPSILON;
}

/* Leaves the result in `stage`, and its error in `scratch`. */
static ns_status try_step(ns_solver *solver, double dt) {
    ns_stepper *stepper = solver->stepper;
    double t = solver->progress.t;
    NS_TRY(ns_step(solver, t, dt, solver->state, stepper->stage, stepper->scratch));
    if (solver->space->model->tableau->error) return NS_OK;
    memcpy(stepper->scratch, stepper->stage, solver->space->size * sizeof(double));
    NS_TRY(ns_half_steps(solver, dt, stepper->stage));
    ns_difference(solver, stepper->scratch, stepper->stage);
    return NS_OK;
}

/* An estimate means little for a step that is far too long, and nothing bounds the first. So it may
 * only change the solution by a small part of its size. */
static double change_share(ns_solver *solver, double allowed) {
    const ns_space *space = solver->space;
    return ns_norm(space, ns_difference(solver, solver->stepper->stage, solver->state)) /
           (0.1 * ns_norm(space, solver->state) + sqrt(allowed));
}

/* The time over which the solution is expected to change. */
static double time_scale(const ns_solver *solver, double room) {
    double span = solver->settings.t_end - solver->settings.t_start;
    double known = isfinite(span) && span > 0 ? span : isfinite(room) ? room : 1;
    return fmax(known, solver->progress.t - solver->settings.t_start);
}

static bool has_collapsed(ns_solver *solver, double room) {
    ns_progress *progress = &solver->progress;
    double dt = progress->next_dt, elapsed = progress->t - solver->settings.t_start;
    bool crawls = dt < 1e-9 * elapsed || dt < 1e-13 * time_scale(solver, room);
    progress->crawling_steps = crawls ? progress->crawling_steps + 1 : 0;
    return !(dt > 16 * DBL_EPSILON * fabs(progress->t) && dt > 1e-100) ||
           progress->crawling_steps > MOST_CRAWLING_STEPS;
}

/* A PI controller. A step that was cut short to land says little about the next. */
static void plan_next(ns_solver *solver, double dt, double error, double exponent, double most) {
    ns_progress *progress = &solver->progress;
    double wanted = progress->next_dt;
    error = fmax(error, 1e-8);
    double before = progress->last_error > 0 ? progress->last_error : error;
    double factor = 0.9 * pow(error, -exponent) * pow(fmax(before, 1e-2), 0.2 * exponent);
    if (dt < wanted && factor >= 1) {
        progress->next_dt = fmax(wanted, fmin(factor, most) * dt);
        return;
    }
    /* A small gain is not worth new factors. */
    bool keeps = solver->stepper->lasting_factors && factor > 0.95 && factor < 1.2;
    progress->next_dt = keeps ? dt : fmin(factor, most) * dt;
    progress->last_error = error;
}

static void undo_step(ns_solver *solver, const ns_margins *margins) {
    solver->progress.margins = *margins;
    solver->progress.rejected++;
    ns_stabiliser_forget(solver);
}

/* Padding is never rewritten, so it would keep a NaN. */
static void clear_registers(ns_solver *solver) {
    size_t bytes = solver->space->size * sizeof(double);
    for (int i = 0; i < solver->space->model->tableau->stages; i++)
        memset(solver->stepper->value[i], 0, bytes);
}

ns_status ns_adaptive_step(ns_solver *solver, double room, double *dt) {
    ns_progress *progress = &solver->progress;
    const ns_model *model = solver->space->model;
    const ns_margins margins = progress->margins;
    double moved = last_change(solver);
    progress->travelled += moved;
    double allowed = allowance(solver, moved), exponent = 1.0 / (model->tableau->error_order + 1);
    double scale = time_scale(solver, room);
    bool first = progress->next_dt == 0;
    if (first) progress->next_dt = 0.5 * fmin(scale, room) * pow(allowed, exponent);
    if (model->pulses) progress->next_dt = fmin(progress->next_dt, scale / LOOKS_FOR_PULSES);
    for (bool again = false;; again = true) {
        if (has_collapsed(solver, room)) return ns_diverged(solver, "the step has collapsed");
        *dt = 1.05 * progress->next_dt >= room ? room : fmin(progress->next_dt, room / 2);
        ns_status status = try_step(solver, *dt);
        if (status != NS_OK && status != NS_DIVERGED) return status;
        double shrink = 0.1;
        if (status == NS_OK && isfinite(solver->stepper->largest)) {
            double error = relative_size(solver, solver->stepper->scratch) / allowed;
            double change = first ? change_share(solver, allowed) : 0;
            if (error <= 1 && change <= 1) {
                ns_stabiliser_note_excess(solver);
                plan_next(solver, *dt, error, exponent, again ? 1 : MOST_GROWTH);
                return NS_OK;
            }
            /* On stiff transients the error falls more slowly than the order promises. */
            double slope = first || again ? fmin(2 * exponent, 1) : exponent;
            shrink = fmax(0.02, 0.8 * fmin(pow(error, -slope), 1 / change));
        } else {
            clear_registers(solver);
        }
        undo_step(solver, &margins);
        progress->next_dt = shrink * *dt;
    }
}
