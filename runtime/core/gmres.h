/* One cycle of GMRES (Saad and Schultz, 1986). Callers restart it, and decide when to stop. */
#pragma once

#include "nullstep/space.h"

typedef void ns_linear_map(void *context, const double *in, double *out);

typedef struct {
    int depth;
    size_t size;      /* of a vector: a multiple of the SIMD width */
    double *basis;    /* depth + 1 vectors */
    double *triangle; /* the rotated Hessenberg matrix, by columns */
    double *cosine, *sine, *weight;
} ns_gmres;

ns_status ns_gmres_create(ns_space *space, int depth, size_t size, ns_gmres *gmres);
/* Writes right - map(solution) to the first basis vector, and returns its norm. */
double ns_gmres_residual(const ns_gmres *gmres, ns_linear_map *map, void *context,
                         const double *right, const double *solution);
/* Improves the solution, whose residual is the first basis vector. Returns an estimate of the new
 * residual's norm, which is at most `target` unless the basis is full. */
double ns_gmres_cycle(const ns_gmres *gmres, ns_linear_map *map, void *context, double target,
                      double *solution);
