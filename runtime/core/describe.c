/* What a program that sees only nullstep.h can ask about a solver. */
#include "base/blas.h"
#include "core/solver.h"

#include <string.h>

double ns_time(const ns_solver *solver) { return ns_spec_time(solver->space, ns_own_time(solver)); }

double ns_end_time(const ns_solver *solver) {
    return ns_spec_time(solver->space, solver->stepper->settings.t_end);
}

const char *ns_message(const ns_solver *solver) {
    return solver ? solver->fault->text : "out of memory";
}

int ns_dimension(const ns_solver *solver) { return solver->space->model->dimension; }

void ns_domain(const ns_solver *solver, double *low, double *high) {
    for (int axis = 0; axis < ns_dimension(solver); axis++) {
        low[axis] = solver->space->domain.low[axis];
        high[axis] = solver->space->domain.high[axis];
    }
}

int ns_cell_count(const ns_solver *solver, int axis) {
    return axis >= 0 && axis < ns_dimension(solver) ? solver->space->options.cells[axis] : 0;
}

void ns_cell_faces(const ns_solver *solver, int axis, double *faces) {
    int cells = ns_cell_count(solver, axis);
    if (cells) memcpy(faces, solver->space->vertex[axis], (size_t)(cells + 1) * sizeof *faces);
}

void ns_space_error(ns_solver *solver, double *errors) {
    NS_SERIAL_BLAS;
    double all[NS_MAX_FIELDS];
    ns_space_errors(solver->stepper, all);
    memcpy(errors, all, (size_t)ns_field_count(solver) * sizeof *errors);
}

int ns_field_count(const ns_solver *solver) { return solver->space->model->shown_fields; }

const char *ns_field_name(const ns_solver *solver, int field) {
    bool known = field >= 0 && field < ns_field_count(solver);
    return known ? solver->space->model->field[field].name : NULL;
}

int ns_parameter_count(const ns_solver *solver) { return solver->space->model->parameters; }

const char *ns_parameter_name(const ns_solver *solver, int parameter) {
    bool known = parameter >= 0 && parameter < ns_parameter_count(solver);
    return known ? solver->space->model->parameter[parameter].name : NULL;
}

double ns_parameter_value(const ns_solver *solver, const char *name) {
    for (int i = 0; i < ns_parameter_count(solver); i++)
        if (strcmp(ns_parameter_name(solver, i), name) == 0) return solver->parameter[i];
    return (double)NAN;
}
