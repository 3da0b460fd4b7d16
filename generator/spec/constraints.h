/* Equations with no time derivative. One that gives its field as a formula is put into the others.
 * One that is linear and elliptic is solved by the space before each rate. Any other is algebraic:
 * it is solved together with the stages. */
#pragma once

#include "spec/problem.h"

/* Sorts the fields that are marked `constrained` into those three kinds. */
void sort_constraints(Problem *problem);
/* `e` with the formulas in the place of their fields. */
Expr *with_formulas(const Problem *problem, Expr *e);
/* Sets each field's `order`, which depends on those of the constraints. */
void set_orders(Problem *problem);
/* Completes that, once the conditions are read. */
void settle_constraints(Problem *problem);
/* These take an expression in jets. The second asks at each point by itself. */
bool holds_jet_of(Expr *e, int field);
bool is_linear_in(Expr *expanded, int field);
