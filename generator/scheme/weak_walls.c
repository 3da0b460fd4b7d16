/* Collocation meets a condition exactly only if it is linear, with known data. One that holds
 * unknowns becomes a flux, which is met weakly: the flux with the given derivative put in, or for a
 * value the flux plus a penalty (Nitsche, 1971). Both are consistent, so convergence stays
 * spectral. */
#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/scheme.h"
#include "spec/orders.h"

/* Over the smallest gap. The trace inequality asks for about 2.5. */
static const double penalty = 10;

/* The same equation, with its highest term along the axis in divergence form. */
static Expr *with_flux(Expr *equation, Expr *highest, int axis) {
    if (nesting(whole_flux(equation, axis)) >= jet_order(highest)) return equation;
    Expr *next = total_derivative(highest, axis);
    Expr *flux = as_derivatives(multiply(partial(expand(equation), next), highest));
    Expr *rest = subtract(expand(equation), total_derivative(expand(flux), axis));
    return add(derivative(flux, axis, NULL), as_derivatives(rest));
}

static void weaken(Problem *problem, Condition *condition) {
    Graph *graph = problem->graph;
    int field = condition->field, axis = condition->axis,
        governing = governing_field(problem, field);
    Field *own = &problem->fields.item[governing];
    int top = own->order - 1;
    if (top < 1 || (condition->derivatives != top && top != 1) || (own->mass && nesting(own->mass)))
        fail_input(place_of(problem, "boundary"),
                   "boundary: on a Chebyshev grid only a flux, the highest derivative or the value "
                   "in a second-order equation can hold unknowns; use space = \"ldg\"");
    Expr *highest = jet_along(graph, field, axis, top), *given = expand(condition->unknown);
    if (condition->derivatives < top) {
        Expr *gap = subtract(given, jet_along(graph, field, axis, 0));
        given = add(highest, scale(condition->end ? penalty : -penalty,
                                   divide(gap, symbol(graph, SYM_SPACING, 0))));
    }
    own->equation = with_flux(own->equation, highest, axis);
    Expr *flux = expand(whole_flux(own->equation, axis));
    condition->unknown = as_derivatives(substitute(flux, highest, given));
    condition->kind = CONDITION_FLUX, condition->field = governing, condition->derivatives = top;
}

const Problem *with_weak_walls(const Problem *problem) {
    if (problem->space != SPACE_CHEBYSHEV) return problem;
    Problem *weak = editable_copy(problem);
    EACH (condition, weak->conditions)
        if (condition->unknown && condition->kind != CONDITION_FLUX) weaken(weak, condition);
    return weak;
}
