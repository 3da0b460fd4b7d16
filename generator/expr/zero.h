/* Finds cancellations that the constructors miss. */
#pragma once

#include "expr/expr.h"

/* Whether `e` is zero by the laws of arithmetic and the parity of its functions. Other identities
 * are not seen, and nothing is taken for zero because it is small. */
bool is_identically_zero(Expr *e);
