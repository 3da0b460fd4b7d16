/* Jets: a field's exact derivatives u, u_x, u_xy, ..., taken as independent symbols. */
#pragma once

#include "expr/expr.h"

/* `count` holds the number of derivatives along each axis. */
Expr *jet(Graph *graph, int field, const int count[MAX_AXES]);
Expr *jet_along(Graph *graph, int field, int axis, int count);
int jet_count(const Expr *jet, int axis);
int jet_order(const Expr *jet);
/* With one more derivative. This and the two above serve for an OP_NOISE too. */
Expr *next_jet(const Expr *jet, int axis);

/* The derivative of an expression in jets and coordinates. */
Expr *total_derivative(Expr *e, int axis);
/* Carries out every derivative by the chain rule, leaving jets in the place of fields. */
Expr *expand(Expr *e);
/* The way back: `e` with each jet written as derivatives of its field. */
Expr *as_derivatives(Expr *e);
/* `e` for fields that equal the given functions of position and time. A field whose function is
 * NULL stays as jets. */
Expr *with_fields(Expr *e, Expr *const *function);
