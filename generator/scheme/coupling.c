#include "scheme/coupling.h"

#include "expr/complex.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/multipliers.h"
#include "spec/orders.h"

#include <limits.h>
#include <math.h>

static Expr *constant_slope(Expr *e, Expr *leaf) {
    Expr *slope = partial(e, leaf);
    return uses_only(slope, USES_CONSTANTS) ? slope : number(e->graph, 0);
}

/* The terms of `e`, which is in jets, that have constant coefficients and stand outside
 * multipliers. Those of one field count only below an order. */
static Expr *local_terms(const Problem *problem, Expr *e, int field, int below) {
    Expr *sum = number(e->graph, 0);
    ExprList jets = symbols_in(e, SYM_JET);
    EACH (jet, jets) {
        if (problem->fields.item[(*jet)->index].constrained) continue;
        if ((*jet)->index != field || jet_order(*jet) < below)
            sum = add(sum, multiply(constant_slope(e, *jet), as_derivatives(*jet)));
    }
    return sum;
}

/* And those inside. */
static Expr *nonlocal_terms(const Problem *problem, Expr *e) {
    Expr *sum = number(e->graph, 0);
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        Expr *const *arg = (*node)->arg;
        if ((*node)->op != OP_MULTIPLIER || is_number(constant_slope(e, *node), 0)) continue;
        Expr *inside = add(local_terms(problem, arg[0], -1, 0), nonlocal_terms(problem, arg[0]));
        sum =
            add(sum, multiply(constant_slope(e, *node), fourier_multiple(inside, arg[1], arg[2])));
    }
    return sum;
}

/* Of a sum of such terms: what it multiplies a field's own modes by. */
static Complex symbol_of(Expr *e, int field) {
    Graph *graph = e->graph;
    if (!(e->uses & USES(SYM_FIELD))) return as_complex(e);
    if (e->op == OP_SYMBOL) return as_complex(number(graph, e->index == field));
    Complex inside = symbol_of(e->arg[0], field);
    if (e->op == OP_MULTIPLIER) return complex_product((Complex){e->arg[1], e->arg[2]}, inside);
    if (e->op == OP_DERIVATIVE)
        return complex_product(times_i(as_complex(symbol(graph, SYM_WAVENUMBER, e->index))),
                               inside);
    return complex_binary(e->op, inside, symbol_of(e->arg[1], field));
}

/* An implicit solve would hide the growth. Only a field's own linear terms are judged, and only if
 * they grow as fast as any term does. */
static void check_damping(const Problem *problem, int field, Expr *linear) {
    const Field *own = &problem->fields.item[field];
    Expr *rate = binary(OP_MAX, symbol_of(linear, field).real, number(problem->graph, 0));
    double growth = growth_with_wavenumber(problem, rate);
    if (problem->fields.count > 1 || growth < 0.5 || lround(growth) < own->order) return;
    Expr *rest = subtract(expand(own->equation), expand(linear));
    ExprList nodes = nodes_below(&rest, 1);
    Orders orders = {.problem = problem, .field = field};
    EACH (node, nodes) {
        if (!is_symbol(*node, SYM_JET) && (*node)->op != OP_MULTIPLIER) continue;
        bool varies = !uses_only(partial(rest, *node), USES_CONSTANTS);
        if (varies && order_of(&orders, as_derivatives(*node)).total >= own->order) return;
    }
    fail_input(equation_place(problem, field),
               "the problem is ill-posed: short waves grow at a rate like |k|^%.2g; correct the "
               "sign of the multiplier, which damps where its real part is negative",
               growth);
}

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
    check_damping(problem, field, add(local_terms(problem, expanded, -1, 0), nonlocal));
    /* A multiplier may all but cancel the field's other terms, so those that L lacks join too. */
    int below = scheme->stabiliser[field].term ? 2 : INT_MAX;
    return add(local_terms(problem, expanded, field, below), nonlocal);
}

void add_couplings(Scheme *scheme) {
    const Problem *problem = scheme->problem;
    int fields = problem->fields.count;
    if (problem->space != SPACE_FOURIER || scheme->tableau->kind == TABLEAU_EXPLICIT) return;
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
