/* Moves what depends on position alone out of the time loop: loop-invariant code motion. */
#pragma once

#include "expr/walk.h"

/* The coordinates of grid points, by axis, and the table that is computed from them. */
extern const Array PLACES, FIXED_TABLE;

/* Start it as {0}. Column i of FIXED_TABLE must hold columns.item[i]. */
typedef struct {
    ExprList columns;
    Rewriter separated, hoisted;
} FixedTable;

/* `e`, with costly functions of SYM_FIXED inputs replaced by columns of the table. Sines and
 * cosines of f(x) + g(t) are first split by the addition theorems. */
Expr *hoist_fixed(FixedTable *table, Expr *e);
