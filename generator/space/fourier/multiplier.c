#include "space/fourier/multiplier.h"

#include "expr/jets.h"

#include <math.h>

/* A strip of modes runs along the last axis, so the other wavenumbers are numbers. */
static const Array ALONG[] = {
    {SYM_LOCAL, "kx", "$[row]"}, {SYM_LOCAL, "ky", "$[row]"}, {SYM_LOCAL, "kz", "$[row]"}};
static const Array ACROSS[] = {{SYM_SCALAR, "kx"}, {SYM_SCALAR, "ky"}};

Expr *wavenumber(const Problem *problem, int axis) {
    Graph *graph = problem->graph;
    if (axis >= problem->dimension) return number(graph, 0);
    return element_of(graph, axis == problem->dimension - 1 ? &ALONG[axis] : &ACROSS[axis], 0, 0);
}

static bool can_be_singular(Expr *e) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        const Expr *n = *node;
        bool pole =
            n->op == OP_DIV || n->op == OP_LOG || (n->op == OP_POW && n->arg[1]->value <= 0);
        if (pole && (n->uses & USES(SYM_WAVENUMBER))) return true;
    }
    return false;
}

/* Moves a wavenumber of zero by the step for its axis. */
static Expr *nudge(Expr *e, void *steps) {
    if (!is_symbol(e, SYM_WAVENUMBER)) return NULL;
    return where(binary(OP_LESS, number(e->graph, 0), unary(OP_ABS, e)), e,
                 number(e->graph, ((double *)steps)[e->index]));
}

/* Where a wavenumber is zero and the symbol is not finite, it takes the value that it has on both
 * sides, as sin(k) / k does; or else zero. Elsewhere a fault is left to show. */
static Expr *regularised(Expr *m) {
    Graph *graph = m->graph;
    if (!can_be_singular(m)) return m;
    Expr *zero = number(graph, 0), *least = number(graph, 1);
    ExprList wavenumbers = symbols_in(m, SYM_WAVENUMBER);
    EACH (k, wavenumbers) least = multiply(least, unary(OP_ABS, *k));
    Expr *before = rewrite(m, nudge, (double[]){-2e-20, -3e-20, -5e-20});
    Expr *after = rewrite(m, nudge, (double[]){1e-20, 1e-20, 1e-20});
    Expr *agree =
        binary(OP_LESS, unary(OP_ABS, subtract(after, before)), scale(1e-8, unary(OP_ABS, after)));
    Expr *finite = binary(OP_LESS, unary(OP_ABS, m), number(graph, HUGE_VAL));
    return where(binary(OP_MAX, finite, binary(OP_LESS, zero, least)), m,
                 where(agree, after, zero));
}

Multiplier multiplier_of(const Problem *problem, Term term) {
    if (term.where->op == OP_MULTIPLIER) {
        Multiplier own = {regularised(term.where->arg[1]), regularised(term.where->arg[2])};
        term.where = term.where->arg[0];
        return complex_product(own, multiplier_of(problem, term));
    }
    int order = jet_order(term.where);
    Expr *size = scale(order % 4 < 2 ? 1 : -1, term.factor), *zero = number(problem->graph, 0);
    for (int axis = 0; axis < MAX_AXES; axis++)
        size = multiply(size, raised(wavenumber(problem, axis), jet_count(term.where, axis)));
    return order % 2 ? (Multiplier){zero, size} : (Multiplier){size, zero};
}

Expr *add_multiple(Expr *total, Multiplier a, Expr *modes) {
    total = add(total, multiply(a.real, modes));
    return add(total, multiply(a.imaginary, unary(OP_TIMES_I, modes)));
}
