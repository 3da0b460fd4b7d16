/* A constraint such as div(u) = 0 fixes its pressure only through the rates. So it is
 * differentiated in time, which gives the pressure's Poisson equation, and the space keeps the
 * constraint itself by projection. */
#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/scheme.h"
#include "spec/constraints.h"

static Expr *seed_rates(Expr *e, void *context) {
    const Problem *problem = context;
    if (is_symbol(e, SYM_TIME)) return number(e->graph, 1);
    if (!is_symbol(e, SYM_FIELD)) return NULL;
    return add(problem->fields.item[e->index].equation, problem->fields.item[e->index].source);
}

/* Returns a bit for each field in the constraint. */
static uint32_t check_invariant(const Problem *problem, int pressure, uint32_t taken) {
    const Field *own = &problem->fields.item[pressure];
    Expr *expanded = expand(own->invariant);
    ExprList jets = symbols_in(expanded, SYM_JET);
    uint32_t fields = 0;
    EACH (jet, jets) {
        const Field *held = &problem->fields.item[(*jet)->index];
        if (!uses_only(partial(expanded, *jet), USES_CONSTANTS) ||
            (expanded->uses & (USES_AT | USES_MULTIPLIER)))
            fail_input(
                equation_place(problem, pressure),
                "the constraint for the pressure %s must be linear, with constant coefficients; "
                "take a momentum such as rho * u for the field",
                own->name);
        if (held->constrained || held->mass || (taken >> (*jet)->index & 1))
            fail_input(equation_place(problem, pressure),
                       "the constraint for the pressure %s holds %s, which must then be given as "
                       "%s_t = ..., "
                       "and have no other pressure; divide its equation by the density",
                       own->name, held->name, held->name);
        fields |= 1U << (*jet)->index;
    }
    return fields;
}

static void check_enters_linearly(const Problem *problem, int pressure) {
    const Field *own = &problem->fields.item[pressure];
    if (!holds_jet_of(expand(own->equation), pressure) ||
        !is_linear_in(expand(own->equation), pressure))
        fail_input(equation_place(problem, pressure),
                   "the constraint on %s does not hold it, so the rates of its fields must, and "
                   "linearly; add a term such as -dx(%s) to each",
                   own->name, own->name);
}

const Problem *with_pressure_equations(const Problem *problem) {
    Problem *reduced = editable_copy(problem);
    uint32_t taken = 0;
    for (int f = 0; f < problem->fields.count; f++) {
        Field *own = &reduced->fields.item[f];
        if (!own->is_pressure) continue;
        own->invariant = add(own->equation, own->source);
        taken |= check_invariant(reduced, f, taken);
        own->equation = tangent(own->invariant, seed_rates, (void *)problem);
        own->source = number(problem->graph, 0);
        check_enters_linearly(reduced, f);
    }
    if (!taken) return problem;
    set_orders(reduced);
    return reduced;
}
