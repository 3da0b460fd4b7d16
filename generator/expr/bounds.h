/* Interval arithmetic (Moore, 1966), on graphs: bounds are ordinary expressions in the ends of the
 * variables' ranges, and are printed or evaluated as any other. They are not rounded outwards. */
#pragma once

#include "expr/walk.h"

typedef struct {
    Expr *low, *high;
} Bounds;

/* Ranges of some symbols, and the bounds found from them so far. Start it as {0}. */
typedef struct {
    ExprMap bounds;
} Region;

/* Comes before any bounds are taken. A symbol with no range stands for itself. */
void set_range(Region *region, Expr *symbol, Bounds range);
/* Of a pointwise expression. They are sharp if each symbol that has a range occurs once. */
Bounds bounds_of(Region *region, Expr *e);

/* A region, and its two faces across one variable. Start it as {0}, and set the other ranges in all
 * three. */
typedef struct {
    Region whole, face[2];
    Expr *variable;
} Slab;

void set_slab(Slab *slab, Expr *variable, Bounds range);
/* Also sharp where `e` is monotone in the variable, however often that occurs. They hold only if
 * `e` does not jump within the slab. */
Bounds monotone_bounds(Slab *slab, Expr *e);

Bounds hull(Bounds a, Bounds b);
/* The bounds of the absolute value. */
Bounds magnitude(Bounds a);
