/* Sharing of nodes. Hashes depend on structure alone, never on addresses or on the order of
 * construction, so that output does not depend on the compiler that built gen. */
#include "base/budget.h"
#include "base/text.h"
#include "expr/expr.h"

#include <string.h>

/* The walks over a graph are recursive. */
enum { LIMIT_DEPTH = 10000 };

Graph *graph_create(Arena *arena) {
    Graph *graph = NEW(arena, Graph, 1);
    graph->arena = arena;
    graph->capacity = 1024;
    graph->table = NEW(arena, Expr *, graph->capacity);
    return graph;
}

uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    return hash ^ hash >> 29;
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

uint64_t mix_number(uint64_t hash, double value) { return mix(hash, bits_of(value)); }

static uint64_t hash_of(const Expr *node) {
    uint64_t hash = mix_number(mix(1, node->op), node->value);
    hash = mix(mix(hash, node->kind), node->side);
    hash = mix(mix(hash, (uint64_t)node->index), (uint64_t)node->part);
    for (const char *c = node->array ? node->array->name : ""; *c; c++)
        hash = mix(hash, (unsigned char)*c);
    if (node->data) hash = mix(hash, node->data->digest);
    for (int i = 0; i < node->arity; i++) hash = mix(hash, node->arg[i]->hash);
    return hash;
}

static bool same_node(const Expr *a, const Expr *b) {
    return a->hash == b->hash && a->op == b->op && a->arg[0] == b->arg[0] &&
           a->arg[1] == b->arg[1] && a->arg[2] == b->arg[2] &&
           bits_of(a->value) == bits_of(b->value) && a->kind == b->kind && a->index == b->index &&
           a->part == b->part && a->side == b->side && a->array == b->array;
}

static Expr **slot_of(const Graph *graph, const Expr *node) {
    uint64_t mask = (uint64_t)graph->capacity - 1, at = node->hash & mask;
    while (graph->table[at] && !same_node(graph->table[at], node)) at = (at + 1) & mask;
    return &graph->table[at];
}

static void grow(Graph *graph) {
    Graph old = *graph;
    graph->capacity *= 4;
    graph->table = NEW(graph->arena, Expr *, graph->capacity);
    for (int i = 0; i < old.capacity; i++)
        if (old.table[i]) *slot_of(graph, old.table[i]) = old.table[i];
}

static void derive_properties(Expr *node) {
    node->uses = node->op == OP_SYMBOL       ? USES(node->kind)
                 : node->op == OP_DERIVATIVE ? USES_DERIVATIVE
                 : node->op == OP_AT         ? USES_AT
                 : node->op == OP_DDT        ? USES_DDT
                 : node->op == OP_MULTIPLIER ? USES_MULTIPLIER
                                             : 0;
    node->depth = 0;
    for (int i = 0; i < node->arity; i++) {
        /* at() hides its argument. A flux or a multiplier's symbol is no part of the equation. */
        bool hidden = node->op == OP_AT || (is_operator(node->op) && i > 0);
        if (!hidden) node->uses |= node->arg[i]->uses;
        if (node->arg[i]->depth >= node->depth) node->depth = node->arg[i]->depth + 1;
    }
    if (node->depth > LIMIT_DEPTH)
        budget_refuse("an expression is nested past the limit of %d levels once differentiated; "
                      "simplify it",
                      LIMIT_DEPTH);
}

Expr *graph_intern(Graph *graph, Expr node) {
    if (2 * graph->count >= graph->capacity) grow(graph);
    node.hash = hash_of(&node);
    Expr **slot = slot_of(graph, &node);
    if (*slot) return *slot;
    node.graph = graph;
    node.label = NULL;
    derive_properties(&node);
    *slot = NEW(graph->arena, Expr, 1);
    **slot = node;
    graph->count++;
    return *slot;
}

Dataset *graph_dataset(Graph *graph, const char *kind, uint64_t digest) {
    int ordinal = 1;
    EACH (known, graph->datasets) {
        if ((*known)->digest == digest) return *known;
        ordinal += strncmp((*known)->name, kind, strlen(kind)) == 0;
    }
    Dataset *data = NEW(graph->arena, Dataset, 1);
    *data = (Dataset){format_text(graph->arena, "%s_%d", kind, ordinal), digest};
    PUSH(graph->arena, graph->datasets, data);
    return data;
}

Expr *number(Graph *graph, double value) {
    /* One zero and one NaN, whatever their sign. */
    value = value == 0 ? 0 : value != value ? __builtin_nan("") : value;
    return graph_intern(graph, (Expr){.op = OP_NUMBER, .value = value});
}

Expr *symbol(Graph *graph, SymbolKind kind, int index) {
    return sided_symbol(graph, kind, index, SIDE_NONE);
}

Expr *sided_symbol(Graph *graph, SymbolKind kind, int index, Side side) {
    return graph_intern(graph, (Expr){.op = OP_SYMBOL, .kind = kind, .index = index, .side = side});
}

Expr *element_of(Graph *graph, const Array *array, int index, int part) {
    Expr made = {
        .op = OP_SYMBOL, .kind = array->kind, .array = array, .index = index, .part = part};
    return graph_intern(graph, made);
}

Expr *labelled(Expr *e, const char *label) {
    if (!e->label) e->label = label;
    return e;
}
