/* Moves what depends on position alone out of the time loop. */
#pragma once

#include "expr/walk.h"

/* Start it as {name}. Column i of the table `name` must hold columns.item[i]. */
typedef struct {
    const char *name;
    ExprList columns;
    Rewriter separated, hoisted;
} FixedTable;

/* `e`, with costly functions of SYM_FIXED inputs replaced by columns of the table. Sines and
 * cosines of f(x) + g(t) are first split by the addition theorems. */
Expr *hoist_fixed(FixedTable *table, Expr *e);
