/* Problems whose rate cannot be written down: those with a mass operator or an algebraic equation.
 * They take a diagonally implicit Runge-Kutta method, and runtime/step/implicit.c solves its
 * stages. So do problems with stiff terms that no a1 covers, where no Jacobian is generated. */
#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/scheme.h"

#include <math.h>

#include <string.h>

/* NULL if it need not be. */
static const char *why_implicit(const Problem *problem) {
    EACH (field, problem->fields)
        if (field->algebraic) return "a constraint that is not linear and elliptic";
    EACH (field, problem->fields)
        if (field->mass && !inverts_masses(problem)) return "a ddt of more than the field itself";
    if (problem->curvature) return "a radius for a coordinate";
    EACH (condition, problem->conditions)
        if (condition->unknown && !offers_jacobian(problem))
            return "a wall condition that holds unknowns";
    return NULL;
}

static bool has_implicit_half(const Tableau *tableau) {
    int last = tableau->stages - 1;
    bool suits = tableau->kind == TABLEAU_IMEX && !tableau->leapfrog;
    for (int j = 0; j <= last; j++)
        suits &= tableau->implicit[last][j] == tableau->implicit[last + 1][j] &&
                 (tableau->implicit[j][j] > 0 || (j == 0 && last > 0));
    return suits;
}

bool choose_newton(const Problem *problem) {
    const char *why = why_implicit(problem);
    if (!why) return false;
    EACH (field, problem->fields)
        if ((field->a1.form != A1_DEFAULT && field->a1.form != A1_JACOBIAN) || problem->a0)
            fail_input(place_of(problem, problem->a0 ? "a0" : "a1"),
                       "with %s each stage is solved whole, by Newton's method, so there is no "
                       "stabiliser; leave out a1 and a0",
                       why);
    if (problem->tableau && !has_implicit_half(problem->tableau))
        fail_input(place_of(problem, "tableau"),
                   "tableau: with %s each stage is solved whole, which takes an implicit half that "
                   "ends in its last stage; use \"ark436\", \"ars443\", \"ars222\" or \"euler\"",
                   why);
    return true;
}

const Tableau *implicit_half(const Problem *problem) {
    Tableau *half = NEW(problem->graph->arena, Tableau, 1);
    *half = *(problem->tableau ? problem->tableau
                               : known_tableau(problem, problem->dt ? "ars443" : "ark436"));
    memcpy(half->explicit, half->implicit, sizeof half->explicit);
    return half;
}

bool is_nonlocal(const Problem *problem) {
    EACH (condition, problem->conditions)
        if (condition->unknown) return true;
    EACH (field, problem->fields) {
        ExprList nodes = nodes_below((Expr *[]){field->equation, field->source}, 2);
        EACH (node, nodes)
            if (is_mean(*node) || field->kind == FIELD_SCALAR) return true;
    }
    return false;
}

static Expr *whole_rate(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Expr *rate = add(own->equation, own->source);
    return expand(own->regularisation ? add(rate, own->regularisation) : rate);
}

static int hidden_rate(const Problem *problem, int field) {
    return governing_field(problem, field) == field ? problem->fields.item[field].velocity : 0;
}

static Expr *jet_like(const Expr *pattern, int field) {
    Expr made = *pattern;
    made.index = field;
    return graph_intern(pattern->graph, made);
}

Expr *mass_slope(const Problem *problem, int field, Expr *jet) {
    Expr *slope = partial(expand(mass_of(problem, field)), jet);
    int rate = hidden_rate(problem, jet->index);
    if (rate && rate != field)
        slope = subtract(slope, partial(whole_rate(problem, field), jet_like(jet, rate)));
    return finite_part(slope);
}

Expr *rate_slope(const Problem *problem, int field, Expr *jet) {
    if (jet->index != field && problem->fields.item[jet->index].kind == FIELD_HIDDEN)
        return number(problem->graph, 0);
    return finite_part(partial(whole_rate(problem, field), jet));
}

ExprList acting_jets(const Problem *problem, int field) {
    Expr *both[] = {expand(mass_of(problem, field)), whole_rate(problem, field)};
    ExprList nodes = nodes_below(both, 2), all = {0}, acting = {0};
    EACH (node, nodes) {
        if (!is_symbol(*node, SYM_JET)) continue;
        list_position(&all, *node);
        for (int f = 0; f < problem->fields.count; f++)
            if ((*node)->index && hidden_rate(problem, f) == (*node)->index)
                list_position(&all, jet_like(*node, f));
    }
    EACH (jet, all)
        if (!is_number(mass_slope(problem, field, *jet), 0) ||
            !is_number(rate_slope(problem, field, *jet), 0))
            list_position(&acting, *jet);
    return acting;
}
