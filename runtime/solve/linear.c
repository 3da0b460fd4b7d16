/* The choice of method rests on the present A alone, never on a clock, so runs repeat to the bit.
 */
#include "solve/linear.h"

#include "base/ranks.h"

#include <string.h>

/* An iteration always gets the first, as forecasts are rough. Beyond the second it has stalled. */
enum { FEWEST_USES = 30, MOST_USES = 3000 };
/* Beside each use of a preconditioner, an iteration applies J and adds some vectors. */
static const double cost_of_iterating = 2;
/* What a preconditioner with no forecast is taken to cost. */
static const double cost_of_division = 0.3;
/* Multiples of its forecast that a preconditioner may take: always, and if it is the last. */
static const double overrun = 2, last_overrun = 20;
/* A slow method pays for all the solves of a step in its first. */
static const double slow_overrun = 8;
/* The first solve with a new A gains at least this much, which shows how good the preconditioner
 * is.
 */
static const double first_reduction = 0.01;
/* A squared length below which the products in an iteration would underflow. */
static const double negligible = 1e-250;

static ns_forecast forecast_of(const ns_operator *op, int index) {
    const ns_preconditioner *method = op->preconditioner[index];
    return method->forecast ? method->forecast(ns_owner(op, index))
                            : (ns_forecast){1, cost_of_division};
}

/* In applications of J. Without forecasts, the place in the list serves. */
static double price_of(const ns_operator *op, int index) {
    if (!op->preconditioner[index]->forecast) return index;
    ns_forecast forecast = forecast_of(op, index);
    return forecast.uses * (forecast.cost + cost_of_iterating);
}

int ns_cheapest(const ns_linear_solver *solver, int except) {
    const ns_operator *op = &solver->op;
    int best = -1;
    for (int i = 0; i < NS_MOST_PRECONDITIONERS && op->preconditioner[i]; i++)
        if (!solver->candidate[i].failed && i != except &&
            (best < 0 || (!op->in_order && price_of(op, i) < price_of(op, best))))
            best = i;
    return best;
}

double ns_linear_price(const ns_linear_solver *solver) {
    double sum = 0;
    for (; solver; solver = solver->next) {
        ns_forecast forecast = forecast_of(&solver->op, ns_cheapest(solver, -1));
        sum += forecast.uses * (forecast.cost + cost_of_iterating) - cost_of_iterating;
    }
    return sum;
}

/* The bound for conjugate gradients, which the other methods come close to. */
double ns_expected_uses(const ns_linear_solver *solver, double condition) {
    return 1 + log(solver->op.tolerance) / log1p(-2 / (sqrt(condition) + 1));
}

static void choose_afresh(ns_linear_solver *solver) {
    for (int i = 0; i < NS_MOST_PRECONDITIONERS; i++)
        solver->candidate[i].ready = false, solver->candidate[i].failed = solver->avoided >> i & 1;
    solver->knows_constant = false;
    solver->chosen = ns_cheapest(solver, -1);
}

ns_status ns_linear_set_up(ns_linear_solver *solver, double a, double b) {
    if (solver) solver->workspace->work.factorisations++;
    for (; solver; solver = solver->next) {
        if (solver->op.set_up) NS_TRY(solver->op.set_up(solver->op.self, a, b));
        choose_afresh(solver);
    }
    return NS_OK;
}

static bool fits(const ns_linear_solver *solver, int index) {
    const ns_preconditioner *method = solver->op.preconditioner[index];
    if (!method->forecast || solver->candidate[index].factors.kept) return true;
    double bytes = forecast_of(&solver->op, index).bytes;
    return !ns_on_any_rank(solver->op.vectors.team,
                           ns_check_memory(solver->workspace->arena, bytes) != NS_OK);
}

static double rates_in_product(const ns_operator *op) { return fmax(1, op->cost); }

/* In products. A constraint must be solved, whatever that takes. */
static double effort_left(const ns_linear_solver *solver) {
    const ns_workspace *workspace = solver->workspace;
    if (workspace->most_effort == 0 || solver->op.constraint) return HUGE_VAL;
    return (workspace->most_effort - workspace->work.effort) / rates_in_product(&solver->op);
}

static bool is_affordable(const ns_linear_solver *solver, int index) {
    double price = price_of(&solver->op, index) + cost_of_iterating;
    return price * (solver->op.preconditioner[index]->slow ? slow_overrun : 1) <=
           effort_left(solver);
}

/* A preconditioner may spend as much as the next one would. */
static int allowed_uses(const ns_linear_solver *solver) {
    const ns_operator *op = &solver->op;
    if (!op->preconditioner[solver->chosen]->forecast) return op->most_uses;
    ns_forecast own = forecast_of(op, solver->chosen);
    int next = ns_cheapest(solver, solver->chosen);
    double uses = next < 0             ? last_overrun * own.uses
                  : fits(solver, next) ? price_of(op, next) / (own.cost + cost_of_iterating)
                                       : MOST_USES;
    return (int)fmax(FEWEST_USES, fmin(fmax(uses, overrun * own.uses), MOST_USES));
}

size_t ns_iteration_room(const ns_operator *op) {
    return (size_t)(1 + op->krylov->work_vectors + op->restart) * op->vectors.size +
           ns_krylov_column(op->restart) * (size_t)(op->restart + 1);
}

static void apply_and_count(void *context, double *in, double *out) {
    const ns_linear_solver *solver = context;
    solver->workspace->work.iterations++;
    solver->op.apply(solver->op.self, in, out);
}

/* If it fails, the vector is as it was. */
static ns_status iterate(ns_linear_solver *solver, bool exact, double *vector, bool *converged) {
    const ns_operator *op = &solver->op;
    ns_workspace *workspace = solver->workspace;
    if (workspace->room_size[op->outer] < ns_iteration_room(op)) {
        workspace->room[op->outer] = NS_NEW(workspace->arena, double, ns_iteration_room(op));
        NS_TRY(ns_allocated(workspace->arena));
        workspace->room_size[op->outer] = ns_iteration_room(op);
    }
    double *right = workspace->room[op->outer], *work = right + op->vectors.size;
    *converged = true;
    if (!isfinite(ns_update(op->vectors, (ns_sum){right, {1}, {vector}}).square)) return NS_OK;
    ns_precondition(solver, vector);
    double before = workspace->work.iterations,
           each = solver->candidate[solver->chosen].cost + cost_of_iterating;
    double square = ns_dots_of(op->vectors, vector, NULL).square, enough = op->enough;
    ns_candidate *candidate = &solver->candidate[solver->chosen];
    if (candidate->gain == 0)
        candidate->gain = 1, enough = fmin(enough, first_reduction * sqrt(square));
    int uses = (int)fmin(allowed_uses(solver), fmax(0, effort_left(solver)) / each);
    if (!exact && !(square < fmax(negligible, pow(enough / candidate->gain, 2))))
        *converged = op->krylov->iterate(
            &(ns_iteration){op->vectors, solver, apply_and_count, ns_precondition, right,
                            op->tolerance, uses, op->restart, work, enough, &candidate->gain,
                            workspace->arena, &solver->krylov_kept},
            vector);
    workspace->work.effort += (workspace->work.iterations - before) * each * rates_in_product(op);
    if (*converged && op->conservative) ns_restore_mass(solver, right, vector, work);
    if (*converged) return NS_OK;
    memcpy(vector, right, op->vectors.size * sizeof *vector);
    /* Padding is never rewritten, so it would keep a NaN. */
    memset(right, 0, workspace->room_size[op->outer] * sizeof *right);
    return NS_OK;
}

/* Leaves *solved false if the chosen preconditioner is not up to it. */
static ns_status try_chosen(ns_linear_solver *solver, double *vector, bool *solved) {
    const ns_operator *op = &solver->op;
    const ns_preconditioner *method = op->preconditioner[solver->chosen];
    ns_candidate *candidate = &solver->candidate[solver->chosen];
    if (!candidate->ready) {
        if (!fits(solver, solver->chosen)) return NS_OK;
        NS_TRY(method->set_up(ns_owner(op, solver->chosen), &candidate->factors));
        candidate->ready = true, candidate->gain = 0,
        candidate->cost = forecast_of(op, solver->chosen).cost;
    }
    if (candidate->factors.accuracy == NS_UNUSABLE) return NS_OK;
    bool exact = candidate->factors.accuracy == NS_EXACT;
    solver->workspace->work.effort += candidate->cost * rates_in_product(op);
    if (!exact || (method->loses_mass && op->conservative))
        return iterate(solver, exact, vector, solved);
    *solved = true;
    if (op->singular) return ns_solve_singular(solver, vector);
    method->solve(ns_owner(op, solver->chosen), candidate->factors.kept, vector);
    return NS_OK;
}

static ns_status fall_back(ns_linear_solver *solver) {
    const ns_operator *op = &solver->op;
    ns_workspace *workspace = solver->workspace;
    const char *failed = op->preconditioner[solver->chosen]->name;
    double t = ns_turn_time(workspace->backwards, *op->t);
    solver->candidate[solver->chosen].failed = true;
    solver->knows_constant = false;
    solver->chosen = ns_cheapest(solver, -1);
    if (solver->chosen < 0 || !is_affordable(solver, solver->chosen)) {
        solver->avoided = 0;
        choose_afresh(solver);
        return ns_fail(workspace->arena->fault, NS_DIVERGED,
                       "the %s %s did not converge at t = %.9g; %s",
                       op->constraint ? "constraint on" : "solve for", op->unknown, t, op->remedy);
    }
    workspace->work.fallbacks++;
    workspace->work.factorisations++;
    const ns_preconditioner *next = op->preconditioner[solver->chosen];
    if (next->slow && !workspace->told_of_fallback)
        ns_warn(workspace->listener,
                "the solve for %s falls back from %s to %s at t = %.6g, which is as accurate but "
                "far slower; fewer cells or shorter steps may avoid that",
                op->unknown, failed, next->name, t);
    workspace->told_of_fallback |= next->slow;
    return NS_OK;
}

ns_status ns_linear_solve(ns_linear_solver *solver, double *state) {
    if (solver) solver->workspace->work.solves++;
    for (; solver; solver = solver->next) {
        const ns_operator *op = &solver->op;
        double *vector = op->gather ? op->gather(op->self, state) : state;
        for (bool solved = false;;) {
            NS_TRY(try_chosen(solver, vector, &solved));
            if (solved) break;
            NS_TRY(fall_back(solver));
        }
        solver->used = op->preconditioner[solver->chosen];
        if (op->scatter) op->scatter(op->self, vector, state);
    }
    return NS_OK;
}

static void add_name(ns_word *names, const char *between, const char *name) {
    if (!strstr(names->text, name))
        *names = ns_word_of("%s%s%s", names->text, *names->text ? between : "", name);
}

void ns_name_method(const ns_linear_solver *solver, ns_word *names) {
    const ns_preconditioner *const *all = solver->op.preconditioner;
    add_name(names, ", ", (solver->used ? solver->used : all[ns_cheapest(solver, -1)])->name);
    for (int i = 0; i < NS_MOST_PRECONDITIONERS && all[i] && !solver->used && solver->op.varies;
         i++)
        add_name(names, " or ", all[i]->name);
}
