#include "scheme/scheme.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/walk.h"
#include "scheme/tableau.h"

const char *a1_name(A1Form form) {
    return (const char *const[]){"default",  "none",     "constant",  "pointwise", "step_max",
                                 "envelope", "jacobian", "mollified", "given",     "linear"}[form];
}

bool scheme_acts(const Scheme *scheme, Action action) {
    EACH (stage, scheme->stages.stage)
        if (stage->action == action) return true;
    return false;
}

void assume_sign(Scheme *scheme, Expr *coefficient, Sign sign, int order) {
    const Problem *problem = scheme->problem;
    Expr *initial[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) initial[f] = problem->fields.item[f].initial;
    Expr *positive = scale(sign, with_fields(coefficient, initial));
    if (!(positive->uses & USES(SYM_PARAMETER)) ||
        !uses_only(positive, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE)))
        return;
    EACH (known, scheme->assumptions)
        if (known->positive == positive) return;
    const char *otherwise = format_text(
        problem->graph->arena, "the parameters reverse the sign of the term of order %d, %s", order,
        order % 2
            ? "for which the solver was built; change their defaults in the spec and regenerate"
            : "which makes the problem ill-posed; choose other values");
    PUSH(problem->graph->arena, scheme->assumptions, (Assumption){positive, otherwise});
}

/* The exact linearisation is solved cell by cell, along a line. */
static bool offers_jacobian(const Problem *problem) {
    return problem->dimension == 1 && (problem->space == SPACE_LDG || problem->space == SPACE_SV);
}

static int fields_with(const Problem *problem, A1Form form) {
    int count = 0;
    EACH (field, problem->fields) count += !field->constrained && field->a1.form == form;
    return count;
}

static int evolving_fields(const Problem *problem) {
    int count = 0;
    EACH (field, problem->fields) count += !field->constrained;
    return count;
}

static bool needs_exact_jacobian(const Problem *problem, const Tableau *tableau) {
    Arena *arena = problem->graph->arena;
    return tableau->kind == TABLEAU_ROSENBROCK && tableau_order(arena, tableau, false) < 2 &&
           tableau_order(arena, tableau, true) >= 2;
}

static bool choose_jacobian(const Problem *problem) {
    int asked = fields_with(problem, A1_JACOBIAN), open = fields_with(problem, A1_DEFAULT);
    if (asked && !offers_jacobian(problem))
        fail_input(place_of(problem, "a1"),
                   "a1 = \"jacobian\" needs the banded solve of 1D \"ldg\" or \"sv\", which this "
                   "%dD \"%s\" problem lacks; use \"constant\", or leave a1 out",
                   problem->dimension, space_name(problem->space));
    if (asked && asked + open < evolving_fields(problem))
        fail_input(place_of(problem, "a1"),
                   "\"jacobian\" couples all fields; give it for all of them, or for none");
    if (asked) return true;
    if (open < evolving_fields(problem) || !offers_jacobian(problem) || problem->a0) return false;
    for (int f = 0; f < problem->fields.count; f++)
        if (constraint_floats(problem, f)) return false;
    return problem->tableau ? problem->tableau->kind == TABLEAU_ROSENBROCK : !problem->dt;
}

static const Tableau *choose_tableau(const Problem *problem, bool jacobian) {
    if (problem->tableau) return problem->tableau;
    if (jacobian) return known_tableau(problem, "rodas4p");
    return known_tableau(problem, problem->dt ? "ars443" : "ros34pw2");
}

static void check_tableau(const Scheme *scheme, bool implicit) {
    const Problem *problem = scheme->problem;
    Place place = place_of(problem, "tableau");
    if (scheme->order < 1)
        fail_input(place,
                   "tableau: it is not consistent; the weights b of each part must sum to 1");
    if (scheme->tableau->leapfrog && !problem->dt)
        fail_input(place, "tableau: \"%s\" takes equal steps and cannot adapt them; give dt",
                   scheme->tableau->name);
    if (implicit && !scheme->jacobian && needs_exact_jacobian(problem, scheme->tableau))
        fail_input(place,
                   "tableau: \"%s\" falls to first order unless a1 = \"jacobian\"; set "
                   "that, or use \"ros34pw2\", which takes any a1",
                   scheme->tableau->name);
}

static StageNeeds needs_of(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    StageNeeds needs = {.jacobian = scheme->jacobian, .estimate = !problem->dt};
    int order = 0;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        needs.implicit |= scheme->stabiliser[f].a1.form != A1_NONE;
        needs.drifts |= ((field->equation->uses | field->source->uses) & USES(SYM_TIME)) != 0;
        if (!field->constrained && field->order > order) order = field->order;
    }
    EACH (condition, problem->conditions)
        if (condition->kind == CONDITION_ROBIN)
            needs.drifts |= ((condition->a->uses | condition->b->uses) & USES(SYM_TIME)) != 0;
    needs.corrected = problem->stage_data == STAGE_DATA_DEFAULT
                          ? order % 2 == 0
                          : problem->stage_data == STAGE_DATA_CORRECTED;
    return needs;
}

Scheme *scheme_create(const Problem *problem) {
    Arena *arena = problem->graph->arena;
    Scheme *scheme = NEW(arena, Scheme, 1);
    scheme->problem = problem;
    for (int f = 0; f < problem->fields.count; f++) check_well_posed(scheme, f);

    bool explicit = problem->tableau && problem->tableau->kind == TABLEAU_EXPLICIT;
    scheme->jacobian = !explicit && choose_jacobian(problem);
    scheme->tableau = choose_tableau(problem, scheme->jacobian);
    for (int f = 0; f < problem->fields.count; f++) {
        A1Choice a1 = problem->fields.item[f].a1;
        if (scheme->jacobian) a1.form = A1_JACOBIAN;
        if (explicit || problem->fields.item[f].constrained) a1.form = A1_NONE;
        scheme->stabiliser[f] = stabiliser_create(scheme, f, a1);
    }
    StageNeeds needs = needs_of(scheme);
    scheme->order = tableau_order(arena, scheme->tableau, scheme->jacobian);
    check_tableau(scheme, needs.implicit);
    scheme->stages = stages_build(arena, scheme->tableau, needs);
    scheme->error_order = scheme->stages.has_error
                              ? tableau_embedded_order(arena, scheme->tableau, scheme->jacobian)
                              : scheme->order;
    return scheme;
}
