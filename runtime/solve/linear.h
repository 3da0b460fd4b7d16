/* Solves with an operator: directly if a preconditioner is exact, and otherwise by iteration. If
 * one fails, the next takes over. */
#pragma once

#include "base/memory.h"
#include "solve/operator.h"

/* Counts since the solver was made. Blocks that are solved together count once. */
typedef struct {
    double rates, jacobians, factorisations, solves;
    double iterations; /* products with an operator, within Krylov methods */
    double fallbacks;
    double effort; /* in rates, roughly; of the present step alone */
    double meshes; /* that the run has moved to */
} ns_work;

typedef struct ns_linear_solver ns_linear_solver;

/* What the linear solvers of one run share. */
typedef struct {
    ns_arena *arena;
    ns_listener listener;
    bool backwards; /* as the model is, for messages */
    ns_work work;
    double most_effort; /* a solve gives up rather than pass it; zero for no limit */
    bool told_of_fallback;
    /* For iterations, made when it is first needed. One on the Jacobian holds others within it. */
    double *room[2];
    size_t room_size[2];
} ns_workspace;

typedef struct {
    ns_factors factors;
    bool ready, failed; /* for the present A */
    double cost;        /* of a use, once it is ready */
    double gain;        /* see ns_iteration; zero before its first solve */
} ns_candidate;

/* It starts zeroed, but for the first two members. */
struct ns_linear_solver {
    ns_operator op;
    ns_workspace *workspace;
    ns_linear_solver *next; /* block of a block-diagonal operator */

    ns_candidate candidate[NS_MOST_PRECONDITIONERS];
    const ns_preconditioner *used; /* in the last solve; NULL before the first */
    int chosen;                    /* for the present A; -1 once all have failed */

    void *krylov_kept;
    unsigned avoided; /* a bit for each candidate that is known to be of no use */
                      /* What A, or its inverse, makes of the constant 1; see null_space.c. */
    bool knows_constant;
    double *response, constant_image, constant_length;
};

/* Both act on all the blocks that follow `solver`, which may be NULL for none. */
ns_status ns_linear_set_up(ns_linear_solver *solver, double a, double b);
/* In place. A right-hand side that is not finite gives a solution that is not, and no error. */
ns_status ns_linear_solve(ns_linear_solver *solver, double *state);

/* The preconditioner other than `except` that is forecast to be cheapest; -1 if none is left. */
int ns_cheapest(const ns_linear_solver *solver, int except);
/* How often an iteration uses a preconditioner that leaves this condition number. */
double ns_expected_uses(const ns_linear_solver *solver, double condition);
/* What solves with all the blocks are forecast to take, in applications of J. */
double ns_linear_price(const ns_linear_solver *solver);
/* The doubles that an iteration works in. */
size_t ns_iteration_room(const ns_operator *op);
/* Adds the name of the method in use to a list, unless it is there. */
void ns_name_method(const ns_linear_solver *solver, ns_word *names);

/* null_space.c */
void ns_remove_mean(const ns_operator *op, double *vector);
/* Uses the chosen preconditioner; between projections, if A is singular. */
void ns_precondition(void *solver, double *vector);
/* Solves with a singular A, by the chosen preconditioner, which is exact. */
ns_status ns_solve_singular(ns_linear_solver *solver, double *vector);
/* `work` holds two vectors. */
void ns_restore_mass(ns_linear_solver *solver, const double *right, double *x, double *work);
