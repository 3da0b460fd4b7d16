#include "scheme/coupling.h"

#include "expr/jets.h"
#include "expr/tangent.h"

static Expr *coupling_of(const Problem *problem, int field, bool *stiff) {
    const Field *own = &problem->fields.item[field];
    Expr *sum = number(problem->graph, 0);
    if (own->constrained || own->a1.form != A1_DEFAULT) return sum;
    Expr *expanded = expand(own->equation);
    ExprList jets = symbols_in(expanded, SYM_JET);
    EACH (jet, jets) {
        if ((*jet)->index == field || problem->fields.item[(*jet)->index].constrained) continue;
        Expr *coefficient = partial(expanded, *jet);
        if (is_number(coefficient, 0) || !uses_only(coefficient, USES_CONSTANTS)) continue;
        sum = add(sum, multiply(coefficient, as_derivatives(*jet)));
        *stiff |= jet_order(*jet) >= 2;
    }
    return sum;
}

void add_couplings(Scheme *scheme) {
    const Problem *problem = scheme->problem;
    int fields = problem->fields.count;
    if (problem->space != SPACE_FOURIER || fields < 2 || scheme->tableau->kind == TABLEAU_EXPLICIT)
        return;
    Expr *coupling[MAX_FIELDS];
    bool stiff = false;
    for (int f = 0; f < fields; f++) coupling[f] = coupling_of(problem, f, &stiff);
    for (int f = 0; f < fields && stiff; f++) {
        Stabiliser *stabiliser = &scheme->stabiliser[f];
        if (is_number(coupling[f], 0)) continue;
        if (!stabiliser->term) stabiliser->a1.form = A1_LINEAR;
        stabiliser->term = stabiliser->term ? add(stabiliser->term, coupling[f]) : coupling[f];
    }
}
