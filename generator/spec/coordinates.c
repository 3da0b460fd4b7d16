#include "spec/coordinates.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/ends.h"
#include "spec/orders.h"
#include "spec/values.h"

void read_coordinates(Reader *reader) {
    Problem *problem = reader->problem;
    if (!fetch_key(reader, "coordinates")) return;
    if (is_word(reader, "polar"))
        refuse(reader, "there is no angle; for a disc whose fields depend on the radius alone, "
                       "give \"cylindrical\"");
    problem->curvature =
        take_word(reader, (const char *[]){"cartesian", "cylindrical", "spherical", NULL});
    if (!problem->curvature) return;
    if (problem->dimension + problem->curvature > 3)
        refuse(reader, "spherical coordinates have only the radius x, and cylindrical ones x and "
                       "the axis y; give the domain fewer axes");
    if (problem->space == SPACE_FOURIER)
        refuse(reader, "a radius is not periodic, as Fourier modes are; use space = "
                       "\"chebyshev\" or \"ldg\"");
    if (default_value(problem, problem->domain.along[0].low) < 0)
        refuse(reader, "x is the radius; start the domain at 0 or above");
}

Expr *curvature_of(const Problem *problem) {
    return scale(problem->curvature, raised(symbol(problem->graph, SYM_COORDINATE, 0), -1));
}

bool has_centre(const Problem *problem) {
    return problem->curvature && default_value(problem, problem->domain.along[0].low) == 0;
}

typedef struct {
    Rewriter rewriter;
    const Problem *problem;
} Translation;

/* `e` over the power of x among its factors, whose exponent is added to `exponent`. */
static Expr *without_radius(Expr *e, double *exponent) {
    bool power_of_x = e->op == OP_POW && e->arg[1]->op == OP_NUMBER;
    if ((power_of_x ? e->arg[0] : e) == symbol(e->graph, SYM_COORDINATE, 0)) {
        *exponent += power_of_x ? e->arg[1]->value : 1;
        return number(e->graph, 1);
    }
    if ((e->op != OP_MUL && e->op != OP_DIV) || !(e->uses & USES(SYM_COORDINATE))) return e;
    double second = 0;
    Expr *a = without_radius(e->arg[0], exponent), *b = without_radius(e->arg[1], &second);
    *exponent += e->op == OP_MUL ? second : -second;
    return binary(e->op, a, b);
}

/* x^-k dx(x^k G) is div(G) written out. NULL for any other product. */
static Expr *as_divergence(Translation *work, Expr *e) {
    const Problem *problem = work->problem;
    double outer = 0, inner = 0;
    SummandList terms = summands_of(without_radius(e, &outer));
    if (outer != -problem->curvature || terms.count != 1) return NULL;
    Expr *slope = terms.item->rest;
    if (slope->op != OP_DERIVATIVE || slope->index != 0) return NULL;
    Expr *flux = without_radius(slope->arg[0], &inner);
    if (inner < problem->curvature) return NULL;
    flux = multiply(raised(symbol(e->graph, SYM_COORDINATE, 0), inner + outer),
                    rewrite_with(&work->rewriter, flux));
    return multiply(
        rewrite_with(&work->rewriter, terms.item->factor),
        add(written_derivative(flux, 0, slope->arg[1]), multiply(curvature_of(problem), flux)));
}

static Expr *translate(Expr *e, void *context) {
    Translation *work = context;
    const Problem *problem = work->problem;
    if (is_symbol(e, SYM_CURVATURE)) return curvature_of(problem);
    if (is_symbol(e, SYM_TIME)) return scale(time_sign(problem), e);
    if (problem->curvature && (e->op == OP_MUL || e->op == OP_DIV) && (e->uses & USES_DERIVATIVE))
        return as_divergence(work, e);
    if (e->op != OP_DERIVATIVE && e->op != OP_DDT && !is_written_integral(e)) return NULL;
    Expr *inside = rewrite_with(&work->rewriter, e->arg[0]);
    if (e->op == OP_DERIVATIVE) return written_derivative(inside, e->index, e->arg[1]);
    if (e->op == OP_DDT)
        return scale(time_sign(problem),
                     inside->uses & USES_UNKNOWNS ? written_ddt(inside) : time_partial(inside));
    Expr *integral = mean_value(multiply(coordinate_weight(problem), inside));
    for (int axis = 0; axis < problem->dimension; axis++) {
        Interval span = problem->domain.along[axis];
        integral = multiply(subtract(span.high, span.low), integral);
    }
    return integral;
}

Expr *in_own_terms(const Problem *problem, Expr *written) {
    Translation work = {{translate, &work}, problem};
    return rewrite_with(&work.rewriter, written);
}

Summand *metric_term(const Problem *problem, SummandList terms, const Summand *radial) {
    if (!problem->curvature || radial->rest->op != OP_DERIVATIVE || radial->rest->index != 0)
        return NULL;
    SummandList wanted = summands_of(
        multiply(radial->factor, multiply(curvature_of(problem), radial->rest->arg[0])));
    EACH (term, terms)
        if (wanted.count == 1 && term->rest == wanted.item->rest &&
            term->factor == wanted.item->factor)
            return term;
    return NULL;
}

Expr *plane_part(const Problem *problem, Expr *e) {
    if (!problem->curvature) return e;
    Expr *sum = number(e->graph, 0);
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        Summand *metric = metric_term(problem, terms, term);
        if (metric) metric->factor = number(e->graph, 0);
    }
    EACH (term, terms) sum = add(sum, multiply(term->factor, term->rest));
    return sum;
}

/* G vanishes there, so G / x tends to dx(G). */
static Expr *take_limits(Expr *e, void *context) {
    Translation *work = context;
    if (e->op != OP_ADD || !(e->uses & USES_DERIVATIVE)) return NULL;
    Expr *sum = number(e->graph, 0), *x = symbol(e->graph, SYM_COORDINATE, 0);
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        Summand *metric = metric_term(work->problem, terms, term);
        if (!metric) continue;
        Expr *slope = rewrite_with(&work->rewriter, term->rest);
        Expr *ratio = where(x, divide(rewrite_with(&work->rewriter, term->rest->arg[0]), x), slope);
        sum = add(sum, multiply(term->factor, scale(work->problem->curvature, ratio)));
        metric->factor = number(e->graph, 0);
    }
    if (is_number(sum, 0)) return NULL;
    EACH (term, terms)
        sum = add(sum, multiply(term->factor, rewrite_with(&work->rewriter, term->rest)));
    return sum;
}

Expr *regular_at_centre(const Problem *problem, Expr *e) {
    Translation work = {{take_limits, &work}, problem};
    return problem->space == SPACE_CHEBYSHEV && has_centre(problem)
               ? rewrite_with(&work.rewriter, e)
               : e;
}

/* As a component of a vector does, whose equation holds -u / x^2. */
static bool vanishes_at_centre(const Problem *problem, int field) {
    Expr *equation = problem->fields.item[governing_field(problem, field)].equation;
    Expr *slope = partial(expand(equation), jet_along(problem->graph, field, 0, 0));
    Expr *x = symbol(problem->graph, SYM_COORDINATE, 0);
    Expr *near = scale(1e-30, problem->domain.along[0].high);
    Range close = initial_range(problem, substitute(slope, x, near));
    Range closer = initial_range(problem, substitute(slope, x, scale(0.5, near)));
    return close.high < 0 && closer.high < 3 * close.high;
}

static void add_centre_conditions(Problem *problem, int field) {
    int order = derivatives_of(problem, field, 0), governing = governing_field(problem, field);
    bool odd = vanishes_at_centre(problem, field);
    bool cells = problem->space != SPACE_CHEBYSHEV;
    Expr *flux = whole_flux(problem->fields.item[governing].equation, 0);
    for (int n = !odd; n < order - order % 2; n += 2) {
        Condition condition = {field, .derivatives = n, .value = number(problem->graph, 0)};
        /* The weight takes any flux to zero there, however its terms in 1 / x behave. */
        if (cells && n >= order - 2 && nesting(flux) == order - 1)
            condition =
                (Condition){governing, .kind = CONDITION_FLUX, order - 1, .value = condition.value};
        PUSH(problem->graph->arena, problem->conditions, condition);
    }
}

void settle_centre(Problem *problem) {
    if (!has_centre(problem)) return;
    int kept = 0;
    EACH (condition, problem->conditions) {
        bool at_centre = condition->axis == 0 && condition->end == 0;
        int parity = !vanishes_at_centre(problem, condition->field);
        bool implied = is_number(wall_datum(condition), 0) && condition->kind != CONDITION_ROBIN &&
                       (condition->derivatives % 2 == parity ||
                        problem->fields.item[condition->field].order < 2);
        if (!at_centre) problem->conditions.item[kept++] = *condition;
        if (at_centre && !implied)
            fail_input(place_of(problem, "boundary"),
                       "boundary: x = 0 is the centre, where symmetry leaves nothing to set; "
                       "remove left, or start the domain at a radius above 0");
    }
    problem->conditions.count = kept;
    for (int f = 0; f < problem->fields.count; f++) {
        problem->fields.item[f].walled[0] = true;
        if (!problem->fields.item[f].is_velocity) add_centre_conditions(problem, f);
    }
}
