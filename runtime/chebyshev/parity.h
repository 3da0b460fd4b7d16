/* The even-odd decomposition (Solomonoff, 1992). A map that treats both ends of a line alike takes
 * its even and odd parts to even or odd parts. Two matrices of half the size then do its work, at
 * half the cost. */
#pragma once

#include "chebyshev/axis.h"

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
