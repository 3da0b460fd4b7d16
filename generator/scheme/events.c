/* A pulse is narrow only if some function in it is steep: an exponential, a sigmoid, a reciprocal
 * or a high power. Each is steep where its argument is near zero. So a slab is short enough if the
 * argument's distance from zero changes by a modest factor across it, whatever the pulse's height
 * and whatever is added to it. */
#include "scheme/events.h"

#include "expr/noise.h"
#include "expr/table.h"
#include "expr/tangent.h"

#include <math.h>

/* An exponential or a sigmoid does its work within this distance of zero. Beyond it the distance
 * may double: a Gaussian is then sampled within a few widths of its peak, even if that is exp(-50).
 */
static const double core = 3, exponent_ratio = 2;
/* Beyond these, exp is zero or infinite, and tanh and erf are constant. */
static const double exp_range = 750, sigmoid_range = 20;
/* Tails that fall as a power are seen from further off. A pole that moves through the other
 * variables is approached only to a share of their range, or it would never be reached. */
static const double denominator_ratio = 8, pole_share = 1.0 / 16;
/* Up to this power a sine stays broad. Beyond, its crests are about 4 / sqrt(power) wide. */
static const double broad_power = 4, crest_width = 4;
/* Of a wave's phase across a piece of the domain: a period, and a little for rounding. */
static const double longest_advance = 6.3;
/* Of a table's featureless stretches: a peak has at least two. */
static const double most_stretches = 1.5;
/* A denominator that is this much smaller on one face than on the other vanishes there. */
static const double at_pole = 1e-9;

/* A monotone staircase `op` of `argument`, or the comparison `op` of it with zero. */
typedef struct {
    Op op;
    Expr *argument;
    Expr *table; /* for OP_TABLE_START */
} Switch;

typedef struct {
    Slab *slab;
    Events events;
    ExprMap matters;   /* by node: zero if conditions hide it throughout the slab */
    Expr *matters_now; /* that of the node being looked at */
} Search;

static bool is_known(const Expr *e) {
    return uses_only(e, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE));
}

static bool depends(const Search *search, Expr *e) {
    Expr *variable = search->slab->variable;
    if (!(e->uses & variable->uses) || variable->kind == SYM_TIME) return e->uses & variable->uses;
    ExprList coordinates = symbols_in(e, SYM_COORDINATE);
    EACH (coordinate, coordinates)
        if (*coordinate == variable) return true;
    return false;
}

static bool moves(const Search *search, Expr *e) { return is_known(e) && depends(search, e); }

static bool is_in_space(const Search *search) { return search->slab->variable->kind != SYM_TIME; }

static Expr *less(Expr *a, Expr *b) { return binary(OP_LESS, a, b); }
static Expr *width(Bounds a) { return subtract(a.high, a.low); }

static void note(Search *search, ExprList *list, Expr *argument, Expr *condition) {
    condition = multiply(search->matters_now, condition);
    if (is_number(condition, 0)) return;
    list_position(list, condition);
    search->events.moves |= (argument->uses & USES(SYM_TIME)) != 0;
    ExprList coordinates = symbols_in(argument, SYM_COORDINATE);
    EACH (coordinate, coordinates) search->events.axes |= 1U << (*coordinate)->index;
}

static Expr *branch(Switch of, Expr *value) {
    if (of.table) return table_start(of.table, value);
    return of.op >= FIRST_FUNCTION ? unary(of.op, value)
                                   : binary(of.op, value, number(value->graph, 0));
}

static Expr *branches_differ(Switch of, Expr *low, Expr *high) {
    if (low == high) return number(low->graph, 0);
    return of.op >= FIRST_FUNCTION ? less(branch(of, low), branch(of, high))
                                   : less(branch(of, high), branch(of, low));
}

/* Whether `range` reaches a branch that the first face does not. */
static Expr *reaches_further(Search *search, Switch of, Bounds range) {
    Bounds first = bounds_of(&search->slab->face[0], of.argument);
    if (first.low == first.high) return branches_differ(of, range.low, range.high);
    return add(branches_differ(of, range.low, first.low),
               branches_differ(of, first.high, range.high));
}

static Expr *faces_differ(Search *search, Switch of) {
    Bounds first = bounds_of(&search->slab->face[0], of.argument);
    Bounds last = bounds_of(&search->slab->face[1], of.argument);
    if (first.low != first.high || of.op >= FIRST_FUNCTION)
        return reaches_further(search, of, hull(first, last));
    return unary(OP_ABS, subtract(branch(of, first.low), branch(of, last.low)));
}

/* The faces tell all about a linear argument. If it also switches only once, as in a table of
 * thousands, it is not worth asking whether that is hidden. */
static void note_switch(Search *search, Switch of) {
    Slab *slab = search->slab;
    if (!moves(search, of.argument)) return;
    bool linear = uses_only(partial(of.argument, slab->variable), USES_CONSTANTS), once = linear;
    ExprList nodes = nodes_below(&of.argument, 1);
    EACH (node, nodes) once &= (*node)->op <= OP_DIV && of.op < FIRST_FUNCTION;
    if (once) search->matters_now = number(of.argument->graph, 1);
    note(search, &search->events.switched, of.argument, faces_differ(search, of));
    if (!linear)
        note(search, &search->events.may_switch, of.argument,
             reaches_further(search, of, monotone_bounds(slab, of.argument)));
}

/* From zero, on one of the faces: the further for OP_MAX, the nearer for OP_MIN. */
static Expr *face_distance(Slab *slab, Op which, Expr *e) {
    return binary(which, magnitude(bounds_of(&slab->face[0], e)).low,
                  magnitude(bounds_of(&slab->face[1], e)).low);
}

static Expr *least_distance(Slab *slab, Expr *e) { return magnitude(monotone_bounds(slab, e)).low; }

/* The terms of a sum that hold no unknown. */
static Expr *known_terms(Expr *e) {
    double factor;
    Expr *rest = split_factor(e, &factor);
    if (is_known(e)) return e;
    if (rest->op != OP_ADD) return number(e->graph, 0);
    return scale(factor, add(known_terms(rest->arg[0]), known_terms(rest->arg[1])));
}

static void note_exponent(Search *search, Expr *e, double range) {
    e = known_terms(e);
    if (!moves(search, e)) return;
    Expr *far = binary(OP_MIN, face_distance(search->slab, OP_MAX, e), number(e->graph, range));
    Expr *near = scale(exponent_ratio, least_distance(search->slab, e));
    note(search, &search->events.hides, e, less(add(near, number(e->graph, core)), far));
}

static bool is_exponential(const Search *search, Expr *e) {
    return moves(search, e) && (e->op == OP_POW ? moves(search, e->arg[1])
                                                : e->op == OP_EXP || e->op == OP_COSH ||
                                                      e->op == OP_SINH || e->op == OP_SECH);
}

/* A mesh gains nothing by closing in on a pole, such as that of 1 / x. */
static Expr *keeps_off_zero(Slab *slab, Expr *e) {
    Bounds both = magnitude(hull(bounds_of(&slab->face[0], e), bounds_of(&slab->face[1], e)));
    return less(scale(at_pole, face_distance(slab, OP_MAX, e)), both.low);
}

/* One that holds an exponential may rise or fall freely, as that has its own limit. */
static void note_denominator(Search *search, Expr *e, Expr *applies) {
    if (!depends(search, e) || is_exponential(search, e)) return;
    if (e->op == OP_MUL || e->op == OP_DIV || e->op == OP_POW || e->op == OP_SQRT) {
        for (int i = 0; i < (e->op == OP_MUL ? 2 : 1); i++)
            note_denominator(search, e->arg[i], applies);
        return;
    }
    if (!is_known(e)) return;
    if (is_in_space(search)) applies = multiply(applies, keeps_off_zero(search->slab, e));
    Op which = OP_MAX;
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes)
        if (is_exponential(search, *node)) which = OP_MIN;
    Expr *near = add(scale(denominator_ratio, least_distance(search->slab, e)),
                     scale(pole_share, width(bounds_of(&search->slab->face[0], e))));
    note(search, &search->events.hides, e,
         multiply(applies, less(near, face_distance(search->slab, which, e))));
}

static Expr *advance_of(Search *search, Expr *phase) {
    return subtract(width(monotone_bounds(search->slab, phase)),
                    width(bounds_of(&search->slab->face[0], phase)));
}

/* Samples that are a wavelength apart see a constant. */
static void note_wave(Search *search, Expr *phase) {
    if (is_in_space(search) && moves(search, phase))
        note(search, &search->events.hides, phase,
             less(number(phase->graph, longest_advance), advance_of(search, phase)));
}

static void note_crests(Search *search, Expr *base, Expr *exponent) {
    Expr *high = less(number(base->graph, broad_power), exponent);
    if (is_number(high, 0)) return;
    ExprList nodes = nodes_below(&base, 1);
    EACH (node, nodes) {
        if (((*node)->op != OP_SIN && (*node)->op != OP_COS) || !moves(search, *node)) continue;
        Expr *phase = (*node)->arg[0];
        Expr *advance = advance_of(search, phase);
        Expr *crests = scale(1 / crest_width, multiply(advance, unary(OP_SQRT, exponent)));
        note(search, &search->events.hides, phase,
             multiply(high, less(number(base->graph, 1), crests)));
    }
}

static void note_power(Search *search, Expr *base, Expr *exponent) {
    if (!uses_only(exponent, USES_CONSTANTS)) {
        note_exponent(search, multiply(exponent, unary(OP_LOG, base)), exp_range);
        return;
    }
    note_denominator(search, base, less(exponent, number(base->graph, 0)));
    note_crests(search, base, exponent);
}

static Expr *stretch_on(Region *region, Expr *table) {
    Bounds range = bounds_of(region, table->arg[0]);
    return table_stretch(table, range.low, range.high);
}

/* A feature that both faces cross already is in view, and may move as far as a face is wide. */
static void note_table_peaks(Search *search, Expr *e) {
    Slab *slab = search->slab;
    Expr *a = e->arg[0];
    Bounds range = monotone_bounds(slab, a);
    Expr *stretch = scale(most_stretches, table_stretch(e, range.low, range.high));
    Expr *across =
        binary(OP_MIN, width(bounds_of(&slab->face[0], a)), width(bounds_of(&slab->face[1], a)));
    Expr *on_faces = binary(OP_MAX, stretch_on(&slab->face[0], e), stretch_on(&slab->face[1], e));
    Expr *allowed = add(stretch, where(less(on_faces, stretch), scale(2, across), across));
    note(search, &search->events.hides, a, less(allowed, width(range)));
}

/* Its curvature jumps between stretches. Where each face has one value of the argument, those
 * places are landed on, and then nothing can hide. */
static void note_table(Search *search, Expr *e) {
    Expr *a = e->arg[0];
    if (!moves(search, a)) return;
    Bounds face = bounds_of(&search->slab->face[0], a);
    if (face.low == face.high) {
        note_switch(search, (Switch){OP_TABLE_START, a, e});
        return;
    }
    note_table_peaks(search, e);
    note_switch(search, (Switch){OP_LESS_EQUAL, subtract(table_end(e, 0), a)});
    note_switch(search, (Switch){OP_LESS_EQUAL, subtract(a, table_end(e, 1))});
}

/* In a plane no samples can miss it, and to cut the cells would only be slow. */
static void note_noise(Search *search, Expr *e) {
    const Noise *noise = noise_of(e->data);
    if (noise->rows == 1) note_wave(search, scale(2 * M_PI / noise->length, e->arg[0]));
}

static void note_node(Search *search, Expr *e) {
    Expr *a = e->arg[0], *b = e->arg[1], *always = number(e->graph, 1);
    search->matters_now = map_get(&search->matters, e);
    switch (e->op) {
    case OP_LESS:
    case OP_LESS_EQUAL: note_switch(search, (Switch){e->op, subtract(a, b)}); break;
    case OP_MIN:
    case OP_MAX: note_switch(search, (Switch){OP_LESS, subtract(a, b)}); break;
    case OP_ABS: note_switch(search, (Switch){OP_LESS, a}); break;
    case OP_SIGN:
    case OP_FLOOR:
    case OP_CEIL: note_switch(search, (Switch){e->op, a}); break;
    case OP_EXP:
    case OP_SINH:
    case OP_COSH:
    case OP_SECH: note_exponent(search, a, exp_range); break;
    case OP_TANH:
    case OP_ERF: note_exponent(search, a, sigmoid_range); break;
    case OP_ATAN: note_exponent(search, a, HUGE_VAL); break;
    case OP_SIN:
    case OP_COS: note_wave(search, a); break;
    case OP_LOG: note_denominator(search, a, always); break;
    case OP_DIV: note_denominator(search, b, always); break;
    case OP_POW: note_power(search, a, b); break;
    case OP_TABLE: note_table(search, e); break;
    case OP_NOISE: note_noise(search, e); break;
    default: break;
    }
}

static bool is_comparison(const Expr *e) {
    return (e->op == OP_LESS || e->op == OP_LESS_EQUAL) && is_known(e);
}

/* Whether the comparisons among a product's factors can all hold somewhere in the slab. */
static Expr *can_be_on(Search *search, Expr *e) {
    if (e->op == OP_MUL)
        return binary(OP_MUL, can_be_on(search, e->arg[0]), can_be_on(search, e->arg[1]));
    return is_comparison(e) ? bounds_of(&search->slab->whole, e).high : number(e->graph, 1);
}

static Expr *lets_through(Search *search, Expr *e, int i) {
    Expr *always = number(e->graph, 1);
    if (e->op == OP_MUL) return can_be_on(search, e->arg[!i]);
    if (e->op != OP_WHERE || i == 0 || !is_known(e->arg[0])) return always;
    if (i == 1) return can_be_on(search, e->arg[0]);
    return binary(OP_LESS_EQUAL, magnitude(bounds_of(&search->slab->whole, e->arg[0])).low,
                  number(e->graph, 0));
}

static void add_use(Search *search, Expr *e, Expr *matters) {
    Expr *before = map_get(&search->matters, e);
    if (before && !is_number(matters, 1))
        matters = is_number(before, 1) ? before : binary(OP_MAX, before, matters);
    map_put(&search->matters, e, matters);
}

Events find_events(ExprList data, Slab *slab) {
    Search search = {slab};
    EACH (root, data) add_use(&search, *root, number((*root)->graph, 1));
    ExprList nodes = nodes_below(data.item, data.count);
    for (int n = nodes.count - 1; n >= 0; n--) {
        Expr *e = nodes.item[n], *matters = map_get(&search.matters, e);
        /* What stands only inside an at() has no use. */
        if (!matters || !(e->uses & slab->variable->uses)) continue;
        note_node(&search, e);
        for (int i = 0; i < e->arity; i++)
            if (e->arg[i]->uses & slab->variable->uses)
                add_use(&search, e->arg[i], multiply(matters, lets_through(&search, e, i)));
    }
    return search.events;
}
