/* Polynomials along one axis, held as values at the nodes and derivatives in the slots; or on a
 * periodic axis, trigonometric polynomials. */
#pragma once

#include "chebyshev/matrix.h"
#include "nullstep/chebyshev.h"

typedef struct {
    bool periodic;
    int degree;     /* of the grid, whose nodes are 0 to degree */
    int slots[2];   /* at the low and the high end */
    int size;       /* nodes and slots; one more than the polynomials' degree */
    double scale;   /* of derivatives: 2 / length */
    double *node;   /* a slot has the position of its end */
    double *weight; /* Clenshaw-Curtis; zero in slots */
    ns_matrix derivative[NS_CHEB_JET];
    ns_matrix to_series;   /* gives Chebyshev or Fourier coefficients */
    ns_matrix from_series; /* if it is periodic */
    ns_matrix to_slots;    /* row s: slot s of the polynomial through the nodes alone */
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

/* periodic.c. A series is the mean, then the cosine and the sine of each wavenumber. An even count
 * of nodes ends it with the Nyquist mode, which has no sine. */
/* `axis` has its degree set, which is one less than its nodes. */
ns_status ns_cheb_periodic_create(ns_space *space, ns_cheb_axis *axis, double low, double high,
                                  int order);
void ns_cheb_periodic_cardinals(const ns_cheb_axis *axis, double x, double *weight);
/* Derivative n takes coefficient `from` of a series to this multiple of itself in `to`. */
double ns_cheb_symbol(const ns_cheb_axis *axis, int n, int from, int to);

static inline int ns_cheb_waves(int coefficient) { return (coefficient + 1) / 2; }

static inline bool ns_cheb_has_nyquist(const ns_cheb_axis *axis) {
    return axis->periodic && axis->size % 2 == 0;
}

/* parity.c: the even-odd decomposition (Solomonoff, 1992). A map that treats both ends of a line
 * alike takes its even and odd parts to even or odd parts. Two matrices of half the size then do
 * its work, at half the cost. */
static inline bool ns_cheb_can_fold(const ns_cheb_axis *axis) {
    return axis->slots[0] == axis->slots[1];
}

/* The length of a part: the nodes up to the middle, then the slots of the low end. */
static inline int ns_cheb_half(const ns_cheb_axis *axis) {
    return axis->degree / 2 + 1 + axis->slots[0];
}

/* The entry of a line that entry i of a part stands for. */
static inline int ns_cheb_unfolded(const ns_cheb_axis *axis, int i) {
    return i <= axis->degree / 2 ? i : i + axis->degree - axis->degree / 2;
}

/* The parts are the sum and the difference of a line and its mirror image. */
void ns_cheb_fold(const ns_cheb_axis *axis, const double *line, double *even, double *odd);
void ns_cheb_unfold(const ns_cheb_axis *axis, const double *even, const double *odd, double *line);
/* Splits a map in two: into the map that gives the even part, and that which gives the odd one. */
void ns_cheb_fold_map(const ns_cheb_axis *axis, ns_matrix map, const ns_matrix *part);
