/* What a space supplies to the solver layer: the operator A = a M - b J, and ways to invert it. M
 * is the identity, unless the equations have a mass of their own. For a stage, J is L and a is 1;
 * for a constraint, J is its Jacobian and a is 0. */
#pragma once

#include "base/message.h"
#include "solve/krylov.h"

enum { NS_MOST_PRECONDITIONERS = 4 };

typedef enum { NS_APPROXIMATE, NS_EXACT, NS_UNUSABLE } ns_accuracy;

/* What a preconditioner keeps between solves. Both start as zero. */
typedef struct {
    void *kept;
    ns_accuracy accuracy;
} ns_factors;

/* What a preconditioner expects a solve to take. */
typedef struct {
    double uses, cost; /* of it; the cost of each, in applications of J */
    double bytes;
} ns_forecast;

/* An exact or an approximate inverse of A. `self` is the operator's. */
typedef struct ns_preconditioner {
    const char *name;
    /* Optional. Without forecasts, an operator's preconditioners are tried in their order. */
    ns_forecast (*forecast)(const void *self);
    /* For the present A. */
    ns_status (*set_up)(void *self, ns_factors *factors);
    void (*solve)(void *self, void *kept, double *vector);
    bool slow;       /* users are told when a run falls back to it */
    bool loses_mass; /* even where it is exact, by more than round-off in the mean */
    const struct ns_preconditioner
        *on_ranks; /* takes its place there, if it cannot be distributed */
} ns_preconditioner;

typedef struct {
    void *self;
    ns_vectors vectors;
    /* Optional. Takes a and b, and the coefficients of J as they now are. */
    ns_status (*set_up)(void *self, double a, double b);
    /* out = A in, with no boundary data but those that `in` holds. It may renew the copies of
     * neighbours in `in`. Optional if every preconditioner is exact. */
    void (*apply)(void *self, double *in, double *out);
    /* Optional. One takes the right-hand side out of a state, with the lifting of its boundary data
     * added, and the other puts the solution back. */
    double *(*gather)(void *self, double *state);
    void (*scatter)(void *self, double *solution, double *state);

    const ns_preconditioner *preconditioner[NS_MOST_PRECONDITIONERS];
    void *owner[NS_MOST_PRECONDITIONERS]; /* optional: the `self` of one that is borrowed */
    bool in_order;                        /* they are tried so, whatever their forecasts */
    bool varies;                          /* so do their forecasts, in the course of a run */
    const ns_krylov *krylov;
    double cost; /* of a product, in rates, if it is more than one */
    bool outer;  /* its products or preconditioners may iterate themselves */
    double tolerance, enough;
    int restart, most_uses; /* see ns_iteration; the latter serves where there is no forecast */

    /* The null spaces, and conservation; solve/null_space.c explains them. */
    bool singular;     /* the constants are the right null space */
    bool conservative; /* an inexact solve must not change the mean */
    double (*mean)(void *self, const double *vector);
    void (*add_constant)(void *self, double *vector, double constant);
    /* The left null vector times the last right-hand side that an exact preconditioner had.
     * Optional if that vector is the mean wherever one is exact. */
    double (*incompatibility)(void *self);

    /* Optional. Takes J at this complete state, which outlives the solves. */
    ns_status (*linearise)(void *self, double t, double *state);

    /* For messages. */
    bool constraint;
    const char *unknown, *remedy;
    const double *t;
} ns_operator;

static inline void *ns_owner(const ns_operator *op, int preconditioner) {
    return op->owner[preconditioner] ? op->owner[preconditioner] : op->self;
}
