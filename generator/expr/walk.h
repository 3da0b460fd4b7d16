/* Ways through a graph that visit each shared node once. */
#pragma once

#include "expr/expr.h"

/* A table from nodes to pointers. Start it as {0}. */
typedef struct {
    struct ExprMapEntry *entry;
    int count, capacity;
} ExprMap;

/* NULL if the node has no entry. */
void *map_get(const ExprMap *map, const Expr *key);
void map_put(ExprMap *map, const Expr *key, void *value);

/* Returns what stands for `e`, or NULL to rebuild it from its rewritten arguments. */
typedef Expr *Rule(Expr *e, void *context);

/* Keeps its results, so that many expressions can be rewritten for the cost of their union. */
typedef struct {
    Rule *rule;
    void *context;
    ExprMap done;
} Rewriter;

Expr *rewrite_with(Rewriter *rewriter, Expr *e);
Expr *rewrite(Expr *e, Rule *rule, void *context);
Expr *substitute(Expr *e, Expr *old, Expr *replacement);

/* `e` evaluated on the traces from one side of a face. */
Expr *on_side(Expr *e, Side side);

/* Every node below the roots, arguments first. */
ExprList nodes_below(Expr *const *roots, int count);
/* The symbols of one kind in `e`, in order of appearance. */
ExprList symbols_in(Expr *e, SymbolKind kind);
/* The position of `e` in the list, to which it is added if it is missing. */
int list_position(ExprList *list, Expr *e);

/* Gives the value of a symbol. */
typedef double Valuation(const Expr *symbol, void *context);

/* A fixed order of evaluation, for expressions that are evaluated many times. */
typedef struct {
    ExprList nodes;
    int (*argument)[3];
    int *root, roots;
    double *value;
} Tape;

Tape tape_record(Expr *const *roots, int count);
void tape_play(const Tape *tape, Valuation *valuation, void *context, double *result);
double evaluate(Expr *e, Valuation *valuation, void *context);
