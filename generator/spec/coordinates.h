/* Cylindrical and spherical coordinates, and the direction of time. */
#pragma once

#include "spec/orders.h"
#include "spec/problem.h"

/* An expression as a spec wrote it, with the problem's own div, integrals and time. */
Expr *in_own_terms(const Problem *problem, Expr *written);
/* The slope of the logarithm of the weight, which div holds. */
Expr *curvature_of(const Problem *problem);
/* Whether the domain reaches x = 0, where the weight vanishes. */
bool has_centre(const Problem *problem);
/* Of `terms`, the one that makes `radial`, which is dx(G), a div; NULL if there is none. */
Summand *metric_term(const Problem *problem, SummandList terms, const Summand *radial);
/* On a grid that has a point at the centre, `e` with the limit of each div there. */
Expr *regular_at_centre(const Problem *problem, Expr *e);
/* Once the spec's conditions are read, adds those that symmetry sets at the centre. */
void settle_centre(Problem *problem);
/* `e` without the term k G / x of each div(G) that it sums. */
Expr *plane_part(const Problem *problem, Expr *e);
