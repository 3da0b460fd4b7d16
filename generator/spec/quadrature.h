/* Integrals of known functions, for keys such as `initial` that are evaluated point by point. */
#pragma once

#include "spec/problem.h"

/* Over the domain, and with no weight. Neither `e` nor the domain holds a parameter. NaN if the
 * integral does not converge. */
double mean_by_quadrature(const Problem *problem, Expr *e);
