#include "scheme/linear.h"

#include "expr/complex.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/system.h"
#include "spec/multipliers.h"
#include "spec/orders.h"

#include <math.h>

static Expr *constant_slope(Expr *e, Expr *leaf) {
    Expr *slope = partial(e, leaf);
    return uses_only(slope, USES_CONSTANTS) ? slope : number(e->graph, 0);
}

Expr *local_terms(const Problem *problem, Expr *e, int field, int below) {
    Expr *sum = number(e->graph, 0);
    ExprList jets = symbols_in(e, SYM_JET);
    EACH (jet, jets) {
        if (problem->fields.item[(*jet)->index].constrained) continue;
        if ((*jet)->index != field || jet_order(*jet) < below)
            sum = add(sum, multiply(constant_slope(e, *jet), as_derivatives(*jet)));
    }
    return sum;
}

Expr *nonlocal_terms(const Problem *problem, Expr *e) {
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

/* Something with the order of the terms that local_terms and nonlocal_terms leave out. */
static Expr *other_terms(const Problem *problem, Expr *e) {
    Expr *sum = number(e->graph, 0);
    ExprList nodes = nodes_below(&e, 1);
    EACH (item, nodes) {
        Expr *node = *item;
        bool nonlocal = node->op == OP_MULTIPLIER;
        if ((!nonlocal && !is_symbol(node, SYM_JET)) || is_number(partial(e, node), 0)) continue;
        if (is_number(constant_slope(e, node), 0) ||
            (!nonlocal && problem->fields.item[node->index].constrained))
            sum = add(sum, as_derivatives(node));
        else if (nonlocal)
            sum = add(sum, fourier_multiple(other_terms(problem, node->arg[0]), node->arg[1],
                                            node->arg[2]));
    }
    return sum;
}

/* The real part of the symbol of a field's own terms, unless it is round-off, as in (i k)^p. */
static Expr *growth_rate(const Problem *problem, int field) {
    Expr *e = expand(problem->fields.item[field].equation);
    Complex m = symbol_of(add(local_terms(problem, e, -1, 0), nonlocal_terms(problem, e)), field);
    Expr *noise = scale(1e-15, unary(OP_ABS, m.imaginary));
    return multiply(binary(OP_LESS, noise, unary(OP_ABS, m.real)), m.real);
}

static double power_of_positive_part(const Problem *problem, Expr *rate) {
    return growth_with_wavenumber(problem, binary(OP_MAX, rate, number(problem->graph, 0)));
}

bool is_damped_nonlocally(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    if (own->order < 2 || !(own->equation->uses & USES_MULTIPLIER)) return false;
    return lround(power_of_positive_part(problem, scale(-1, growth_rate(problem, field)))) >=
           own->order;
}

/* Growth has no bound if that of the trace of coupled fields has none, and no other term is strong
 * enough to stop it. */
void check_nonlocal_growth(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    if (own->constrained || !(own->equation->uses & USES_MULTIPLIER)) return;
    Expr *trace = number(problem->graph, 0), *others = trace;
    uint32_t group = coupled_with(problem, field);
    for (int f = 0; f < problem->fields.count; f++) {
        if (!(group >> f & 1)) continue;
        trace = add(trace, growth_rate(problem, f));
        others = add(others, other_terms(problem, expand(problem->fields.item[f].equation)));
    }
    double growth = power_of_positive_part(problem, trace);
    Orders orders = {.problem = problem, .field = field};
    if (growth > 0.25 && order_of(&orders, others).total < lround(growth))
        fail_input(equation_place(problem, field),
                   "the problem is ill-posed: short waves grow at a rate like |k|^%.2g; correct "
                   "the sign. A multiplier damps where its real part is negative",
                   growth);
}
