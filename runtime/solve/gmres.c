/* Restarted GMRES (Saad and Schultz, 1986), with modified Gram-Schmidt and Givens rotations. */
#include "solve/krylov.h"

#include <string.h>

/* The recurrence misses the true residual by round-off times x. So it is trusted unless x outgrows
 * the preconditioned b by this much, as it does where A is singular. */
static const double trusted_growth = 1e4;
/* A cycle that leaves this share of the residual has stalled. Round-off may have done that, and
 * then a relative residual up to `attainable` is accepted. */
static const double stalled = 0.99, attainable = 1e-9;

typedef struct {
    const ns_iteration *iteration;
    double *cosine, *sine, *weight;
    double *triangle; /* the rotated Hessenberg matrix, by columns */
} Arnoldi;

static double *basis(const Arnoldi *arnoldi, int j) {
    return arnoldi->iteration->work + (size_t)j * arnoldi->iteration->vectors.size;
}

static double *column_of(const Arnoldi *arnoldi, int j) {
    return arnoldi->triangle + (ptrdiff_t)j * (arnoldi->iteration->restart + 1);
}

static void rotate(const Arnoldi *arnoldi, int i, double *pair) {
    double upper = arnoldi->cosine[i] * pair[i] + arnoldi->sine[i] * pair[i + 1];
    pair[i + 1] = arnoldi->cosine[i] * pair[i + 1] - arnoldi->sine[i] * pair[i];
    pair[i] = upper;
}

/* Adds vector j + 1 to the basis. */
static void extend(const Arnoldi *arnoldi, int j) {
    const ns_vectors all = arnoldi->iteration->vectors;
    double *next = basis(arnoldi, j + 1), *column = column_of(arnoldi, j);
    ns_dots dots =
        ns_krylov_product(arnoldi->iteration, basis(arnoldi, j), next, basis(arnoldi, 0));
    for (int i = 0; i <= j; i++) {
        column[i] = dots.product;
        dots = ns_update(all, (ns_sum){next,
                                       {1, -column[i]},
                                       {next, basis(arnoldi, i)},
                                       i < j ? basis(arnoldi, i + 1) : NULL});
    }
    column[j + 1] = sqrt(dots.square);
    if (column[j + 1] > 0) ns_update(all, (ns_sum){next, {1 / column[j + 1]}, {next}});
    for (int i = 0; i < j; i++) rotate(arnoldi, i, column);
    double length = hypot(column[j], column[j + 1]);
    arnoldi->cosine[j] = column[j] / length;
    arnoldi->sine[j] = column[j + 1] / length;
    column[j] = length;
    arnoldi->weight[j + 1] = 0;
    rotate(arnoldi, j, arnoldi->weight);
}

/* Of the last column of the triangle's inverse: what the newest direction adds to x, for each unit
 * that it takes from the residual. */
static double newest_gain(const Arnoldi *arnoldi, int used) {
    double column[used], square = 0;
    for (int j = 0; j < used; j++) column[j] = j == used - 1;
    for (int j = used - 1; j >= 0; j--) {
        double entry = column[j] / column_of(arnoldi, j)[j];
        for (int i = 0; i < j; i++) column[i] -= entry * column_of(arnoldi, j)[i];
        square += entry * entry;
    }
    return sqrt(square);
}

/* For a preconditioned b of that size. */
static double target_of(const ns_iteration *iteration, double size) {
    return fmax(iteration->tolerance * size,
                iteration->enough > 0 ? iteration->enough / *iteration->gain : 0);
}

/* Improves x, whose residual is the first basis vector. Returns the recurrence's new residual. */
static double cycle(const Arnoldi *arnoldi, double residual, double size, int most, double *x) {
    const ns_iteration *iteration = arnoldi->iteration;
    const ns_vectors all = iteration->vectors;
    double *weight = arnoldi->weight;
    int used = 0;
    weight[0] = residual;
    ns_update(all, (ns_sum){basis(arnoldi, 0), {1 / residual}, {basis(arnoldi, 0)}});
    while (used < iteration->restart && used < most &&
           fabs(weight[used]) > target_of(iteration, size)) {
        extend(arnoldi, used++);
        if (iteration->enough > 0)
            *iteration->gain = fmax(*iteration->gain, newest_gain(arnoldi, used));
    }
    for (int j = used - 1; j >= 0; j--) {
        const double *column = column_of(arnoldi, j);
        weight[j] /= column[j];
        for (int i = 0; i < j; i++) weight[i] -= weight[j] * column[i];
        ns_update(all, (ns_sum){x, {1, weight[j]}, {x, basis(arnoldi, j)}});
    }
    return fabs(weight[used]);
}

static bool iterate(const ns_iteration *iteration, double *x) {
    const ns_vectors all = iteration->vectors;
    size_t count = (size_t)iteration->restart + 1;
    double *small = iteration->work + count * all.size;
    const Arnoldi arnoldi = {iteration, small, small + count, small + 2 * count, small + 3 * count};
    double size = sqrt(ns_update(all, (ns_sum){iteration->work, {1}, {x}}).square);
    double residual = size, before = HUGE_VAL;
    memset(x, 0, all.size * sizeof *x);
    for (int uses = 0; uses < iteration->most_uses && residual < stalled * before;
         uses += iteration->restart) {
        double recurrence =
            cycle(&arnoldi, before = residual, size, iteration->most_uses - uses, x);
        double target = target_of(iteration, size);
        bool met = recurrence <= target;
        if (met && ns_length(all, x) <= trusted_growth * size) return true;
        ns_krylov_residual(iteration, x, iteration->work);
        residual = ns_length(all, iteration->work);
        if (residual <= (met ? fmax(attainable * size, target) : target)) return true;
    }
    return residual <= attainable * size;
}

const ns_krylov ns_gmres = {1, iterate};
