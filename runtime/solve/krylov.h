/* Iterations for A x = b. They are preconditioned on the left, so that the residual measures the
 * error, and start from zero, so that a restarted run keeps its bits. */
#pragma once

#include "base/memory.h"
#include "base/vector.h"

#include <stdbool.h>

typedef struct {
    ns_vectors vectors;
    void *context;
    void (*apply)(void *context, double *in, double *out);
    void (*precondition)(void *context, double *vector);
    const double *right;
    double tolerance; /* relative to x */
    int most_uses;    /* of the preconditioner */
    int restart;      /* of GMRES */
    double *work;
    /* For GMRES, if `enough` is not zero: an error that will do, whatever x is. The residual is
     * taken to understate it by the largest *gain of the inverse that has been seen. */
    double enough, *gain;
    /* For a method that keeps something between solves. *kept starts as NULL. */
    ns_arena *arena;
    void **kept;
} ns_iteration;

typedef struct ns_krylov { /* `work` holds so many vectors; and for each step until a restart one
                              more, and a column. */
    int work_vectors;
    /* x comes as the preconditioned b, finite and not zero. False if it does not converge. */
    bool (*iterate)(const ns_iteration *iteration, double *x);
} ns_krylov;

/* Iterative refinement suits a preconditioner that errs by round-off alone. It needs weights. */
extern const ns_krylov ns_gmres, ns_bicgstab, ns_refinement;

/* The doubles in a column. */
static inline size_t ns_krylov_column(int restart) { return (size_t)restart + 5; }

/* Writes the preconditioned residual. */
static inline void ns_krylov_residual(const ns_iteration *iteration, double *x, double *out) {
    iteration->apply(iteration->context, x, out);
    ns_update(iteration->vectors, (ns_sum){out, {1, -1}, {iteration->right, out}});
    iteration->precondition(iteration->context, out);
}

/* Writes the preconditioned A times `in`. Returns its dots, with itself and with `other`. */
static inline ns_dots ns_krylov_product(const ns_iteration *iteration, double *in, double *out,
                                        const double *other) {
    iteration->apply(iteration->context, in, out);
    iteration->precondition(iteration->context, out);
    return ns_dots_of(iteration->vectors, out, other);
}
