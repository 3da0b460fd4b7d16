/* Additive (IMEX) and exponential Runge-Kutta, Rosenbrock and extrapolation methods. The generator
 * writes each as a list of stages; nullstep/model.h has their form. */
#include "step/stepper.h"

#include <string.h>

/* Where steps adapt, a shorter one is the better answer to a coefficient that moves fast. */
enum { MOST_RETRIES = 60, MOST_ADAPTIVE_RETRIES = 4 };

static bool any_weight(const double *weight, int count) {
    bool any = false;
    for (int j = 0; j < count && weight; j++) any |= weight[j] != 0;
    return any;
}

/* A limited stage spoils the estimate of the error. A spec with no dt can do without, as its
 * equations are guarded. */
static bool limits_stages(const ns_stepper *stepper) {
    return stepper->space->limit && (!stepper->adaptive || stepper->space->model->step);
}

/* Fills register i with its right-hand side. `state` is where its action was taken. */
static ns_status act(ns_stepper *stepper, int i, double t, double dt, double *from,
                     double **state) {
    ns_space *space = stepper->space;
    const ns_stage *stage = &stepper->tableau->stage[i];
    bool moves = any_weight(stage->state, i), adds = any_weight(stage->right, i);
    const double *base = stage->action == NS_ACTION_APPLY ? NULL : from;
    double *out = stepper->value[i];
    ns_combination both[2] = {{stepper->stage, base, stage->state}, {out, NULL, stage->right}};
    if (moves || adds) ns_combine(space->states, i, stepper->value, moves + adds, &both[!moves]);
    *state = moves ? stepper->stage : from;
    if (moves) ns_stage_data_set(stepper, base, stage->wall_state, *state);

    double *operand = stage->action == NS_ACTION_APPLY ? *state : from, scale = dt;
    switch (stage->action) {
    case NS_ACTION_RATE:
        if (moves && limits_stages(stepper)) space->limit(space, *state);
        return ns_rate(space, ns_data_time(stepper, t + stage->time * dt), *state, dt,
                       adds ? out : NULL, out);
    case NS_ACTION_APPLY: scale *= moves; __attribute__((fallthrough));
    case NS_ACTION_APPLY_TO_START:
        if (ns_iterates_on_jacobian(stepper))
            return ns_apply_jacobian(stepper, operand, scale, out);
        space->stabiliser->apply(space, operand, scale, out);
        break;
    case NS_ACTION_TIME_DERIVATIVE:
        if (ns_iterates_on_jacobian(stepper)) return ns_apply_jacobian(stepper, NULL, dt * dt, out);
        space->evolution->time_derivative(space, ns_data_time(stepper, t), from, dt * dt, out);
        break;
    case NS_ACTION_REMAINDER:
        if (stage->parts) ns_exponential_stage(stepper, stage, dt, from, *state = stepper->stage);
        return ns_remainder(space, ns_data_time(stepper, t + stage->time * dt), *state, out);
    case NS_ACTION_NONE:
        if (!adds) memset(out, 0, space->states.size * sizeof *out);
        break;
    }
    return NS_OK;
}

/* The same for a rate, in one pass. `seen` is the last stage that was taken so, or -1. */
static double *act_at_once(ns_stepper *stepper, const ns_step *step, int i, int seen) {
    const ns_stage *stage = &stepper->tableau->stage[i];
    bool moves = any_weight(stage->state, i);
    double *state = moves ? stepper->stage : step->from, dt = step->dt;
    if (moves) ns_stage_data_set(stepper, step->from, stage->wall_state, state);
    ns_rate_of_stage(stepper->space,
                     &(ns_stage_rate){ns_data_time(stepper, step->t + stage->time * dt), dt,
                                      step->from, i, seen, stepper->value, stage->state,
                                      stage->right, state, stepper->value[i],
                                      moves && ns_stabiliser_checks_stages(stepper),
                                      stage->shift != 0 && stepper->factored == stage->shift * dt});
    return state;
}

/* Stops early, with *held false, if a stage breaks the bound. */
static ns_status run_stages(ns_stepper *stepper, const ns_step *step, bool *held) {
    const ns_tableau *tableau = stepper->tableau;
    double t = step->t, dt = step->dt, *from = step->from;
    int stages = tableau->stages;
    /* The last stages of an exponential method may serve only its estimate. */
    while (tableau->phi_steps && !step->error && tableau->result[stages - 1] == 0) stages--;
    bool at_once = stepper->space->stage_rate && !limits_stages(stepper);
    for (int i = 0, seen = -1; i < stages; i++) {
        const ns_stage *stage = &tableau->stage[i];
        double *state = NULL, *value = stepper->value[i];
        if (at_once && stage->action == NS_ACTION_RATE)
            state = act_at_once(stepper, step, i, seen), seen = i;
        else
            NS_TRY(act(stepper, i, t, dt, from, &state));
        *held = (stage->action != NS_ACTION_RATE && stage->action != NS_ACTION_REMAINDER) ||
                state == from || ns_stabiliser_holds(stepper, t + stage->time * dt, dt, state);
        if (!*held) return NS_OK;
        ns_stage_data_set(stepper, NULL, stage->wall_result, value);
        if (stage->shift != 0) NS_TRY(ns_solve_shifted(stepper, stage->shift * dt, value));
    }
    return NS_OK;
}

ns_status ns_runge_kutta(ns_stepper *stepper, const ns_step *step) {
    const ns_tableau *tableau = stepper->tableau;
    NS_TRY(ns_stabiliser_renew(stepper, step, tableau->starting_a0));
    for (int retries = 0;; retries++) {
        bool held = false;
        NS_TRY(ns_stage_data_prepare(stepper, step->t, step->dt, step->from));
        NS_TRY(run_stages(stepper, step, &held));
        if (held) break;
        if (retries == (stepper->adaptive ? MOST_ADAPTIVE_RETRIES : MOST_RETRIES))
            return ns_diverged(stepper, "no a1 covers the coefficient");
        stepper->progress.rejected++;
        NS_TRY(ns_stabiliser_raise(stepper));
    }
    if (tableau->phi_steps) {
        ns_finish_exponential_step(stepper, step);
        return NS_OK;
    }
    ns_combination both[2] = {{step->to, step->from, tableau->result},
                              {step->error, NULL, tableau->error}};
    stepper->largest = ns_combine(stepper->space->states, tableau->stages, stepper->value,
                                  step->error && tableau->error ? 2 : 1, both);
    return NS_OK;
}
