/* The phi functions of exponential methods, for one vector of modes at a time. Each lane depends on
 * its own argument alone, so opposite modes stay exact conjugates. */
#pragma once

#include "nullstep/fourier.h"

typedef struct {
    ns_vec real, imaginary;
} ns_complex_vec;

/* Both write phi_k for k below `count`. Its bits do not depend on the count. */
void ns_real_phis(ns_vec z, int count, ns_vec *phi);
void ns_complex_phis(ns_complex_vec z, int count, ns_complex_vec *phi);
/* The same for a square matrix, row by row; one matrix follows another in `phi`. */
void ns_matrix_phis(int size, bool is_complex, const ns_complex_vec *z, int count,
                    ns_complex_vec *phi);
