/* Pivoting compares rows that may be in any units: a value, say, and its flux under a coefficient
 * of 1e-20. These weights make the rows comparable, so that the units do not pick the pivots. */
#pragma once

#include <stdbool.h>

/* The size of an entry of a matrix whose row i is the equation for unknown i. */
typedef struct {
    int row, column;
    double size;
} ns_magnitude;

/* Overwrites the sizes. Returns false, with weights of 1, if the rows are already comparable. */
bool ns_equilibrate(int unknowns, ns_magnitude *magnitude, int magnitudes, double *weight);
