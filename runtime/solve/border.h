/* A bordered system: A less a matrix of low rank, B C, where C takes a few functionals of a vector
 * and B says what each does. It is solved with A alone, by the Schur complement I - C A^-1 B. */
#pragma once

#include "base/memory.h"
#include "base/vector.h"

typedef struct {
    int rank;
    ns_vectors vectors;
    void *self;
    void (*solved_column)(void *self, int index, double *out);   /* of A^-1 B */
    void (*rows)(void *self, const double *vector, double *out); /* C vector */
    double **response, *complement, *weight;
    int *pivot;
} ns_border;

/* The first five members are set. */
ns_status ns_border_create(ns_border *border, ns_arena *arena);
/* For the present A, B and C. */
void ns_border_factor(const ns_border *border);
/* Turns a solution with A into the one with the border. It is not finite if that is singular. */
void ns_border_correct(const ns_border *border, double *vector);
