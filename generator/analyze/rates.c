#include "analyze/rates.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/scheme.h"
#include "spec/coordinates.h"
#include "spec/orders.h"

/* In jets. */
static Expr *capacity_of(const Problem *problem, int field) {
    const char *name = problem->fields.item[field].name;
    Expr *own = jet_along(problem->graph, field, 0, 0);
    ExprList jets = acting_jets(problem, field);
    bool more = mass_of(problem, field)->uses & USES_AT;
    EACH (jet, jets) more |= *jet != own && !is_number(mass_slope(problem, field, *jet), 0);
    if (more)
        fail_input(equation_place(problem, field),
                   "gen analyze takes a capacity times ddt(%s), but this equation holds the rate "
                   "of a derivative or of another field; analyse the spec without that term. Its "
                   "stages are solved whole, so no step is too long to be stable",
                   name);
    Expr *capacity = mass_slope(problem, field, own);
    if (!(initial_range(problem, capacity).low > 0))
        fail_input(equation_place(problem, field),
                   "gen analyze divides by the coefficient of ddt(%s), which vanishes on part of "
                   "the initial data; analyse the spec with data on which it is positive",
                   name);
    return capacity;
}

static Expr *without_hidden_rates(Expr *e, void *context) {
    const Problem *problem = context;
    bool hidden = is_symbol(e, SYM_FIELD) && problem->fields.item[e->index].kind == FIELD_HIDDEN;
    return hidden ? number(e->graph, 0) : NULL;
}

/* Term by term, so that each is frozen by itself. */
static Expr *divided(Expr *equation, Expr *capacity) {
    Expr *sum = number(equation->graph, 0);
    SummandList terms = summands_of(equation);
    EACH (term, terms) sum = add(sum, multiply(term->factor, divide(term->rest, capacity)));
    return sum;
}

static bool takes_hidden_rates(const Problem *problem, Expr *e) {
    return rewrite(e, without_hidden_rates, (void *)problem) != e;
}

const Problem *solved_for_rates(const Problem *problem) {
    Problem *solved = editable_copy(problem);
    for (int f = 0; f < problem->fields.count; f++) {
        Field *field = &solved->fields.item[f];
        field->constrained |= field->algebraic || field->kind != FIELD_SHOWN;
        if (field->algebraic) field->equation = number(problem->graph, 0);
        if (field->constrained) continue;
        field->equation = plane_part(problem, field->equation);
        if (!field->mass && !takes_hidden_rates(problem, field->equation)) continue;
        Expr *rate = divided(field->equation, as_derivatives(capacity_of(problem, f)));
        field->equation = rewrite(rate, without_hidden_rates, (void *)problem);
        field->mass = NULL;
    }
    return solved;
}
