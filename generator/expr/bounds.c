#include "expr/bounds.h"

#include "expr/jets.h"
#include "expr/noise.h"
#include "expr/table.h"
#include "expr/tangent.h"

#include <math.h>

static Bounds point(Expr *e) { return (Bounds){e, e}; }
static Expr *least(Expr *a, Expr *b) { return binary(OP_MIN, a, b); }
static Expr *most(Expr *a, Expr *b) { return binary(OP_MAX, a, b); }

Bounds hull(Bounds a, Bounds b) { return (Bounds){least(a.low, b.low), most(a.high, b.high)}; }

Bounds magnitude(Bounds a) {
    if (a.low == a.high) return point(unary(OP_ABS, a.low));
    return (Bounds){most(most(a.low, scale(-1, a.high)), number(a.low->graph, 0)),
                    most(scale(-1, a.low), a.high)};
}

static Bounds choose(Expr *condition, Bounds a, Bounds b) {
    return (Bounds){where(condition, a.low, b.low), where(condition, a.high, b.high)};
}

static Bounds everything(Graph *graph) {
    return (Bounds){number(graph, -HUGE_VAL), number(graph, HUGE_VAL)};
}

static Expr *clamp(Expr *e, Expr *low, Expr *high) { return least(most(e, low), high); }

static Bounds rising(Op op, Bounds a) { return (Bounds){unary(op, a.low), unary(op, a.high)}; }
static Bounds falling(Op op, Bounds a) { return (Bounds){unary(op, a.high), unary(op, a.low)}; }

static Bounds not_negative(Bounds a) {
    Expr *zero = number(a.low->graph, 0);
    return (Bounds){most(a.low, zero), most(a.high, zero)};
}

static Bounds within_one(Bounds a) {
    Expr *one = number(a.low->graph, 1), *minus_one = scale(-1, one);
    return (Bounds){clamp(a.low, minus_one, one), clamp(a.high, minus_one, one)};
}

/* For an operation that is monotone in each argument. */
static Bounds at_corners(Op op, Bounds a, Bounds b) {
    return hull(hull(point(binary(op, a.low, b.low)), point(binary(op, a.low, b.high))),
                hull(point(binary(op, a.high, b.low)), point(binary(op, a.high, b.high))));
}

static Bounds product(Bounds a, Bounds b) {
    if (a.low != a.high || a.low->op != OP_NUMBER) return at_corners(OP_MUL, a, b);
    Expr *low = multiply(a.low, b.low), *high = multiply(a.low, b.high);
    return a.low->value > 0 ? (Bounds){low, high} : (Bounds){high, low};
}

static Expr *excludes_zero(Bounds a) {
    return binary(OP_LESS, number(a.low->graph, 0), magnitude(a).low);
}

static Bounds quotient(Bounds a, Bounds b) {
    Bounds corners = at_corners(OP_DIV, a, b);
    return b.low == b.high ? corners : choose(excludes_zero(b), corners, everything(a.low->graph));
}

static Bounds power_bounds(Bounds base, Bounds exponent) {
    Graph *graph = base.low->graph;
    if (exponent.low != exponent.high) return at_corners(OP_POW, not_negative(base), exponent);
    if (exponent.low->op != OP_NUMBER)
        return hull(at_corners(OP_POW, base, exponent),
                    point(power(clamp(number(graph, 0), base.low, base.high), exponent.low)));
    double n = fabs(exponent.low->value);
    base = n != floor(n) ? not_negative(base) : fmod(n, 2) == 0 ? magnitude(base) : base;
    Bounds result = {raised(base.low, n), raised(base.high, n)};
    return exponent.low->value > 0 ? result : quotient(point(number(graph, 1)), result);
}

/* Whether the range holds phase + n period, for a whole n. */
static Expr *passes(Bounds a, double phase, double period) {
    Expr *offset = number(a.low->graph, -phase);
    return binary(OP_LESS, unary(OP_FLOOR, scale(1 / period, add(a.low, offset))),
                  unary(OP_FLOOR, scale(1 / period, add(a.high, offset))));
}

static Bounds wave(Op op, Bounds a, double crest) {
    Bounds ends = hull(point(unary(op, a.low)), point(unary(op, a.high)));
    Expr *one = number(a.low->graph, 1);
    return (Bounds){where(passes(a, crest + M_PI, 2 * M_PI), scale(-1, one), ends.low),
                    where(passes(a, crest, 2 * M_PI), one, ends.high)};
}

static Bounds branches(Bounds condition, Bounds a, Bounds b) {
    if (condition.low == condition.high) return choose(condition.low, a, b);
    Bounds size = magnitude(condition);
    return choose(size.low, a, choose(size.high, hull(a, b), b));
}

/* By Taylor's theorem about the centre. */
static Bounds noise_bounds(Expr *e, const Bounds *arg) {
    Expr *centre[MAX_AXES], *spread = number(e->graph, 0), *distance = spread;
    for (int axis = 0; axis < MAX_AXES; axis++) centre[axis] = mean(arg[axis].low, arg[axis].high);
    for (int axis = 0; axis < MAX_AXES; axis++) {
        Expr *radius = scale(0.5, subtract(arg[axis].high, arg[axis].low));
        spread = add(spread, multiply(radius, unary(OP_ABS, rebuild(next_jet(e, axis), centre))));
        distance = add(distance, radius);
    }
    spread = add(spread, scale(noise_bound(e, 2) / 2, raised(distance, 2)));
    Expr *value = rebuild(e, centre), *largest = number(e->graph, noise_bound(e, 0));
    return (Bounds){most(subtract(value, spread), scale(-1, largest)),
                    least(add(value, spread), largest)};
}

static Bounds apply(Expr *e, const Bounds *arg) {
    Op op = e->op;
    Bounds a = arg[0], b = arg[1];
    switch (op) {
    case OP_ADD:
    case OP_MIN:
    case OP_MAX: return (Bounds){binary(op, a.low, b.low), binary(op, a.high, b.high)};
    case OP_LESS:
    case OP_LESS_EQUAL: return (Bounds){binary(op, a.high, b.low), binary(op, a.low, b.high)};
    case OP_MUL: return product(a, b);
    case OP_DIV: return quotient(a, b);
    case OP_POW: return power_bounds(a, b);
    case OP_WHERE: return branches(a, b, arg[2]);
    case OP_SIN: return wave(op, a, M_PI / 2);
    case OP_COS: return wave(op, a, 0);
    case OP_TAN: return choose(passes(a, M_PI / 2, M_PI), everything(a.low->graph), rising(op, a));
    case OP_ASIN: return rising(op, within_one(a));
    case OP_ACOS: return falling(op, within_one(a));
    case OP_COSH: return rising(op, magnitude(a));
    case OP_SECH: return falling(op, magnitude(a));
    case OP_ABS: return magnitude(a);
    case OP_LOG:
    case OP_SQRT: return rising(op, not_negative(a));
    case OP_ATAN:
    case OP_SINH:
    case OP_TANH:
    case OP_EXP:
    case OP_ERF:
    case OP_SIGN:
    case OP_FLOOR:
    case OP_CEIL: return rising(op, a);
    case OP_NOISE: return noise_bounds(e, arg);
    case OP_TABLE:
        return (Bounds){table_bound(e, -1, a.low, a.high), table_bound(e, 1, a.low, a.high)};
    default: return everything(a.low->graph);
    }
}

void set_range(Region *region, Expr *symbol, Bounds range) {
    Bounds *kept = NEW(symbol->graph->arena, Bounds, 1);
    *kept = range;
    map_put(&region->bounds, symbol, kept);
}

Bounds bounds_of(Region *region, Expr *e) {
    const Bounds *known = map_get(&region->bounds, e);
    if (known) return *known;
    Bounds arg[3] = {point(e), point(e), point(e)};
    bool exact = true;
    for (int i = 0; i < e->arity; i++) {
        arg[i] = bounds_of(region, e->arg[i]);
        exact &= arg[i].low == arg[i].high;
    }
    Bounds result =
        exact ? point(rebuild(e, (Expr *[]){arg[0].low, arg[1].low, arg[2].low})) : apply(e, arg);
    set_range(region, e, result);
    return result;
}

void set_slab(Slab *slab, Expr *variable, Bounds range) {
    slab->variable = variable;
    set_range(&slab->whole, variable, range);
    set_range(&slab->face[0], variable, point(range.low));
    set_range(&slab->face[1], variable, point(range.high));
}

/* Or else another symbol of its kind does. */
static bool may_repeat(Expr *e, const Expr *variable) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        int count = 0;
        for (int i = 0; i < (*node)->arity; i++)
            count += ((*node)->arg[i]->uses & variable->uses) != 0;
        if (count > 1) return true;
    }
    return false;
}

Bounds monotone_bounds(Slab *slab, Expr *e) {
    if (!may_repeat(e, slab->variable)) return bounds_of(&slab->whole, e);
    Bounds slope = bounds_of(&slab->whole, partial(e, slab->variable));
    Expr *zero = number(e->graph, 0);
    Expr *monotone =
        most(binary(OP_LESS_EQUAL, zero, slope.low), binary(OP_LESS_EQUAL, slope.high, zero));
    return choose(monotone, hull(bounds_of(&slab->face[0], e), bounds_of(&slab->face[1], e)),
                  bounds_of(&slab->whole, e));
}
