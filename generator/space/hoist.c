#include "space/hoist.h"

#include "spec/orders.h"

const Array PLACES = {SYM_FIXED, "place"}, FIXED_TABLE = {SYM_FIXED, "fixed"};

/* In additions or multiplications. A load from the table costs about two multiply-adds. */
enum { COST_OF_LOAD = 4, COST_OF_FUNCTION = 10 };

static bool is_fixed(const Expr *e) { return uses_only(e, USES_CONSTANTS | USES(SYM_FIXED)); }

static Expr *separate(Expr *e, void *context) {
    (void)context;
    if (is_fixed(e) || is_uniform(e)) return e;
    if (e->op != OP_SIN && e->op != OP_COS) return NULL;
    Expr *place = number(e->graph, 0), *time = place;
    SummandList terms = summands_of(e->arg[0]);
    EACH (term, terms) {
        Expr *whole = multiply(term->factor, term->rest);
        if (!is_fixed(whole) && !is_uniform(whole)) return NULL;
        Expr **sum = is_fixed(whole) ? &place : &time;
        *sum = add(*sum, whole);
    }
    Expr *turned = multiply(unary(OP_SIN, time), unary(e->op == OP_SIN ? OP_COS : OP_SIN, place));
    return add(multiply(unary(OP_COS, time), unary(e->op, place)),
               scale(e->op == OP_SIN ? 1 : -1, turned));
}

static bool is_costly(Expr *e) {
    ExprList nodes = nodes_below(&e, 1);
    int cost = 0;
    EACH (node, nodes)
        if (!is_uniform(*node) && (*node)->arity && (*node)->op != OP_SHIFT)
            cost += (*node)->op <= OP_MUL ? 1 : (*node)->op == OP_LESS ? 0 : COST_OF_FUNCTION;
    return cost > COST_OF_LOAD;
}

static bool has_shift(Expr *e) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes)
        if ((*node)->op == OP_SHIFT) return true;
    return false;
}

static Expr *hoist(Expr *e, void *context) {
    FixedTable *table = context;
    if (is_uniform(e)) return e;
    if (!is_fixed(e) || has_shift(e)) return NULL;
    if (!is_costly(e)) return e;
    double factor;
    int column = list_position(&table->columns, split_factor(e, &factor));
    return scale(factor, element_of(e->graph, &FIXED_TABLE, column, 0));
}

Expr *hoist_fixed(FixedTable *table, Expr *e) {
    table->separated.rule = separate;
    table->hoisted.rule = hoist;
    table->hoisted.context = table;
    return rewrite_with(&table->hoisted, rewrite_with(&table->separated, e));
}
