#include "scheme/linearised.h"

#include "expr/tangent.h"
#include "spec/orders.h"

Expr *linearised(Expr *e, ExprList *slopes) {
    Expr *sum = number(e->graph, 0);
    ExprList leaves = leaves_of(e);
    EACH (leaf, leaves) {
        Expr *change = *leaf, *arg[] = {change->arg[0], change->arg[1], change->arg[2]};
        if (change->arity) arg[0] = linearised(arg[0], slopes), change = rebuild(change, arg);
        double factor;
        Expr *slope = split_factor(partial(e, *leaf), &factor);
        if (change->arity && is_number(arg[0], 0)) continue;
        if (!uses_only(slope, USES_CONSTANTS))
            slope = symbol(e->graph, SYM_COEFFICIENT, list_position(slopes, finite_part(slope)));
        sum = add(sum, multiply(scale(factor, slope), change));
    }
    return sum;
}

static Expr *take_mean(Expr *e, void *context) {
    (void)context;
    if (e->op == OP_AT) return number(e->graph, 0);
    return is_symbol(e, SYM_COEFFICIENT) ? symbol(e->graph, SYM_LEVEL, e->index) : NULL;
}

Expr *with_mean_slopes(Expr *change) { return rewrite(change, take_mean, NULL); }
