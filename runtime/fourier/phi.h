/* The phi functions of exponential methods, for a vector of modes at a time. Each lane depends on
 * its own argument alone, so opposite modes stay exact conjugates. */
#pragma once

#include "nullstep/fourier.h"

typedef struct {
    ns_vec real, imaginary;
} ns_complex_vec;

/* Of phi_k, for k below the count. No bit depends on that count. */
typedef struct {
    int count;
    ns_vec *const *phi;
    size_t imaginary; /* how far those parts stand after the real ones; zero if there are none */
} ns_phi_table;

/* Both fill a range of the table, in which phi_0 holds the arguments at first. */
void ns_scalar_phis(ns_phi_table table, size_t first, size_t end);
/* Of square matrices, whose entries stand `step` apart, row by row. */
void ns_matrix_phis(ns_phi_table table, int size, size_t step, size_t first, size_t end);
