/* div(G) is dx(G) + k G / x. Each space takes the second term in its own way.
 *
 * On cells it is left out, as the form takes u_t = div(G) as d/dt (w u) = dx(w G), with w the
 * weight. So they conserve the integral of w u, and nothing is divided by the radius. */
#include "scheme/scheme.h"
#include "spec/coordinates.h"

static Expr *without_metric_terms(const Problem *problem, Expr *e) {
    Expr *zero = number(e->graph, 0), *sum = zero;
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        if (term->rest->op != OP_DERIVATIVE || term->rest->index != 0) continue;
        Summand *metric = metric_term(problem, terms, term);
        if (metric)
            metric->factor = zero;
        else
            sum = subtract(
                sum, multiply(term->factor, multiply(curvature_of(problem), term->rest->arg[0])));
    }
    EACH (term, terms) sum = add(sum, multiply(term->factor, term->rest));
    return sum;
}

const Problem *with_radial_terms(const Problem *problem) {
    if (!problem->curvature) return problem;
    Problem *taken = editable_copy(problem);
    bool cells = problem->space != SPACE_CHEBYSHEV;
    Expr *(*take)(const Problem *, Expr *) = cells ? without_metric_terms : regular_at_centre;
    EACH (field, taken->fields) {
        if (cells && field->order == 0) continue;
        field->equation = take(problem, field->equation);
        if (field->mass) field->mass = take(problem, field->mass);
    }
    return taken;
}
