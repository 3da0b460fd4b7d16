#include "scheme/coupling.h"

#include "expr/jets.h"
#include "scheme/linear.h"
#include "spec/orders.h"

#include <limits.h>

static Expr *coupling_of(const Scheme *scheme, int field, bool *stiff) {
    const Problem *problem = scheme->problem;
    const Field *own = &problem->fields.item[field];
    if (own->constrained || own->a1.form != A1_DEFAULT) return number(problem->graph, 0);
    Expr *expanded = expand(own->equation), *nonlocal = nonlocal_terms(problem, expanded);
    if (is_number(nonlocal, 0)) {
        Expr *between = local_terms(problem, expanded, field, 0);
        *stiff |= nesting(between) >= 2;
        return between;
    }
    *stiff = true;
    /* A multiplier may all but cancel the field's other terms, so those that L lacks join too. */
    int below = scheme->stabiliser[field].term ? 2 : INT_MAX;
    return add(local_terms(problem, expanded, field, below), nonlocal);
}

void add_couplings(Scheme *scheme) {
    const Problem *problem = scheme->problem;
    int fields = problem->fields.count;
    for (int f = 0; f < fields; f++) check_nonlocal_growth(problem, f);
    if (problem->space != SPACE_FOURIER || scheme->jacobian ||
        scheme->tableau->kind == TABLEAU_EXPLICIT)
        return;
    Expr *coupling[MAX_FIELDS];
    bool stiff = false;
    for (int f = 0; f < fields; f++) coupling[f] = coupling_of(scheme, f, &stiff);
    for (int f = 0; f < fields && stiff; f++) {
        Stabiliser *stabiliser = &scheme->stabiliser[f];
        if (is_number(coupling[f], 0)) continue;
        if (!stabiliser->term) stabiliser->a1.form = A1_LINEAR;
        stabiliser->term = stabiliser->term ? add(stabiliser->term, coupling[f]) : coupling[f];
    }
}
