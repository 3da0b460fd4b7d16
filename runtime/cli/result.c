#include "cli/result.h"

#include <string.h>
#include <sys/resource.h>

enum { SCATTER = 2000 };
static const double steady_rate = 0.05; /* how far two refinements may differ, and count as alike */

/* Meshes are compared at evenly scattered points. */
static void compare_with_last(ns_study *study, ns_solver *solver, ns_result *result) {
    int fields = study->command->model->shown_fields;
    double squares[NS_MAX_FIELDS] = {0};
    for (int n = 0; n < SCATTER; n++) {
        double x[NS_AXES], values[NS_MAX_FIELDS] = {0};
        ns_scattered_point(solver->space, n, x);
        (void)ns_evaluate(solver, x, values);
        for (int f = 0; f < fields; f++) squares[f] += pow(values[f] - study->scatter[n][f], 2);
        memcpy(study->scatter[n], values, sizeof values);
    }
    if (result == study->run || result[-1].status != NS_OK) return;
    for (int f = 0; f < fields; f++) result->change[f] = sqrt(squares[f] / SCATTER);
}

/* With no values to copy, they are NaN. */
static void *copy_of(ns_arena *arena, const void *values, int count) {
    double *copy = NS_NEW(arena, double, count);
    for (int i = 0; i < count && copy; i++)
        copy[i] = values ? ((const double *)values)[i] : (double)NAN;
    return copy;
}

static ns_status add_copy(ns_study *study, ns_result result) {
    const ns_command *command = study->command;
    result.probe = copy_of(study->arena, result.probe, command->probes * NS_MAX_FIELDS);
    result.parameter = copy_of(study->arena, result.parameter, command->model->parameters);
    result.total = copy_of(study->arena, result.total, ns_total_count(command->model));
    if (study->arena->exhausted) return ns_no_memory(study->arena->fault);
    study->run[study->runs++] = result;
    return NS_OK;
}

ns_status ns_study_add_unstarted(ns_study *study, const int *cells, const double *parameter) {
    const double unknown = (double)NAN;
    ns_result result = {study->runs,       .status = NS_DIVERGED,
                        .t = unknown,      .linear_solver = {"none"},
                        .tableau = "none", .parameter = (double *)parameter};
    for (int axis = 0; axis < NS_AXES; axis++)
        result.cells[axis] = (cells[0] > 0 ? cells : study->command->model->cells[0])[axis];
    for (int f = 0; f < NS_MAX_FIELDS; f++) {
        result.measures[f] =
            (ns_measures){unknown, unknown, unknown, unknown, unknown, unknown, unknown};
        result.space_error[f] = result.change[f] = unknown;
    }
    return add_copy(study, result);
}

ns_status ns_study_append(ns_study *study, const ns_study *other) {
    for (int run = 0; run < other->runs; run++) {
        NS_TRY(add_copy(study, other->run[run]));
        study->may_stop_early |= other->may_stop_early;
    }
    return NS_OK;
}

ns_status ns_study_add(ns_study *study, ns_solver *solver, ns_status status, double seconds,
                       bool compare) {
    const ns_command *command = study->command;
    ns_space *space = solver->space;
    ns_result *result = &study->run[study->runs];
    *result = (ns_result){
        .mesh = study->runs,
        .status = status,
        .t = ns_time(solver),
        .steps = solver->stepper->progress.steps,
        .rejected = solver->stepper->progress.rejected,
        .seconds = seconds,
        .work = space->workspace->work,
        .linear_solver = ns_linear_solver_name(solver->stepper),
        .tableau = solver->stepper->tableau->name,
        .probe = ns_allocate(study->arena, (size_t)command->probes, sizeof *result->probe),
        .parameter = copy_of(study->arena, solver->parameter, space->model->parameters),
        .total = NS_NEW(study->arena, double, ns_total_count(space->model)),
    };
    if (compare && !study->scatter)
        study->scatter = ns_allocate(study->arena, SCATTER, sizeof *study->scatter);
    if (study->arena->exhausted) return ns_no_memory(study->arena->fault);
    study->runs++;
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    result->memory = ns_largest_over_ranks(space->team, 1024.0 * (double)usage.ru_maxrss);
    study->may_stop_early = solver->stepper->settings.steady > 0;
    memcpy(result->cells, space->options.cells, sizeof result->cells);
    ns_measure(space, ns_own_time(solver), solver->stepper->state, result->measures);
    ns_space_error(solver, result->space_error);
    for (int p = 0; p < command->probes; p++)
        (void)ns_evaluate(solver, command->probe[p], result->probe[p]);
    ns_read_totals(solver, result->total);
    for (int f = 0; f < NS_MAX_FIELDS; f++) result->change[f] = (double)NAN;
    if (compare) compare_with_last(study, solver, result);
    return NS_OK;
}

double ns_study_error(const ns_study *study, int run, int field, ns_error_kind kind) {
    const ns_result *result = &study->run[run];
    const ns_measures *measures = &result->measures[field];
    if (result->status != NS_OK ||
        study->command->model->field[field].has_exact == (kind == NS_CHANGE))
        return (double)NAN;
    return (double[]){measures->l1, measures->l2, measures->linf, result->change[field]}[kind];
}

double ns_study_resolution(const ns_study *study, int run) {
    int dimension = study->command->model->dimension;
    double cells = 1;
    for (int axis = 0; axis < dimension; axis++) cells *= study->run[run].cells[axis];
    return pow(cells, 1.0 / dimension);
}

static double refinement(const ns_study *study, int run) {
    return log(ns_study_resolution(study, run) / ns_study_resolution(study, run - 1));
}

double ns_study_order(const ns_study *study, int run, int field, ns_error_kind kind) {
    if (study->run[run].mesh < (kind == NS_CHANGE ? 2 : 1)) return (double)NAN;
    /* Changes fall as errors do only if the meshes are refined at a steady rate. */
    if (kind == NS_CHANGE &&
        fabs(refinement(study, run - 1) / refinement(study, run) - 1) > steady_rate)
        return (double)NAN;
    double order =
        log(ns_study_error(study, run - 1, field, kind) / ns_study_error(study, run, field, kind)) /
        refinement(study, run);
    return isfinite(order) ? order : (double)NAN;
}

const char *ns_status_name(ns_status status) {
    if (status == NS_OK) return "ok";
    return status == NS_INTERRUPTED ? "interrupted" : "diverged";
}
