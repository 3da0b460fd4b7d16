/* Constructors that simplify. A numeric factor is always the first argument of the outermost
 * product, which is what lets like terms be found by comparing pointers. */
#include "expr/expr.h"
#include "expr/jets.h"

#include <math.h>

Expr *folded(Expr made) {
    Graph *graph = made.arg[0]->graph;
    double value[3] = {0};
    for (int i = 0; i < made.arity; i++) {
        if (made.arg[i]->op != OP_NUMBER) return graph_intern(graph, made);
        value[i] = made.arg[i]->value;
    }
    return number(graph, node_apply(&made, value));
}

static Expr *node(Op op, Expr *a, Expr *b, Expr *c) {
    return folded((Expr){.op = op, .arity = c ? 3 : b ? 2 : 1, .arg = {a, b, c}});
}

Expr *split_factor(Expr *e, double *factor) {
    *factor = 1;
    if (e->op == OP_NUMBER) {
        *factor = e->value;
        return number(e->graph, 1);
    }
    if (e->op != OP_MUL || e->arg[0]->op != OP_NUMBER) return e;
    *factor = e->arg[0]->value;
    return e->arg[1];
}

Expr *scale(double factor, Expr *a) {
    double own;
    Expr *rest = split_factor(a, &own);
    if (factor == 0 || own == 0) return number(a->graph, 0);
    return factor * own == 1 ? rest : node(OP_MUL, number(a->graph, factor * own), rest, NULL);
}

Expr *add(Expr *a, Expr *b) {
    if (is_number(a, 0)) return b;
    if (is_number(b, 0)) return a;
    double factor_a, factor_b;
    Expr *rest = split_factor(a, &factor_a);
    if (rest == split_factor(b, &factor_b)) return scale(factor_a + factor_b, rest);
    if (a->op == OP_WHERE && b->op == OP_WHERE && a->arg[0] == b->arg[0])
        return where(a->arg[0], add(a->arg[1], b->arg[1]), add(a->arg[2], b->arg[2]));
    return node(OP_ADD, a, b, NULL);
}

Expr *subtract(Expr *a, Expr *b) { return add(a, scale(-1, b)); }

Expr *mean(Expr *a, Expr *b) { return scale(0.5, add(a, b)); }

static Expr *split_whole_power(Expr *e, double *exponent) {
    bool whole = e->op == OP_POW && e->arg[1]->op == OP_NUMBER &&
                 e->arg[1]->value == floor(e->arg[1]->value);
    *exponent = whole ? e->arg[1]->value : 1;
    return whole ? e->arg[0] : e;
}

static Expr *bare_product(Expr *a, Expr *b) {
    if (is_number(a, 1)) return b;
    if (is_number(b, 1)) return a;
    double exponent_a, exponent_b;
    Expr *base = split_whole_power(a, &exponent_a);
    if (base == split_whole_power(b, &exponent_b)) return raised(base, exponent_a + exponent_b);
    bool in_order = is_uniform(a) != is_uniform(b) ? is_uniform(a) : a->hash < b->hash;
    return in_order ? node(OP_MUL, a, b, NULL) : node(OP_MUL, b, a, NULL);
}

Expr *multiply(Expr *a, Expr *b) {
    if (is_number(a, 0)) return a;
    if (is_number(b, 0)) return b;
    double factor_a, factor_b;
    Expr *rest_a = split_factor(a, &factor_a), *rest_b = split_factor(b, &factor_b);
    return scale(factor_a * factor_b, bare_product(rest_a, rest_b));
}

Expr *divide(Expr *a, Expr *b) {
    if (is_number(a, 0) && !is_number(b, 0)) return a;
    double factor_a, factor_b;
    Expr *rest_a = split_factor(a, &factor_a), *rest_b = split_factor(b, &factor_b);
    Expr *quotient = is_number(rest_b, 1) ? rest_a
                     : rest_a == rest_b   ? number(a->graph, 1)
                     : is_uniform(rest_b) && !is_uniform(rest_a)
                         ? multiply(node(OP_DIV, number(a->graph, 1), rest_b, NULL), rest_a)
                         : node(OP_DIV, rest_a, rest_b, NULL);
    return scale(factor_a / factor_b, quotient);
}

Expr *power(Expr *base, Expr *exponent) {
    if (is_number(exponent, 0)) return number(base->graph, 1);
    if (is_number(exponent, 1)) return base;
    double factor;
    Expr *rest = split_factor(base, &factor);
    if (factor == -1 && exponent->op == OP_NUMBER && exponent->value == floor(exponent->value))
        return scale(fmod(exponent->value, 2) == 0 ? 1 : -1, power(rest, exponent));
    return node(OP_POW, base, exponent, NULL);
}

Expr *raised(Expr *base, double exponent) { return power(base, number(base->graph, exponent)); }

Expr *unary(Op op, Expr *a) {
    double factor;
    Expr *rest = split_factor(a, &factor);
    if (op == OP_ABS && factor != 1) return scale(fabs(factor), node(op, rest, NULL, NULL));
    return node(op, a, NULL, NULL);
}

Expr *binary(Op op, Expr *a, Expr *b) {
    switch (op) {
    case OP_ADD: return add(a, b);
    case OP_MUL: return multiply(a, b);
    case OP_DIV: return divide(a, b);
    case OP_POW: return power(a, b);
    default: return a == b && (op == OP_MIN || op == OP_MAX) ? a : node(op, a, b, NULL);
    }
}

Expr *where(Expr *condition, Expr *a, Expr *b) {
    if (condition->op == OP_NUMBER) return condition->value != 0 ? a : b;
    if (a->op == OP_WHERE && a->arg[0] == condition) a = a->arg[1];
    if (b->op == OP_WHERE && b->arg[0] == condition) b = b->arg[2];
    return a == b ? a : node(OP_WHERE, condition, a, b);
}

Expr *written_derivative(Expr *a, int axis, Expr *flux) {
    if (is_number(a, 0)) return a;
    Expr made = {.op = OP_DERIVATIVE, .arity = flux ? 2 : 1, .arg = {a, flux}, .index = axis};
    return graph_intern(a->graph, made);
}

Expr *derivative(Expr *a, int axis, Expr *flux) {
    if (!(a->uses & (USES(SYM_FIELD) | USES(SYM_COEFFICIENT) | USES(SYM_CURVATURE) | USES_DDT)))
        return total_derivative(a, axis);
    return written_derivative(a, axis, flux);
}

Expr *value_at(Expr *a, Expr *point) {
    return graph_intern(a->graph, (Expr){.op = OP_AT, .arity = 2, .arg = {a, point}});
}

Expr *mean_value(Expr *a) {
    return uses_only(a, USES_UNIFORM | USES_AT) ? a : value_at(a, number(a->graph, HUGE_VAL));
}

Expr *written_integral(Expr *a) { return value_at(a, number(a->graph, -HUGE_VAL)); }

Expr *written_ddt(Expr *a) {
    if (a->op == OP_NUMBER) return number(a->graph, 0);
    return graph_intern(a->graph, (Expr){.op = OP_DDT, .arity = 1, .arg = {a}});
}

Expr *fourier_multiple(Expr *a, Expr *real, Expr *imaginary) {
    if (is_number(a, 0) || (is_number(real, 0) && is_number(imaginary, 0)))
        return number(a->graph, 0);
    return graph_intern(a->graph,
                        (Expr){.op = OP_MULTIPLIER, .arity = 3, .arg = {a, real, imaginary}});
}

Expr *shift(Expr *a, int cells) {
    if (cells == 0 || is_uniform(a)) return a;
    if (a->op == OP_SHIFT) return shift(a->arg[0], a->index + cells);
    return graph_intern(a->graph, (Expr){.op = OP_SHIFT, .arity = 1, .arg = {a}, .index = cells});
}

Expr *rebuild(Expr *e, Expr *const *arg) {
    if (e->data) {
        Expr made = *e;
        for (int i = 0; i < e->arity; i++) made.arg[i] = arg[i];
        return folded(made);
    }
    switch (e->op) {
    case OP_NUMBER:
    case OP_SYMBOL: return e;
    case OP_WHERE: return where(arg[0], arg[1], arg[2]);
    case OP_DERIVATIVE: return derivative(arg[0], e->index, e->arity == 2 ? arg[1] : NULL);
    case OP_AT: return is_mean(e) ? mean_value(arg[0]) : value_at(arg[0], arg[1]);
    case OP_DDT: return written_ddt(arg[0]);
    case OP_MULTIPLIER: return fourier_multiple(arg[0], arg[1], arg[2]);
    case OP_SHIFT: return shift(arg[0], e->index);
    case OP_SOURCE:
        return graph_intern(
            e->graph, (Expr){.op = e->op, .arity = 2, .arg = {arg[0], arg[1]}, .index = e->index});
    default: return e->arity == 1 ? unary(e->op, arg[0]) : binary(e->op, arg[0], arg[1]);
    }
}

Expr *plain_node(Op op, Expr *a, Expr *b) {
    return graph_intern(a->graph, (Expr){.op = op, .arity = 2, .arg = {a, b}});
}

Expr *dot(const double *weight, Expr *const *value, int count) {
    Graph *graph = value[0]->graph;
    Expr *sum = number(graph, 0);
    bool *taken = NEW(graph->arena, bool, count);
    double sign = 0;
    for (int i = 0; i < count; i++) {
        if (taken[i] || weight[i] == 0) continue;
        if (sign == 0) sign = weight[i] > 0 ? 1 : -1;
        Expr *group = value[i];
        for (int j = i + 1; j < count; j++) {
            if (fabs(weight[j]) != fabs(weight[i])) continue;
            group = add(group, scale(weight[j] / weight[i], value[j]));
            taken[j] = true;
        }
        sum = add(sum, scale(sign * weight[i], group));
    }
    return scale(sign, sum);
}
