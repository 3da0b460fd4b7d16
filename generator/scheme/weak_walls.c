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
static Expr *with_flux(Expr *equation, ExprList highest, int axis) {
    if (nesting(whole_flux(equation, axis)) >= jet_order(highest.item[0])) return equation;
    Expr *flux = number(equation->graph, 0);
    EACH (jet, highest)
        flux = add(flux, multiply(partial(expand(equation), next_jet(*jet, axis)), *jet));
    flux = as_derivatives(flux);
    Expr *rest = subtract(expand(equation), total_derivative(expand(flux), axis));
    return add(derivative(flux, axis, NULL), as_derivatives(rest));
}

static int top_order(const Problem *problem, int field) {
    return problem->fields.item[governing_field(problem, field)].order - 1;
}

/* In jets: what a condition makes of the highest derivative that a flux takes of its field. */
static Expr *given_slope(const Problem *problem, const Condition *condition) {
    Graph *graph = problem->graph;
    const Field *own = &problem->fields.item[governing_field(problem, condition->field)];
    int top = own->order - 1;
    if (top < 1 || (condition->derivatives != top && top != 1) || (own->mass && nesting(own->mass)))
        fail_input(place_of(problem, "boundary"),
                   "boundary: on a Chebyshev grid only a flux, the highest derivative or the value "
                   "in a second-order equation can hold unknowns; use space = \"ldg\"");
    Expr *given = expand(wall_datum(condition)), *value = jet_along(graph, condition->field, 0, 0);
    if (condition->kind == CONDITION_ROBIN)
        return divide(subtract(given, multiply(condition->a, value)), condition->b);
    if (condition->derivatives == top) return given;
    return add(jet_along(graph, condition->field, condition->axis, top),
               scale(condition->end ? penalty : -penalty,
                     divide(subtract(given, value), symbol(graph, SYM_SPACING, 0))));
}

static Expr *highest_of(const Problem *problem, const Condition *condition) {
    return jet_along(problem->graph, condition->field, condition->axis,
                     top_order(problem, condition->field));
}

/* Whether the equation of the first holds the second's field in its highest term, at one wall. */
static bool leads_with(const Problem *problem, const Condition *own, const Condition *other) {
    if (other->axis != own->axis || other->end != own->end || other->kind == CONDITION_FLUX ||
        problem->fields.item[other->field].constrained ||
        (other->derivatives != top_order(problem, other->field) &&
         top_order(problem, other->field) != 1))
        return false;
    Expr *equation = expand(problem->fields.item[governing_field(problem, own->field)].equation);
    return !is_number(partial(equation, next_jet(highest_of(problem, other), own->axis)), 0);
}

/* Fields that share their highest terms, as the parts of a complex one do, are weak together: the
 * condition on one may reach only the flux of another. */
static bool *find_weak(const Problem *problem) {
    const Condition *all = problem->conditions.item;
    int count = problem->conditions.count;
    bool *weak = NEW(problem->graph->arena, bool, count + 1);
    for (int i = 0; i < count; i++) weak[i] = all[i].unknown && all[i].kind != CONDITION_FLUX;
    for (int pass = 0; pass < count; pass++)
        for (int i = 0; i < count; i++)
            for (int j = 0; j < count && weak[i]; j++)
                weak[j] = weak[j] || leads_with(problem, &all[i], &all[j]);
    return weak;
}

typedef struct {
    ExprList highest, given;
} Slopes;

static Expr *insert_slope(Expr *e, void *context) {
    const Slopes *slopes = context;
    for (int i = 0; i < slopes->highest.count; i++)
        if (slopes->highest.item[i] == e) return slopes->given.item[i];
    return NULL;
}

static Condition weakened(const Problem *stated, Problem *problem, const Condition *condition) {
    Arena *arena = problem->graph->arena;
    int governing = governing_field(problem, condition->field), axis = condition->axis;
    Field *own = &problem->fields.item[governing];
    Slopes slopes = {0};
    EACH (other, stated->conditions) {
        if (other != condition && !leads_with(stated, condition, other)) continue;
        PUSH(arena, slopes.given, given_slope(stated, other));
        PUSH(arena, slopes.highest, highest_of(stated, other));
    }
    own->equation = with_flux(own->equation, slopes.highest, axis);
    Expr *flux = rewrite(expand(whole_flux(own->equation, axis)), insert_slope, &slopes);
    return (Condition){governing,
                       axis,
                       condition->end,
                       CONDITION_FLUX,
                       own->order - 1,
                       .value = number(problem->graph, 0),
                       .unknown = as_derivatives(flux)};
}

const Problem *with_weak_walls(const Problem *problem) {
    if (problem->space != SPACE_CHEBYSHEV) return problem;
    Problem *changed = editable_copy(problem);
    const bool *weak = find_weak(problem);
    for (int i = 0; i < problem->conditions.count; i++)
        if (weak[i])
            changed->conditions.item[i] = weakened(problem, changed, &problem->conditions.item[i]);
    return changed;
}
