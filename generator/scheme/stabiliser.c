/* Derives L: the highest-order term again, with a1 in the place of its coefficient. */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "scheme/tableau.h"

#include <math.h>

static Expr *path_term(const Path *path, int field, int order, Expr *a1) {
    bool anywhere = !path->varies && !is_uniform(a1);
    int position = anywhere ? order / 2 : path->position;
    Expr *e = symbol(a1->graph, SYM_FIELD, field);
    double sign = 1;
    for (int i = 0; i <= order; i++) {
        if (i == position) e = multiply(a1, e);
        if (path->negated[i]) e = scale(-1, e), sign = -sign;
        if (i < order) e = derivative(e, path->axis[i], path->flux[i]);
    }
    return scale(sign, e);
}

static bool proportional(const Leading *leading) {
    double factor;
    Expr *shape = split_factor(leading->paths.item[0].coefficient, &factor);
    bool same = !is_cross_term(&leading->paths.item[0], leading->order);
    EACH (path, leading->paths) same &= split_factor(path->coefficient, &factor) == shape;
    return same;
}

/* Paths whose coefficients keep their ratios share one c. Otherwise c bounds them all, and cross
 * terms are covered by the others. */
static void derive_term(Scheme *scheme, Stabiliser *stabiliser, int field, const Leading *leading) {
    Graph *graph = scheme->problem->graph;
    Expr *a1 = symbol(graph, stabiliser->varies ? SYM_COEFFICIENT : SYM_LEVEL, field);
    Expr *largest = NULL, *cross = number(graph, 0);
    stabiliser->term = number(graph, 0);
    bool shared = proportional(leading);
    double first, factor;
    split_factor(leading->paths.item[0].coefficient, &first);
    EACH (path, leading->paths) {
        if (!shared && is_cross_term(path, leading->order)) {
            cross = add(cross, scale(0.5, unary(OP_ABS, path->coefficient)));
            continue;
        }
        const Path *signed_by = shared ? leading->paths.item : path;
        double sign =
            sign_of(scheme->problem, signed_by->coefficient, natural_sign(leading->order));
        Expr *c = scale(sign, signed_by->coefficient);
        largest = largest ? binary(OP_MAX, largest, c) : c;
        split_factor(path->coefficient, &factor);
        double weight = shared && first != 0 ? sign * factor / first : sign;
        stabiliser->term =
            add(stabiliser->term, scale(weight, path_term(path, field, leading->order, a1)));
    }
    stabiliser->coefficient = largest ? add(largest, cross) : cross;
}

static void check_form(const Problem *problem, int field, const Stabiliser *stabiliser) {
    Place place = place_of(problem, "a1");
    if (stabiliser->varies &&
        (problem->space == SPACE_FOURIER || problem->space == SPACE_CHEBYSHEV))
        fail_input(place,
                   "a1 varies in space, but the fast solve of space = \"%s\" needs it to be "
                   "constant; give \"constant\", \"step_max\" or a number, or use \"ldg\"",
                   space_name(problem->space));
    if (stabiliser->a1.form == A1_STEP_MAX && (stabiliser->coefficient->uses & USES_UNKNOWNS))
        fail_input(place,
                   "\"step_max\" looks ahead in time, but the coefficient in %s_t depends on "
                   "the unknowns; use \"envelope\" or \"constant\"",
                   problem->fields.item[field].name);
}

static void choose_a0(const Scheme *scheme, Stabiliser *stabiliser) {
    const Problem *problem = scheme->problem;
    Arena *arena = problem->graph->arena;
    A0Bound bound = a0_bound(arena, scheme->tableau, stabiliser->order % 2);
    if (!bound.exists && stabiliser->order % 2) bound = a0_bound(arena, scheme->tableau, false);
    if (!bound.exists && !problem->a0)
        warn_input(place_of(problem, "tableau"),
                   "no a0 makes this tableau stable at every step size; a0 = 1 is used");
    stabiliser->a0 = problem->a0 ? problem->a0 : number(problem->graph, bound.rounded);
    stabiliser->bound = bound.smallest;
    /* With less, the remainder is stiff even where c is constant, and costs the method its order.
     */
    if (!problem->a0 && scheme->tableau->kind == TABLEAU_EXPONENTIAL)
        stabiliser->a0 = number(problem->graph, fmax(1, bound.rounded));
}

static bool form_varies(const Problem *problem, A1Choice a1) {
    if (a1.form == A1_GIVEN) return !is_uniform(a1.given);
    if (a1.form == A1_STEP_MAX) return problem->space == SPACE_LDG || problem->space == SPACE_SV;
    return a1.form != A1_CONSTANT;
}

Stabiliser stabiliser_create(Scheme *scheme, int field, A1Choice a1) {
    const Problem *problem = scheme->problem;
    Leading leading = leading_term(problem, field);
    Stabiliser stabiliser = {.a1 = a1, .order = leading.order};
    if (a1.form == A1_JACOBIAN) return stabiliser;
    if (a1.form == A1_NONE || leading.order < 2 || mass_tames_leading_term(problem, field))
        return (Stabiliser){.a1.form = A1_NONE, .order = leading.order};
    if (leading_sign(problem, &leading) == SIGN_MIXED)
        fail_input(equation_place(problem, field),
                   "the coefficient of the derivative of order %d changes sign, so no a1 of one "
                   "sign can cover it; use a1 = \"jacobian\"",
                   leading.order);
    if (a1.form == A1_DEFAULT && !problem->a0 && leads_linearly(problem, field, &leading)) {
        stabiliser.a1.form = A1_LINEAR;
        stabiliser.term = linear_terms(problem, field, MAX_ORDER);
        return stabiliser;
    }
    if (a1.form == A1_DEFAULT) stabiliser.a1 = (A1Choice){A1_CONSTANT, .adjust = !problem->a0};
    stabiliser.varies = form_varies(problem, stabiliser.a1);
    derive_term(scheme, &stabiliser, field, &leading);
    if (a1.form == A1_DEFAULT)
        stabiliser.term = add(stabiliser.term, linear_terms(problem, field, leading.order - 1));
    check_form(problem, field, &stabiliser);
    choose_a0(scheme, &stabiliser);
    return stabiliser;
}
