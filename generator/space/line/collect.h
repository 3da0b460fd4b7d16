/* Collects like terms in a cell's matrices. Their weights are polynomials in the cell's width h,
 * in 1 / h and in 1 / shift, with coefficients that are the same in every cell. */
#pragma once

#include "space/program.h"

#include "expr/walk.h"

typedef struct Collector Collector;

Collector *collector_create(Expr *width, Expr *inverse_shift);

/* `entry` with each power of h and the shift once in each weight, and each load once in a sum. */
Expr *collected(Collector *collector, Expr *entry);
/* Whether `e` is such a polynomial. */
bool is_weight(Collector *collector, Expr *e);
/* `entry` as a weight plus multiples of loads, such as a1's samples; NULL if it is no such sum. */
Expr *sum_of_loads(Collector *collector, Expr *entry);
/* Names those powers, as h2 or h4_over_shift. */
void name_powers(Collector *collector, Kernel *kernel);

/* Undoes the rounding in a number that should be a small fraction. */
double snapped(double value);
/* a + b, or zero if only their rounding would be left. */
double cancelling_sum(double a, double b);
