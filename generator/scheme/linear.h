/* The terms that are linear in the evolving fields with constant coefficients, and what their
 * symbol says of an equation with multipliers. */
#pragma once

#include "spec/problem.h"

/* Of `e`, which is in jets, and outside multipliers. Those in one field count only below an order.
 */
Expr *local_terms(const Problem *problem, Expr *e, int field, int below);
/* And all those inside multipliers. */
Expr *nonlocal_terms(const Problem *problem, Expr *e);

/* Whether they damp short waves at the equation's full order, which is 2 or more. */
bool is_damped_nonlocally(const Problem *problem, int field);
/* Refuses an ill-posed equation, whose growth an implicit solve would hide. */
void check_nonlocal_growth(const Problem *problem, int field);
