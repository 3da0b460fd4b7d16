/* Solves constraints. The generator has divided each by a constant-coefficient operator. Where that
 * was not the constraint's own, restarted GMRES does the rest. It always starts from zero, so that
 * the field is a function of the state alone, and a restarted run keeps its bits. */
#include "fourier/fourier.h"

#include "core/gmres.h"
#include "core/vector.h"

#include <string.h>

enum { FEWEST_VECTORS = 30, MOST_VECTORS = 400, ROOM_FOR_VECTORS = 1 << 23, MOST_CYCLES = 100 };

/* Residuals, relative to the right-hand side. Round-off may stop the iteration between the two. */
static const double wanted = 1e-14, acceptable = 1e-9;

typedef struct ns_fourier_krylov {
    ns_gmres gmres;
    double *right, *solution;
} Krylov;

static int count_vectors(const ns_fourier *fourier) {
    bool iterates = false;
    for (int i = 0; i < fourier->kernels->constraints; i++)
        iterates |= fourier->kernels->constraint[i].apply != NULL;
    size_t fit = ROOM_FOR_VECTORS / fourier->layout.stride;
    if (!iterates) return 0;
    return fit < FEWEST_VECTORS ? FEWEST_VECTORS : fit > MOST_VECTORS ? MOST_VECTORS : (int)fit;
}

double ns_fourier_constraint_bytes(const ns_fourier *fourier) {
    int vectors = count_vectors(fourier);
    return vectors ? (vectors + 3) * (double)fourier->layout.stride * sizeof(double) : 0;
}

ns_status ns_fourier_prepare_constraints(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    int vectors = count_vectors(fourier);
    size_t size = fourier->layout.stride;
    if (!vectors) return NS_OK;
    Krylov *krylov = fourier->krylov = NS_NEW(space, Krylov, 1);
    NS_TRY(ns_allocated(space));
    krylov->right = NS_NEW(space, double, size);
    krylov->solution = NS_NEW(space, double, size);
    return ns_gmres_create(space, vectors, size, &krylov->gmres);
}

typedef struct {
    ns_fourier *fourier;
    const ns_fourier_pipeline *apply;
    double t, *state, *field;
    size_t size;
} System;

/* The operator reads its argument in the field's own place. */
static void multiply(void *context, const double *vector, double *out) {
    const System *system = context;
    memcpy(system->field, vector, system->size * sizeof *vector);
    ns_fourier_run(system->fourier, system->apply,
                   (ns_fourier_call){system->t, system->state, out});
}

/* Returns the relative residual, and leaves the solution in the field. */
static double iterate(System *system, const Krylov *krylov) {
    size_t bytes = system->size * sizeof(double);
    double size = sqrt(ns_dot(system->size, krylov->right, krylov->right)), residual = size;
    memset(krylov->solution, 0, bytes);
    memcpy(krylov->gmres.basis, krylov->right, bytes);
    memcpy(system->field, krylov->right, bytes);
    if (!(size > 0) || isinf(size)) return 0; /* the stepper reports a state that is not finite */
    for (int n = 0; n < MOST_CYCLES && residual > 10 * wanted * size; n++) {
        double before = residual;
        ns_gmres_cycle(&krylov->gmres, multiply, system, wanted * size, krylov->solution);
        residual =
            ns_gmres_residual(&krylov->gmres, multiply, system, krylov->right, krylov->solution);
        if (!(residual < (residual < acceptable * size ? 0.5 : 0.99) * before)) break;
    }
    return residual / size;
}

ns_status ns_fourier_solve_constraint(ns_fourier *fourier, const ns_fourier_constraint *constraint,
                                      double t, double *state) {
    size_t size = fourier->layout.stride;
    double *field = state + (size_t)constraint->field * size;
    double *right = constraint->apply ? fourier->krylov->right : field;
    ns_fourier_run(fourier, constraint->right, (ns_fourier_call){t, state, right});
    if (!constraint->apply) return NS_OK;
    double residual =
        iterate(&(System){fourier, constraint->apply, t, state, field, size}, fourier->krylov);
    if (residual <= acceptable) return NS_OK;
    return ns_fail(fourier->space, NS_DIVERGED,
                   "the constraint on %s did not converge at t = %.9g (residual %.1e); keep its "
                   "leading coefficient away from zero, or use space = \"ldg\"",
                   fourier->space->model->field[constraint->field].name, t, residual);
}
