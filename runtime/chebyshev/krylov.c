/* Restarted GMRES (Saad and Schultz, 1986), for what does not separate. */
#include "chebyshev/grid.h"

#include <string.h>

enum { DEPTH = 50, MOST_CYCLES = 20 };

typedef struct {
    size_t size;
    double *basis; /* DEPTH + 1 arrays */
    double column[DEPTH][DEPTH + 1], cosine[DEPTH], sine[DEPTH], right[DEPTH + 1];
} Krylov;

static double *vector(const Krylov *k, int j) { return k->basis + (size_t)j * k->size; }

static void add_multiple(const Krylov *k, double factor, const double *a, double *sum) {
    for (size_t i = 0; i < k->size; i++) sum[i] += factor * a[i];
}

static double normalise(const Krylov *k, double *v) {
    double norm = sqrt(ns_dot(k->size, v, v)), factor = norm > 0 ? 1 / norm : 0;
    for (size_t i = 0; i < k->size; i++) v[i] *= factor;
    return norm;
}

/* Takes in the image of vector j, which is held as vector j + 1. */
static void extend(Krylov *k, int j) {
    double *h = k->column[j], *next = vector(k, j + 1);
    for (int i = 0; i <= j; i++) {
        h[i] = ns_dot(k->size, vector(k, i), next);
        add_multiple(k, -h[i], vector(k, i), next);
    }
    h[j + 1] = normalise(k, next);
    for (int i = 0; i < j; i++) {
        double upper = k->cosine[i] * h[i] + k->sine[i] * h[i + 1];
        h[i + 1] = k->cosine[i] * h[i + 1] - k->sine[i] * h[i];
        h[i] = upper;
    }
    double length = hypot(h[j], h[j + 1]);
    k->cosine[j] = h[j] / length, k->sine[j] = h[j + 1] / length;
    h[j] = length;
    k->right[j + 1] = -k->sine[j] * k->right[j];
    k->right[j] *= k->cosine[j];
}

static void add_solution(Krylov *k, int depth, double *u) {
    for (int j = depth - 1; j >= 0; j--) {
        double weight = k->right[j] / k->column[j][j];
        for (int i = 0; i < j; i++) k->right[i] -= weight * k->column[j][i];
        add_multiple(k, weight, vector(k, j), u);
    }
}

ns_status ns_cheb_iterate(ns_cheb *grid, int field, ns_cheb_map *map, void *context,
                          double tolerance, double *u) {
    if (!grid->basis) grid->basis = NS_NEW(grid->space, double, (DEPTH + 1) * grid->area);
    NS_TRY(ns_allocated(grid->space));
    Krylov k;
    k.size = grid->area, k.basis = grid->basis;
    const double *right = memcpy(grid->work[NS_CHEB_RIGHT], u, k.size * sizeof *u);
    double enough = tolerance * sqrt(ns_dot(k.size, right, right));
    /* The stepper reports a solution that is not finite, and says where. */
    if (!isfinite(enough) || enough == 0) return NS_OK;
    for (int cycle = 0; cycle < MOST_CYCLES; cycle++) {
        map(context, u, k.basis);
        for (size_t i = 0; i < k.size; i++) k.basis[i] = right[i] - k.basis[i];
        k.right[0] = normalise(&k, k.basis);
        int depth = 0;
        for (; depth < DEPTH && fabs(k.right[depth]) > enough; depth++) {
            map(context, vector(&k, depth), vector(&k, depth + 1));
            extend(&k, depth);
        }
        add_solution(&k, depth, u);
        if (fabs(k.right[depth]) <= enough) return NS_OK;
    }
    const ns_field *own = &grid->space->model->field[field];
    return ns_fail(grid->space, NS_DIVERGED,
                   "diverged at t = %.9g: the solve for %s does not converge; %s, or use "
                   "space = \"ldg\"",
                   grid->space->at.t, own->name,
                   own->constrained ? "check that its constraint is elliptic everywhere"
                                    : "take a smaller dt");
}
