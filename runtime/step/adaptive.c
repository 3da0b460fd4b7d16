/* Chooses steps so that the error of the whole run is in proportion to the tolerance. */
#include "space/measure.h"
#include "step/stepper.h"

#include <float.h>
#include <string.h>

/* These shares and scales were fitted so that the problems of tests/step/tolerance_test.c end
 * within ten times the tolerance. Each pair is for waves, which keep their errors, and then
 * diffusion. */
static const double share_of_tolerance[2] = {0.1, 0.3}, free_arc_length[2] = {1.5, 5};
/* What L leaves out escapes the estimate in part, the more so once a1 is this far above c. */
static const double ein_caution = 3, free_excess = 4;
/* Errors that will be forgotten before the next output may be so many times larger. They are
 * trusted to fade at this share of their measured rate, and only once a run has taken some steps.
 */
static const double most_forgotten = 60, trusted_fading = 0.2, steps_for_trust = 40;
/* Slower than this in a step, they add up. */
static const double least_fading = 0.05;
enum { FADING_STEPS = 8 };
/* Caution is bounded, and never asks for less than this, so that long runs still end. */
static const double most_caution = 1e3, finest_cautious = 1e-12;
/* Where c of order 3 or more all but vanishes, a looser tolerance upsets the equation. */
static const double loosest_fragile = 1e-5;
/* The most that a step may err beside its change, or the steady state would be hidden for ever; and
 * that the first may change the solution, as an estimate means little for a far too long step. */
static const double steady_share = 0.1, first_change = 0.1;
/* The most that one step may multiply the solution. */
static const double most_amplification = 8;
/* What the sums of a step lose to round-off. */
static const double step_roundoff = 16 * DBL_EPSILON;
/* A field that errs by so many tolerances may be only noise. */
static const double suspect_error = 100;
/* One that stays below the first share of the others is their round-off, if its noise is the second
 * share of it. That grows from nothing, and shortens the steps without ever failing one by much. */
static const double faint = 1e-10, only_noise = 1e-3;
enum { FAINT_STEPS = 16 };

/* The PI controller of Gustafsson (1991). Floors keep a lucky estimate from steering it. */
static const double safety = 0.9, proportional_gain = 0.2, most_growth = 6;
static const double least_error = 1e-8, least_last_error = 1e-2;
/* A change of step within this range is not worth new factors. New phi functions are dearer still,
 * so a step that falls gives as much again. */
static const double keeps_above = 0.95, keeps_below = 1.2;
/* After a rejection; and after a step that was not even finite. */
static const double retry_safety = 0.8, least_shrink = 0.02, blind_shrink = 0.1;
/* A step is stretched by this much, rather than leave a sliver before the end. */
static const double stretch = 1.05;
/* So many steps in a row below these shares of the time passed, or of the run, will never end it.
 */
static const double tiny_beside_elapsed = 1e-9, tiny_beside_run = 1e-13;
enum { MOST_TINY_STEPS = 10000 };

static bool is_damped(const ns_model *model) {
    bool damped = true;
    for (const ns_field *field = model->field; field < model->field + model->fields; field++)
        damped &= ns_is_damped(field);
    return damped;
}

static double safe_tolerance(const ns_stepper *stepper) {
    return fmin(ns_tolerance(stepper),
                ns_is_fragile(stepper->space->model) ? loosest_fragile : HUGE_VAL);
}

bool ns_forgets_errors(const ns_stepper *stepper) {
    return stepper->progress.fading >= least_fading;
}

/* A viscous conservation law is a contraction (Kruzhkov, 1970), and steps keep its mass. So a front
 * stays where it should be, and what else a step gets wrong fades. */
static double forgetting(const ns_stepper *stepper, double room) {
    const ns_progress *progress = &stepper->progress;
    if (!ns_forgets_errors(stepper) || !(progress->last_dt > 0)) return 1;
    double ahead = trusted_fading * fmin(progress->fading, 1) * (room / progress->next_dt - 1);
    return fmax(1, fmin(fmin(exp(ahead), progress->steps / steps_for_trust), most_forgotten));
}

/* The share of the estimated error that fades in a step, by the Rayleigh quotient of the Jacobian.
 */
static ns_status measure_fading(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    if (!space->adapts || !space->model->contracts || !stepper->tableau->jacobian ||
        stepper->factored == 0 || (long)stepper->progress.steps % FADING_STEPS != 0)
        return NS_OK;
    double *error = stepper->scratch, *damped = stepper->spare, before = 0, after = 0, gap = 0;
    memcpy(damped, error, space->tail * sizeof *error);
    memset(damped + space->tail, 0, space->data * sizeof *error);
    NS_TRY(ns_linear_solve(stepper->solver, damped));
    ns_field_norms(space, error, NULL, &before);
    ns_field_norms(space, damped, NULL, &after);
    ns_field_norms(space, error, damped, &gap);
    double quotient = (before * before - after * after - gap * gap) / (2 * after * after);
    stepper->progress.fading = after > 0 ? quotient / ns_first_shift(stepper->tableau) : 0;
    return NS_OK;
}

/* The error allowed in one step. An embedded estimate is an order below the result, so errors of
 * that size add up to the tolerance while the solution changes by its own size. The longer its
 * path, the less is allowed, and the sum grows only as a logarithm. */
static double allowance(const ns_stepper *stepper, double room) {
    const ns_tableau *tableau = stepper->tableau;
    bool damped = is_damped(stepper->space->model);
    double allowed = safe_tolerance(stepper) * share_of_tolerance[damped];
    double caution = fmin(fmax(ns_arc_length(stepper) / free_arc_length[damped], 1), most_caution);
    /* An Adams step has evaluated what L leaves out, and its estimate is of the prediction. */
    bool plain = tableau->family == NS_RUNGE_KUTTA_CHEBYSHEV ||
                 (tableau->family == NS_ADAMS && stepper->progress.excess == 0);
    if (tableau->error && !tableau->jacobian && !plain)
        caution *= ein_caution * cbrt(fmax(stepper->progress.excess / free_excess, 1));
    double forgotten = forgetting(stepper, room);
    caution = fmax(1, caution / forgotten) / forgotten;
    allowed = fmax(allowed / caution, fmin(allowed, finest_cautious));
    /* Step doubling estimates the result's own error. */
    if (tableau->error_order >= tableau->order)
        allowed *= fmin(1, tableau->order * (exp2(tableau->order) - 1) *
                               pow(allowed, 1.0 / tableau->order));
    if (stepper->settings.steady > 0 && stepper->progress.last_dt > 0)
        allowed = fmin(allowed, steady_share * stepper->progress.last_change);
    return allowed + step_roundoff;
}

/* Leaves the result in `stage`, and but for exponential methods its error in `scratch`. */
static ns_status try_step(ns_stepper *stepper, double dt) {
    double t = stepper->progress.t;
    NS_TRY(
        ns_take_step(stepper, (ns_step){t, dt, stepper->state, stepper->stage, stepper->scratch}));
    if (stepper->tableau->error) return NS_OK;
    memcpy(stepper->scratch, stepper->stage, stepper->space->states.size * sizeof(double));
    NS_TRY(ns_half_steps(stepper, dt, stepper->stage));
    ns_difference(stepper, stepper->scratch, stepper->stage);
    return NS_OK;
}

static bool stays_faint(const ns_stepper *stepper, int f) {
    return stepper->progress.steps >= FAINT_STEPS && stepper->size[f] > 0 &&
           stepper->size[f] < faint * stepper->progress.sizes.first;
}

/* Of the step that has been tried, beside the fields' sizes. */
static ns_status measure_error(ns_stepper *stepper, double dt, double *relative) {
    double *error = stepper->error;
    if (!stepper->tableau->phi_steps || !stepper->tableau->error)
        ns_error_norms(stepper->space, stepper->scratch, error);
    if (stepper->progress.steps + stepper->progress.rejected == 0)
        NS_TRY(ns_look_at_forcing(stepper));
    ns_measure_step(stepper, dt, error);
    *relative = ns_relative_error(stepper, error);
    bool sound = *relative < suspect_error * ns_tolerance(stepper) && !ns_rests_on_noise(stepper);
    for (int f = 0; f < stepper->space->model->fields; f++)
        sound &= !(stays_faint(stepper, f) && (long)stepper->progress.steps % FAINT_STEPS == 0);
    if (sound) return NS_OK;
    ns_status status =
        ns_measure_noise(stepper, dt, ns_tolerance(stepper), stepper->progress.sizes.noise);
    for (int f = 0; f < stepper->space->model->fields; f++)
        if (stays_faint(stepper, f) &&
            stepper->progress.sizes.noise[f] >= fmax(error[f], only_noise * stepper->size[f]))
            error[f] = 0;
    *relative = ns_relative_error(stepper, error);
    return status == NS_DIVERGED ? NS_OK : status;
}

/* The change in the first step, over what it may be. A field that starts from nothing is free. */
static double change_share(const ns_stepper *stepper) {
    const ns_sizes *sizes = &stepper->progress.sizes;
    double largest = 0;
    for (int f = 0; f < stepper->space->model->fields; f++)
        if (sizes->promised[f] == 0 && sizes->peak[f] > 0 &&
            !ns_is_hidden(stepper->space->model, f))
            largest = fmax(largest, stepper->change[f] / (first_change * sizes->peak[f]));
    return largest;
}

/* The growth in a step, over what it may be. Exponential steps follow any growth of L exactly, and
 * would leap over the checks for an ill-posed equation. */
static double growth_share(const ns_stepper *stepper) {
    double before = 0, after = 0;
    for (int f = 0; f < stepper->space->model->fields && stepper->tableau->phi_steps; f++) {
        before = fmax(before, fmax(stepper->progress.sizes.peak[f], ns_size_of(stepper, f)));
        after = fmax(after, stepper->size[f]);
    }
    return before > 0 && after > before ? log(after / before) / log(most_amplification) : 0;
}

/* The time over which the solution is expected to change. */
static double time_scale(const ns_stepper *stepper, double room) {
    double span = stepper->settings.t_end - stepper->settings.t_start;
    double known = isfinite(span) && span > 0 ? span : isfinite(room) ? room : 1;
    return fmax(known, stepper->progress.t - stepper->settings.t_start);
}

static bool has_collapsed(ns_stepper *stepper, double room) {
    ns_progress *progress = &stepper->progress;
    double dt = progress->next_dt, elapsed = progress->t - stepper->settings.t_start;
    bool tiny =
        dt < tiny_beside_elapsed * elapsed || dt < tiny_beside_run * time_scale(stepper, room);
    progress->tiny_steps = tiny ? progress->tiny_steps + 1 : 0;
    /* A jump may start a transient that is faster than t can resolve. */
    double least = stepper->space->model->in_time.switches ? 0 : step_roundoff * fabs(progress->t);
    return !(dt > least && dt > 1e-100) || progress->tiny_steps > MOST_TINY_STEPS;
}

/* Steps go as this power of their errors. */
static double error_exponent(const ns_stepper *stepper) {
    return 1.0 / (ns_error_order(stepper) + 1);
}

/* A step that was cut short to land says little about the next. */
static void plan_next(ns_stepper *stepper, double dt, double error, double most) {
    ns_progress *progress = &stepper->progress;
    double wanted = progress->next_dt, exponent = error_exponent(stepper);
    error = fmax(error, least_error);
    double before = progress->last_error > 0 ? progress->last_error : error;
    double factor = safety * pow(error, -exponent) *
                    pow(fmax(before, least_last_error), proportional_gain * exponent);
    if (dt < wanted && factor >= 1) {
        progress->next_dt = fmax(wanted, fmin(factor, most) * dt);
        return;
    }
    bool keeps = stepper->lasting_factors && factor > keeps_above && factor < keeps_below;
    if (stepper->tableau->phi_steps && factor < 1) factor *= keeps_above;
    progress->next_dt = keeps ? dt : fmin(factor, most) * dt;
    progress->last_error = error;
}

static void undo_step(ns_stepper *stepper, const ns_margins *margins) {
    stepper->progress.margins = *margins;
    stepper->progress.rejected++;
    ns_stabiliser_forget(stepper);
}

/* Padding is never rewritten, so it would keep a NaN. */
static void clear_registers(ns_stepper *stepper) {
    size_t bytes = stepper->space->states.size * sizeof(double);
    for (int i = 0; i < stepper->tableau->stages && !stepper->tableau->phi_steps; i++)
        memset(stepper->value[i], 0, bytes);
}

// NOLINTNEXTLINE(misc-no-recursion): once, if a method on trial fails
static ns_status find_step(ns_stepper *stepper, double *stop, double *dt) {
    ns_progress *progress = &stepper->progress;
    const ns_margins margins = progress->margins;
    memset(stepper->change, 0, sizeof stepper->change);
    double t = progress->t, room = *stop - t;
    bool first = progress->next_dt == 0;
    if (first)
        progress->next_dt = 0.5 * fmin(time_scale(stepper, room), room) *
                            pow(allowance(stepper, room), error_exponent(stepper));
    /* Two steps ahead, as the last two before a stop share the way to it. */
    double horizon = fmin(*stop, t + 2 * progress->next_dt),
           event = ns_next_switch(stepper, t, horizon);
    if (event < horizon) *stop = event;
    /* What came before a switch says nothing of what follows. */
    if (ns_keep_between_switches(stepper, event)) progress->last_dt = progress->last_error = 0;
    double allowed = allowance(stepper, room), way = *stop - t;
    for (bool again = false;; again = true) {
        if (has_collapsed(stepper, room)) return ns_diverged(stepper, "the step has collapsed");
        double longest = HUGE_VAL;
        NS_TRY(ns_longest_step(stepper, &longest));
        progress->next_dt = fmin(progress->next_dt, longest);
        *dt = stretch * progress->next_dt >= way ? way : fmin(progress->next_dt, way / 2);
        *dt = ns_step_for_pulses(stepper->space, t, *dt);
        stepper->allowance = allowed, stepper->retries = again;
        ns_status status = try_step(stepper, *dt);
        if (status != NS_OK && status != NS_DIVERGED) return status;
        if (status == NS_DIVERGED && progress->race.trial_steps > 0) {
            clear_registers(stepper);
            undo_step(stepper, &margins);
            ns_abandon_trial(stepper);
            return find_step(stepper, stop, dt);
        }
        double shrink = blind_shrink;
        double error = HUGE_VAL;
        if (status == NS_OK && isfinite(stepper->largest))
            NS_TRY(measure_error(stepper, *dt, &error));
        if (isfinite(error)) {
            double change = first ? change_share(stepper) : growth_share(stepper),
                   exponent = error_exponent(stepper);
            bool passes = error <= allowed && change <= 1;
            if (stepper->tableau->family == NS_ADAMS)
                error = ns_choose_order(stepper, error, allowed);
            error /= allowed;
            if (passes) {
                ns_stabiliser_note_excess(stepper);
                plan_next(stepper, *dt, error, again ? 1 : most_growth);
                return measure_fading(stepper);
            }
            /* On stiff transients the error falls more slowly than the order promises. */
            double slope = progress->last_dt == 0 || again ? fmin(2 * exponent, 1) : exponent;
            shrink =
                fmax(least_shrink, retry_safety * fmin(pow(fmax(error, 1), -slope), 1 / change));
        } else {
            clear_registers(stepper);
        }
        /* A study must not ask for more than round-off allows. */
        if (again && progress->resolution.easing < 1 && *dt < tiny_beside_elapsed * room) {
            progress->resolution.in_study = 0, progress->resolution.easing = 1;
            allowed = allowance(stepper, room), shrink = 1 / tiny_beside_elapsed * blind_shrink;
        }
        undo_step(stepper, &margins);
        progress->next_dt = shrink * *dt;
    }
}

ns_status ns_adaptive_step(ns_stepper *stepper, double *stop, double *dt) {
    if (!stepper->space->model->rival) return find_step(stepper, stop, dt);
    NS_TRY(ns_choose_method(stepper, time_scale(stepper, *stop - stepper->progress.t)));

    NS_TRY(find_step(stepper, stop, dt));
    ns_note_pace(stepper, *dt, stepper->space->workspace->work.effort);
    return NS_OK;
}
