/* The life of a solver: everything in nullstep.h but stepping. */
#include "core/solver.h"

#include "core/measure.h"
#include "step/stabiliser.h"
#include "step/stepper.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static ns_status set_domain(ns_solver *solver) {
    ns_space *space = solver->space;
    const ns_model *model = space->model;
    ns_box *boxes = NS_NEW(space, ns_box, model->regions + 1);
    NS_TRY(ns_allocated(space));
    model->boxes(&space->at, boxes);
    space->domain = boxes[0];
    solver->region = boxes + 1;
    for (int axis = 0; axis < model->dimension; axis++) {
        double low = space->domain.low[axis], high = space->domain.high[axis];
        if (!(low < high) || !isfinite(high - low))
            return ns_fail(space, NS_BAD_INPUT,
                           "with these parameters the domain is [%g, %g]; choose others", low,
                           high);
        if (space->options.cells[axis] < 1)
            return ns_fail(space, NS_BAD_INPUT, "the number of cells must be at least 1");
    }
    return NS_OK;
}

static ns_status set_settings(ns_solver *solver) {
    ns_space *space = solver->space;
    const ns_options *options = &space->options;
    space->model->settings(&space->at, &solver->settings);
    if (!(options->dt >= 0 && options->tolerance >= 0) ||
        (options->dt > 0 && options->tolerance > 0))
        return ns_fail(space, NS_BAD_INPUT, "give a positive dt or a positive tolerance, not both");
    if (options->tolerance > 0) solver->settings.tolerance = options->tolerance;
    solver->adaptive = options->tolerance > 0 || (options->dt == 0 && !space->model->step);
    if (!isfinite(solver->settings.t_start) ||
        (solver->adaptive && !(solver->settings.tolerance > 0)))
        return ns_fail(
            space, NS_BAD_INPUT,
            "with these parameters t_start or the tolerance is not valid; choose others");
    return NS_OK;
}

static ns_status check_assumptions(ns_solver *solver) {
    static const double stride[NS_AXES] = {0.6180339887498949, 0.4142135623730951,
                                           0.7320508075688772};
    ns_space *space = solver->space;
    int count = space->model->assumptions;
    double *value = NS_NEW(space, double, 3 * count);
    NS_TRY(ns_allocated(space));
    double *low = value + count, *high = low + count;
    ns_point at = space->at;
    at.t = solver->settings.t_start;
    for (int n = 1; n <= 1000 && count; n++) {
        for (int axis = 0; axis < NS_AXES; axis++)
            at.x[axis] =
                space->domain.low[axis] +
                (space->domain.high[axis] - space->domain.low[axis]) * fmod(n * stride[axis], 1);
        space->model->assumed(&at, value);
        for (int i = 0; i < count; i++)
            low[i] = fmin(low[i], value[i]), high[i] = fmax(high[i], value[i]);
    }
    for (int i = 0; i < count; i++)
        if (low[i] < -1e-12 * high[i])
            return ns_fail(space, NS_BAD_INPUT, "%s", space->model->if_violated[i]);
    return NS_OK;
}

/* Everything but the state's values. `changed` is a parameter to set on the way, or -1. */
static ns_status assemble(ns_solver *solver, const ns_model *model, ns_options options, int changed,
                          double value) {
    ns_space *space = solver->space;
    solver->parameter = NS_NEW(space, double, model->parameters);
    NS_TRY(ns_allocated(space));
    for (int i = 0; i < model->parameters; i++) {
        solver->parameter[i] = i == changed         ? value
                               : options.parameters ? options.parameters[i]
                                                    : model->parameter[i].value;
        if (!isfinite(solver->parameter[i]))
            return ns_fail(space, NS_BAD_INPUT, "the parameter %s must be finite",
                           model->parameter[i].name);
    }
    options.parameters = solver->parameter;
    for (int axis = 0; axis < NS_AXES; axis++)
        if (!options.cells[axis] || axis >= model->dimension)
            options.cells[axis] = model->cells[0][axis];
    if (options.threads < 1) options.threads = omp_get_max_threads();
    space->model = model;
    space->options = options;
    space->at = (ns_point){
        .cells = options.cells[0], .parameter = solver->parameter, .level = space->level};
    NS_TRY(set_domain(solver));
    NS_TRY(model->create_space(space));
    NS_TRY(set_settings(solver));
    NS_TRY(check_assumptions(solver));
    solver->state = NS_NEW(space, double, space->size);
    solver->previous = NS_NEW(space, double, space->size);
    NS_TRY(ns_stabiliser_create(solver));
    return ns_stepper_create(solver);
}

static void initial_data(void *context, const double *x, double *values) {
    const ns_solver *solver = context;
    ns_point at = solver->space->at;
    memcpy(at.x, x, (size_t)solver->space->model->dimension * sizeof *x);
    at.t = solver->settings.t_start;
    solver->space->model->initial(&at, values);
}

static ns_status start(ns_solver *solver) {
    NS_TRY(ns_set_state(solver, solver->settings.t_start, initial_data, solver));
    solver->initial = true;
    return NS_OK;
}

ns_status ns_create(const ns_model *model, const ns_options *options, ns_solver **solver) {
    ns_solver *made = calloc(1, sizeof *made);
    ns_space *space = calloc(1, sizeof *space);
    *solver = NULL;
    if (!made || !space) {
        free(made);
        free(space);
        return NS_FAILED;
    }
    made->space = space;
    *solver = made;
    NS_TRY(assemble(made, model, options ? *options : (ns_options){0}, -1, 0));
    return start(made);
}

void ns_destroy(ns_solver *solver) {
    if (solver) ns_space_destroy(solver->space);
    free(solver);
}

static ns_status take_over(ns_solver *solver, const ns_solver *old) {
    if (old->initial) return start(solver);
    memcpy(solver->state, old->state, solver->space->size * sizeof(double));
    solver->progress = old->progress;
    solver->progress.last_dt = solver->progress.steady = 0;
    return ns_state_changed(solver);
}

/* The mesh and the tables may depend on any parameter, so all is built again. */
ns_status ns_set_parameter(ns_solver *solver, const char *name, double value) {
    const ns_model *model = solver->space->model;
    int index = 0;
    while (index < model->parameters && strcmp(model->parameter[index].name, name) != 0) index++;
    if (index == model->parameters)
        return ns_fail(solver->space, NS_BAD_INPUT, "the spec has no parameter '%s'", name);
    ns_solver fresh = {.space = calloc(1, sizeof *fresh.space)};
    if (!fresh.space) return ns_fail(solver->space, NS_FAILED, "out of memory");
    ns_status status = assemble(&fresh, model, solver->space->options, index, value);
    if (status == NS_OK && fresh.state) status = take_over(&fresh, solver);
    if (status != NS_OK) ns_fail(solver->space, status, "%s", fresh.space->message);
    ns_space_destroy(status == NS_OK ? solver->space : fresh.space);
    if (status == NS_OK) *solver = fresh;
    return status;
}

ns_status ns_set_state(ns_solver *solver, double t, ns_source *source, void *context) {
    ns_space *space = solver->space;
    double *projected = ns_stepper_scratch(solver), x[NS_AXES];
    if (!isfinite(t)) return ns_fail(space, NS_BAD_INPUT, "the time must be finite");
    memset(projected, 0, space->size * sizeof(double));
    space->ops->project(space, source, context, projected);
    if (!isfinite(ns_largest_value(space, projected, x)))
        return ns_fail(space, NS_BAD_INPUT,
                       "the initial data are not finite near %s; correct them there",
                       ns_place_text(space, x).text);
    if (space->ops->limit) space->ops->limit(space, projected);
    memcpy(solver->state, projected, space->size * sizeof(double));
    solver->progress = (ns_progress){.t = t};
    for (int f = 0; f < space->model->fields; f++)
        solver->progress.margins.height[f] = solver->progress.margins.spread[f] = 1;
    return ns_state_changed(solver);
}

ns_status ns_state_changed(ns_solver *solver) {
    ns_space *space = solver->space;
    solver->initial = false;
    ns_set_wall_data(solver, solver->progress.t, solver->state);
    return space->ops->complete ? space->ops->complete(space, solver->progress.t, solver->state)
                                : NS_OK;
}

ns_status ns_evaluate(ns_solver *solver, const double *x, double *values) {
    ns_space *space = solver->space;
    double inside[NS_AXES] = {0};
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double low = space->domain.low[axis], high = space->domain.high[axis];
        double slack = 1e-9 * (high - low);
        if (!(x[axis] >= low - slack && x[axis] <= high + slack))
            return ns_fail(space, NS_BAD_INPUT,
                           "%s is outside the domain; keep %c within [%.10g, %.10g]",
                           ns_place_text(space, x).text, "xyz"[axis], low, high);
        inside[axis] = fmin(fmax(x[axis], low), high);
    }
    space->ops->evaluate(space, solver->state, inside, values);
    return NS_OK;
}

double ns_time(const ns_solver *solver) { return solver->progress.t; }

double ns_end_time(const ns_solver *solver) { return solver->settings.t_end; }

const char *ns_message(const ns_solver *solver) {
    return solver ? solver->space->message : "out of memory";
}
