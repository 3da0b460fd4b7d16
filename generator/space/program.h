/* What a space hands to the printer: files to write, with the kernels and numbers in each. */
#pragma once

#include "scheme/scheme.h"

typedef enum {
    KERNEL_POINT, /* doubles: one point */
    KERNEL_ROW,   /* vectors: one row of cells; neighbours are computed afresh */
    KERNEL_SWEEP, /* vectors: the body of a loop over rows, which carries neighbours along */
} KernelKind;

typedef struct {
    enum {
        STATEMENT_STORE,   /* of the value, in `target` */
        STATEMENT_EMIT,    /* of the value as result number `index`, by the template's EMIT */
        STATEMENT_CALL,    /* `text`, which the template defines */
        STATEMENT_SECTION, /* a comment, `text`, over what follows */
    } kind;
    Expr *value, *target;
    int index;
    const char *text;
} Statement;

typedef struct {
    Expr *value;
    const char *name;
} NamedValue;

/* A matrix of uniform entries, which statements read as elements of `array`. */
typedef struct {
    const Array *array;
    const char *purpose;
    int rows, columns;
    Expr ***entry;
    const char *const *row_name;
} WeightTable;

typedef struct {
    KernelKind kind;
    LIST(Statement) statements;
    LIST(NamedValue) names;
    LIST(WeightTable) tables;
    const Array
        *windowed; /* a sweep reads it from a window of rows, which the template moves along */
    bool weights_in_place; /* short uniform sums and products are spelled where they are used */
} Kernel;

typedef enum { VALUE_FLAG, VALUE_NUMBER, VALUE_TEXT, VALUE_KERNEL, VALUE_TABLE } ValueKind;

/* A tree of data, which templates see as Lua values. A kernel becomes a table; see emit/kernel.h.
 */
typedef struct Value {
    Arena *arena;
    ValueKind kind;
    const char *key; /* NULL in a list */
    double number;
    const char *text;
    Kernel kernel;
    LIST(struct Value *) members;
} Value;

/* Each adds a member to a table: under `key`, or at the end of its list if `key` is NULL. */
void put_flag(Value *table, const char *key, bool flag);
void put_number(Value *table, const char *key, double number);
void put_text(Value *table, const char *key, const char *text);
void put_numbers(Value *table, const char *key, const double *numbers, int count);
Value *put_table(Value *table, const char *key);
Kernel *put_kernel(Value *table, const char *key, KernelKind kind);

const Array *new_array(Arena *arena, Array array);

void store(Kernel *kernel, Expr *target, Expr *value);
/* Stores in a place that no kernel reads, which `target` names as a printf format. */
void assign(Kernel *kernel, Expr *value, const char *target, ...) PRINTF_LIKE(3);
void emit_result(Kernel *kernel, int index, Expr *value);
void add_call(Arena *arena, Kernel *kernel, const char *call);
void add_section(Arena *arena, Kernel *kernel, const char *title);
/* What this kernel alone calls `value`, if it needs it. Uniform values are defined in this order.
 */
void name_value(Kernel *kernel, Expr *value, const char *name);

typedef struct {
    const char *name, *template; /* the latter within templates/ */
    Value *data;
} OutputFile;

typedef struct {
    Arena *arena;
    Scheme *scheme;
    Value *model; /* every template sees it, as `model` */
    LIST(OutputFile) files;
    LIST(const char *) libraries; /* linker flags beyond those of the runtime */
    const char *summary;          /* of the space, for the run's header */
} Program;

/* Returns the table of the file's own data. Every .c file becomes part of the solver. */
Value *add_file(Program *program, const char *name, const char *template);

/* A C identifier for the user's name: the name itself if it is plain, else `fallback` and `index`.
 */
const char *c_name(Arena *arena, const char *name, const char *fallback, int index);

Program *program_create(const Problem *problem);

/* A space adds its files, one of which defines SOLVER(create_space); see templates/private.h.in. */
void lower_line(Program *program);
void lower_box(Program *program);
void lower_fourier(Program *program);
void lower_chebyshev(Program *program);
/* Adds the files that are the same for every space. */
void describe_model(Program *program);
/* data.c: the part of that model which bounds its data. */
void put_data_readers(const Scheme *scheme, Value *file);
/* tableaux.c: and the part that steps. */
void put_tableaux(Program *program);
