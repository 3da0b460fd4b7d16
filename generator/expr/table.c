#include "expr/table.h"

#include "base/wide.h"
#include "expr/walk.h"

/* A stretch is featureless if one cubic follows it to this share of its size. Tails below the
 * second share of the table's range are not looked at. */
static const double plain_share = 1e-3, least_share = 1e-9;

static Wide secant(const ns_knot *a, const ns_knot *b) {
    return (b->y - a->y) / (b->x - a->x); /* rounded as in ns_hermite, so lines stay straight */
}

/* The weighted harmonic mean of Fritsch and Butland, which keeps the cubics monotone. */
static double inner_slope(const ns_knot *k) {
    Wide before = secant(k - 1, k), after = secant(k, k + 1);
    Wide left = k->x - k[-1].x, right = k[1].x - k->x;
    if (before * after <= 0) return 0;
    return (double)(3 * (left + right) /
                    ((left + 2 * right) / before + (2 * left + right) / after));
}

/* That of the parabola through three knots, limited likewise. `inward` is 1 or -1. */
static double end_slope(const ns_knot *k, ptrdiff_t inward) {
    const ns_knot *next = k + inward, *third = next + inward;
    Wide near = secant(k, next), far = secant(next, third);
    Wide slope = near + (near - far) * (next->x - k->x) / (third->x - k->x);
    return slope * near <= 0 ? 0 : (double)(slope / near > 3 ? 3 * near : slope);
}

static bool is_plain(const ns_table *part, double range) {
    static const double node[] = {0, 0.25, 0.75, 1};
    double from = part->knot[0].x, length = part->knot[part->knots - 1].x - from;
    double value[4], miss = 0, size = 0;
    for (int i = 0; i < 4; i++) value[i] = ns_lookup1(part, 0, from + node[i] * length);
    for (int half = 0; half <= 2 * (part->knots - 1); half++) {
        const ns_knot *k = part->knot + half / 2;
        double x = half % 2 ? (k[0].x + k[1].x) / 2 : k->x, cubic = 0;
        for (int i = 0; i < 4; i++) {
            double term = value[i];
            for (int j = 0; j < 4; j++)
                if (j != i) term *= ((x - from) / length - node[j]) / (node[i] - node[j]);
            cubic += term;
        }
        miss = fmax(miss, fabs((half % 2 ? ns_hermite(k, 0, x) : k->y) - cubic));
        size = fmax(size, fabs(k->y));
    }
    return miss <= plain_share * fmin(size, range) + least_share * range;
}

/* By bisection, so that a smooth curve has few stretches however many rows describe it. */
static void find_stretches(ns_knot *knot, int intervals, double range) {
    if (intervals == 1 || range == 0 || is_plain(&(ns_table){intervals + 1, knot}, range)) {
        for (int i = 0; i < intervals; i++) knot[i].from = knot->x, knot[i].to = knot[intervals].x;
        return;
    }
    find_stretches(knot, intervals / 2, range);
    find_stretches(knot + intervals / 2, intervals - intervals / 2, range);
}

const Dataset *table_through(Graph *graph, ns_knot *knot, int count) {
    uint64_t digest = 1; /* checkpoints hold it */
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (int i = 0; i < count; i++) {
        digest = mix_number(mix_number(digest, knot[i].x + 0), knot[i].y + 0);
        least = fmin(least, knot[i].y), most = fmax(most, knot[i].y);
        knot[i].slope = count == 2       ? (double)secant(knot, knot + 1)
                        : i == 0         ? end_slope(knot, 1)
                        : i == count - 1 ? end_slope(knot + i, -1)
                                         : inner_slope(knot + i);
    }
    Dataset *data = graph_dataset(graph, "table", digest);
    if (data->contents) return data;
    find_stretches(knot, count - 1, most - least);
    ns_table *table = NEW(graph->arena, ns_table, 1);
    *table = (ns_table){count, knot};
    data->contents = table;
    return data;
}

const ns_table *table_of(const Dataset *data) { return data->contents; }

Expr *table_at(const Dataset *table, Expr *a) {
    return folded((Expr){.op = OP_TABLE, .arity = 1, .arg = {a}, .data = table});
}

Expr *table_end(Expr *e, int end) {
    const ns_table *table = table_of(e->data);
    return number(e->graph, table->knot[end ? table->knots - 1 : 0].x);
}

Expr *table_slope(Expr *e) {
    Expr next = *e, *zero = number(e->graph, 0);
    if (++next.index > 3) return zero;
    Expr *within = multiply(binary(OP_LESS_EQUAL, table_end(e, 0), e->arg[0]),
                            binary(OP_LESS_EQUAL, e->arg[0], table_end(e, 1)));
    return where(within, folded(next), zero);
}

Expr *table_bound(Expr *e, int side, Expr *low, Expr *high) {
    Expr made = {.op = OP_TABLE_BOUND, .arity = 2, .arg = {low, high}, .data = e->data};
    made.index = e->index, made.part = side;
    return folded(made);
}

Expr *table_start(Expr *e, Expr *a) {
    return folded((Expr){.op = OP_TABLE_START, .arity = 1, .arg = {a}, .data = e->data});
}

Expr *table_stretch(Expr *e, Expr *low, Expr *high) {
    return folded((Expr){.op = OP_TABLE_STRETCH, .arity = 2, .arg = {low, high}, .data = e->data});
}

double table_value(const Expr *e, const double *arg) {
    const ns_table *table = table_of(e->data);
    return e->op == OP_TABLE         ? ns_lookup1(table, e->index, arg[0])
           : e->op == OP_TABLE_START ? ns_table_start1(table, arg[0])
           : e->op == OP_TABLE_BOUND ? ns_table_bound1(table, e->index, e->part, arg[0], arg[1])
                                     : ns_table_stretch1(table, arg[0], arg[1]);
}

double tables_fingerprint(Expr *e) {
    ExprList nodes = nodes_below(&e, 1), seen = {0};
    EACH (node, nodes)
        if ((*node)->op == OP_TABLE)
            list_position(&seen, number(e->graph, (double)((*node)->data->digest >> 32) / 0x1p24));
    double sum = 0;
    EACH (share, seen) sum += (*share)->value;
    return sum;
}
