#include "spec/orders.h"

#include "spec/multipliers.h"

#include <math.h>

enum { NO_ORDER = -100 };

static Order order_of_field(const Orders *orders, int field) {
    if (!orders->problem) return (Order){.field = field};
    if (orders->own_only && field != orders->field) return (Order){.field = -1, .total = NO_ORDER};
    const Field *fields = orders->problem->fields.item;
    if (fields[orders->field].constrained && !fields[orders->field].formula &&
        field != orders->field)
        return (Order){.field = field, .total = -MAX_ORDER};
    bool smoother = fields[field].constrained && field != orders->field;
    return (Order){.field = field, .total = smoother ? -fields[field].order : 0};
}

Order order_of(Orders *orders, Expr *e) {
    Order order = {.field = -1, .total = NO_ORDER};
    if (!(e->uses & USES(SYM_FIELD)) || (e->op == OP_MULTIPLIER && orders->local_only))
        return order;
    if (e->op == OP_SYMBOL) return order_of_field(orders, e->index);
    Order *known = map_get(&orders->known, e);
    if (known) return *known;
    for (int i = 0; i < e->arity; i++) {
        Order inside = order_of(orders, e->arg[i]);
        bool wins_tie = inside.field == orders->field && order.field != orders->field;
        if (inside.total > order.total || (inside.total == order.total && wins_tie)) order = inside;
    }
    if (e->op == OP_DERIVATIVE) order.total++, order.along[e->index]++;
    if (e->op == OP_MULTIPLIER && orders->problem) {
        Expr *size = add(unary(OP_ABS, e->arg[1]), unary(OP_ABS, e->arg[2]));
        order.total += (int)lround(growth_with_wavenumber(orders->problem, size));
        order.nonlocal = true;
    }
    if (order.nonlocal && order.total > MAX_ORDER) order.total = MAX_ORDER;
    known = NEW(e->graph->arena, Order, 1);
    *known = order;
    map_put(&orders->known, e, known);
    return order;
}

static Expr *note_leaf(Expr *e, void *context) {
    if (!(e->uses & (USES(SYM_FIELD) | USES_AT))) return e;
    if (e->op != OP_SYMBOL && e->op != OP_DERIVATIVE && e->op != OP_AT && e->op != OP_MULTIPLIER)
        return NULL;
    list_position(context, e);
    return e;
}

ExprList leaves_of(Expr *e) {
    ExprList leaves = {0};
    rewrite(e, note_leaf, &leaves);
    return leaves;
}

/* `budget` bounds the work on sums that share their terms, which double at each level. */
static void collect(Expr *e, Expr *factor, SummandList *list, int *budget) {
    bool opens = !is_uniform(e) && (*budget)-- > 0;
    if (opens && e->op == OP_ADD) {
        collect(e->arg[0], factor, list, budget);
        collect(e->arg[1], factor, list, budget);
    } else if (opens && e->op == OP_MUL && is_uniform(e->arg[0])) {
        collect(e->arg[1], multiply(factor, e->arg[0]), list, budget);
    } else if (!is_number(e, 0)) {
        PUSH(e->graph->arena, *list, (Summand){factor, e});
    }
}

SummandList summands_of(Expr *e) {
    SummandList list = {0};
    int budget = 20000;
    collect(e, number(e->graph, 1), &list, &budget);
    return list;
}

int nesting(Expr *e) {
    bool nests = (e->uses & USES_DERIVATIVE) && (e->uses & USES(SYM_FIELD));
    return nests ? order_of(&(Orders){0}, e).total : 0;
}

Expr *whole_flux(Expr *e, int axis) {
    if (e->op == OP_DERIVATIVE && e->index == axis) return e->arg[0];
    if (e->op == OP_ADD) return add(whole_flux(e->arg[0], axis), whole_flux(e->arg[1], axis));
    if (e->op == OP_MUL && is_uniform(e->arg[0]))
        return multiply(e->arg[0], whole_flux(e->arg[1], axis));
    return number(e->graph, 0);
}
