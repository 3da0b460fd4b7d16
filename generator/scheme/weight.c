/* With w the weight, u_t = div(G) is d/dt (w u) = dx(w G). Cells take it in that form, so they
 * conserve the integral of w u, and nothing is divided by the radius. */
#include "expr/jets.h"
#include "scheme/scheme.h"
#include "spec/coordinates.h"
#include "spec/ends.h"
#include "spec/orders.h"

static bool take_out(SummandList terms, Expr *wanted) {
    EACH (term, terms) {
        if (multiply(term->factor, term->rest) != wanted) continue;
        term->factor = number(wanted->graph, 0);
        return true;
    }
    return false;
}

static Expr *weighted(const Problem *problem, Expr *e) {
    Expr *weight = coordinate_weight(problem), *sum = number(e->graph, 0);
    SummandList terms = summands_of(e);
    EACH (term, terms) {
        if (term->rest->op != OP_DERIVATIVE) continue;
        Expr *flux = term->rest->arg[0], *inside = number(e->graph, 0);
        SummandList parts = summands_of(flux);
        EACH (part, parts)
            inside = add(inside, multiply(part->factor, multiply(weight, part->rest)));
        Expr *whole = derivative(inside, term->rest->index, term->rest->arg[1]);
        /* A plain dx lacks the term that div has. */
        if (term->rest->index == 0 &&
            !take_out(terms, multiply(term->factor, multiply(curvature_of(problem), flux))))
            whole = subtract(whole, multiply(total_derivative(weight, 0), flux));
        sum = add(sum, multiply(term->factor, whole));
    }
    EACH (term, terms)
        if (term->rest->op != OP_DERIVATIVE)
            sum = add(sum, multiply(term->factor, multiply(weight, term->rest)));
    return sum;
}

const Problem *with_weight(const Problem *problem) {
    if (!problem->curvature || problem->space == SPACE_CHEBYSHEV) return problem;
    Problem *whole = editable_copy(problem);
    Expr *weight = coordinate_weight(problem);
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &whole->fields.item[f];
        if (field->order == 0) continue;
        if (!field->constrained) field->mass = weighted(problem, mass_of(problem, f));
        field->equation = weighted(problem, field->equation);
        field->source = multiply(weight, field->source);
        if (field->regularisation) field->regularisation = multiply(weight, field->regularisation);
    }
    EACH (condition, whole->conditions) {
        if (condition->kind != CONDITION_FLUX) continue;
        condition->value = multiply(on_wall(problem, condition, weight), condition->value);
        if (condition->unknown) condition->unknown = multiply(weight, condition->unknown);
    }
    return whole;
}
