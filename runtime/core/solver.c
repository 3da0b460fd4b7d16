/* The life of a solver: the calls of nullstep.h that act on it. */
#include "core/solver.h"

#include "base/blas.h"
#include "space/features.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

static ns_status set_domain(ns_space *space) {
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

/* What outlasts a mesh. */
typedef struct {
    ns_arena arena;
    ns_fault fault;
    ns_space outline;
    ns_features features;
} Lasting;

/* False if there is no memory for it. */
static bool make_lasting(ns_solver *solver, ns_ranks *ranks, const ns_model *model,
                         const ns_options *options) {
    Lasting *lasting = calloc(1, sizeof *lasting);
    if (!lasting) return false;
    *solver = (ns_solver){&lasting->arena, &lasting->fault, &lasting->outline};
    lasting->arena.fault = solver->fault;
    lasting->outline = (ns_space){model,
                                  *options,
                                  .features = &lasting->features,
                                  .arena = solver->arena,
                                  .fault = solver->fault,
                                  .listener = {options->warn, options->context},
                                  .team = {.ranks = ranks}};
    return true;
}

static void release(ns_solver *solver) {
    ns_release_mesh(solver);
    ns_arena_release(solver->arena);
    free((Lasting *)solver->arena);
}

static ns_status check_distributed(const ns_space *outline) {
    const ns_model *model = outline->model;
    if (model->dimension == 1 || strcmp(model->space, "chebyshev") == 0)
        return ns_fail(outline->fault, NS_BAD_INPUT,
                       "%s are not distributed; run the serial solver, with --threads",
                       model->dimension == 1 ? "problems in 1D" : "Chebyshev grids");

    return NS_OK;
}

static ns_status set_options(ns_space *outline) {
    const ns_model *model = outline->model;
    ns_options *options = &outline->options;
    if (!(options->dt >= 0 && options->tolerance >= 0) ||
        (options->dt > 0 && options->tolerance > 0))
        return ns_fail(outline->fault, NS_BAD_INPUT,
                       "give a positive dt or a positive tolerance, not both");
    bool open = !options->cells[0] && (model->dimension == 1 || !options->cells[1]) &&
                (model->dimension < 3 || !options->cells[2]);
    outline->adapts = options->cells[0] == NS_AUTO_CELLS ||
                      (open && (model->adaptivity == NS_AUTO ||
                                (model->adaptivity == NS_AUTO_BY_DEFAULT && options->dt == 0)));
    outline->halved = open && model->halves_cells && options->dt == 0;
    for (int axis = 0; axis < NS_AXES; axis++)
        if (!options->cells[axis] || axis >= model->dimension || outline->adapts)
            options->cells[axis] = model->cells[0][axis] / (1 + outline->halved);
    /* Ranks fill the cores themselves. */
    if (options->threads < 1)
        options->threads =
            outline->team.ranks && !getenv("OMP_NUM_THREADS") ? 1 : omp_get_max_threads();
    outline->team.threads = options->threads;
    outline->states.team = outline->team;
    return outline->team.ranks ? check_distributed(outline) : NS_OK;
}

/* All that needs no mesh. `changed` is a parameter to set on the way, or -1. */
static ns_status outline(ns_solver *solver, int changed, double value) {
    Lasting *lasting = (Lasting *)solver->arena;
    ns_space *space = &lasting->outline;
    const ns_model *model = space->model;
    const double *given = space->options.parameters;
    solver->parameter = NS_NEW(solver->arena, double, model->parameters);
    NS_TRY(ns_allocated(solver->arena));
    for (int i = 0; i < model->parameters; i++) {
        solver->parameter[i] = i == changed ? value : given ? given[i] : model->parameter[i].value;
        if (!isfinite(solver->parameter[i]))
            return ns_fail(space->fault, NS_BAD_INPUT, "the parameter %s must be finite",
                           model->parameter[i].name);
    }
    space->options.parameters = solver->parameter;
    NS_TRY(set_options(space));
    space->at = (ns_point){.cells = space->options.cells[0], .parameter = solver->parameter};
    NS_TRY(set_domain(space));
    /* Data that hold h are read with that of an even mesh. */
    space->at.h = ns_side(space, 0) / space->at.cells;
    lasting->features = ns_read_features(space, solver->arena);
    space->at.h = 0;
    return ns_allocated(solver->arena);
}

static ns_status build_and_start(ns_solver *solver) {
    NS_SCRATCH(scratch, solver->fault);
    ns_plan plan = {&scratch};
    memcpy(plan.cells, solver->outline->options.cells, sizeof plan.cells);
    if (solver->outline->adapts) ns_first_plan(solver->outline, 0, &plan);
    NS_TRY(ns_allocated(&scratch));
    NS_TRY(ns_build_on(solver, &plan));
    NS_TRY(check_assumptions(solver));
    return ns_start(solver);
}

ns_status ns_create(const ns_model *model, const ns_options *options, ns_solver **solver) {
    return ns_create_on(NULL, model, options, solver);
}

ns_status ns_create_on(ns_ranks *ranks, const ns_model *model, const ns_options *options,
                       ns_solver **solver) {
    NS_SERIAL_BLAS;
    *solver = malloc(sizeof **solver);
    if (!*solver || !make_lasting(*solver, ranks, model, options ? options : &(ns_options){0})) {
        free(*solver);
        *solver = NULL;
        return NS_FAILED;
    }
    NS_TRY(outline(*solver, -1, 0));
    return build_and_start(*solver);
}

void ns_destroy(ns_solver *solver) {
    if (solver) release(solver);
    free(solver);
}

static ns_status take_over(ns_solver *solver, const ns_solver *old) {
    const ns_space *before = old->space;
    const ns_box *domain = &solver->outline->domain;
    NS_SCRATCH(scratch, solver->fault);
    ns_plan plan = {&scratch};
    memcpy(plan.cells, before->options.cells, sizeof plan.cells);
    if (before->faces) plan.faces = NS_NEW(&scratch, double, plan.cells[0] + 1);
    NS_TRY(ns_allocated(&scratch));
    /* The mesh stretches with the domain. */
    double stretch = ns_side(solver->outline, 0) / ns_side(before, 0);
    bool same = stretch == 1 && domain->low[0] == before->domain.low[0];
    for (int i = 0; i <= plan.cells[0] && plan.faces; i++)
        plan.faces[i] = same ? before->faces[i]
                        : i < plan.cells[0]
                            ? domain->low[0] + stretch * (before->faces[i] - before->faces[0])
                            : domain->high[0];
    NS_TRY(ns_build_on(solver, &plan));
    NS_TRY(check_assumptions(solver));
    ns_stepper *stepper = solver->stepper;
    memcpy(stepper->state, old->stepper->state, solver->space->states.size * sizeof(double));
    stepper->progress = old->stepper->progress;
    stepper->progress.last_dt = stepper->progress.steady = 0;
    return ns_state_changed(solver);
}

/* The mesh and the tables may depend on any parameter, so all is built again. */
ns_status ns_set_parameter(ns_solver *solver, const char *name, double value) {
    NS_SERIAL_BLAS;
    const ns_model *model = solver->space->model;
    int index = 0;
    while (index < model->parameters && strcmp(model->parameter[index].name, name) != 0) index++;
    if (index == model->parameters)
        return ns_fail(solver->space->fault, NS_BAD_INPUT, "the spec has no parameter '%s'", name);
    ns_solver fresh;
    ns_options options = solver->outline->options;
    if (solver->outline->adapts) options.cells[0] = NS_AUTO_CELLS;
    if (solver->outline->halved) memset(options.cells, 0, sizeof options.cells);
    if (!make_lasting(&fresh, solver->outline->team.ranks, model, &options))
        return ns_no_memory(solver->fault);
    ns_status status = outline(&fresh, index, value);
    if (status == NS_OK)
        status = solver->initial ? build_and_start(&fresh) : take_over(&fresh, solver);
    if (status != NS_OK) *solver->fault = *fresh.fault;
    release(status == NS_OK ? solver : &fresh);
    if (status == NS_OK) *solver = fresh;
    return status;
}

ns_status ns_evaluate(ns_solver *solver, const double *x, double *values) {
    ns_space *space = solver->space;
    double inside[NS_AXES] = {0}, all[NS_MAX_FIELDS];
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double low = space->domain.low[axis], high = space->domain.high[axis];
        double slack = 1e-9 * (high - low); /* an end that is typed with ten digits is inside */
        if (!(x[axis] >= low - slack && x[axis] <= high + slack))
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "%s is outside the domain; keep %c within [%.10g, %.10g]",
                           ns_place_word(space->model->dimension, x).text, "xyz"[axis], low, high);
        inside[axis] = fmin(fmax(x[axis], low), high);
    }
    ns_value_at(space, solver->stepper->state, inside, all);
    memcpy(values, all, (size_t)ns_field_count(solver) * sizeof *values);
    return NS_OK;
}
