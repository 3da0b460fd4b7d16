/* How many derivatives an expression takes. */
#pragma once

#include "expr/walk.h"
#include "spec/problem.h"

/* Of the most deeply differentiated field. A constrained field is as many derivatives smoother
 * than the others as its constraint's order, so `total` can be negative. A multiplier counts as
 * the power of |k| with which it grows. */
typedef struct {
    int field; /* -1 if there are no unknowns */
    int total;
    int along[MAX_AXES];
    bool nonlocal; /* it passes a multiplier, and so `total` stops at MAX_ORDER */
} Order;

/* Orders within one field's equation, where that field wins ties. Start it as {problem, field}. */
typedef struct {
    const Problem *problem;
    int field;
    bool own_only;   /* count no other field */
    bool local_only; /* nor anything inside a multiplier */
    ExprMap known;
} Orders;

Order order_of(Orders *orders, Expr *e);

/* The outermost derivatives, multipliers, fields and at() in `e`, of which it is a pointwise
 * function. */
ExprList leaves_of(Expr *e);

/* A term of a sum; the factor is the same at every point. */
typedef struct {
    Expr *factor, *rest;
} Summand;
typedef LIST(Summand) SummandList;

SummandList summands_of(Expr *e);

/* The depth to which derivatives are nested, whichever field they act on. */
int nesting(Expr *e);

/* G, where `e` is the derivative of G along the axis plus terms with no outer derivative. */
Expr *whole_flux(Expr *e, int axis);
