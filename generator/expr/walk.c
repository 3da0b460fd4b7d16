#include "expr/walk.h"

typedef struct ExprMapEntry {
    const Expr *key;
    void *value;
} Entry;

static Entry *entry_of(const ExprMap *map, const Expr *key) {
    uint64_t mask = (uint64_t)map->capacity - 1, at = key->hash & mask;
    while (map->entry[at].key && map->entry[at].key != key) at = (at + 1) & mask;
    return &map->entry[at];
}

void *map_get(const ExprMap *map, const Expr *key) {
    return map->capacity ? entry_of(map, key)->value : NULL;
}

void map_put(ExprMap *map, const Expr *key, void *value) {
    if (2 * map->count >= map->capacity) {
        ExprMap old = *map;
        map->capacity = old.capacity ? 4 * old.capacity : 16;
        map->entry = NEW(key->graph->arena, Entry, map->capacity);
        for (int i = 0; i < old.capacity; i++)
            if (old.entry[i].key) *entry_of(map, old.entry[i].key) = old.entry[i];
    }
    Entry *entry = entry_of(map, key);
    map->count += !entry->key;
    *entry = (Entry){key, value};
}

Expr *rewrite_with(Rewriter *rewriter, Expr *e) {
    Expr *result = map_get(&rewriter->done, e);
    if (result) return result;
    result = rewriter->rule(e, rewriter->context);
    if (!result) {
        Expr *arg[3] = {e, e, e};
        bool changed = false;
        for (int i = 0; i < e->arity; i++) {
            arg[i] = rewrite_with(rewriter, e->arg[i]);
            changed |= arg[i] != e->arg[i];
        }
        result = changed ? rebuild(e, arg) : e;
        if (result->arity) labelled(result, e->label);
    }
    map_put(&rewriter->done, e, result);
    return result;
}

Expr *rewrite(Expr *e, Rule *rule, void *context) {
    return rewrite_with(&(Rewriter){.rule = rule, .context = context}, e);
}

static Expr *replace_one(Expr *e, void *context) {
    Expr **pair = context;
    return e == pair[0] ? pair[1] : NULL;
}

Expr *substitute(Expr *e, Expr *old, Expr *replacement) {
    return rewrite(e, replace_one, (Expr *[]){old, replacement});
}

static Expr *take_side(Expr *e, void *context) {
    if (is_uniform(e)) return e;
    if (e->op != OP_SYMBOL) return NULL;
    return graph_intern(e->graph, (Expr){.op = OP_SYMBOL,
                                         .kind = e->kind,
                                         .index = e->index,
                                         .part = e->part,
                                         .side = *(Side *)context});
}

Expr *on_side(Expr *e, Side side) { return rewrite(e, take_side, &side); }

/* Maps each node to its position in the list. */
static void list_below(Expr *e, ExprList *list, ExprMap *position) {
    if (map_get(position, e)) return;
    for (int i = 0; i < e->arity; i++) list_below(e->arg[i], list, position);
    int *at = NEW(e->graph->arena, int, 1);
    *at = list->count;
    map_put(position, e, at);
    PUSH(e->graph->arena, *list, e);
}

ExprList nodes_below(Expr *const *roots, int count) {
    ExprList list = {0};
    ExprMap position = {0};
    for (int i = 0; i < count; i++) list_below(roots[i], &list, &position);
    return list;
}

ExprList symbols_in(Expr *e, SymbolKind kind) {
    ExprList nodes = nodes_below(&e, 1), found = {0};
    EACH (node, nodes)
        if (is_symbol(*node, kind)) PUSH(e->graph->arena, found, *node);
    return found;
}

int list_position(ExprList *list, Expr *e) {
    for (int i = 0; i < list->count; i++)
        if (list->item[i] == e) return i;
    PUSH(e->graph->arena, *list, e);
    return list->count - 1;
}

Tape tape_record(Expr *const *roots, int count) {
    Arena *arena = roots[0]->graph->arena;
    Tape tape = {.root = NEW(arena, int, count), .roots = count};
    ExprMap position = {0};
    for (int i = 0; i < count; i++) {
        list_below(roots[i], &tape.nodes, &position);
        tape.root[i] = *(int *)map_get(&position, roots[i]);
    }
    tape.argument = arena_allocate(arena, (size_t)tape.nodes.count, sizeof *tape.argument);
    tape.value = NEW(arena, double, tape.nodes.count);
    for (int n = 0; n < tape.nodes.count; n++)
        for (int i = 0; i < tape.nodes.item[n]->arity; i++)
            tape.argument[n][i] = *(int *)map_get(&position, tape.nodes.item[n]->arg[i]);
    return tape;
}

void tape_play(const Tape *tape, Valuation *valuation, void *context, double *result) {
    for (int n = 0; n < tape->nodes.count; n++) {
        const Expr *e = tape->nodes.item[n];
        double arg[3] = {0};
        for (int i = 0; i < e->arity; i++) arg[i] = tape->value[tape->argument[n][i]];
        tape->value[n] = e->op == OP_NUMBER   ? e->value
                         : e->op == OP_SYMBOL ? valuation(e, context)
                                              : node_apply(e, arg);
    }
    for (int i = 0; i < tape->roots; i++) result[i] = tape->value[tape->root[i]];
}

double evaluate(Expr *e, Valuation *valuation, void *context) {
    Tape tape = tape_record(&e, 1);
    double result = 0;
    tape_play(&tape, valuation, context, &result);
    return result;
}
