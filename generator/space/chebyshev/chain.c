/* Each pass computes all that the next derivatives act on. While a chain is built, array n stands
 * in expressions as the jet of "field" n, so that the chain rule can fill its slots. */
#include "space/chebyshev/chain.h"

#include "base/text.h"
#include "expr/jets.h"
#include "spec/orders.h"

typedef struct {
    Chains *shared;
    Graph *graph;
    const char *name;
    Value *steps;
    LIST(const Array *) arrays;
    ExprMap held; /* what stands for a node that has been computed */
    int samples, passes;
} Chain;

Expr *flux_along(Expr *e, int axis) {
    Expr *flux = number(e->graph, 0);
    SummandList terms = summands_of(e);
    EACH (term, terms)
        if (term->rest->op == OP_DERIVATIVE && term->rest->index == axis)
            flux = add(flux, multiply(term->factor, term->rest->arg[0]));
    return flux;
}

/* A uniform factor is moved outside, where it does not split a higher derivative in two. */
static Expr *bare_derivative(Expr *e, int axis) {
    if (e->op == OP_MUL && is_uniform(e->arg[0]))
        return multiply(e->arg[0], bare_derivative(e->arg[1], axis));
    return derivative(e, axis, NULL);
}

/* A derivative costs far more than a sum, so those that are added along one axis become one. */
static Expr *gather(Expr *e, void *rewriter) {
    if (is_symbol(e, SYM_JET)) return as_derivatives(e);
    if (!(e->uses & (USES_DERIVATIVE | USES(SYM_JET)))) return e;
    if (e->op == OP_DERIVATIVE) return bare_derivative(rewrite_with(rewriter, e->arg[0]), e->index);
    if (e->op != OP_ADD) return NULL;
    Expr *sum = number(e->graph, 0);
    SummandList terms = summands_of(e);
    EACH (term, terms)
        if (term->rest == e) return NULL;
    for (int axis = 0; axis < MAX_AXES; axis++)
        sum = add(sum, bare_derivative(rewrite_with(rewriter, flux_along(e, axis)), axis));
    EACH (term, terms)
        if (term->rest->op != OP_DERIVATIVE)
            sum = add(sum, multiply(term->factor, rewrite_with(rewriter, term->rest)));
    return sum;
}

static Expr *add_array(Chain *chain, const char *name) {
    Arena *arena = chain->graph->arena;
    PUSH(arena, chain->arrays, new_array(arena, (Array){SYM_LOCAL, name, "$[row]"}));
    return jet_along(chain->graph, chain->arrays.count - 1, 0, 0);
}

static Expr *held_instead(Expr *e, void *context) { return map_get(&((Chain *)context)->held, e); }

static Expr *as_vector(Expr *e, void *context) {
    const Chain *chain = context;
    if (is_symbol(e, SYM_COORDINATE)) return element_of(e->graph, &PLACES, e->index, 0);
    return is_symbol(e, SYM_JET) ? element_of(e->graph, chain->arrays.item[e->index], 0, 0) : NULL;
}

/* Stores the derivatives of `value` for every slot of this axis and the later ones. */
static void put_chain_rule(const Chain *chain, Kernel *kernel, Expr *slot, Expr *value, int axis) {
    if (axis == MAX_AXES) {
        if (jet_order(slot)) store(kernel, slot, value);
        return;
    }
    put_chain_rule(chain, kernel, slot, value, axis + 1);
    if (jet_count(slot, axis) < chain->shared->slots[axis])
        put_chain_rule(chain, kernel, next_jet(slot, axis), total_derivative(value, axis), axis);
}

static Value *add_step(Chain *chain, int to) {
    Value *step = put_table(chain->steps, NULL);
    put_number(step, "to", to);
    return step;
}

static bool is_array(const Chain *chain, const Expr *e) {
    const Expr *held = map_get(&chain->held, e);
    return held && is_symbol(held, SYM_JET);
}

/* Gives an array to each of `wanted` that lacks one. */
static void add_pass(Chain *chain, ExprList wanted, bool in_slots) {
    Arena *arena = chain->graph->arena;
    ExprList missing = {0}, used = {0};
    EACH (e, wanted)
        if (*e && !is_array(chain, *e)) list_position(&missing, *e);
    if (!missing.count) return;
    Expr **values = NEW(arena, Expr *, missing.count);
    for (int i = 0; i < missing.count; i++)
        values[i] = rewrite(missing.item[i], held_instead, chain);

    Value *step = add_step(chain, chain->arrays.count);
    put_number(step, "count", missing.count);
    put_text(step, "name", format_text(arena, "%s_pass_%d", chain->name, ++chain->passes));
    Kernel *kernel = put_kernel(step, "kernel", KERNEL_ROW), *at_walls = NULL;
    if (in_slots && (chain->shared->slots[0] || chain->shared->slots[1] || chain->shared->slots[2]))
        at_walls = put_kernel(step, "at_walls", KERNEL_POINT);
    for (int i = 0; i < missing.count; i++) {
        const char *name = format_text(arena, "q%d", chain->arrays.count);
        Expr *array = add_array(chain, name);
        map_put(&chain->held, missing.item[i], array);
        Expr *value = hoist_fixed(&chain->shared->fixed, rewrite(values[i], as_vector, chain));
        store(kernel, as_vector(array, chain), value);
        if (at_walls) put_chain_rule(chain, at_walls, array, values[i], 0);
        ExprList inputs = symbols_in(values[i], SYM_JET);
        EACH (input, inputs) list_position(&used, *input);
        list_position(&used, array);
    }
    Value *arrays = put_table(step, "arrays"), *reads = put_table(step, "reads");
    EACH (array, used) {
        if ((*array)->index < chain->arrays.count - missing.count)
            put_number(reads, NULL, (*array)->index);
        Value *entry = put_table(arrays, NULL);
        put_text(entry, "name", chain->arrays.item[(*array)->index]->name);
        put_number(entry, "index", (*array)->index);
    }
    put_number(reads, NULL, -1);
}

/* What a derivative or an at() acts on. Derivatives along one axis are taken at once, up to any
 * that is `kept` because something else reads it. */
static Expr *operand_of(const Expr *e, const ExprMap *kept, int *count) {
    Expr *inner = e->arg[0];
    for (*count = 1; e->op == OP_DERIVATIVE && inner->op == OP_DERIVATIVE &&
                     inner->index == e->index && !map_get(kept, inner);
         ++*count)
        inner = inner->arg[0];
    return inner;
}

static void add_operation(Chain *chain, Expr *e, const ExprMap *kept) {
    int count = 0, from = ((Expr *)map_get(&chain->held, operand_of(e, kept, &count)))->index;
    Arena *arena = chain->graph->arena;
    bool derives = e->op == OP_DERIVATIVE;
    Value *step = add_step(chain, derives ? chain->arrays.count : chain->samples);
    put_number(step, "from", from);
    if (!derives) {
        put_text(step, "name", format_text(arena, "%s_place_%d", chain->name, chain->samples));
        assign(put_kernel(step, "place", KERNEL_POINT), e->arg[1], "out[0]");
        map_put(&chain->held, e, symbol(chain->graph, SYM_SAMPLE, chain->samples++));
        return;
    }
    const char *name = format_text(arena, "%s_%.*s", chain->arrays.item[from]->name, count,
                                   (const char *[]){"xxxxxx", "yyyyyy", "zzzzzz"}[e->index]);
    put_number(step, "axis", e->index);
    put_number(step, "count", count);
    put_text(step, "name", name);
    map_put(&chain->held, e, add_array(chain, name));
    if (count > chain->shared->order[e->index]) chain->shared->order[e->index] = count;
}

static bool is_operation(const Expr *e) { return e->op == OP_DERIVATIVE || e->op == OP_AT; }

static bool is_ready(const Chain *chain, Expr *operand) {
    ExprList leaves = leaves_of(operand);
    EACH (leaf, leaves)
        if (!map_get(&chain->held, *leaf)) return false;
    return true;
}

/* The derivatives and at() that are read by anything but a further derivative along their axis. */
static ExprList operations_in(ExprList results, ExprMap *kept) {
    ExprList roots = {0}, operations = {0};
    EACH (e, results) {
        if (!*e) continue;
        list_position(&roots, *e);
        map_put(kept, *e, *e);
    }
    if (!roots.count) return operations;
    ExprList nodes = nodes_below(roots.item, roots.count);
    EACH (node, nodes)
        for (int i = 0; i < (*node)->arity; i++) {
            Expr *arg = (*node)->arg[i];
            if ((*node)->op != OP_DERIVATIVE || arg->index != (*node)->index)
                map_put(kept, arg, arg);
        }
    EACH (node, nodes)
        if (is_operation(*node) && map_get(kept, *node)) list_position(&operations, *node);
    return operations;
}

static void add_operations(Chain *chain, ExprList results) {
    ExprMap kept = {0};
    ExprList operations = operations_in(results, &kept);
    for (int done = 0; done < operations.count;) {
        ExprList ready = {0}, operands = {0};
        EACH (e, operations) {
            int count = 0;
            Expr *operand = operand_of(*e, &kept, &count);
            if (map_get(&chain->held, *e) || !is_ready(chain, operand)) continue;
            list_position(&ready, *e);
            list_position(&operands, operand);
        }
        add_pass(chain, operands, true);
        EACH (e, ready) add_operation(chain, *e, &kept);
        done += ready.count;
    }
}

void add_chain(Chains *chains, const char *name, const char *purpose, ExprList results,
               bool in_slots) {
    const Problem *problem = chains->problem;
    Arena *arena = problem->graph->arena;
    Value *entry = put_table(chains->chains, NULL);
    put_text(entry, "name", name);
    put_text(entry, "purpose", purpose);
    Chain chain = {chains, problem->graph, name, put_table(entry, "steps")};
    for (int f = 0, n = problem->fields.count; f < (chains->takes_changes ? 2 * n : n); f++) {
        const char *own = c_name(arena, problem->fields.item[f % n].name, "", f % n);
        map_put(&chain.held, symbol(chain.graph, SYM_FIELD, f),
                add_array(&chain, format_text(arena, f < n ? "f_%s" : "df_%s", own)));
    }
    Rewriter gathering = {gather, &gathering};
    ExprList gathered = {0};
    EACH (e, results) PUSH(arena, gathered, *e ? rewrite_with(&gathering, *e) : NULL);
    add_operations(&chain, gathered);
    add_pass(&chain, gathered, in_slots);

    Value *places = put_table(entry, "results");
    EACH (e, gathered)
        put_number(places, NULL, *e ? ((Expr *)map_get(&chain.held, *e))->index : -1);
    if (chain.arrays.count > chains->arrays) chains->arrays = chain.arrays.count;
    if (chain.samples > chains->samples) chains->samples = chain.samples;
}
