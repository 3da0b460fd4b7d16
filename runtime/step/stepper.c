#include "step/stepper.h"

#include "core/vector.h"
#include "step/stabiliser.h"

#include <string.h>

/* Where steps adapt, a shorter one is the better answer to a coefficient that moves fast. */
enum { MOST_RETRIES = 60, MOST_ADAPTIVE_RETRIES = 4 };

/* Whether one factorisation serves for as long as dt stays the same. */
static bool factors_last(const ns_model *model) {
    const ns_tableau *tableau = model->tableau;
    double shift = 0;
    bool lasts = tableau->error != NULL;
    for (const ns_stage *stage = tableau->stage; stage < tableau->stage + tableau->stages;
         stage++) {
        if (shift == 0) shift = stage->shift;
        lasts &= stage->shift == 0 || stage->shift == shift;
    }
    for (const ns_field *field = model->field; field < model->field + model->fields; field++)
        lasts &= field->form != NS_A1_JACOBIAN &&
                 (field->form <= NS_A1_GIVEN || field->steady_coefficient);
    return lasts && shift != 0;
}

ns_status ns_stepper_create(ns_solver *solver) {
    ns_space *space = solver->space;
    const ns_tableau *tableau = space->model->tableau;
    if (solver->adaptive && tableau->leapfrog)
        return ns_fail(space, NS_BAD_INPUT,
                       "the tableau %s takes equal steps and cannot adapt them; give dt, or "
                       "generate the solver with another tableau",
                       tableau->name);
    ns_stepper *stepper = solver->stepper = NS_NEW(space, ns_stepper, 1);
    double **value = NS_NEW(space, double *, tableau->stages);
    NS_TRY(ns_allocated(space));
    stepper->value = value;
    for (int i = 0; i < tableau->stages; i++) value[i] = NS_NEW(space, double, space->size);
    stepper->stage = NS_NEW(space, double, space->size);
    stepper->scratch = NS_NEW(space, double, space->size);
    stepper->halfway = NS_NEW(space, double, space->size);
    stepper->spare = NS_NEW(space, double, space->size);
    stepper->lasting_factors = factors_last(space->model);
    return ns_stage_data_create(solver);
}

double *ns_stepper_scratch(ns_solver *solver) { return solver->stepper->scratch; }

double *ns_difference(ns_solver *solver, const double *a, double *b) {
    double *out = solver->stepper->scratch;
    ns_combine(solver->space, 1, &b, 1, &(ns_combination){out, a, (double[]){-1}});
    return out;
}

ns_status ns_solve_shifted(ns_solver *solver, double shift, double *vector) {
    ns_space *space = solver->space;
    if (solver->stepper->factored != shift) {
        solver->stepper->factored = 0;
        NS_TRY(space->ops->factor(space, shift));
        solver->stepper->factored = shift;
    }
    return space->ops->solve(space, vector);
}

static bool any_weight(const double *weight, int count) {
    bool any = false;
    for (int j = 0; j < count && weight; j++) any |= weight[j] != 0;
    return any;
}

/* A limited stage spoils the estimate of the error. A spec with no dt can do without, as its
 * equations are guarded. */
static bool limits_stages(const ns_solver *solver) {
    return solver->space->ops->limit && (!solver->adaptive || solver->space->model->step);
}

/* Fills register i with its right-hand side. `state` is where its action was taken. */
static ns_status act(ns_solver *solver, int i, double t, double dt, double *from, double **state) {
    ns_space *space = solver->space;
    ns_stepper *stepper = solver->stepper;
    const ns_stage *stage = &space->model->tableau->stage[i];
    bool moves = any_weight(stage->state, i), adds = any_weight(stage->right, i);
    const double *base = stage->action == NS_ACTION_APPLY ? NULL : from;
    double *out = stepper->value[i];
    ns_combination both[2] = {{stepper->stage, base, stage->state}, {out, NULL, stage->right}};
    if (moves || adds) ns_combine(space, i, stepper->value, moves + adds, &both[!moves]);
    *state = moves ? stepper->stage : from;
    if (moves) ns_stage_data_set(solver, base, stage->wall_state, *state);

    switch (stage->action) {
    case NS_ACTION_RATE:
        if (moves && limits_stages(solver)) space->ops->limit(space, *state);
        return space->ops->rate(space, t + stage->time * dt, *state, dt, adds ? out : NULL, out);
    case NS_ACTION_APPLY: space->ops->apply(space, *state, moves ? dt : 0, out); break;
    case NS_ACTION_APPLY_TO_START: space->ops->apply(space, from, dt, out); break;
    case NS_ACTION_DRIFT: space->ops->drift(space, t, from, dt * dt, out); break;
    case NS_ACTION_NONE:
        if (!adds) memset(out, 0, space->size * sizeof *out);
        break;
    }
    return NS_OK;
}

/* Stops early, with *held false, if a stage breaks the bound. */
static ns_status run_stages(ns_solver *solver, double t, double dt, double *from, bool *held) {
    const ns_tableau *tableau = solver->space->model->tableau;
    for (int i = 0; i < tableau->stages; i++) {
        const ns_stage *stage = &tableau->stage[i];
        double *state = NULL, *value = solver->stepper->value[i];
        NS_TRY(act(solver, i, t, dt, from, &state));
        *held = stage->action != NS_ACTION_RATE || state == from ||
                ns_stabiliser_holds(solver, t + stage->time * dt, dt, state);
        if (!*held) return NS_OK;
        ns_stage_data_set(solver, NULL, stage->wall_result, value);
        if (stage->shift != 0) NS_TRY(ns_solve_shifted(solver, stage->shift * dt, value));
    }
    return NS_OK;
}

void ns_finish_step(ns_solver *solver, double t, double *state) {
    ns_space *space = solver->space;
    ns_set_wall_data(solver, t, state);
    if (space->ops->limit && isfinite(solver->stepper->largest)) space->ops->limit(space, state);
}

ns_status ns_step(ns_solver *solver, double t, double dt, double *from, double *to, double *error) {
    ns_space *space = solver->space;
    const ns_tableau *tableau = space->model->tableau;
    ns_stabiliser_require(solver, tableau->starting_a0);
    NS_TRY(ns_stabiliser_renew(solver, t, dt, from));
    for (int retries = 0;; retries++) {
        bool held = false;
        NS_TRY(ns_stage_data_prepare(solver, t, dt, from));
        NS_TRY(run_stages(solver, t, dt, from, &held));
        if (held) break;
        if (retries == (solver->adaptive ? MOST_ADAPTIVE_RETRIES : MOST_RETRIES))
            return ns_diverged(solver, "no a1 covers the coefficient");
        solver->progress.rejected++;
        NS_TRY(ns_stabiliser_raise(solver));
    }
    ns_combination both[2] = {{to, from, tableau->result}, {error, NULL, tableau->error}};
    solver->stepper->largest = ns_combine(space, tableau->stages, solver->stepper->value,
                                          error && tableau->error ? 2 : 1, both);
    ns_finish_step(solver, t + dt, to);
    return NS_OK;
}

ns_status ns_half_steps(ns_solver *solver, double dt, double *to) {
    double t = solver->progress.t, *halfway = solver->stepper->halfway;
    NS_TRY(ns_step(solver, t, dt / 2, solver->state, halfway, NULL));
    return ns_step(solver, t + dt / 2, dt / 2, halfway, to, NULL);
}
