/* What the solver layer does about constants.
 *
 * If A maps them to zero, as under Neumann or periodic conditions, A x = b has a solution only if b
 * is orthogonal to the left null vector. So we solve the bordered system
 *
 *     A x = b - k,   mean(x) = 0,
 *
 * in which the constant k is a uniform background. The left null vector is the mean only where A is
 * in divergence form, but an iteration does without it: removing the mean of each residual leaves
 * one that is zero just where this system holds. */
#include "solve/linear.h"

#include <string.h>

/* A constant above this multiple of the solve's error shows that A does not keep mass anyway. */
static const double largest_restored = 100;

void ns_remove_mean(const ns_operator *op, double *vector) {
    op->add_constant(op->self, vector, -op->mean(op->self, vector));
}

static void use_chosen(const ns_linear_solver *solver, double *vector) {
    solver->op.preconditioner[solver->chosen]->solve(ns_owner(&solver->op, solver->chosen),
                                                     solver->candidate[solver->chosen].factors.kept,
                                                     vector);
}

void ns_precondition(void *solver, double *vector) {
    const ns_operator *op = &((const ns_linear_solver *)solver)->op;
    if (op->singular) ns_remove_mean(op, vector);
    use_chosen(solver, vector);
    if (op->singular) ns_remove_mean(op, vector);
}

static void set_to_one(const ns_operator *op, double *vector) {
    memset(vector, 0, op->vectors.size * sizeof *vector);
    op->add_constant(op->self, vector, 1);
}

/* An exact preconditioner inverts A plus a matrix of rank one, and so solves A x = b for any b that
 * is compatible. Its response to the constant 1 supplies the rest. */
ns_status ns_solve_singular(ns_linear_solver *solver, double *vector) {
    const ns_operator *op = &solver->op;
    ns_precondition(solver, vector);
    if (!op->incompatibility) return NS_OK;
    double excess = op->incompatibility(op->self);
    if (excess == 0 || !isfinite(excess)) return NS_OK;
    if (!solver->knows_constant) {
        if (!solver->response)
            solver->response = NS_NEW(solver->workspace->arena, double, op->vectors.size);
        NS_TRY(ns_allocated(solver->workspace->arena));
        set_to_one(op, solver->response);
        use_chosen(solver, solver->response);
        solver->constant_image = op->incompatibility(op->self);
        ns_remove_mean(op, solver->response);
        solver->knows_constant = true;
    }
    double background = excess / solver->constant_image;
    ns_update(op->vectors, (ns_sum){vector, {1, -background}, {vector, solver->response}});
    return NS_OK;
}

/* A Galerkin correction on the constants: it adds the one that leaves the residual no mean. */
void ns_restore_mass(ns_linear_solver *solver, const double *right, double *x, double *work) {
    const ns_operator *op = &solver->op;
    double *image = work, *one = work + op->vectors.size;
    if (!solver->knows_constant) {
        set_to_one(op, one);
        op->apply(op->self, one, image);
        solver->constant_image = op->mean(op->self, image);
        solver->constant_length = ns_length(op->vectors, one);
        solver->knows_constant = true;
    }
    op->apply(op->self, x, image);
    double constant =
        (op->mean(op->self, right) - op->mean(op->self, image)) / solver->constant_image;
    double size = ns_length(op->vectors, x) / solver->constant_length;
    if (fabs(constant) <= largest_restored * op->tolerance * size)
        op->add_constant(op->self, x, constant);
}
