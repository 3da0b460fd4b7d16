/* Unknowns that depend on time alone. Each is stored as a field, whose mean the equations read. */
#include "core/solver.h"
#include "space/measure.h"

#include <string.h>

int ns_scalar_count(const ns_solver *solver) { return solver->space->model->scalars; }

const char *ns_scalar_name(const ns_solver *solver, int scalar) {
    bool known = scalar >= 0 && scalar < ns_scalar_count(solver);
    return known ? ns_total_name(solver->space->model, scalar) : NULL;
}

/* -1 if there is no such scalar. */
static int field_of(const ns_solver *solver, const char *name) {
    for (int i = 0; i < ns_scalar_count(solver); i++)
        if (strcmp(ns_scalar_name(solver, i), name) == 0) return ns_field_count(solver) + i;
    return -1;
}

double ns_scalar_value(const ns_solver *solver, const char *name) {
    int field = field_of(solver, name);
    if (field < 0) return (double)NAN;
    double mean[NS_MAX_FIELDS];
    ns_field_means(solver->space, solver->stepper->state, mean);
    return mean[field];
}

typedef struct {
    int fields;
    double value;
} Uniform;

static void uniform(void *context, const double *x, double *values) {
    (void)x;
    const Uniform *data = context;
    for (int f = 0; f < data->fields; f++) values[f] = data->value;
}

ns_status ns_set_scalar(ns_solver *solver, const char *name, double value) {
    ns_space *space = solver->space;
    ns_stepper *stepper = solver->stepper;
    int field = field_of(solver, name), fields = space->model->fields;
    if (field < 0) return ns_fail(solver->fault, NS_BAD_INPUT, "the spec has no scalar '%s'", name);
    if (!isfinite(value))
        return ns_fail(solver->fault, NS_BAD_INPUT, "the scalar %s must be finite", name);
    double *projected = memset(stepper->scratch, 0, space->states.size * sizeof(double));
    space->transfer->project(space, uniform, &(Uniform){fields, value}, projected);
    for (size_t i = 0; i < space->tail; i++)
        if (i / space->run % (size_t)fields == (size_t)field) stepper->state[i] = projected[i];
    ns_stepper_reset(stepper, ns_own_time(solver));
    return ns_finish_start(solver);
}

const char *ns_total_name(const ns_model *model, int total) {
    return total < model->scalars ? model->field[model->shown_fields + total].name
                                  : model->integral[total - model->scalars];
}

void ns_read_totals(ns_solver *solver, double *totals) {
    int scalars = ns_scalar_count(solver);
    for (int i = 0; i < scalars; i++)
        totals[i] = ns_scalar_value(solver, ns_scalar_name(solver, i));
    ns_integrals(solver->space, ns_own_time(solver), solver->stepper->state, totals + scalars);
}
