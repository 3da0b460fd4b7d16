/* Tabulated functions. nullstep/table.h evaluates them. */
#pragma once

#include "expr/expr.h"

#include <nullstep/table.h>

/* Takes over at least two knots, whose x rises, and sets their slopes and stretches. */
const Dataset *table_through(Graph *graph, ns_knot *knot, int count);
const ns_table *table_of(const Dataset *data);

Expr *table_at(const Dataset *table, Expr *a);
/* These take an OP_TABLE. The slope is zero beyond the rows, and at an end the one from inside. */
Expr *table_slope(Expr *e);
Expr *table_bound(Expr *e, int side, Expr *low, Expr *high);
Expr *table_start(Expr *e, Expr *a);
Expr *table_stretch(Expr *e, Expr *low, Expr *high);
/* The first or the last abscissa. */
Expr *table_end(Expr *e, int end);

double table_value(const Expr *e, const double *arg);
/* A number that changes with any row of any table in `e`; zero if it has none. */
double tables_fingerprint(Expr *e);
