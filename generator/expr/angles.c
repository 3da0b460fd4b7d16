#include "expr/angles.h"

#include "expr/complex.h"
#include "expr/tangent.h"

#include <math.h>
#include <stdlib.h>

enum { HIGHEST_MULTIPLE = 12 };
/* A vector whose square is below this counts as zero. */
static const double least_square = 1e-280;

Expr *direction_of(Expr *y, Expr *x) {
    Expr *zero = number(y->graph, 0);
    Expr *half_turn =
        where(binary(OP_LESS, y, zero), number(y->graph, -M_PI), number(y->graph, M_PI));
    Expr *slope = divide(y, x);
    /* Data are read for their jumps, and are seldom taken at the origin. */
    if (slope->uses & USES_UNKNOWNS) slope = where(y, slope, zero);
    return add(unary(OP_ATAN, slope), where(binary(OP_LESS, x, zero), half_turn, zero));
}

/* e^(i n angle) */
static Complex turned(Expr *y, Expr *x, int n) {
    Graph *graph = x->graph;
    Expr *square = add(multiply(x, x), multiply(y, y)),
         *counts = binary(OP_LESS, number(graph, least_square), square);
    Complex step = {x, n < 0 ? scale(-1, y) : y}, power = as_complex(number(graph, 1));
    /* An even multiple needs no root. */
    bool even = n % 2 == 0;
    if (even) step = complex_product(step, step);
    Expr *inverse = divide(number(graph, 1), even ? square : unary(OP_SQRT, square));
    step = (Complex){where(counts, multiply(step.real, inverse), power.real),
                     where(counts, multiply(step.imaginary, inverse), power.imaginary)};
    for (int i = 0; i < abs(n) / (1 + even); i++) power = complex_product(power, step);
    return power;
}

Expr *function_of_angle(Op op, Expr *e) {
    ExprList nodes = (op == OP_SIN || op == OP_COS) && (e->uses & USES_UNKNOWNS)
                         ? nodes_below(&e, 1)
                         : (ExprList){0};
    bool has_angle = false;
    EACH (node, nodes) has_angle |= (*node)->op == OP_ATAN;
    EACH (node, nodes) {
        if (!has_angle || (*node)->op != OP_DIV) continue;
        Expr *y = (*node)->arg[0], *x = (*node)->arg[1], *angle = direction_of(y, x);
        Expr *multiple = partial(e, angle), *rest = substitute(e, angle, number(e->graph, 0));
        if (multiple->op != OP_NUMBER || multiple->value != round(multiple->value) ||
            fabs(multiple->value) > HIGHEST_MULTIPLE || (rest->uses & USES_UNKNOWNS))
            continue;
        Complex whole = complex_product(turned(y, x, (int)multiple->value),
                                        (Complex){unary(OP_COS, rest), unary(OP_SIN, rest)});
        return op == OP_COS ? whole.real : whole.imaginary;
    }
    return unary(op, e);
}
