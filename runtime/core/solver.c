/* The life of a solver: the calls of nullstep.h that act on it. */
#include "core/solver.h"

#include "space/measure.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static ns_status set_domain(ns_solver *solver) {
    ns_space *space = solver->space;
    const ns_model *model = space->model;
    ns_box *boxes = NS_NEW(space->arena, ns_box, model->regions + 1);
    NS_TRY(ns_allocated(space->arena));
    model->boxes(&space->at, boxes);
    space->domain = boxes[0];
    space->region = boxes + 1;
    for (int axis = 0; axis < model->dimension; axis++) {
        double low = space->domain.low[axis], high = space->domain.high[axis];
        if (!(low < high) || !isfinite(high - low))
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "with these parameters the domain is [%g, %g]; choose others", low,
                           high);
        if (space->options.cells[axis] < 1)
            return ns_fail(space->fault, NS_BAD_INPUT, "the number of cells must be at least 1");
    }
    return NS_OK;
}

static ns_status set_settings(ns_solver *solver) {
    ns_space *space = solver->space;
    const ns_options *options = &space->options;
    solver->stepper->settings = ns_settings_of(space);
    if (!(options->dt >= 0 && options->tolerance >= 0) ||
        (options->dt > 0 && options->tolerance > 0))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "give a positive dt or a positive tolerance, not both");
    if (options->tolerance > 0) solver->stepper->settings.tolerance = options->tolerance;
    solver->stepper->adaptive = options->tolerance > 0 || (options->dt == 0 && !space->model->step);
    if (!isfinite(solver->stepper->settings.t_start) ||
        (solver->stepper->adaptive && !(solver->stepper->settings.tolerance > 0)))
        return ns_fail(
            space->fault, NS_BAD_INPUT,
            "with these parameters t_start or the tolerance is not valid; choose others");
    return NS_OK;
}

static ns_status check_assumptions(ns_solver *solver) {
    enum { POINTS = 1000 };
    const double rounding = 1e-12; /* a square may come out just below zero */
    ns_space *space = solver->space;
    int count = space->model->assumptions;
    double *value = NS_NEW(space->arena, double, 3 * count);
    NS_TRY(ns_allocated(space->arena));
    double *low = value + count, *high = low + count;
    ns_point at = space->at;
    at.t = solver->stepper->settings.t_start;
    for (int n = 0; n < POINTS && count; n++) {
        ns_scattered_point(space, n, at.x);
        space->model->assumed(&at, value);
        for (int i = 0; i < count; i++)
            low[i] = fmin(low[i], value[i]), high[i] = fmax(high[i], value[i]);
    }
    for (int i = 0; i < count; i++)
        if (low[i] < -rounding * high[i])
            return ns_fail(space->fault, NS_BAD_INPUT, "%s", space->model->if_violated[i]);
    return NS_OK;
}

static bool is_implicit(const ns_model *model) {
    bool any = false;
    for (int f = 0; f < model->fields; f++) any |= model->field[f].form != NS_A1_NONE;
    return any && ns_first_shift(model->tableau) != 0;
}

/* The parts of a solver that point to one another. */
typedef struct {
    ns_arena arena;
    ns_fault fault;
    ns_workspace workspace;
    ns_space space;
    ns_stepper stepper;
} Parts;

/* False if there is no memory for them. */
static bool make_parts(ns_solver *solver, const ns_model *model, const ns_options *options) {
    Parts *parts = calloc(1, sizeof *parts);
    if (!parts) return false;
    *solver = (ns_solver){&parts->arena, &parts->fault, &parts->space, &parts->stepper};
    ns_listener listener = {options->warn, options->context};
    parts->arena.fault = solver->fault;
    parts->workspace = (ns_workspace){solver->arena, listener};
    parts->space = (ns_space){model,
                              *options,
                              .arena = solver->arena,
                              .fault = solver->fault,
                              .listener = listener,
                              .workspace = &parts->workspace};
    parts->stepper.space = solver->space;
    return true;
}

static void free_parts(ns_solver *solver) {
    ns_arena_release(solver->arena);
    free((Parts *)solver->arena);
}

/* Everything but the state's values. `changed` is a parameter to set on the way, or -1. */
static ns_status assemble(ns_solver *solver, int changed, double value) {
    ns_space *space = solver->space;
    const ns_model *model = space->model;
    ns_options options = space->options;
    solver->parameter = NS_NEW(space->arena, double, model->parameters);
    NS_TRY(ns_allocated(space->arena));
    for (int i = 0; i < model->parameters; i++) {
        solver->parameter[i] = i == changed         ? value
                               : options.parameters ? options.parameters[i]
                                                    : model->parameter[i].value;
        if (!isfinite(solver->parameter[i]))
            return ns_fail(space->fault, NS_BAD_INPUT, "the parameter %s must be finite",
                           model->parameter[i].name);
    }
    options.parameters = solver->parameter;
    for (int axis = 0; axis < NS_AXES; axis++)
        if (!options.cells[axis] || axis >= model->dimension)
            options.cells[axis] = model->cells[0][axis];
    if (options.threads < 1) options.threads = omp_get_max_threads();
    space->team = (ns_team){options.threads};
    space->states.team = space->team;
    space->options = options;
    space->at = (ns_point){
        .cells = options.cells[0], .parameter = solver->parameter, .level = space->a1.level};
    NS_TRY(set_domain(solver));
    NS_TRY(model->create_space(space));
    if (!is_implicit(model)) space->implicit = NULL;
    NS_TRY(set_settings(solver));
    NS_TRY(check_assumptions(solver));
    return ns_stepper_create(solver->stepper);
}

static void initial_data(void *context, const double *x, double *values) {
    const ns_solver *solver = context;
    ns_point at = solver->space->at;
    memcpy(at.x, x, (size_t)solver->space->model->dimension * sizeof *x);
    at.t = solver->stepper->settings.t_start;
    solver->space->model->initial(&at, values);
}

static ns_status start(ns_solver *solver) {
    NS_TRY(ns_set_state(solver, solver->stepper->settings.t_start, initial_data, solver));
    solver->initial = true;
    return NS_OK;
}

ns_status ns_create(const ns_model *model, const ns_options *options, ns_solver **solver) {
    *solver = malloc(sizeof **solver);
    if (!*solver || !make_parts(*solver, model, options ? options : &(ns_options){0})) {
        free(*solver);
        *solver = NULL;
        return NS_FAILED;
    }
    NS_TRY(assemble(*solver, -1, 0));
    return start(*solver);
}

void ns_destroy(ns_solver *solver) {
    if (solver) free_parts(solver);
    free(solver);
}

static ns_status take_over(ns_solver *solver, const ns_solver *old) {
    if (old->initial) return start(solver);
    ns_stepper *stepper = solver->stepper;
    memcpy(stepper->state, old->stepper->state, solver->space->states.size * sizeof(double));
    stepper->progress = old->stepper->progress;
    stepper->progress.last_dt = stepper->progress.steady = 0;
    return ns_state_changed(solver);
}

/* The mesh and the tables may depend on any parameter, so all is built again. */
ns_status ns_set_parameter(ns_solver *solver, const char *name, double value) {
    const ns_model *model = solver->space->model;
    int index = 0;
    while (index < model->parameters && strcmp(model->parameter[index].name, name) != 0) index++;
    if (index == model->parameters)
        return ns_fail(solver->space->fault, NS_BAD_INPUT, "the spec has no parameter '%s'", name);
    ns_solver fresh;
    if (!make_parts(&fresh, model, &solver->space->options)) return ns_no_memory(solver->fault);
    ns_status status = assemble(&fresh, index, value);
    if (status == NS_OK) status = take_over(&fresh, solver);
    if (status != NS_OK) *solver->fault = *fresh.fault;
    free_parts(status == NS_OK ? solver : &fresh);
    if (status == NS_OK) *solver = fresh;
    return status;
}

ns_status ns_set_state(ns_solver *solver, double t, ns_source *source, void *context) {
    ns_space *space = solver->space;
    double *projected = solver->stepper->scratch, x[NS_AXES];
    if (!isfinite(t)) return ns_fail(space->fault, NS_BAD_INPUT, "the time must be finite");
    memset(projected, 0, space->states.size * sizeof(double));
    space->transfer->project(space, source, context, projected);
    if (!isfinite(ns_largest_value(space, projected, x)))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "the initial data are not finite near %s; correct them there",
                       ns_place_word(space->model->dimension, x).text);
    if (space->limit) space->limit(space, projected);
    memcpy(solver->stepper->state, projected, space->states.size * sizeof(double));
    ns_stepper_reset(solver->stepper, t);
    return ns_state_changed(solver);
}

ns_status ns_state_changed(ns_solver *solver) {
    solver->initial = false;
    return ns_make_consistent(solver->stepper);
}

ns_status ns_advance(ns_solver *solver, double t) {
    if (!(t >= ns_time(solver)) || (isinf(t) && solver->stepper->settings.steady <= 0))
        return ns_fail(solver->fault, NS_BAD_INPUT,
                       "cannot advance from t = %.9g to %.9g; give a later, finite time",
                       ns_time(solver), t);
    solver->initial = false;
    return ns_step_to(solver->stepper, t, solver);
}

ns_status ns_evaluate(ns_solver *solver, const double *x, double *values) {
    ns_space *space = solver->space;
    double inside[NS_AXES] = {0};
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double low = space->domain.low[axis], high = space->domain.high[axis];
        double slack = 1e-9 * (high - low); /* an end that is typed with ten digits is inside */
        if (!(x[axis] >= low - slack && x[axis] <= high + slack))
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "%s is outside the domain; keep %c within [%.10g, %.10g]",
                           ns_place_word(space->model->dimension, x).text, "xyz"[axis], low, high);
        inside[axis] = fmin(fmax(x[axis], low), high);
    }
    space->transfer->evaluate(space, solver->stepper->state, inside, values);
    return NS_OK;
}
