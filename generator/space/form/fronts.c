/* The flux a(u) u_x is taken from one side. Where that side is empty and a(0) = 0, nothing would
 * ever cross the face, and a front would stall. This term carries the jump over instead. It is zero
 * unless a changes severalfold across the face, so resolved solutions never see it. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"

#include <math.h>

enum { CONTRAST = 4 };

Expr *front_excess(Expr *taken, Expr *other) {
    return binary(OP_MAX, subtract(other, scale(CONTRAST, taken)), number(taken->graph, 0));
}

static bool degenerates(const Problem *problem, Expr *a, Expr *u) {
    ExprList jets = symbols_in(a, SYM_JET);
    EACH (found, jets)
        if (jet_order(*found) > 0) return false;
    if (is_number(partial(a, u), 0)) return false;
    Range empty = initial_range(problem, unary(OP_ABS, substitute(a, u, number(a->graph, 0))));
    Range start = initial_range(problem, unary(OP_ABS, a));
    return empty.high == 0 || start.low < 1e-3 * start.high;
}

/* Whether a vanishes on part of the initial data, and not just at points or along lines. */
static bool starts_empty(const Problem *problem, Expr *a) {
    Expr *initial[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) initial[f] = problem->fields.item[f].initial;
    Expr *here = unary(OP_ABS, with_fields(a, initial)), *beside = here;
    for (int axis = 0; axis < problem->dimension; axis++) {
        const Interval *span = &problem->domain.along[axis];
        Expr *x = symbol(a->graph, SYM_COORDINATE, axis);
        Expr *step = scale(0.01 / (axis + 1), subtract(span->high, span->low));
        beside = substitute(beside, x, add(x, step));
    }
    Range range = initial_range(problem, binary(OP_MAX, here, beside));
    return range.low <= 1e-12 * range.high;
}

Expr *front_flux(FormBuilder *builder, const Part *part, Expr *left_weight) {
    Graph *graph = builder->graph;
    Expr *zero = number(graph, 0);
    int field = builder->orders.field;
    double factor;
    if (part->term_order != 2 || part->outside.depth || part->order.field != field ||
        !part->order.along[part->axis] || !left_weight ||
        builder->problem->fields.item[field].constrained ||
        split_factor(part->written, &factor)->op == OP_DERIVATIVE)
        return zero;
    Expr *a = partial(expand(part->written), jet_along(graph, field, part->axis, 1));
    if (!degenerates(builder->problem, a, jet_along(graph, field, 0, 0))) return zero;
    /* A flux that the spec names stands as it is, unless it is sure to stall. */
    if (part->flux && !starts_empty(builder->problem, a)) return zero;

    Expr *size = unary(OP_ABS, lower_jets(builder, a)), *excess = zero;
    for (Side taken = SIDE_LEFT; taken <= SIDE_RIGHT; taken++) {
        if (!is_number(left_weight, taken == SIDE_LEFT)) continue;
        Expr *other = on_side(size, taken == SIDE_LEFT ? SIDE_RIGHT : SIDE_LEFT);
        excess = front_excess(on_side(size, taken), other);
    }
    Expr *width = face_width(graph, part->axis);
    Expr *outer = lower_jets(builder, expand(part->outside.slope));
    Expr *direction = unary(OP_SIGN, add(on_side(outer, SIDE_LEFT), on_side(outer, SIDE_RIGHT)));
    return multiply(multiply(direction, excess),
                    divide(jump_of(symbol(graph, SYM_VARIABLE, field)), width));
}
