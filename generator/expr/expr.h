/* The expression graph. Nodes are shared: two expressions built alike are the same pointer.
 * The constructors simplify as they build. */
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

enum { MAX_AXES = 3 };

typedef enum {
    OP_NUMBER,
    OP_SYMBOL,
    OP_ADD,
    OP_MUL,
    OP_DIV,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_WHERE,
    OP_POW,
    OP_MIN,
    OP_MAX,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_SECH,
    OP_EXP,
    OP_LOG,
    OP_SQRT,
    OP_ERF,
    OP_ABS,
    OP_SIGN,
    OP_FLOOR,
    OP_CEIL,
    OP_DERIVATIVE, /* of arg[0] along axis `index`; arg[1] is its flux, if one is set */
    OP_AT,         /* arg[0] at the point arg[1]; or its mean or integral, see mean_value */

    OP_SHIFT,      /* arg[0] in the cell `index` places to the right */
    OP_TIMES_I,    /* in a kernel: complex modes arg[0] times the imaginary unit */
    OP_DDT,        /* the time derivative of arg[0]; only the reader meets it */
    OP_MULTIPLIER, /* arg[0], with each Fourier mode times arg[1] + i arg[2] */
    /* Pointwise again. These read `data`. */
    OP_NOISE,         /* at the point arg; `part` counts its derivatives, as a jet's does */
    OP_TABLE,         /* its derivative of order `index`, at arg[0] */
    OP_TABLE_BOUND,   /* of that, from arg[0] to arg[1]: below if `part` is -1, above if 1 */
    OP_TABLE_START,   /* of its featureless stretch that holds arg[0] */
    OP_TABLE_STRETCH, /* the length of the shortest such from arg[0] to arg[1] */
    OP_SOURCE,        /* in a kernel: the value of function `index`, at x = arg[0] and t = arg[1] */
    FIRST_FUNCTION = OP_SIN,
    LAST_FUNCTION = OP_CEIL,
} Op;

typedef enum {
    /* Written in specs. */
    SYM_PARAMETER,
    SYM_SPACING,
    SYM_CELLS,
    SYM_TIME,
    SYM_COORDINATE,
    SYM_FIELD,
    SYM_ARGUMENT, /* in a flux: a trace of the argument `index` derivatives further in, after `part`
                     derivatives inside the cell */

    /* Made by analysis and lowering. */
    SYM_JET,         /* an exact derivative of a field; see jets.h */
    SYM_LEVEL,       /* the a1 of a field, where it is constant in space */
    SYM_COEFFICIENT, /* a coefficient that is stored point by point, such as a varying a1 */
    SYM_VARIABLE,    /* a piecewise polynomial of a form; see space/form.h */
    SYM_DATUM,       /* a boundary value */
    SYM_SAMPLE,      /* the value of an at() */
    SYM_WIDTH,       /* of the cell, along an axis */
    /* Elements of the arrays of kernels. */
    SYM_SCALAR, /* a double */
    SYM_LOCAL,  /* a vector */
    SYM_FIXED,  /* name[row][index], constant in time */
    SYM_ROW,    /* name[row][index] */
    /* Written in specs too. Hashes hold these numbers and order the output, so new kinds go last.
     */
    SYM_CURVATURE,  /* in div: the slope of the logarithm of the coordinates' weight */
    SYM_WAVENUMBER, /* in a multiplier, along axis `index` */
} SymbolKind;

/* At a face, the cell that a symbol is taken from. */
typedef enum { SIDE_NONE, SIDE_LEFT, SIDE_RIGHT } Side;

#define USES(kind) (1U << (kind))
enum {
    USES_MULTIPLIER = 1 << 27,
    USES_DDT = 1 << 28,
    USES_DERIVATIVE = 1 << 29,
    USES_AT = 1 << 30,
    USES_CONSTANTS = USES(SYM_PARAMETER) | USES(SYM_SPACING) | USES(SYM_CELLS),
    USES_UNIFORM = USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_LEVEL) | USES(SYM_DATUM) |
                   USES(SYM_SAMPLE) | USES(SYM_SCALAR),
    USES_UNKNOWNS =
        USES(SYM_FIELD) | USES(SYM_JET) | USES(SYM_VARIABLE) | USES_AT | USES_MULTIPLIER,
};

/* What a kernel reads or writes: a variable, or an array. Two are told apart by their addresses;
 * only the printer reads the text. It must last as long as the graph. */
typedef struct {
    SymbolKind kind;
    const char *name;
    /* Of an element, unless the kind says: $ is the name, and each # the next of index and part. */
    const char *spelling;
} Array;

/* The numbers behind a table or a noise; see table.h and noise.h. */
typedef struct {
    const char *name; /* in generated code */
    uint64_t digest;  /* of all that decides the contents */
    const void *contents;
} Dataset;

typedef struct Graph Graph;
typedef struct Expr Expr;

struct Expr {
    Graph *graph;
    Op op;
    int arity;
    Expr *arg[3];
    double value;
    SymbolKind kind;
    int index, part;
    Side side;
    const Array *array;
    const Dataset *data;
    /* Derived from the above. */
    unsigned uses; /* the kinds of symbol below this node */
    int depth;
    uint64_t hash;
    const char *label; /* what generated code calls it */
};

struct Graph {
    Arena *arena;
    Expr **table;
    int count, capacity;
    LIST(Dataset *) datasets;
};

typedef LIST(Expr *) ExprList;

Graph *graph_create(Arena *arena);
/* The shared node that equals `node`, with no simplification. */
Expr *graph_intern(Graph *graph, Expr node);
/* The shared dataset with that digest. A new one is named after `kind`, and has no contents. */
Dataset *graph_dataset(Graph *graph, const char *kind, uint64_t digest);
/* One step of a hash. */
uint64_t mix(uint64_t hash, uint64_t word);
uint64_t mix_number(uint64_t hash, double value);

Expr *number(Graph *graph, double value);
Expr *symbol(Graph *graph, SymbolKind kind, int index);
Expr *sided_symbol(Graph *graph, SymbolKind kind, int index, Side side);
Expr *element_of(Graph *graph, const Array *array, int index, int part);

Expr *add(Expr *a, Expr *b);
Expr *subtract(Expr *a, Expr *b);
Expr *multiply(Expr *a, Expr *b);
Expr *scale(double factor, Expr *a);
Expr *divide(Expr *a, Expr *b);
Expr *power(Expr *base, Expr *exponent);
Expr *raised(Expr *base, double exponent);
Expr *mean(Expr *a, Expr *b);
Expr *unary(Op op, Expr *a);
Expr *binary(Op op, Expr *a, Expr *b);
Expr *where(Expr *condition, Expr *a, Expr *b);
/* `flux` may be NULL. The derivative of an expression free of unknowns is taken at once. */
Expr *derivative(Expr *a, int axis, Expr *flux);
/* The same, left as it stands; spec/known.h says why. */
Expr *written_derivative(Expr *a, int axis, Expr *flux);
Expr *value_at(Expr *a, Expr *point);
/* Over the domain, with no weight. It is an OP_AT at an infinite point. */
Expr *mean_value(Expr *a);
/* As a spec writes it, before the domain is known. The reader turns it into a mean. */
Expr *written_integral(Expr *a);
Expr *written_ddt(Expr *a);
/* The symbol's parts are in SYM_WAVENUMBER. It must map real fields to real ones. */
Expr *fourier_multiple(Expr *a, Expr *real, Expr *imaginary);
Expr *shift(Expr *a, int cells);
/* The operation of `e` on other arguments. */
Expr *rebuild(Expr *e, Expr *const *arg);

/* A pointwise node, or its value if all its arguments are numbers. */
Expr *folded(Expr made);
/* An operation as it stands, which multiply() and divide() would rearrange. */
Expr *plain_node(Op op, Expr *a, Expr *b);

/* The sum of weight[i] value[i], arranged so that mirrored rows share their work. */
Expr *dot(const double *weight, Expr *const *value, int count);

/* Gives `e` a name in generated code, unless it has one. Returns `e`. */
Expr *labelled(Expr *e, const char *label);

/* Whether it acts on arg[0] as a whole, and linearly. */
static inline bool is_operator(Op op) { return op >= OP_DERIVATIVE && op < OP_NOISE; }
/* Whether its value jumps. */
static inline bool is_step(Op op) {
    return op == OP_LESS || op == OP_LESS_EQUAL || (op >= OP_SIGN && op <= OP_CEIL);
}
static inline bool is_number(const Expr *e, double value) {
    return e->op == OP_NUMBER && e->value == value;
}
static inline bool is_mean(const Expr *e) {
    return e->op == OP_AT && is_number(e->arg[1], __builtin_inf());
}
static inline bool is_written_integral(const Expr *e) {
    return e->op == OP_AT && is_number(e->arg[1], -__builtin_inf());
}
static inline bool is_symbol(const Expr *e, SymbolKind kind) {
    return e->op == OP_SYMBOL && e->kind == kind;
}
static inline bool uses_only(const Expr *e, unsigned kinds) { return !(e->uses & ~kinds); }
/* The same at every point in space. */
static inline bool is_uniform(const Expr *e) { return uses_only(e, USES_UNIFORM); }

/* Writes e as factor * rest, and returns the rest: the number 1 if e is a number. */
Expr *split_factor(Expr *e, double *factor);

/* The name of a function, in specs. */
const char *op_name(Op op);
/* The value of a pointwise operation. */
double op_apply(Op op, const double *arg);
/* The same for a node, which may read data. */
double node_apply(const Expr *e, const double *arg);
