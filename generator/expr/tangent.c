#include "expr/tangent.h"

#include "expr/jets.h"
#include "expr/table.h"

#include <math.h>

typedef struct {
    Rewriter memo;
    Rule *seed;
    void *context;
    bool finite;
} Differentiation;

/* slope * change, moved inside a branch so that an infinite slope never meets a zero change. */
static Expr *chain(Expr *slope, Expr *change) {
    double factor;
    Expr *rest = split_factor(change, &factor);
    if (rest->op != OP_WHERE || !(is_number(rest->arg[1], 0) || is_number(rest->arg[2], 0)))
        return multiply(slope, change);
    slope = scale(factor, slope);
    return where(rest->arg[0], chain(slope, rest->arg[1]), chain(slope, rest->arg[2]));
}

static Expr *slope_of(Expr *e) {
    Expr *a = e->arg[0], *one = number(e->graph, 1);
    switch (e->op) {
    case OP_SIN: return unary(OP_COS, a);
    case OP_COS: return scale(-1, unary(OP_SIN, a));
    case OP_TAN: return add(one, raised(e, 2));
    case OP_ASIN: return raised(subtract(one, raised(a, 2)), -0.5);
    case OP_ACOS: return scale(-1, raised(subtract(one, raised(a, 2)), -0.5));
    case OP_ATAN: return divide(one, add(one, raised(a, 2)));
    case OP_SINH: return unary(OP_COSH, a);
    case OP_COSH: return unary(OP_SINH, a);
    case OP_TANH: return raised(unary(OP_SECH, a), 2);
    case OP_SECH: return scale(-1, multiply(e, unary(OP_TANH, a)));
    case OP_EXP: return e;
    case OP_LOG: return divide(one, a);
    case OP_SQRT: return scale(0.5, divide(one, e));
    case OP_ERF: return scale(M_2_SQRTPI, unary(OP_EXP, scale(-1, raised(a, 2))));
    case OP_ABS: return unary(OP_SIGN, a);
    case OP_TABLE: return table_slope(e);
    default: return number(e->graph, 0);
    }
}

/* Whether `e` can be finite where its slope is not. */
static bool has_cusp(const Expr *e) {
    if (e->op != OP_POW) return e->op == OP_SQRT || e->op == OP_ASIN || e->op == OP_ACOS;
    return e->arg[1]->op != OP_NUMBER || (e->arg[1]->value > 0 && e->arg[1]->value < 1);
}

static Expr *finite_or_zero(Expr *e) {
    return where(binary(OP_LESS, unary(OP_ABS, e), number(e->graph, HUGE_VAL)), e,
                 number(e->graph, 0));
}

static Expr *tamed(const Differentiation *work, const Expr *e, Expr *slope) {
    return work->finite && has_cusp(e) ? finite_or_zero(slope) : slope;
}

/* Data such as 1 / (1 + exp(t)) and exp(-1 / t) have values where their parts have none. */
static bool is_known_quotient(const Expr *e) {
    bool divides = e->op == OP_DIV ? (e->arg[1]->uses & USES(SYM_TIME)) != 0
                                   : e->op == OP_POW && e->arg[1]->value < 0;
    return divides && uses_only(e, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE));
}

static Expr *power_change(const Differentiation *work, Expr *e, Expr *const *change) {
    Expr *base = e->arg[0], *exponent = e->arg[1];
    Expr *slope = multiply(exponent, power(base, add(exponent, number(e->graph, -1))));
    return add(chain(tamed(work, e, slope), change[0]),
               chain(tamed(work, e, multiply(e, unary(OP_LOG, base))), change[1]));
}

/* A tie goes to the constant side, where the slopes further out may be infinite. */
static Expr *extremum_change(Expr *e, Expr *const *change) {
    int moving = is_number(change[0], 0), other = !moving;
    Expr *wins = e->op == OP_MAX ? binary(OP_LESS, e->arg[other], e->arg[moving])
                                 : binary(OP_LESS, e->arg[moving], e->arg[other]);
    return where(wins, change[moving], change[other]);
}

static Expr *noise_change(Expr *e, Expr *const *change) {
    Expr *sum = number(e->graph, 0);
    for (int axis = 0; axis < MAX_AXES; axis++)
        sum = add(sum, chain(next_jet(e, axis), change[axis]));
    return sum;
}

static Expr *chain_rule(Differentiation *work, Expr *e) {
    Expr *seeded = work->seed(e, work->context), *zero = number(e->graph, 0);
    if (seeded) return seeded;
    Expr *change[3] = {zero, zero, zero};
    bool constant = true;
    for (int i = e->op == OP_WHERE; i < (is_operator(e->op) ? 1 : e->arity); i++) {
        change[i] = rewrite_with(&work->memo, e->arg[i]);
        constant &= change[i] == zero;
    }
    if (constant) return zero;
    if (is_operator(e->op)) return rebuild(e, (Expr *[]){change[0], e->arg[1], e->arg[2]});
    switch (e->op) {
    case OP_ADD: return add(change[0], change[1]);
    case OP_MUL: return add(chain(e->arg[1], change[0]), chain(e->arg[0], change[1]));
    case OP_DIV:
        return chain(divide(number(e->graph, 1), e->arg[1]),
                     subtract(change[0], chain(e, change[1])));
    case OP_WHERE: return where(e->arg[0], change[1], change[2]);
    case OP_POW: return power_change(work, e, change);
    case OP_NOISE: return noise_change(e, change);
    case OP_MIN:
    case OP_MAX: return extremum_change(e, change);
    default: return chain(tamed(work, e, slope_of(e)), change[0]);
    }
}

static Expr *differentiate(Expr *e, void *context) {
    Differentiation *work = context;
    Expr *change = chain_rule(work, e);
    return work->finite && is_known_quotient(e) ? finite_or_zero(change) : change;
}

static Expr *change_in(Expr *e, Differentiation work) {
    work.memo = (Rewriter){.rule = differentiate, .context = &work};
    return rewrite_with(&work.memo, e);
}

Expr *tangent(Expr *e, Rule *seed, void *context) {
    return change_in(e, (Differentiation){.seed = seed, .context = context});
}

Expr *finite_tangent(Expr *e, Rule *seed, void *context) {
    return change_in(e, (Differentiation){.seed = seed, .context = context, .finite = true});
}

static Expr *seed_one_leaf(Expr *e, void *context) {
    Expr *leaf = context;
    if (e == leaf) return number(e->graph, 1);
    bool blind = e->op == OP_DERIVATIVE || e->op == OP_AT || e->op == OP_DDT ||
                 e->op == OP_MULTIPLIER || (leaf->uses & ~e->uses);
    return blind ? number(e->graph, 0) : NULL;
}

Expr *partial(Expr *e, Expr *leaf) { return tangent(e, seed_one_leaf, leaf); }

static Expr *seed_time(Expr *e, void *context) {
    (void)context;
    return is_symbol(e, SYM_TIME) ? number(e->graph, 1) : NULL;
}

Expr *time_partial(Expr *e) { return tangent(e, seed_time, NULL); }

Expr *finite_part(Expr *e) {
    if (uses_only(e, USES_CONSTANTS)) return e;
    Expr *finite = binary(OP_LESS, unary(OP_ABS, e), number(e->graph, HUGE_VAL));
    return where(finite, e, number(e->graph, 0));
}
