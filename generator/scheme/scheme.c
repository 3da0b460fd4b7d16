#include "scheme/scheme.h"

#include "expr/walk.h"

#include "scheme/coupling.h"
#include "scheme/exponential.h"
#include "scheme/tableau.h"
#include "spec/ends.h"

const char *a1_name(A1Form form) {
    return (const char *const[]){"default",  "none",     "constant",  "pointwise", "step_max",
                                 "envelope", "jacobian", "mollified", "given",     "linear"}[form];
}

bool scheme_acts(const Scheme *scheme, Action action) {
    EACH (stage, scheme->stages.stage)
        if (stage->action == action) return true;
    return false;
}

bool needs_exact_jacobian(const Problem *problem, const Tableau *tableau) {
    Arena *arena = problem->graph->arena;
    if (tableau->kind != TABLEAU_ROSENBROCK) return false;
    int order = tableau_order(arena, tableau, false);
    return order < 3 && tableau_order(arena, tableau, true) >= 2 * order;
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
                   "tableau: \"%s\" falls to %s order unless a1 = \"jacobian\"; set "
                   "that, or use \"ros34pw2\", which takes any a1",
                   scheme->tableau->name, scheme->order == 1 ? "first" : "second");
}

/* Within at() too. */
static bool holds_time(Expr *e) { return symbols_in(e, SYM_TIME).count > 0; }

static StageNeeds needs_of(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    StageNeeds needs = {.jacobian = scheme->jacobian, .whole = scheme->newton};
    int order = 0;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        needs.implicit |= scheme->jacobian || scheme->stabiliser[f].a1.form != A1_NONE;
        needs.time_dependent |= holds_time(field->equation) || holds_time(field->source);
        if (!field->constrained && field->order > order) order = field->order;
    }
    /* A system may put its data into a rate; see space/form/unreached.c. */
    EACH (condition, problem->conditions)
        needs.time_dependent |=
            is_only_coupled(problem, condition) && (condition->value->uses & USES(SYM_TIME));
    EACH (condition, problem->conditions)
        if (condition->kind == CONDITION_ROBIN)
            needs.time_dependent |=
                ((condition->a->uses | condition->b->uses) & USES(SYM_TIME)) != 0;
    EACH (condition, problem->conditions)
        needs.time_dependent |= condition->unknown && holds_time(condition->unknown);
    needs.corrected = problem->stage_data == STAGE_DATA_DEFAULT
                          ? order % 2 == 0
                          : problem->stage_data == STAGE_DATA_CORRECTED;
    return needs;
}

/* A solver with a fixed step can still be given a tolerance, so it keeps a free estimate. */
static Stages choose_stages(const Scheme *scheme, StageNeeds needs) {
    Arena *arena = scheme->problem->graph->arena;
    Stages plain = stages_build(arena, scheme->tableau, needs);
    needs.estimate = true;
    Stages estimating = stages_build(arena, scheme->tableau, needs);
    return !scheme->problem->dt || estimating.stage.count == plain.stage.count ? estimating : plain;
}

static void set_stages(Scheme *scheme) {
    Arena *arena = scheme->problem->graph->arena;
    StageNeeds needs = needs_of(scheme);
    scheme->order = tableau_order(arena, scheme->tableau, scheme->jacobian);
    check_tableau(scheme, needs.implicit);
    scheme->stages = choose_stages(scheme, needs);
    scheme->error_order = scheme->stages.has_error
                              ? tableau_embedded_order(arena, scheme->tableau, scheme->jacobian)
                              : scheme->order;
}

static const Scheme *rival_of(const Scheme *scheme) {
    const Tableau *tableau = choose_rival(scheme);
    if (!tableau) return NULL;
    Scheme *rival = NEW(scheme->problem->graph->arena, Scheme, 1);
    *rival = *scheme;
    rival->multistep = false;
    rival->tableau = tableau, rival->jacobian = tableau->kind != TABLEAU_EXPLICIT;
    set_stages(rival);
    return rival;
}

Scheme *scheme_create(const Problem *problem) {
    Arena *arena = problem->graph->arena;
    Scheme *scheme = NEW(arena, Scheme, 1);
    scheme->guarded = fields_to_guard(problem);
    scheme->problem = problem =
        with_pressure_equations(with_backgrounds(with_guards(problem, scheme->guarded)));
    for (int f = 0; f < problem->fields.count; f++) check_well_posed(scheme, f);
    for (int f = 0; f < problem->fields.count; f++) check_for_peaks(problem, f);
    scheme->stated = problem;
    check_exponential(problem);
    scheme->newton = choose_newton(problem);
    scheme->problem = problem = with_radial_terms(with_weak_walls(with_weak_inflow(problem)));

    bool explicit = problem->tableau && problem->tableau->kind == TABLEAU_EXPLICIT;
    bool exponential = problem->tableau && problem->tableau->kind == TABLEAU_EXPONENTIAL;
    scheme->jacobian = scheme->newton || (!explicit && !exponential && choose_jacobian(scheme));
    if (scheme->needs_jacobian && !scheme->jacobian && !explicit)
        fail_input(equation_place(problem, 0),
                   "the system diffuses, but one field's own term has the opposite sign, so no a1 "
                   "can cover it; use a1 = \"jacobian\", or leave a1 out");
    if (scheme->jacobian && offers_jacobian(problem)) assume_regular_constraints(scheme);
    scheme->tableau =
        scheme->newton ? implicit_half(problem) : choose_tableau(problem, scheme->jacobian);
    for (int f = 0; f < problem->fields.count; f++) {
        A1Choice a1 = problem->fields.item[f].a1;
        if (scheme->jacobian) a1.form = A1_JACOBIAN;
        if (explicit || problem->fields.item[f].constrained) a1.form = A1_NONE;
        scheme->stabiliser[f] = stabiliser_create(scheme, f, a1);
    }
    if (!scheme->newton) add_couplings(scheme);
    for (int f = 0; f < problem->fields.count && exponential; f++)
        scheme->stabiliser[f].term = exponential_term(scheme, f);
    scheme->multistep = choose_multistep(scheme);
    set_stages(scheme);
    scheme->rival = rival_of(scheme);
    return scheme;
}
