#include "space/space.h"

ns_status ns_plan_memory(ns_space *space, double bytes, double size) {
    enum { OTHER_STATES = 5, LARGE_STATE = 2048 /* numbers: four pages */ };
    space->arena->large_mesh = size >= LARGE_STATE;
    space->arena->reserved = size * sizeof(double) * (space->model->tableau->stages + OTHER_STATES);
    return ns_check_memory(space->arena, bytes);
}

void ns_add_solver(ns_space *space, int field, ns_linear_solver *solver) {
    const ns_field *own = &space->model->field[field];
    solver->workspace = space->workspace;
    solver->op.vectors.team = space->team;
    solver->op.unknown = own->name;
    solver->op.constraint = own->constrained;
    if (own->constrained) {
        solver->op.remedy = "check that it is elliptic everywhere, and has one solution";
        space->constraint[field] = solver;
        return;
    }
    ns_linear_solver **last = &space->implicit;
    while (*last) last = &(*last)->next;
    *last = solver;
}

ns_word ns_linear_solver_name(const ns_space *space) {
    ns_word names = {""};
    for (const ns_linear_solver *block = space->implicit; block; block = block->next)
        ns_name_method(block, &names);
    for (int f = 0; f < space->model->fields; f++)
        if (space->constraint[f]) ns_name_method(space->constraint[f], &names);
    return *names.text ? names : ns_word_of("none");
}

ns_status ns_rate(ns_space *space, double t, double *state, double scale, const double *plus,
                  double *out) {
    space->workspace->work.rates++;
    return space->evolution->rate(space, t, state, scale, plus, out);
}

/* A Kronecker sequence, on the fractional parts of the golden ratio, sqrt 2 and sqrt 3. */
void ns_scattered_point(const ns_space *space, int n, double *x) {
    static const double stride[NS_AXES] = {0.6180339887498949, 0.4142135623730951,
                                           0.7320508075688772};
    for (int axis = 0; axis < NS_AXES; axis++)
        x[axis] = space->domain.low[axis] + ns_side(space, axis) * fmod((n + 1) * stride[axis], 1);
}
