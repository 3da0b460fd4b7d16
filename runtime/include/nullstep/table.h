/* The spec's tabulated functions: a monotone cubic through the rows, constant beyond them. gen
 * evaluates them with this code too. */
#pragma once

#include "nullstep/simd.h"

typedef struct {
    double x, y, slope;
    double from, to; /* the featureless stretch that holds the next interval */
} ns_knot;

typedef struct {
    int knots;
    const ns_knot *knot; /* x rises */
} ns_table;

/* The first knot of the interval that holds x, or else of the nearest one. */
static inline const ns_knot *ns_interval_of(const ns_table *table, double x) {
    const ns_knot *first = table->knot;
    for (int count = table->knots - 1; count > 1; count -= count / 2)
        first += first[count / 2].x <= x ? count / 2 : 0;
    return first;
}

/* A derivative, up to the third, of the Hermite cubic from k[0] to k[1]. x is moved between them.
 */
static inline double ns_hermite(const ns_knot *k, int order, double x) {
    if (order < 2 && x >= k[1].x) return order ? k[1].slope : k[1].y;
    double h = k[1].x - k[0].x, d = ns_min1(h, ns_max1(0, x - k[0].x)), s = d / h;
    double secant = (k[1].y - k[0].y) / h, left = secant - k[0].slope, right = secant - k[1].slope;
    double square = 2 * left + right, cube = -(left + right);
    if (order == 3) return 6 * cube / h / h;
    if (order == 2) return (2 * square + 6 * s * cube) / h;
    if (order == 1) return k[0].slope + s * (2 * square + 3 * s * cube);
    /* Rounding must not take a table that ends at zero below it. */
    double y = k[0].y + d * (k[0].slope + s * (square + s * cube));
    return ns_min1(ns_max1(k[0].y, k[1].y), ns_max1(ns_min1(k[0].y, k[1].y), y));
}

/* Beyond the rows, a derivative is that at the nearer end; generated code makes it zero. */
static inline double ns_lookup1(const ns_table *table, int order, double x) {
    return isnan(x) ? x : ns_hermite(ns_interval_of(table, x), order, x);
}

static inline ns_vec ns_lookup(const ns_table *table, int order, ns_vec x) {
    for (int lane = 0; lane < NS_WIDTH; lane++) x[lane] = ns_lookup1(table, order, x[lane]);
    return x;
}

/* The least value of a derivative from `low` to `high` if `side` is -1, and the largest if 1. */
static inline double ns_table_bound1(const ns_table *table, int order, int side, double low,
                                     double high) {
    double most = -HUGE_VAL;
    const ns_knot *last = ns_interval_of(table, high);
    for (const ns_knot *k = ns_interval_of(table, low); k <= last; k++) {
        /* Only the slope can turn within an interval. */
        double jerk = order == 1 ? ns_hermite(k, 3, k->x) : 0;
        double turn = jerk != 0 ? k->x - ns_hermite(k, 2, k->x) / jerk : low;
        const double candidate[] = {low, high, ns_min1(high, ns_max1(low, turn))};
        for (int i = 0; i < 3; i++) most = ns_max1(most, side * ns_hermite(k, order, candidate[i]));
    }
    return side * most;
}

/* Where the stretch that holds x starts: a staircase, with a step at each end of the rows too. */
static inline double ns_table_start1(const ns_table *table, double x) {
    double last = table->knot[table->knots - 1].x;
    return x < table->knot->x ? -HUGE_VAL : x > last ? last : ns_interval_of(table, x)->from;
}

/* The shortest stretch that reaches between `low` and `high`; infinite beyond the rows. */
static inline double ns_table_stretch1(const ns_table *table, double low, double high) {
    double least = HUGE_VAL;
    const ns_knot *last = ns_interval_of(table, high);
    for (const ns_knot *k = ns_interval_of(table, low); k <= last; k++)
        if (k[0].x <= high && low <= k[1].x) least = ns_min1(least, k->to - k->from);
    return least;
}
