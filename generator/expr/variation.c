/* Differentiation in reverse mode. Each node hands its adjoint on to its arguments, and a linear
 * operator hands it through its transpose. */
#include "expr/variation.h"

#include "expr/tangent.h"

/* Uniform factors are kept outside the derivatives, where people write them. */
typedef struct {
    Expr *factor, *rest;
} Share;

typedef LIST(Share) ShareList;

static Share share_of(Expr *factor, Expr *e) {
    for (; e->op == OP_MUL && is_uniform(e->arg[0]); e = e->arg[1])
        factor = multiply(factor, e->arg[0]);
    return (Share){factor, e};
}

static Expr *curved(Expr *e) { return multiply(symbol(e->graph, SYM_CURVATURE, 0), e); }

/* Minus the transpose of a derivative, under the weight of the coordinates. */
static Expr *divergence(Expr *e, int axis) {
    Expr *plain = written_derivative(e, axis, NULL);
    return axis ? plain : add(plain, curved(e));
}

/* The transpose of div is minus grad. Its two terms in the curvature are singular on the axis, so
 * they must cancel here. */
static void cancel_curvature(ShareList shares) {
    EACH (whole, shares)
        EACH (part, shares) {
            Expr *sum = whole->rest;
            if (sum->op != OP_ADD || sum->arg[0]->op != OP_DERIVATIVE) continue;
            if (sum->arg[1] != part->rest || whole->factor != scale(-1, part->factor)) continue;
            whole->rest = sum->arg[0];
            part->rest = number(sum->graph, 0);
        }
}

/* Shares come last first. Those with the same factor are gathered, as the three of a Laplacian. */
static Share adjoint_of(ShareList shares, Graph *graph) {
    cancel_curvature(shares);
    ShareList groups = {0};
    for (int i = shares.count - 1; i >= 0; i--) {
        Share share = shares.item[i];
        if (is_number(share.rest, 0)) continue;
        int at = 0;
        while (at < groups.count && groups.item[at].factor != share.factor) at++;
        if (at == groups.count) PUSH(graph->arena, groups, (Share){share.factor, number(graph, 0)});
        groups.item[at].rest = add(groups.item[at].rest, share.rest);
    }
    Expr *sum = number(graph, 0);
    EACH (group, groups) sum = add(sum, multiply(group->factor, group->rest));
    return share_of(number(graph, 1), sum);
}

typedef struct {
    Expr *node, *argument, *change;
} Seed;

static Expr *seed_argument(Expr *e, void *context) {
    const Seed *seed = context;
    return e == seed->node ? NULL : e == seed->argument ? seed->change : number(e->graph, 0);
}

/* What a node with this adjoint hands to one argument. A pointwise operation is its own transpose.
 */
static Expr *handed_on(Expr *node, Expr *argument, Expr *adjoint) {
    if (node->op == OP_DERIVATIVE) return scale(-1, divergence(adjoint, node->index));
    if (node->op == OP_MULTIPLIER)
        return fourier_multiple(adjoint, node->arg[1], scale(-1, node->arg[2]));
    if (is_written_integral(node)) return written_integral(adjoint);
    if (node->op >= OP_DERIVATIVE) return NULL;
    return tangent(node, seed_argument, &(Seed){node, argument, adjoint});
}

Expr *variational_derivative(Expr *density, Expr *field) {
    Graph *graph = field->graph;
    Expr *one = number(graph, 1);
    ExprList nodes = nodes_below(&density, 1);
    ExprMap received = {0}; /* has the nodes that depend on the field */
    EACH (node, nodes) {
        bool depends = *node == field;
        for (int i = 0; i < (*node)->arity; i++) depends |= !!map_get(&received, (*node)->arg[i]);
        if (depends) map_put(&received, *node, NEW(graph->arena, ShareList, 1));
    }
    ShareList *shares = map_get(&received, density);
    if (!shares) return number(graph, 0);
    PUSH(graph->arena, *shares, (Share){one, one});
    for (int n = nodes.count - 1; n >= 0; n--) {
        Expr *node = nodes.item[n];
        if (!(shares = map_get(&received, node)) || node == field) continue;
        Share adjoint = adjoint_of(*shares, graph);
        if (is_number(adjoint.rest, 0)) continue;
        for (int i = node->op == OP_WHERE; i < node->arity; i++) {
            bool repeats = i > (node->op == OP_WHERE) && node->arg[i] == node->arg[i - 1];
            if (repeats || !(shares = map_get(&received, node->arg[i]))) continue;
            Expr *share = handed_on(node, node->arg[i], adjoint.rest);
            if (!share) return NULL;
            PUSH(graph->arena, *shares, share_of(adjoint.factor, share));
        }
    }
    Share result = adjoint_of(*(ShareList *)map_get(&received, field), graph);
    return multiply(result.factor, result.rest);
}
