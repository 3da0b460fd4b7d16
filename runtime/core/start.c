/* Turns a function of position into the first state, on a mesh that suits it if there is a choice.
 */
#include "base/blas.h"
#include "core/solver.h"
#include "space/features.h"
#include "space/measure.h"

#include <string.h>

/* A function that cannot be read is first sampled on so many cells, by dimension. */
static const int blind_detail[NS_AXES] = {128, 32, 12};
/* With fixed steps, the plain projection stays unless it misses these shares of a field's size, in
 * all and in the mean. Spectral volumes fit their data otherwise, but lose no mass by that. */
static const double harmless_loss = 0.01, harmless_mass = 1e-3;

typedef struct {
    double t;
    ns_source *source;
    void *context;
    const ns_partition *pieces; /* NULL unless they are the spec's initial data */
} Data;

static bool is_cut(const ns_space *space, const Data *data) {
    bool cut = false;
    for (int axis = 0; axis < space->model->dimension && data->pieces; axis++)
        cut |= data->pieces[axis].count > 2;
    return cut && space->resolution->project_cut && !space->model->interpolates;
}

/* A jump or a spike within a cell is integrated piece by piece. */
static void project_pieces(ns_stepper *stepper, const Data *data, double *projected) {
    ns_space *space = stepper->space;
    size_t bytes = space->states.size * sizeof *projected;
    double *exact = stepper->adaptive ? projected : memcpy(stepper->spare, projected, bytes);
    space->resolution->project_cut(space, data->pieces, data->source, data->context, exact);
    if (stepper->adaptive) return;
    double size[NS_MAX_FIELDS], loss[NS_MAX_FIELDS], mean[2][NS_MAX_FIELDS];
    ns_field_means(space, exact, mean[0]);
    ns_field_means(space, projected, mean[1]);
    ns_field_norms(space, exact, NULL, size);
    ns_field_norms(space, exact, projected, loss);
    bool matters = false;
    for (int f = 0; f < space->model->fields; f++)
        matters |= loss[f] > harmless_loss * size[f] &&
                   fabs(mean[0][f] - mean[1][f]) > harmless_mass * size[f];
    if (matters) memcpy(projected, exact, bytes);
}

static void project_data(ns_stepper *stepper, const Data *data, double *projected) {
    ns_space *space = stepper->space;
    if (data->source == ns_batch_values) ns_fill_batch(data->context, space, projected);
    space->transfer->project(space, data->source, data->context, projected);
    if (is_cut(space, data)) project_pieces(stepper, data, projected);
}

static ns_status project(ns_stepper *stepper, const Data *data) {
    ns_space *space = stepper->space;
    double *projected = stepper->scratch, x[NS_AXES], size[NS_MAX_FIELDS], total = 0;
    memset(projected, 0, space->states.size * sizeof(double));
    project_data(stepper, data, projected);
    ns_field_norms(space, projected, NULL, size);
    for (int f = 0; f < space->model->fields; f++) total += size[f];
    if (!isfinite(total) && !isfinite(ns_largest_value(space, projected, x)))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "the initial data are not finite near %s; correct them there",
                       ns_place_word(space->model->dimension, x).text);
    ns_make_admissible(space, data->t, projected);
    memcpy(stepper->state, projected, space->states.size * sizeof(double));
    ns_stepper_reset(stepper, data->t);
    return NS_OK;
}

static ns_status refine_for(ns_solver *solver, const Data *data) {
    enum { MOST_MESHES = 60 };
    for (int meshes = 1;; meshes++) {
        NS_TRY(project(solver->stepper, data));
        ns_stepper *stepper = solver->stepper;
        ns_space *space = solver->space;
        /* The walls of a grid overwrite its data, which is no reason for more points. */
        bool constrained = false;
        for (int f = 0; f < space->model->fields; f++)
            constrained |= space->model->field[f].constrained;
        bool algebraic = false;
        for (int f = 0; f < space->model->fields; f++)
            algebraic |= space->model->field[f].algebraic;
        if (algebraic) NS_TRY(ns_meet_masses(stepper, NULL));
        if (constrained) NS_TRY(ns_make_consistent(stepper));
        ns_start_sizes(stepper);
        NS_SCRATCH(scratch, solver->fault);
        ns_plan plan = {&scratch};
        if (meshes < MOST_MESHES)
            NS_TRY(ns_plan_for_initial_data(
                stepper, data->pieces ? data->pieces : space->features->terms, &plan));
        if (!plan.cells[0]) return NS_OK;
        NS_TRY(ns_remesh(solver, &plan, false));
    }
}

ns_status ns_finish_start(ns_solver *solver) {
    ns_stepper *stepper = solver->stepper;
    if (solver->space->model->implicit) NS_TRY(ns_meet_masses(stepper, NULL));
    NS_TRY(ns_state_changed(solver));
    ns_start_sizes(stepper);
    ns_check_sampling(solver->space, stepper->progress.t, !solver->space->model->time_dependent);
    if (stepper->adaptive && !solver->space->adapts) ns_watch_fixed_mesh(stepper);
    return NS_OK;
}

ns_status ns_start_from(ns_solver *solver, double t, ns_source *source, void *context, int detail) {
    NS_SERIAL_BLAS;
    if (!isfinite(t)) return ns_fail(solver->fault, NS_BAD_INPUT, "the time must be finite");
    Data data = {t, source, context};
    if (detail < 0) detail = blind_detail[ns_dimension(solver) - 1];
    if (!solver->space->adapts) {
        NS_TRY(project(solver->stepper, &data));
        return ns_finish_start(solver);
    }
    /* The source may read the present state, which must also outlast a failure. */
    NS_SCRATCH(scratch, solver->fault);
    ns_plan plan = {&scratch};
    ns_first_plan(solver->outline, detail, &plan);
    NS_TRY(ns_allocated(&scratch));
    ns_solver fresh = *solver;
    fresh.space = NULL;
    ns_status status = ns_build_on(&fresh, &plan);
    if (status == NS_OK) status = refine_for(&fresh, &data);
    ns_release_mesh(status == NS_OK ? solver : &fresh);
    if (status != NS_OK) return status;
    *solver = fresh;
    return ns_finish_start(solver);
}

/* A caller's source, which knows only the shown fields. */
typedef struct {
    const ns_model *model;
    ns_source *source;
    void *context;
    double mean[NS_MAX_FIELDS];
} Shown;

static void with_present_scalars(void *context, const double *x, double *values) {
    const Shown *shown = context;
    shown->source(shown->context, x, values);
    for (int f = shown->model->shown_fields; f < shown->model->fields; f++)
        values[f] = ns_is_hidden(shown->model, f) ? 0 : shown->mean[f];
}

ns_status ns_set_state(ns_solver *solver, double t, ns_source *source, void *context) {
    Shown shown = {solver->space->model, source, context};
    if (shown.model->scalars) ns_field_means(solver->space, solver->stepper->state, shown.mean);
    return ns_start_from(solver, ns_turn_time(shown.model->backwards, t), with_present_scalars,
                         &shown, -1);
}

void ns_initial_data(void *context, const double *x, double *values) {
    const ns_solver *solver = context;
    ns_point at = solver->space->at;
    memcpy(at.x, x, (size_t)solver->space->model->dimension * sizeof *x);
    at.t = solver->stepper->settings.t_start;
    solver->space->model->initial(&at, values);
}

void ns_project_again(ns_solver *solver) {
    ns_stepper *stepper = solver->stepper;
    ns_space *space = solver->space;
    Data data = {0, ns_initial_data, solver, space->features->all};
    double *state = memset(stepper->state, 0, space->tail * sizeof *state);
    project_data(stepper, &data, state);
    ns_make_admissible(space, stepper->progress.t, state);
}

ns_status ns_start(ns_solver *solver) {
    Data data = {solver->stepper->settings.t_start, ns_initial_data, solver,
                 solver->space->features->all};
    NS_TRY(solver->space->adapts ? refine_for(solver, &data) : project(solver->stepper, &data));
    NS_TRY(ns_finish_start(solver));
    solver->initial = true;
    return NS_OK;
}

ns_status ns_state_changed(ns_solver *solver) {
    NS_SERIAL_BLAS;
    solver->initial = false;
    return ns_make_consistent(solver->stepper);
}
