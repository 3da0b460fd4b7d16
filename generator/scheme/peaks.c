/* A coefficient with a narrow peak in the unknown, such as a latent heat written as a capacity,
 * acts only where the solution lies within the peak. Between the points of a cell, or within a
 * step, it is passed unseen, and no estimate shows that. So the peak is looked for in the
 * expression. */
#include "scheme/scheme.h"

#include "expr/bounds.h"
#include "expr/jets.h"

#include <math.h>

enum { PIECES = 50, HALVINGS = 50 };
/* A peak is so many times what stands a piece away, and holds this share of the whole integral. */
static const double prominence = 3, least_share = 0.01;
/* Of the range: what is narrower is a pole. */
static const double narrowest_peak = 1e-12;

static const Array ENDS = {SYM_SCALAR, "ends"};

typedef struct {
    const Problem *problem;
    Tape tape; /* of an upper bound on the magnitude, between the ends */
    double end[2];
} Search;

static double end_value(const Expr *symbol, void *context) {
    Search *search = context;
    return symbol->array == &ENDS ? search->end[symbol->index]
                                  : probe_value(symbol, &(Probe){search->problem});
}

static double largest_on(Search *search, double from, double to) {
    double largest = 0;
    search->end[0] = from, search->end[1] = to;
    tape_play(&search->tape, end_value, search, &largest);
    return largest;
}

static double value_of(Search *search, double u) { return largest_on(search, u, u); }

/* Returns the width of a peak within the piece, and moves `at` there; or else zero. */
static double peak_in(Search *search, double *at, double piece, double integral) {
    double width = piece;
    for (int n = 0; n < HALVINGS; n++) {
        width /= 2;
        if (largest_on(search, *at + width, *at + 2 * width) > largest_on(search, *at, *at + width))
            *at += width;
    }
    double height = value_of(search, *at);
    if (!isfinite(height) || !(height > prominence * value_of(search, *at - piece)) ||
        !(height > prominence * value_of(search, *at + piece)))
        return 0;
    for (int halvings = 0; ldexp(1, -halvings) > narrowest_peak; halvings++) {
        width = ldexp(piece, -halvings);
        if (fmax(value_of(search, *at - width / 2), value_of(search, *at + width / 2)) > height / 2)
            return height * width > least_share * integral ? width : 0;
    }
    return 0;
}

static Range range_of_field(const Problem *problem, int field) {
    Range range = initial_range(problem, problem->fields.item[field].initial);
    EACH (condition, problem->conditions) {
        if (condition->field != field || condition->kind != CONDITION_DERIVATIVE ||
            condition->derivatives)
            continue;
        Range wall = initial_range(problem, condition->value);
        range = (Range){fmin(range.low, wall.low), fmax(range.high, wall.high)};
    }
    return range;
}

static bool warn_of_peak(const Problem *problem, int equation, Expr *e, Expr *u) {
    Range range = range_of_field(problem, u->index);
    double piece = (range.high - range.low) / PIECES, integral = 0;
    if (!(piece > 0)) return false;
    Region region = {0};
    set_range(&region, u,
              (Bounds){element_of(e->graph, &ENDS, 0, 0), element_of(e->graph, &ENDS, 1, 0)});
    Expr *largest = magnitude(bounds_of(&region, e)).high;
    Search search = {problem, tape_record(&largest, 1)};
    for (int n = 0; n < PIECES; n++)
        integral += piece * value_of(&search, range.low + (n + 1 / M_PI) * piece);
    for (int n = 0; n < PIECES; n++) {
        double at = range.low + n * piece, width = peak_in(&search, &at, piece, integral);
        double samples = problem->cells.item[0].along[0] * (problem->degree + 1.0);
        if (width == 0 || samples * width > PIECES * (range.high - range.low)) continue;
        const char *name = problem->fields.item[u->index].name;
        warn_input(
            equation_place(problem, equation),
            "a term has a peak that is only %.2g wide in %s, near %s = %.3g; the solution can "
            "pass it unseen, and be wrong with no other sign. Widen it, or solve for its "
            "integral, such as the enthalpy, in place of %s",
            width, name, name, fabs(at) < width / PIECES ? 0 : at, name);
        return true;
    }
    return false;
}

typedef struct {
    const Problem *problem;
    int equation;
    bool warned;
} Walk;

/* Looks at the largest parts that are functions of one field alone. */
static Expr *look_at_part(Expr *e, void *context) {
    Walk *walk = context;
    if (!(e->uses & USES(SYM_FIELD)) || !e->arity || walk->warned) return e;
    if (!uses_only(e, USES(SYM_FIELD) | USES(SYM_PARAMETER))) return NULL;
    ExprList fields = symbols_in(e, SYM_FIELD);
    if (fields.count > 1) return NULL;
    walk->warned = warn_of_peak(walk->problem, walk->equation, e, fields.item[0]);
    return e;
}

void check_for_peaks(const Problem *problem, int field) {
    rewrite(problem->fields.item[field].equation, look_at_part, &(Walk){problem, field});
}
