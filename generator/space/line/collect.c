#include "space/line/collect.h"

#include "base/fraction.h"
#include "base/text.h"
#include "spec/orders.h"

#include <math.h>

/* Relative to its terms: a smaller sum is the round-off of a whole elimination. */
static const double CANCELLED = 1e-11;
/* A product of sums that would have more terms than this is not multiplied out. */
enum { MOST_TERMS = 16 };
/* Higher powers, which only large coupled systems reach, are spelled out. */
enum { NAMED_WIDTHS = 3 * MAX_ORDER, NAMED_SHIFTS = 3 };

/* number h^widths coefficient / shift^shifts. */
typedef struct {
    double number;
    int widths, shifts;
    Expr *coefficient;
} Monomial;
typedef LIST(Monomial) Polynomial;

/* A sum, as its weights and the rest. */
typedef struct {
    Expr *weight, *rest;
    int weights;
} Parts;

struct Collector {
    Graph *graph;
    Expr *width, *inverse_shift;
    ExprMap polynomials, parts;
    Rewriter rewriter;
};

double snapped(double value) {
    Fraction fraction = fraction_near(value);
    return fraction.top / fraction.bottom;
}

double cancelling_sum(double a, double b) { return fabs(a + b) <= CANCELLED * fabs(a) ? 0 : a + b; }

static void add_monomial(Polynomial *sum, Monomial term) {
    EACH (known, *sum) {
        if (known->widths != term.widths || known->shifts != term.shifts ||
            known->coefficient != term.coefficient)
            continue;
        known->number = cancelling_sum(known->number, term.number);
        return;
    }
    PUSH(term.coefficient->graph->arena, *sum, term);
}

static Polynomial polynomial_of(Collector *collector, Expr *e);

static bool is_power_of_width(Polynomial p) {
    return p.count == 1 && p.item->number == 1 && !p.item->shifts &&
           is_number(p.item->coefficient, 1);
}

/* Has no terms if the operation cannot be carried out on polynomials. */
static Polynomial multiplied_out(Collector *collector, Expr *e) {
    Polynomial result = {0};
    if (e->op != OP_ADD && e->op != OP_MUL && e->op != OP_DIV && e->op != OP_POW) return result;
    Polynomial a = polynomial_of(collector, e->arg[0]), b = polynomial_of(collector, e->arg[1]);
    if (!a.count || !b.count) return result;
    double exponent = e->arg[1]->op == OP_NUMBER ? e->arg[1]->value : HUGE_VAL;
    if (e->op == OP_ADD) {
        EACH (term, a) add_monomial(&result, *term);
        EACH (term, b) add_monomial(&result, *term);
    } else if (e->op == OP_MUL && a.count * b.count <= MOST_TERMS) {
        EACH (left, a)
            EACH (right, b)
                add_monomial(&result,
                             (Monomial){left->number * right->number, left->widths + right->widths,
                                        left->shifts + right->shifts,
                                        multiply(left->coefficient, right->coefficient)});
    } else if (e->op == OP_DIV && is_power_of_width(b)) {
        EACH (term, a) add_monomial(&result, *term);
        EACH (term, result) term->widths -= b.item->widths;
    } else if (e->op == OP_POW && is_power_of_width(a) && exponent == floor(exponent) &&
               fabs(exponent * a.item->widths) <= NAMED_WIDTHS) {
        add_monomial(&result,
                     (Monomial){1, a.item->widths * (int)exponent, 0, a.item->coefficient});
    }
    return result;
}

/* Has no terms if `e` is not a weight. What the spec wrote in its parameters stays as written. */
static Polynomial polynomial_of(Collector *collector, Expr *e) {
    if (!uses_only(e, USES_UNIFORM | collector->width->uses)) return (Polynomial){0};
    Polynomial *result = map_get(&collector->polynomials, e);
    if (result) return *result;
    result = NEW(collector->graph->arena, Polynomial, 1);
    if (e == collector->width || e == collector->inverse_shift)
        add_monomial(result, (Monomial){1, e == collector->width, e == collector->inverse_shift,
                                        number(collector->graph, 1)});
    else if (e->uses & (collector->width->uses | collector->inverse_shift->uses | USES(SYM_LEVEL)))
        *result = multiplied_out(collector, e);
    if (!result->count && is_uniform(e)) {
        Monomial whole = {0};
        whole.coefficient = split_factor(e, &whole.number);
        add_monomial(result, whole);
    }
    map_put(&collector->polynomials, e, result);
    return *result;
}

bool is_weight(Collector *collector, Expr *e) { return polynomial_of(collector, e).count > 0; }

/* Each positive power of h is one multiplication from the last. */
static Expr *power_product(const Collector *collector, int widths, int shifts) {
    if (widths <= 0) {
        Expr *inverse_widths = raised(collector->width, widths);
        return multiply(inverse_widths, raised(collector->inverse_shift, shifts));
    }
    Expr *lower = power_product(collector, widths - 1, shifts);
    return is_number(lower, 1) ? collector->width : plain_node(OP_MUL, lower, collector->width);
}

static Expr *collect_weight(Expr *e, void *context) {
    Collector *collector = context;
    Polynomial terms = polynomial_of(collector, e);
    /* Functions of position keep their form, and so their columns in the fixed table. */
    if (!terms.count) return uses_only(e, USES_CONSTANTS | USES(SYM_FIXED)) ? e : NULL;
    Expr *sum = number(e->graph, 0);
    EACH (term, terms) {
        Expr *powers = power_product(collector, term->widths, term->shifts);
        sum = add(sum, scale(snapped(term->number), multiply(powers, term->coefficient)));
    }
    return sum;
}

Collector *collector_create(Expr *width, Expr *inverse_shift) {
    Collector *collector = NEW(width->graph->arena, Collector, 1);
    *collector =
        (Collector){width->graph, width, inverse_shift, .rewriter = {collect_weight, collector}};
    return collector;
}

/* The rest keeps its shape, so that entries still share their partial sums. */
static Parts parts_of(Collector *collector, Expr *e) {
    Expr *zero = number(e->graph, 0);
    if (is_weight(collector, e)) return (Parts){e, zero, 1};
    double factor;
    Expr *sum = split_factor(e, &factor);
    if (sum->op != OP_ADD || sum->label) return (Parts){zero, e};
    Parts *parts = map_get(&collector->parts, sum);
    if (!parts) {
        Parts a = parts_of(collector, sum->arg[0]), b = parts_of(collector, sum->arg[1]);
        parts = NEW(e->graph->arena, Parts, 1);
        *parts = (Parts){add(a.weight, b.weight), add(a.rest, b.rest),
                         a.weights && b.weights ? 2 : a.weights + b.weights};
        map_put(&collector->parts, sum, parts);
    }
    return (Parts){scale(factor, parts->weight), scale(factor, parts->rest), parts->weights};
}

Expr *sum_of_loads(Collector *collector, Expr *entry) {
    SummandList terms = summands_of(entry);
    Expr *weight = number(entry->graph, 0);
    ExprList loads = {0};
    double *multiple = NEW(entry->graph->arena, double, terms.count);
    EACH (term, terms) {
        if (is_weight(collector, term->rest)) {
            weight = add(weight, multiply(term->factor, term->rest));
        } else if (term->rest->op == OP_SYMBOL && term->factor->op == OP_NUMBER) {
            double *own = &multiple[list_position(&loads, term->rest)];
            *own = cancelling_sum(*own, term->factor->value);
        } else {
            return NULL;
        }
    }
    return loads.count ? add(dot(multiple, loads.item, loads.count), weight) : weight;
}

Expr *collected(Collector *collector, Expr *entry) {
    Expr *sum = sum_of_loads(collector, entry);
    if (!sum) {
        Parts parts = parts_of(collector, entry);
        sum = parts.weights > 1 ? add(parts.rest, parts.weight) : entry;
    }
    return rewrite_with(&collector->rewriter, sum);
}

static const char *power_name(Arena *arena, const char *base, int exponent) {
    return exponent > 1 ? format_text(arena, "%s%d", base, exponent) : base;
}

void name_powers(Collector *collector, Kernel *kernel) {
    Arena *arena = collector->graph->arena;
    for (int shifts = 0; shifts <= NAMED_SHIFTS; shifts++)
        for (int n = 1; n <= NAMED_WIDTHS; n++) {
            const char *h = power_name(arena, "h", n), *shift = power_name(arena, "shift", shifts);
            name_value(kernel, power_product(collector, n, shifts),
                       shifts ? format_text(arena, "%s_over_%s", h, shift) : h);
            if (!shifts)
                name_value(kernel, power_product(collector, -n, 0),
                           format_text(arena, "inverse_%s", h));
        }
}
