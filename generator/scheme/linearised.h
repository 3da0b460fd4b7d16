/* The linearisation of an equation as it was written, for spaces that need no fluxes. */
#pragma once

#include "spec/problem.h"

/* The change in `e`, in which each field stands for its own change. SYM_COEFFICIENT i stands for
 * slope i, which is added to the list. */
Expr *linearised(Expr *e, ExprList *slopes);
/* That change with SYM_LEVEL i, the mean, for slope i; and without any at() or integral. */
Expr *with_mean_slopes(Expr *change);
