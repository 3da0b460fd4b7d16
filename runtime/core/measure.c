#include "core/measure.h"

#include <string.h>

/* Sums run over millions of points, and mass is compared to round-off. */
typedef struct {
    long double total, first[NS_MAX_FIELDS], second[NS_MAX_FIELDS];
    ns_measures *measures;
    const ns_model *model;
    ns_point at;
} Tally;

/* Unlike fmax, it keeps a NaN. */
static double worse(double kept, double value) {
    return value > kept || isnan(value) ? value : kept;
}

static void tally_solution(void *context, const double *x, double weight, const double *values) {
    (void)x;
    Tally *tally = context;
    tally->total += weight;
    for (int f = 0; f < tally->model->fields; f++) {
        tally->first[f] += (long double)weight * values[f];
        tally->second[f] += (long double)weight * values[f] * values[f];
        tally->measures[f].max = worse(tally->measures[f].max, values[f]);
        tally->measures[f].min = -worse(-tally->measures[f].min, -values[f]);
    }
}

static void tally_error(void *context, const double *x, double weight, const double *values) {
    Tally *tally = context;
    double exact[NS_MAX_FIELDS] = {0};
    memcpy(tally->at.x, x, (size_t)tally->model->dimension * sizeof *x);
    tally->model->exact(&tally->at, exact);
    tally->total += weight;
    for (int f = 0; f < tally->model->fields; f++) {
        double error = fabs(values[f] - exact[f]);
        if (weight == 0 && !isfinite(exact[f])) continue; /* such as sin(x) / x on a face */
        tally->first[f] += (long double)weight * error;
        tally->second[f] += (long double)weight * error * error;
        tally->measures[f].linf = worse(tally->measures[f].linf, error);
    }
}

void ns_measure(ns_solver *solver, ns_measures *measures) {
    ns_space *space = solver->space;
    const ns_model *model = space->model;
    Tally solution = {.measures = measures, .model = model, .at = space->at};
    solution.at.t = solver->progress.t;
    Tally error = solution;
    for (int f = 0; f < model->fields; f++)
        measures[f] = (ns_measures){.min = HUGE_VAL, .max = -HUGE_VAL};
    space->ops->visit(space, solver->state, &space->domain, false, tally_solution, &solution);
    for (int r = 0; model->exact && r < (model->regions ? model->regions : 1); r++)
        space->ops->visit(space, solver->state,
                          model->regions ? &solver->region[r] : &space->domain, true, tally_error,
                          &error);
    for (int f = 0; f < model->fields; f++) {
        measures[f].mean = (double)(solution.first[f] / solution.total);
        measures[f].rms = (double)sqrtl(solution.second[f] / solution.total);
        measures[f].l1 = (double)(error.first[f] / error.total);
        measures[f].l2 = (double)sqrtl(error.second[f] / error.total);
    }
}

typedef struct {
    const ns_model *model;
    double value;
    double *x;
} Search;

static void note_largest(void *context, const double *x, double weight, const double *values) {
    (void)weight;
    Search *search = context;
    for (int f = 0; f < search->model->fields && isfinite(search->value); f++) {
        if (fabs(values[f]) <= search->value) continue;
        search->value = fabs(values[f]);
        memcpy(search->x, x, (size_t)search->model->dimension * sizeof *x);
    }
}

double ns_largest_value(ns_space *space, const double *state, double *x) {
    Search search = {space->model, -1, x};
    memcpy(x, space->domain.low, sizeof space->domain.low);
    space->ops->visit(space, state, &space->domain, false, note_largest, &search);
    return search.value;
}

static void add_magnitude(void *context, const double *x, double weight, const double *values) {
    (void)x;
    Search *search = context;
    for (int f = 0; f < search->model->fields; f++)
        if (!search->model->field[f].constrained) search->value += weight * fabs(values[f]);
}

double ns_absolute_integral(ns_space *space, const double *state) {
    Search search = {space->model};
    space->ops->visit(space, state, &space->domain, false, add_magnitude, &search);
    return search.value;
}
