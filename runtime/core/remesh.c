/* The parts of a solver that belong to one mesh. */
#include "core/solver.h"

#include <stdlib.h>
#include <string.h>

/* They point to one another. */
typedef struct {
    ns_arena arena;
    ns_workspace workspace;
    ns_space space;
    ns_stepper stepper;
} Parts;

static ns_status set_settings(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    const ns_options *options = &space->options;
    stepper->settings = ns_settings_of(space);
    if (options->tolerance > 0) stepper->settings.tolerance = options->tolerance;
    stepper->adaptive = options->tolerance > 0 || (options->dt == 0 && !space->model->step);
    bool valid = isfinite(stepper->settings.t_start) && stepper->settings.tolerance > 0;
    for (int f = 0; f < space->model->fields; f++)
        valid &= stepper->settings.absolute_tolerance[f] >= 0;
    return valid ? NS_OK
                 : ns_fail(space->fault, NS_BAD_INPUT,
                           "with these parameters t_start or the tolerance is not valid; choose "
                           "others");
}

static bool is_implicit(const ns_model *model) {
    bool any = false;
    for (int f = 0; f < model->fields; f++) any |= model->field[f].form != NS_A1_NONE;
    return any && ns_first_shift(model->tableau) != 0;
}

ns_status ns_build_on(ns_solver *solver, const ns_plan *plan) {
    Parts *parts = calloc(1, sizeof *parts);
    if (!parts) return ns_no_memory(solver->fault);
    ns_space *space = solver->space = &parts->space;
    solver->stepper = &parts->stepper;
    parts->arena.fault = solver->fault;
    parts->workspace =
        (ns_workspace){&parts->arena, solver->outline->listener, solver->outline->model->backwards};
    parts->stepper.space = space;
    *space = *solver->outline;
    space->arena = &parts->arena;
    space->workspace = &parts->workspace;
    space->faces = plan->faces;
    memcpy(space->options.cells, plan->cells, sizeof plan->cells);
    memcpy(space->own.end.along, plan->cells, sizeof plan->cells);
    if (space->team.ranks) parts->arena.neighbours = space->team.ranks->neighbours;
    space->at.cells = plan->cells[0];
    space->at.level = space->a1.level;
    NS_TRY(space->model->create_space(space));
    if (!is_implicit(space->model) && !space->model->tableau->jacobian) space->implicit = NULL;
    NS_TRY(set_settings(solver->stepper));
    return ns_stepper_create(solver->stepper);
}

void ns_release_mesh(ns_solver *solver) {
    if (!solver->space) return;
    ns_arena *arena = solver->space->arena;
    ns_arena_release(arena);
    free((Parts *)arena);
    solver->space = NULL, solver->stepper = NULL;
}

/* What has been counted, and what has been said. */
static void inherit(ns_stepper *stepper, const ns_stepper *old) {
    stepper->progress = old->progress;
    stepper->warned_of_undershoot = old->warned_of_undershoot;
    stepper->warned_of_freezing = old->warned_of_freezing;
    stepper->warned_of_resolution = old->warned_of_resolution;
    stepper->space->told_of_background = old->space->told_of_background;
    stepper->space->told_of_sampling = old->space->told_of_sampling;
    stepper->space->workspace->work = old->space->workspace->work;
    stepper->space->workspace->told_of_fallback = old->space->workspace->told_of_fallback;
}

static ns_status carry(ns_stepper *stepper, ns_stepper *old) {
    ns_space *space = stepper->space;
    space->resolution->carry(space, old->space, old->state, stepper->state);
    ns_make_admissible(space, stepper->progress.t, stepper->state);
    if (stepper->progress.last_dt > 0)
        space->resolution->carry(space, old->space, old->previous, stepper->previous);
    for (int n = 1; n < ns_past_states(stepper); n++)
        space->resolution->carry(space, old->space, ns_past_state(old, n),
                                 ns_past_state(stepper, n));
    ns_set_wall_data(stepper, stepper->progress.t, stepper->state);
    return ns_carry_masses(stepper, old);
}

ns_status ns_remesh(ns_solver *solver, const ns_plan *plan, bool carries) {
    NS_TRY(ns_allocated(plan->arena));
    ns_solver fresh = *solver;
    fresh.space = NULL;
    ns_status status = ns_build_on(&fresh, plan);
    if (status == NS_OK) inherit(fresh.stepper, solver->stepper);
    if (status == NS_OK && carries) status = carry(fresh.stepper, solver->stepper);
    if (status == NS_OK) status = ns_allocated(solver->space->arena);
    ns_release_mesh(status == NS_OK ? solver : &fresh);
    if (status == NS_OK) *solver = fresh;
    if (status == NS_OK && carries) solver->space->workspace->work.meshes++;
    return status;
}
