#include "core/gmres.h"

#include "core/vector.h"
#include "nullstep/simd.h"

ns_status ns_gmres_create(ns_space *space, int depth, size_t size, ns_gmres *gmres) {
    *gmres = (ns_gmres){depth, size};
    gmres->triangle = NS_NEW(space, double, (depth + 1) * depth);
    gmres->cosine = NS_NEW(space, double, depth);
    gmres->sine = NS_NEW(space, double, depth);
    gmres->weight = NS_NEW(space, double, depth + 1);
    gmres->basis = NS_NEW(space, double, (size_t)(depth + 1) * size);
    return ns_allocated(space);
}

static double *vector_of(const ns_gmres *gmres, int j) {
    return gmres->basis + (size_t)j * gmres->size;
}

static double *column_of(const ns_gmres *gmres, int j) {
    return gmres->triangle + (size_t)j * (size_t)(gmres->depth + 1);
}

/* y = keep y + add x. */
static void update(const ns_gmres *gmres, double keep, double *y, double add, const double *x) {
    for (size_t i = 0; i < gmres->size; i += NS_WIDTH)
        *(ns_vec *)(y + i) = keep * *(ns_vec *)(y + i) + add * *(const ns_vec *)(x + i);
}

static double normalise(const ns_gmres *gmres, double *vector) {
    double norm = sqrt(ns_dot(gmres->size, vector, vector));
    if (norm > 0) update(gmres, 1 / norm, vector, 0, vector);
    return norm;
}

static void rotate(const ns_gmres *gmres, int i, double *pair) {
    double upper = gmres->cosine[i] * pair[i] + gmres->sine[i] * pair[i + 1];
    pair[i + 1] = gmres->cosine[i] * pair[i + 1] - gmres->sine[i] * pair[i];
    pair[i] = upper;
}

/* Takes in the image of vector j, which is held as vector j + 1. */
static void extend(const ns_gmres *gmres, int j) {
    double *next = vector_of(gmres, j + 1), *column = column_of(gmres, j);
    for (int i = 0; i <= j; i++) {
        column[i] = ns_dot(gmres->size, next, vector_of(gmres, i));
        update(gmres, 1, next, -column[i], vector_of(gmres, i));
    }
    column[j + 1] = normalise(gmres, next);
    for (int i = 0; i < j; i++) rotate(gmres, i, column);
    double length = hypot(column[j], column[j + 1]);
    gmres->cosine[j] = column[j] / length;
    gmres->sine[j] = column[j + 1] / length;
    column[j] = length;
    gmres->weight[j + 1] = 0;
    rotate(gmres, j, gmres->weight);
}

double ns_gmres_residual(const ns_gmres *gmres, ns_linear_map *map, void *context,
                         const double *right, const double *solution) {
    map(context, solution, gmres->basis);
    update(gmres, -1, gmres->basis, 1, right);
    return sqrt(ns_dot(gmres->size, gmres->basis, gmres->basis));
}

double ns_gmres_cycle(const ns_gmres *gmres, ns_linear_map *map, void *context, double target,
                      double *solution) {
    int used = 0;
    gmres->weight[0] = normalise(gmres, gmres->basis);
    for (; used < gmres->depth && fabs(gmres->weight[used]) > target; used++) {
        map(context, vector_of(gmres, used), vector_of(gmres, used + 1));
        extend(gmres, used);
    }
    for (int j = used - 1; j >= 0; j--) {
        const double *column = column_of(gmres, j);
        double weight = gmres->weight[j] / column[j];
        for (int i = 0; i < j; i++) gmres->weight[i] -= weight * column[i];
        update(gmres, 1, solution, weight, vector_of(gmres, j));
    }
    return fabs(gmres->weight[used]);
}
