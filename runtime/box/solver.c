/* Chooses among the ways to solve, and falls back when one does not converge. */
#include "box/solver.h"

#include "nullstep/simd.h"

enum {
    FEW_ITERATIONS = 4, /* with older factors, beyond which they are renewed at the next chance */
    STALE_ITERATIONS = 12, /* and beyond which they are renewed at once */
    LEAST_ITERATIONS = 100,
    MOST_ITERATIONS = 2000,
};

/* Up to these contrasts, a constant a1 preconditions a varying one more cheaply than multigrid or
 * factors do. */
#define MILD_FOR_MULTIGRID 25.0
#define MILD_FOR_FACTORS 400.0

static int work_arrays(const ns_box_space *box) {
    bool iterates = false;
    for (int i = 0; i < box->kernels->systems; i++)
        iterates |= box->kernels->system[i].direct != NULL;
    return iterates ? NS_BOX_WORK : 1;
}

double ns_box_solver_numbers(const ns_box_space *box) {
    double numbers = work_arrays(box) * box->modes;
    for (int i = 0; i < box->kernels->systems; i++) {
        const ns_box_system *system = &box->kernels->system[i];
        if (system->constant) numbers += system->constant->numbers(box);
        if (system->varying) numbers += system->varying->numbers(box);
    }
    return numbers;
}

ns_status ns_box_solvers_create(ns_box_space *box) {
    ns_space *space = box->space;
    ns_box_solver shared = {box, .call = ns_box_call_on(box, 0, NULL, NULL)};
    for (int n = 0; n < work_arrays(box); n++)
        shared.work[n] = NS_NEW(space, double, box->field_size);
    box->solver = NS_NEW(space, ns_box_solver, box->kernels->systems);
    NS_TRY(ns_allocated(space));
    for (int i = 0; i < box->kernels->systems; i++) {
        ns_box_solver *solver = &box->solver[i];
        *solver = shared;
        solver->system = &box->kernels->system[i];
        solver->floats = space->model->field[solver->system->field].floats;
        solver->constant.method = solver->system->constant;
        solver->varying.method = solver->system->varying;
        solver->direct.method = solver->system->direct;
    }
    return NS_OK;
}

void ns_box_solver_destroy(ns_box_solver *solver) {
    ns_box_inverse *all[] = {&solver->constant, &solver->varying, &solver->direct};
    for (int i = 0; i < 3; i++)
        if (all[i]->self && all[i]->method->destroy) all[i]->method->destroy(all[i]->self);
}

bool ns_box_is_constant(const ns_box_solver *solver) {
    return solver->constant.method && !solver->box->space->a1[solver->system->field];
}

void ns_box_multiply(const ns_box_solver *solver, const double *in, double *out) {
    ns_box_call call = solver->call;
    call.change = in;
    call.scale = solver->scale;
    call.keep = solver->identity;
    call.plus = solver->identity != 0 ? in : NULL;
    call.out = out;
    ns_box_run(solver->box, solver->system->apply, &call);
}

/* An a1 too small to matter at the mesh's scale counts as that threshold. */
static void survey_a1(ns_box_solver *solver, const double *a1) {
    const ns_box_space *box = solver->box;
    double low = HUGE_VAL, high = 0;
    for (int block = 0; block < box->grid.blocks; block++) {
        int live = box->grid.cells[0] - block % box->grid.count[0] * box->lanes;
        if (live > box->lanes) live = box->lanes;
        for (int q = 0; q < box->kernels->samples; q++, a1 += box->lanes) {
#pragma omp simd reduction(min : low) reduction(max : high)
            for (int lane = 0; lane < live; lane++)
                low = ns_min1(a1[lane], low), high = ns_max1(a1[lane], high);
        }
    }
    double slight = 1 / fabs(solver->scale * pow(box->space->wavenumber, solver->system->order));
    solver->contrast = (high + slight) / (low + slight);
    solver->level = fmax(0, sqrt((high + slight) * (low + slight)) - slight);
}

ns_status ns_box_set_operator(ns_box_solver *solver, double identity, double scale) {
    const ns_space *space = solver->box->space;
    solver->identity = identity;
    solver->scale = scale;
    solver->level = space->level[solver->system->field];
    solver->contrast = 1;
    if (space->a1[solver->system->field]) survey_a1(solver, space->a1[solver->system->field]);
    solver->constant.current = solver->varying.current = solver->direct.current = false;
    return NS_OK;
}

static ns_status prepare(ns_box_solver *solver, ns_box_inverse *inverse) {
    if (inverse->current) return NS_OK;
    inverse->ready = false;
    NS_TRY(inverse->method->prepare(solver, &inverse->self));
    inverse->ready = inverse->current = true;
    return NS_OK;
}

/* Nested dissection leaves dense blocks the size of a cut through the mesh. */
static double cut_size(const ns_box_solver *solver) {
    const int *cells = solver->box->grid.cells;
    int longest = 0;
    for (int axis = 1; axis < NS_AXES; axis++)
        if (cells[axis] > cells[longest]) longest = axis;
    return (double)cells[0] * cells[1] * cells[2] / cells[longest] * solver->box->modes *
           fmax(1, solver->system->reach[longest]);
}

static bool factors_fit(const ns_box_solver *solver) {
    ns_space *space = solver->box->space;
    double cut = cut_size(solver), size = (double)solver->box->field_size;
    double entries = cut * cut * (solver->box->dimension == 2 ? 16 * log2(cut) : 20) + 300 * size;
    return ns_check_memory(space, sizeof(double) * entries, (double)space->size) == NS_OK;
}

/* As many iterations as cost the same as factoring. */
static int patience(const ns_box_solver *solver) {
    double worth = pow(cut_size(solver), 3) / 200 / (double)solver->box->field_size;
    return (int)fmax(LEAST_ITERATIONS, fmin(worth, MOST_ITERATIONS));
}

/* Factors of an earlier A precondition this one for as long as they do it well. */
static ns_status solve_by_factors(ns_box_solver *solver, double *vector, bool *solved) {
    ns_box_inverse *direct = &solver->direct;
    if (direct->ready && !direct->current) {
        int iterations = ns_box_iterate(solver, direct, vector, STALE_ITERATIONS);
        direct->ready = iterations <= FEW_ITERATIONS;
        *solved = iterations <= STALE_ITERATIONS;
        if (*solved) return NS_OK;
    }
    NS_TRY(prepare(solver, direct));
    *solved = ns_box_iterate(solver, direct, vector, LEAST_ITERATIONS) <= LEAST_ITERATIONS;
    return NS_OK;
}

static ns_box_inverse *preconditioner(ns_box_solver *solver) {
    if (solver->varying.method &&
        (!solver->constant.method || solver->contrast > MILD_FOR_MULTIGRID))
        return &solver->varying;
    bool hard = solver->contrast > MILD_FOR_FACTORS && patience(solver) < MOST_ITERATIONS;
    return solver->constant.method && !(hard && factors_fit(solver)) ? &solver->constant : NULL;
}

ns_status ns_box_solve(ns_box_solver *solver, double *vector) {
    ns_space *space = solver->box->space;
    ns_box_inverse *inverse = solver->struggled ? NULL : preconditioner(solver);
    if (inverse) NS_TRY(prepare(solver, inverse));
    if (inverse && solver->exact) {
        inverse->method->apply(solver, inverse->self, vector, vector);
        return NS_OK;
    }
    /* The stepper deals with values that are not finite. */
    double size = ns_box_combine(solver->box, (ns_box_sum){NULL, {1}, {vector}}, NULL).square;
    if (size == 0 || !isfinite(size)) return NS_OK;
    bool fits = factors_fit(solver), solved = false;
    if (!inverse && !fits) return NS_FAILED; /* with the estimate as its message */
    if (inverse) {
        int limit = fits ? patience(solver) : MOST_ITERATIONS;
        solved = ns_box_iterate(solver, inverse, vector, limit) <= limit;
        solver->struggled = !solved && fits;
    }
    if (!solved && fits) NS_TRY(solve_by_factors(solver, vector, &solved));
    if (solved) return NS_OK;
    return ns_fail(space, NS_DIVERGED, "the solve for %s did not converge at t = %.6g; %s",
                   space->model->field[solver->system->field].name, solver->call.at.t,
                   solver->system->residual
                       ? "check that its constraint is elliptic and has one solution"
                       : "use a1 = \"constant\", a smaller step or fewer cells");
}
