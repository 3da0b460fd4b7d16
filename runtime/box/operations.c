/* The operations of the box space, in terms of its generated kernels. */
#include "box/solver.h"

#define EACH_SOLVER(solver, box)                                                                   \
    for (ns_box_solver *solver = (box)->solver; /* NOLINT(bugprone-macro-parentheses) */           \
         (solver) && (solver) < (box)->solver + (box)->kernels->systems; (solver)++)

static double *field_in(const ns_box_solver *solver, double *state) {
    return state + ns_box_field_start(solver);
}

static ns_status solve_constraint(ns_box_solver *solver, double t, double *state) {
    const ns_box_space *box = solver->box;
    solver->call = ns_box_call_on(box, t, state, box->scratch);
    if (solver->scale == 0 || solver->system->changes) ns_box_set_operator(solver, 0, -1);
    ns_box_copy(box, NULL, 0, field_in(solver, state), box->columns);
    ns_box_run(box, solver->system->residual, &solver->call);
    /* A uniform background makes up for a net source, which no such field could balance. */
    if (solver->floats) ns_box_remove_mean(box, box->scratch);
    NS_TRY(ns_box_solve(solver, box->scratch));
    if (solver->floats) ns_box_remove_mean(box, box->scratch);
    ns_box_copy(box, box->scratch, box->modes, field_in(solver, state), box->columns);
    return NS_OK;
}

static ns_status complete(ns_space *space, double t, double *state) {
    const ns_box_space *box = space->self;
    EACH_SOLVER (solver, box)
        if (solver->system->residual) NS_TRY(solve_constraint(solver, t, state));
    return NS_OK;
}

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    const ns_box_space *box = space->self;
    NS_TRY(complete(space, t, state));
    ns_box_call call = ns_box_call_on(box, t, state, out);
    call.scale = scale;
    call.plus = plus;
    ns_box_run(box, box->kernels->rate, &call);
    return NS_OK;
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    const ns_box_space *box = space->self;
    ns_box_call call = ns_box_call_on(box, t, state, NULL);
    call.sampled = c;
    ns_box_run(box, box->kernels->coefficient, &call);
}

static bool freeze(ns_space *space, double t, double *state) {
    const ns_box_space *box = space->self;
    bool changed = false;
    EACH_SOLVER (solver, box) {
        if (solver->system->residual) continue;
        solver->call = ns_box_call_on(box, t, state, NULL);
        changed |= solver->system->changes;
    }
    return changed;
}

static ns_status factor(ns_space *space, double shift) {
    const ns_box_space *box = space->self;
    EACH_SOLVER (solver, box)
        if (!solver->system->residual) ns_box_set_operator(solver, 1, -shift);
    return NS_OK;
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    const ns_box_space *box = space->self;
    for (int f = 0; f < space->model->fields; f++)
        ns_box_copy(box, NULL, 0, out + (ptrdiff_t)f * box->modes * box->lanes, box->columns);
    EACH_SOLVER (solver, box) {
        if (solver->system->residual) continue;
        ns_box_copy(box, field_in(solver, state), box->columns, solver->work[0], box->modes);
        ns_box_apply(solver, solver->work[0], state + space->tail, scale, NULL, box->scratch);
        ns_box_copy(box, box->scratch, box->modes, field_in(solver, out), box->columns);
    }
}

static void wall_stiffness(ns_space *space, double dt, const double *change, double *out) {
    const ns_box_space *box = space->self;
    EACH_SOLVER (solver, box)
        if (!solver->system->residual && solver->system->order == 2)
            ns_box_wall_stiffness(solver, dt, change, out);
}

static bool has_data(const ns_space *space, const double *vector) {
    for (size_t i = space->tail; i < space->size; i++)
        if (vector[i] != 0) return true;
    return false;
}

static ns_status solve(ns_space *space, double *vector) {
    const ns_box_space *box = space->self;
    double *own = space->model->fields == 1 ? vector : box->scratch;
    EACH_SOLVER (solver, box) {
        if (solver->system->residual) continue;
        ns_box_copy(box, field_in(solver, vector), box->columns, own, box->modes);
        if (has_data(space, vector)) {
            ns_box_copy(box, NULL, 0, solver->work[0], box->modes);
            ns_box_apply(solver, solver->work[0], vector + space->tail, -solver->scale, own, own);
        }
        NS_TRY(ns_box_solve(solver, own));
        ns_box_copy(box, own, box->modes, field_in(solver, vector), box->columns);
    }
    return NS_OK;
}

static void integrals(ns_space *space, double t, double *state, double *out) {
    const ns_box_space *box = space->self;
    ns_box_call call = ns_box_call_on(box, t, state, box->scratch);
    for (int i = 0; i < space->model->integrals; i++) {
        ns_box_run(box, box->kernels->integrand[i], &call);
        out[i] = ns_box_mean(box, box->scratch) * box->volume;
    }
}

static void destroy(ns_space *space) {
    const ns_box_space *box = space->self;
    EACH_SOLVER (solver, box) ns_box_solver_destroy(solver);
}

ns_space_ops ns_box_operations(const ns_box_kernels *kernels) {
    return (ns_space_ops){.destroy = destroy,
                          .rate = rate,
                          .coefficient = coefficient,
                          .factor = factor,
                          .solve = solve,
                          .apply = apply,
                          .freeze = freeze,
                          .complete = complete,
                          .limit = kernels->limited ? ns_box_limit : NULL,
                          .boundary = ns_box_boundary,
                          .wall_stiffness = wall_stiffness,
                          .locate = ns_box_locate,
                          .smooth = ns_box_smooth,
                          .project = ns_box_project,
                          .evaluate = ns_box_evaluate,
                          .visit = ns_box_visit,
                          .integrals = integrals,
                          .pack = ns_box_pack,
                          .unpack = ns_box_unpack};
}
