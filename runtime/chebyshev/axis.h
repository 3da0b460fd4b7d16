/* Polynomials along one axis, held as values at the nodes and derivatives in the slots. */
#pragma once

#include "chebyshev/matrix.h"
#include "nullstep/chebyshev.h"

typedef struct {
    int degree;     /* of the grid, whose nodes are 0 to degree */
    int slots[2];   /* at the low and the high end */
    int size;       /* nodes and slots; one more than the polynomials' degree */
    double scale;   /* of derivatives: 2 / length */
    double *node;   /* a slot has the position of its end */
    double *weight; /* Clenshaw-Curtis; zero in slots */
    ns_matrix derivative[NS_CHEB_JET];
    ns_matrix to_series; /* gives Chebyshev coefficients */
    ns_matrix to_slots;  /* row s: slot s of the polynomial through the nodes alone */
} ns_cheb_axis;

/* `axis` has its degree and slots set. Derivatives are made up to `order`. */
ns_status ns_cheb_axis_create(ns_space *space, ns_cheb_axis *axis, double low, double high,
                              int order);

/* Where derivative n at an end is held. */
static inline int ns_cheb_end(const ns_cheb_axis *axis, int end, int n) {
    return n ? axis->degree + end * axis->slots[0] + n : end * axis->degree;
}

/* The node to which an entry belongs. */
static inline int ns_cheb_node_of(const ns_cheb_axis *axis, int entry) {
    return entry <= axis->degree ? entry : (entry > axis->degree + axis->slots[0]) * axis->degree;
}

/* Sets the slots of a line from its nodes. */
void ns_cheb_fill_slots(const ns_cheb_axis *axis, double *line, ptrdiff_t stride);
/* The weights that give a line's value at x. */
void ns_cheb_cardinals(const ns_cheb_axis *axis, double x, double *weight);
/* Derivative n of T_k at an end of [-1, 1]. */
double ns_cheb_end_derivative(int k, int n, int end);
