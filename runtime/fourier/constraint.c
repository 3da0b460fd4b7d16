/* Solves constraints. The generator has divided each by a constant-coefficient operator. Where that
 * was not the constraint's own, restarted GMRES does the rest. It always starts from zero, so that
 * the field is a function of the state alone, and a restarted run keeps its bits. */
#include "fourier/fourier.h"

#include <string.h>

enum { FEWEST_VECTORS = 30, MOST_VECTORS = 400, ROOM_FOR_VECTORS = 1 << 23, MOST_CYCLES = 100 };

/* Residuals, relative to the right-hand side. Round-off may stop the iteration between the two. */
static const double wanted = 1e-14, acceptable = 1e-9;

typedef struct ns_fourier_krylov {
    int vectors;
    double *basis, *right, *solution;
    double *triangle; /* the rotated Hessenberg matrix, by columns */
    double *cosine, *sine, *weight;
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
    size_t vectors = (size_t)count_vectors(fourier), size = fourier->layout.stride;
    if (!vectors) return NS_OK;
    Krylov *krylov = fourier->krylov = NS_NEW(space, Krylov, 1);
    NS_TRY(ns_allocated(space));
    krylov->vectors = (int)vectors;
    krylov->basis = NS_NEW(space, double, (vectors + 1) * size);
    krylov->right = NS_NEW(space, double, size);
    krylov->solution = NS_NEW(space, double, size);
    krylov->triangle = NS_NEW(space, double, (vectors + 1) * vectors);
    krylov->cosine = NS_NEW(space, double, vectors);
    krylov->sine = NS_NEW(space, double, vectors);
    krylov->weight = NS_NEW(space, double, vectors + 1);
    return ns_allocated(space);
}

typedef struct {
    ns_fourier *fourier;
    const ns_fourier_pipeline *apply;
    double t, *state, *field;
    size_t size;
} System;

static double dot(const System *system, const double *a, const double *b) {
    ns_vec sum = {0};
    for (size_t i = 0; i < system->size; i += NS_WIDTH)
        sum += *(const ns_vec *)(a + i) * *(const ns_vec *)(b + i);
    return ns_lane_sum(sum);
}

/* y = keep y + add x. */
static void update(const System *system, double keep, double *y, double add, const double *x) {
    for (size_t i = 0; i < system->size; i += NS_WIDTH)
        *(ns_vec *)(y + i) = keep * *(ns_vec *)(y + i) + add * *(const ns_vec *)(x + i);
}

/* The operator reads its argument in the field's own place. */
static void multiply(const System *system, const double *vector, double *out) {
    memcpy(system->field, vector, system->size * sizeof *vector);
    ns_fourier_run(system->fourier, system->apply,
                   (ns_fourier_call){system->t, system->state, out});
}

static double *column_of(const Krylov *krylov, int j) {
    return krylov->triangle + (size_t)j * (size_t)(krylov->vectors + 1);
}

static void rotate(const Krylov *krylov, int i, double *pair) {
    double upper = krylov->cosine[i] * pair[i] + krylov->sine[i] * pair[i + 1];
    pair[i + 1] = krylov->cosine[i] * pair[i + 1] - krylov->sine[i] * pair[i];
    pair[i] = upper;
}

/* Adds basis vector j + 1, and returns the residual that the vectors before it can reach. */
static double extend(const System *system, const Krylov *krylov, int j) {
    double *next = krylov->basis + (size_t)(j + 1) * system->size, *column = column_of(krylov, j);
    multiply(system, next - system->size, next);
    for (int i = 0; i <= j; i++) {
        const double *earlier = krylov->basis + (size_t)i * system->size;
        column[i] = dot(system, next, earlier);
        update(system, 1, next, -column[i], earlier);
    }
    column[j + 1] = sqrt(dot(system, next, next));
    if (column[j + 1] > 0) update(system, 1 / column[j + 1], next, 0, next);
    for (int i = 0; i < j; i++) rotate(krylov, i, column);
    double length = hypot(column[j], column[j + 1]);
    krylov->cosine[j] = column[j] / length;
    krylov->sine[j] = column[j + 1] / length;
    column[j] = length;
    krylov->weight[j + 1] = 0;
    rotate(krylov, j, krylov->weight);
    return fabs(krylov->weight[j + 1]);
}

/* Improves the solution, whose residual is the first basis vector. */
static void cycle(const System *system, const Krylov *krylov, double residual, double target) {
    int used = 0;
    update(system, 1 / residual, krylov->basis, 0, krylov->basis);
    krylov->weight[0] = residual;
    while (used < krylov->vectors && residual > target) residual = extend(system, krylov, used++);
    for (int j = used - 1; j >= 0; j--) {
        const double *column = column_of(krylov, j);
        double weight = krylov->weight[j] / column[j];
        for (int i = 0; i < j; i++) krylov->weight[i] -= weight * column[i];
        update(system, 1, krylov->solution, weight, krylov->basis + (size_t)j * system->size);
    }
}

/* Returns the relative residual, and leaves the solution in the field. */
static double iterate(const System *system, const Krylov *krylov) {
    size_t bytes = system->size * sizeof(double);
    double size = sqrt(dot(system, krylov->right, krylov->right)), residual = size;
    memset(krylov->solution, 0, bytes);
    memcpy(krylov->basis, krylov->right, bytes);
    memcpy(system->field, krylov->right, bytes);
    if (!(size > 0) || isinf(size)) return 0; /* the stepper reports a state that is not finite */
    for (int n = 0; n < MOST_CYCLES && residual > 10 * wanted * size; n++) {
        double before = residual;
        cycle(system, krylov, residual, wanted * size);
        multiply(system, krylov->solution, krylov->basis);
        update(system, -1, krylov->basis, 1, krylov->right);
        residual = sqrt(dot(system, krylov->basis, krylov->basis));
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
