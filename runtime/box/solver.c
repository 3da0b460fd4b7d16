/* Tries the ways to solve in order of their expected cost. The choice rests on the present A alone,
 * and never on a clock, so that runs repeat to the bit. */
#include "box/solver.h"

#include <string.h>

enum { FEWEST_USES = 30, MOST_USES = 3000 };

/* Of an iteration, relative to the increment, which is far smaller than the solution. */
#define TIGHTEST 1e-10
#define LOOSEST 1e-5

static double tolerance_of(const ns_space *space, const ns_box_system *system) {
    ns_settings settings = {0};
    if (space->options.dt == 0 && !space->model->step)
        space->model->settings(&space->at, &settings);
    if (space->options.tolerance > 0) settings.tolerance = space->options.tolerance;
    return system->residual ? TIGHTEST : fmin(fmax(0.1 * settings.tolerance, TIGHTEST), LOOSEST);
}

static ns_box_solver solver_of(ns_box_space *box, int index) {
    const ns_box_system *system = &box->kernels->system[index];
    ns_box_solver solver = {box, system, ns_box_call_on(box, 0, NULL, NULL), .contrast = 1};
    solver.floats = box->space->model->field[system->field].floats;
    solver.tolerance = tolerance_of(box->space, system);
    for (int n = 0; n < NS_BOX_METHODS; n++) solver.inverse[n].method = system->method[n];
    return solver;
}

static int work_arrays(const ns_box_space *box) {
    bool iterates = false;
    for (int i = 0; i < box->kernels->systems; i++) iterates |= !box->kernels->system[i].direct;
    return iterates ? NS_BOX_WORK : 1;
}

/* Beside each use of a method, an iteration applies L and adds some vectors. */
static double cost_of_use(ns_box_forecast forecast) { return forecast.cost + 2; }

static double price_of(const ns_box_solver *solver, const ns_box_inverse *inverse) {
    ns_box_forecast forecast = inverse->method->forecast(solver);
    return forecast.uses * cost_of_use(forecast);
}

/* NULL if all but `except` have failed. */
static ns_box_inverse *cheapest(ns_box_solver *solver, const ns_box_inverse *except) {
    ns_box_inverse *best = NULL;
    for (ns_box_inverse *one = solver->inverse; one < solver->inverse + NS_BOX_METHODS; one++)
        if (one->method && !one->failed && one != except &&
            (!best || price_of(solver, one) < price_of(solver, best)))
            best = one;
    return best;
}

/* It counts the methods that are chosen at the least and at a high contrast. */
double ns_box_solver_numbers(ns_box_space *box) {
    double numbers = work_arrays(box) * box->modes;
    for (int i = 0; i < box->kernels->systems; i++) {
        ns_box_solver solver = solver_of(box, i);
        const ns_box_method *usual = cheapest(&solver, NULL)->method;
        numbers += usual->forecast(&solver).numbers;
        solver.contrast = ns_box_a1_varies(&solver) ? 1e3 : 1;
        const ns_box_method *hard = cheapest(&solver, NULL)->method;
        if (hard != usual) numbers += hard->forecast(&solver).numbers;
    }
    return numbers;
}

ns_status ns_box_solvers_create(ns_box_space *box) {
    ns_space *space = box->space;
    box->solver = NS_NEW(space, ns_box_solver, box->kernels->systems);
    NS_TRY(ns_allocated(space));
    for (int i = 0; i < box->kernels->systems; i++) {
        box->solver[i] = solver_of(box, i);
        if (ns_box_a1_varies(&box->solver[i]))
            box->solver[i].balance = ns_box_new_array(box, &box->grid, 1);
        for (int n = 0; n < work_arrays(box); n++)
            box->solver[i].work[n] = i ? box->solver->work[n] : ns_box_new_field(box, &box->grid);
    }
    return ns_allocated(space);
}

void ns_box_solver_destroy(ns_box_solver *solver) {
    for (ns_box_inverse *one = solver->inverse; one < solver->inverse + NS_BOX_METHODS; one++)
        if (one->self && one->method->destroy) one->method->destroy(one->self);
}

double ns_box_unit_cost(const ns_box_solver *solver) {
    return 20.0 * solver->box->modes * solver->box->dimension * solver->system->order;
}

void ns_box_apply(const ns_box_solver *solver, const double *change, const double *data,
                  double scale, const double *plus, double *out) {
    ns_box_call call = solver->call;
    call.change = change;
    call.data_change = data;
    call.scale = scale;
    call.plus = plus;
    call.out = out;
    ns_box_run(solver->box, solver->system->apply, &call);
}

void ns_box_multiply(const ns_box_solver *solver, ns_box_call call, const double *in, double *out) {
    call.change = in;
    call.scale = solver->scale;
    call.keep = solver->identity;
    call.plus = solver->identity != 0 ? in : NULL;
    call.out = out;
    ns_box_run(solver->box, solver->system->apply, &call);
}

void ns_box_set_operator(ns_box_solver *solver, double identity, double scale) {
    const ns_space *space = solver->box->space;
    solver->identity = identity;
    solver->scale = scale;
    solver->level = space->level[solver->system->field];
    solver->leak = 0;
    if (ns_box_a1_varies(solver)) ns_box_survey_a1(solver);
    for (int n = 0; n < NS_BOX_METHODS; n++)
        solver->inverse[n].ready = solver->inverse[n].failed = false;
}

/* Adds the constant that leaves the residual no mean, so that an inexact solve loses no mass. A
 * constant that the solve's error cannot account for shows that A does not keep mass anyway. */
static void restore_mass(ns_box_solver *solver, const double *right, double *solution) {
    const ns_box_space *box = solver->box;
    double *product = solver->work[1];
    if (solver->identity == 0) return;
    if (solver->leak == 0) {
        ns_box_copy(box, NULL, 0, solver->work[2], box->modes);
        ns_box_add_constant(box, solver->work[2], 1);
        ns_box_multiply(solver, solver->call, solver->work[2], product);
        solver->leak = ns_box_mean(box, product);
    }
    ns_box_multiply(solver, solver->call, solution, product);
    double constant = (ns_box_mean(box, right) - ns_box_mean(box, product)) / solver->leak;
    double size = ns_box_norm(box, &box->grid, solution) / sqrt(ns_box_cells(box));
    if (fabs(constant) <= 100 * solver->tolerance * size)
        ns_box_add_constant(box, solution, constant);
}

static bool fits(const ns_box_solver *solver, const ns_box_inverse *inverse) {
    const ns_box_space *box = solver->box;
    if (inverse->self) return true;
    double numbers = inverse->method->forecast(solver).numbers * ns_box_cells(box);
    return ns_check_memory(box->space, sizeof(double) * numbers, (double)box->space->size) == NS_OK;
}

/* A method may spend as much as the next one would. */
static int patience(ns_box_solver *solver, const ns_box_inverse *inverse) {
    ns_box_forecast forecast = inverse->method->forecast(solver);
    const ns_box_inverse *next = cheapest(solver, inverse);
    double uses = next ? price_of(solver, next) / cost_of_use(forecast) : 20 * forecast.uses;
    if (next && !fits(solver, next)) uses = MOST_USES;
    return (int)fmax(FEWEST_USES, fmin(fmax(uses, 2 * forecast.uses), MOST_USES));
}

/* Padding is never rewritten, so it would keep a NaN. */
static void clear_work(const ns_box_solver *solver) {
    size_t bytes = ns_box_field_size(solver->box, &solver->box->grid) * sizeof(double);
    for (int n = 0; n < NS_BOX_WORK; n++) memset(solver->work[n], 0, bytes);
}

static ns_status try_method(ns_box_solver *solver, ns_box_inverse *inverse, double *vector) {
    const ns_box_method *method = inverse->method;
    double *solution = solver->work[0];
    inverse->failed = !fits(solver, inverse);
    if (inverse->failed) return NS_OK;
    if (!inverse->ready) NS_TRY(method->prepare(solver, &inverse->self));
    inverse->ready = true;
    if (method == solver->exact) {
        method->apply(solver, inverse->self, vector, method->keeps_mass ? vector : solution);
        if (method->keeps_mass) return NS_OK;
    } else {
        /* The stepper deals with values that are not finite. */
        if (!isfinite(ns_box_norm(solver->box, &solver->box->grid, vector))) return NS_OK;
        inverse->failed = !ns_box_iterate(solver, inverse, vector, patience(solver, inverse));
        if (inverse->failed) {
            clear_work(solver);
            return NS_OK;
        }
    }
    restore_mass(solver, vector, solution);
    ns_box_copy(solver->box, solution, solver->box->modes, vector, solver->box->modes);
    return NS_OK;
}

ns_status ns_box_solve(ns_box_solver *solver, double *vector) {
    ns_space *space = solver->box->space;
    for (ns_box_inverse *inverse; (inverse = cheapest(solver, NULL));) {
        NS_TRY(try_method(solver, inverse, vector));
        if (!inverse->failed) return NS_OK;
    }
    for (int n = 0; n < NS_BOX_METHODS; n++) solver->inverse[n].failed = false;
    return ns_fail(space, NS_DIVERGED, "the solve for %s did not converge at t = %.6g; %s",
                   space->model->field[solver->system->field].name, solver->call.at.t,
                   solver->system->residual
                       ? "check that its constraint is elliptic and has one solution"
                       : "use a1 = \"constant\", a smaller step or fewer cells");
}
