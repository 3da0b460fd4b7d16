#include "expr/jets.h"

#include "expr/tangent.h"

enum { BITS_PER_AXIS = 8 };

Expr *jet(Graph *graph, int field, const int count[MAX_AXES]) {
    Expr made = {.op = OP_SYMBOL, .kind = SYM_JET, .index = field};
    for (int axis = 0; axis < MAX_AXES; axis++) made.part += count[axis] << BITS_PER_AXIS * axis;
    return graph_intern(graph, made);
}

Expr *jet_along(Graph *graph, int field, int axis, int count) {
    int counts[MAX_AXES] = {0};
    counts[axis] = count;
    return jet(graph, field, counts);
}

int jet_count(const Expr *jet, int axis) {
    return jet->part >> BITS_PER_AXIS * axis & ((1 << BITS_PER_AXIS) - 1);
}

int jet_order(const Expr *jet) { return jet_count(jet, 0) + jet_count(jet, 1) + jet_count(jet, 2); }

Expr *next_jet(const Expr *jet, int axis) {
    Expr next = *jet;
    next.part += 1 << BITS_PER_AXIS * axis;
    return graph_intern(jet->graph, next);
}

static Expr *move_along_axis(Expr *e, void *context) {
    int axis = *(int *)context;
    if (!(e->uses & (USES(SYM_JET) | USES(SYM_COORDINATE)))) return number(e->graph, 0);
    if (is_symbol(e, SYM_COORDINATE)) return number(e->graph, e->index == axis);
    return is_symbol(e, SYM_JET) ? next_jet(e, axis) : NULL;
}

Expr *total_derivative(Expr *e, int axis) { return tangent(e, move_along_axis, &axis); }

static Expr *expand_node(Expr *e, void *context) {
    if (is_symbol(e, SYM_FIELD)) return jet_along(e->graph, e->index, 0, 0);
    if (e->op != OP_DERIVATIVE) return NULL;
    return total_derivative(rewrite_with(context, e->arg[0]), e->index);
}

Expr *expand(Expr *e) {
    Rewriter rewriter = {.rule = expand_node, .context = &rewriter};
    return rewrite_with(&rewriter, e);
}

typedef struct {
    Rewriter rewriter;
    Expr *const *function;
} Insertion;

static Expr *insert_function(Expr *e, void *context) {
    Insertion *work = context;
    if (e->op == OP_AT) {
        Expr *inside = rewrite_with(&work->rewriter, e->arg[0]);
        if (is_mean(e)) return mean_value(inside);
        if (inside->uses & USES_UNKNOWNS) return value_at(inside, e->arg[1]);
        return substitute(inside, symbol(e->graph, SYM_COORDINATE, 0), e->arg[1]);
    }
    if (!is_symbol(e, SYM_JET) || !work->function[e->index]) return NULL;
    Expr *result = work->function[e->index];
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (int n = 0; n < jet_count(e, axis); n++) result = total_derivative(result, axis);
    return result;
}

Expr *with_fields(Expr *e, Expr *const *function) {
    Insertion work = {{.rule = insert_function, .context = &work}, function};
    return rewrite_with(&work.rewriter, expand(e));
}

static Expr *write_jet(Expr *e, void *context) {
    (void)context;
    if (!is_symbol(e, SYM_JET)) return NULL;
    Expr *written = symbol(e->graph, SYM_FIELD, e->index);
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (int n = 0; n < jet_count(e, axis); n++) written = derivative(written, axis, NULL);
    return written;
}

Expr *as_derivatives(Expr *e) { return rewrite(e, write_jet, NULL); }
