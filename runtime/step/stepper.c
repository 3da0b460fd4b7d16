/* What all methods and controllers share. */
#include "step/stepper.h"

#include <string.h>

/* Whether one factorisation, or one table of phi functions, serves for as long as dt stays the
 * same. */
static bool factors_last(const ns_model *model, const ns_tableau *tableau) {
    bool lasts = tableau->error && !tableau->jacobian &&
                 (ns_first_shift(tableau) != 0 || tableau->phi_steps);
    for (const ns_stage *stage = tableau->stage; stage < tableau->stage + tableau->stages; stage++)
        lasts &= stage->shift == 0 || stage->shift == ns_first_shift(tableau);
    for (const ns_field *field = model->field; field < model->field + model->fields; field++)
        lasts &= field->form <= NS_A1_GIVEN || field->steady_coefficient || tableau->phi_steps;
    return lasts;
}

/* With fixed steps, a front may pass cells where the Jacobian has no diffusion. */
static bool outruns_jacobian(const ns_model *model) {
    return model->degenerates && model->tableau->jacobian;
}

void ns_use_method(ns_stepper *stepper) {
    const ns_model *model = stepper->space->model;
    bool rival = model->rival &&
                 (stepper->adaptive ? stepper->progress.race.rival != 0 : outruns_jacobian(model));
    const ns_tableau *tableau = rival ? model->rival : ns_first_method(stepper);
    if (tableau == stepper->tableau) return;
    stepper->tableau = tableau;
    stepper->solver = ns_iterates_on_jacobian(stepper) ? ns_jacobian_solver(stepper)
                      : rival || tableau->phi_steps    ? NULL
                                                       : stepper->space->implicit;
    stepper->lasting_factors = factors_last(model, tableau);
    stepper->factored = 0;
    ns_stabiliser_forget(stepper);
}

ns_word ns_linear_solver_name(const ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    ns_word names = {""};
    for (const ns_linear_solver *block = stepper->solver; block; block = block->next)
        ns_name_method(block, &names);
    for (int f = 0; f < space->model->fields; f++)
        if (space->constraint[f]) ns_name_method(space->constraint[f], &names);
    return *names.text ? names : ns_word_of("none");
}

ns_status ns_stepper_create(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    const ns_tableau *tableau = space->model->tableau, *rival = space->model->rival;
    int registers = rival && rival->stages > tableau->stages ? rival->stages : tableau->stages;
    if (stepper->adaptive && tableau->equal_steps)
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "the tableau %s takes equal steps and cannot adapt them; give dt, or "
                       "generate the solver with another tableau",
                       tableau->name);
    stepper->state = NS_NEW(space->arena, double, space->states.size);
    stepper->previous = NS_NEW(space->arena, double, space->states.size);
    NS_TRY(ns_stabiliser_create(stepper));
    stepper->value = NS_NEW(space->arena, double *, registers);
    for (int i = 0; i < registers && stepper->value; i++)
        stepper->value[i] = NS_NEW(space->arena, double, space->states.size);
    stepper->stage = NS_NEW(space->arena, double, space->states.size);
    stepper->scratch = NS_NEW(space->arena, double, space->states.size);
    stepper->halfway = NS_NEW(space->arena, double, space->states.size);
    stepper->spare = NS_NEW(space->arena, double, space->states.size);
    stepper->earliest = -HUGE_VAL, stepper->latest = HUGE_VAL;
    if ((tableau->jacobian || (rival && rival->jacobian && stepper->adaptive)) &&
        !space->has_whole_jacobian)
        NS_TRY(ns_jacobian_create(stepper));
    if (ns_first_method(stepper)->family == NS_ADAMS) NS_TRY(ns_adams_create(stepper));
    ns_use_method(stepper);
    if (space->model->implicit) NS_TRY(ns_implicit_create(stepper));
    return ns_stage_data_create(stepper);
}

void ns_stepper_reset(ns_stepper *stepper, double t) {
    stepper->progress = (ns_progress){
        .t = t, .sizes.promised_by = t, .resolution = {.coarse_since = HUGE_VAL, .easing = 1}};
    for (int f = 0; f < stepper->space->model->fields; f++)
        stepper->progress.margins.height[f] = stepper->progress.margins.spread[f] = 1;
}

ns_status ns_make_consistent(ns_stepper *stepper) {
    ns_set_wall_data(stepper, stepper->progress.t, stepper->state);
    return stepper->space->evolution->complete(stepper->space, stepper->progress.t, stepper->state);
}

double *ns_difference(ns_stepper *stepper, const double *a, double *b) {
    ns_combination difference = {stepper->scratch, a, (double[]){-1}};
    ns_combine(stepper->space->states, 1, &b, 1, &difference);
    return stepper->scratch;
}

ns_status ns_solve_shifted(ns_stepper *stepper, double shift, double *vector) {
    if (stepper->factored != shift) {
        stepper->factored = 0;
        NS_TRY(ns_linear_set_up(stepper->solver, 1, shift));
        stepper->factored = shift;
    }
    return ns_linear_solve(stepper->solver, vector);
}

ns_status ns_damp_change(ns_stepper *stepper, double dt, double *change) {
    ns_space *space = stepper->space;
    if (!stepper->tableau->phi_steps)
        return stepper->factored != 0 ? ns_solve_shifted(stepper, dt, change) : NS_OK;
    memcpy(stepper->value[0], change, space->states.size * sizeof *change);
    space->exponential->combine(
        space, &(ns_phi_sum){dt, 1, .phis = 1, 1, 1, stepper->value, (double[]){1}}, change);
    return NS_OK;
}

ns_status ns_take_step(ns_stepper *stepper, ns_step step) {
    ns_space *space = stepper->space;
    NS_TRY(stepper->tableau->method(stepper, &step));
    ns_set_wall_data(stepper, step.t + step.dt, step.to);
    if (!isfinite(stepper->largest)) return NS_OK;
    double t = ns_data_time(stepper, step.t + step.dt);
    ns_make_admissible(space, t, step.to);
    /* The Jacobian's increments leave out the wall nodes of a grid, which estimates would read. */
    bool stale =
        ns_iterates_on_jacobian(stepper) && space->model->spectral && space->model->conditions;
    return stale ? space->evolution->complete(space, t, step.to) : NS_OK;
}

ns_status ns_half_steps(ns_stepper *stepper, double dt, double *to) {
    double t = stepper->progress.t;
    NS_TRY(ns_take_step(stepper, (ns_step){t, dt / 2, stepper->state, stepper->halfway}));
    return ns_take_step(stepper, (ns_step){t + dt / 2, dt / 2, stepper->halfway, to});
}
