/* Keeps adaptive steps from passing over what the data do: they land on jumps and kinks, and stay
 * short near pulses. The model bounds its data over any span of time. */
#include "space/features.h"
#include "space/measure.h"
#include "step/stepper.h"

#include <string.h>

/* So many spans ahead of a steady state are looked at. */
enum { MOST_LOOKS = 1000 };
/* They grow by this factor, up to a time beyond any in use. */
static const double span_growth = 4, end_of_time = 1e30;
/* Where a span is sampled: at no point of its symmetry. */
static const double golden_section = 0.6180339887498949;

static double margin(double t) { return ns_switch_margin(t); }

static int look(const ns_space *space, ns_look *at_data, double from, double to) {
    ns_point at = space->at;
    at.t = from;
    return at_data ? at_data(&at, &space->domain, to) : 0;
}

/* A front that runs along a wall passes its points one by one, which the model does not know. */
static int look_for_switches(void *context, double from, double to) {
    ns_stepper *stepper = context;
    const ns_model *model = stepper->space->model;
    int seen = look(stepper->space, model->in_time.switches, from, to);
    if (seen == NS_SWITCHED || !model->wall_fronts || !ns_wall_data_jump(stepper, from, to))
        return seen;
    return to - from < 4 * margin(from) ? NS_SWITCHED : NS_MAY_SWITCH;
}

double ns_next_switch(ns_stepper *stepper, double t, double end) {
    return ns_first_switch(look_for_switches, stepper, t, end);
}

double ns_step_for_pulses(const ns_space *space, double t, double dt) {
    while (dt > 8 * margin(t) &&
           look(space, space->model->in_time.pulses, t + margin(t), t + dt - margin(t + dt)))
        dt /= 2;
    return dt;
}

bool ns_keep_between_switches(ns_stepper *stepper, double stop) {
    double t = stepper->progress.t;
    if (stepper->space->model->in_time.switches) stepper->latest = stop - margin(stop);
    if (look_for_switches(stepper, t - margin(t), t + margin(t)) != NS_SWITCHED) return false;
    stepper->earliest = t + margin(t);
    ns_set_wall_data(stepper, t, stepper->state);
    return true;
}

/* What the data of time t make of the state: its change over `duration`, and the walls' values. */
static ns_status response(ns_stepper *stepper, double t, double duration, double *out) {
    size_t bytes = stepper->space->states.size * sizeof *out;
    NS_TRY(ns_rate(stepper->space, t, memcpy(stepper->spare, stepper->state, bytes), duration, NULL,
                   memset(out, 0, bytes)));
    ns_set_wall_data(stepper, t, out);
    return NS_OK;
}

/* Sources that do not change need no forecast where the first step, by the Jacobian, is one; and a
 * wave would keep the errors of a poor one. */
static bool needs_forecast(const ns_stepper *stepper, int f) {
    const ns_model *model = stepper->space->model;
    return stepper->progress.sizes.peak[f] == 0 && !model->field[f].constrained &&
           (model->time_dependent ||
            (!stepper->tableau->jacobian && !ns_keeps_errors(&model->field[f])));
}

ns_status ns_look_at_forcing(ns_stepper *stepper) {
    enum { SPANS = 8, MOST_SPANS = 200 };
    ns_space *space = stepper->space;
    ns_sizes *sizes = &stepper->progress.sizes;
    double t = stepper->progress.t, end = stepper->settings.t_end, longest = (end - t) / SPANS;
    bool any = false;
    for (int f = 0; f < space->model->fields; f++) any |= needs_forecast(stepper, f);
    if (!any) return NS_OK;
    if (!isfinite(longest)) end = t + 1, longest = 1.0 / SPANS;
    double earliest = stepper->earliest, latest = stepper->latest, span = longest;
    stepper->earliest = -HUGE_VAL, stepper->latest = HUGE_VAL;
    ns_status status = NS_OK;
    for (int n = 0; n < MOST_SPANS && t < end && status == NS_OK; n++) {
        span = ns_next_switch(stepper, t, fmin(t + fmin(span_growth * span, longest), end)) - t;
        span = ns_step_for_pulses(space, t, span);
        /* One step of the linearly implicit Euler method, from the present state. */
        double *change = stepper->halfway, size[NS_MAX_FIELDS];
        status = response(stepper, t + golden_section * span, span, change);
        for (size_t i = space->tail; i < space->tail + space->data; i++)
            change[i] -= stepper->state[i];
        if (status == NS_OK) status = ns_damp_change(stepper, span, change);
        ns_field_norms(space, change, NULL, size);
        for (int f = 0; f < space->model->fields && status == NS_OK; f++)
            if (needs_forecast(stepper, f) && size[f] > 2 * sizes->forced[f] && isfinite(size[f]))
                sizes->forced[f] = size[f], sizes->forced_by = fmax(sizes->forced_by, t + span / 2);
        t += span;
    }
    stepper->earliest = earliest, stepper->latest = latest;
    return status == NS_DIVERGED ? NS_OK : status;
}

bool ns_data_have_stopped(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    double t = stepper->progress.t, span = stepper->progress.last_dt;
    double run = stepper->settings.t_end - stepper->settings.t_start;
    double duration = isfinite(run) ? run : 1, *now = stepper->halfway, *later = stepper->scratch;
    if (!space->model->time_dependent) return true;
    if (response(stepper, stepper->progress.last_t, duration, now) != NS_OK) return false;
    for (int looks = 0; looks < MOST_LOOKS && t < end_of_time; looks++) {
        span = ns_next_switch(stepper, t, t + span_growth * (span + margin(t))) - t;
        span = ns_step_for_pulses(space, t, span);
        if (response(stepper, t + golden_section * span, duration, later) != NS_OK ||
            ns_combine(space->states, 1, &now, 1, &(ns_combination){later, later, (double[]){-1}}) >
                stepper->settings.steady)
            return false;
        t += span;
    }
    return true;
}
