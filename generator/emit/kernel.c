/* Common subexpressions get names, and a sweep is software-pipelined: it computes each value once,
 * for the furthest cell that needs it. Cells further left take it from an earlier pass of the loop,
 * so a whole chain of derivatives is one pass over the mesh. */
#include "emit/kernel.h"

#include "emit/print.h"

#include <limits.h>
#include <string.h>

/* The operations that fit on about two lines. A longer expression gets a name. */
enum { LONGEST_INLINE = 14 };

typedef struct {
    int uses;
    int ahead, behind; /* the range of cells, relative to the row, for which it is needed */
    int needed_from;   /* the first row at which its value matters */
    int size;          /* the operations that spelling it out takes */
    const char *given; /* the name that the kernel has for it */
    const char *name;
    bool printed;
} Plan;

typedef struct {
    Printer printer; /* first, so that callbacks can recover the rest */
    const Problem *problem;
    const Kernel *kernel;
    ExprMap plans;
    LIST(const char *) identifiers;
    Text before, body;
    int temporaries;
    PrintedKernel result;
} Schedule;

static Plan *plan_of(Schedule *schedule, const Expr *e) {
    Plan *plan = map_get(&schedule->plans, e);
    if (plan) return plan;
    plan = NEW(schedule->printer.arena, Plan, 1);
    *plan = (Plan){.ahead = INT_MIN, .behind = INT_MAX};
    map_put(&schedule->plans, e, plan);
    return plan;
}

static const char *name_of(Printer *printer, const Expr *e, int offset) {
    const Plan *plan = plan_of((Schedule *)printer, e);
    if (!plan->name || !is_vector(printer, e) || offset == plan->ahead) return plan->name;
    return format_text(printer->arena, "%s_back%d", plan->name, plan->ahead - offset);
}

static bool is_taken(const Schedule *schedule, const char *name) {
    EACH (identifier, schedule->identifiers)
        if (same_text(*identifier, name)) return true;
    return false;
}

static const char *unique_name(Schedule *schedule, const Expr *e) {
    Arena *arena = schedule->printer.arena;
    const char *given = plan_of(schedule, e)->given, *wanted = given ? given : e->label;
    if (is_symbol(e, SYM_PARAMETER))
        wanted = format_text(
            arena, "p_%s",
            c_name(arena, schedule->problem->parameters.item[e->index].name, "", e->index));
    if (!wanted)
        return format_text(arena, is_vector(&schedule->printer, e) ? "v%d" : "s%d",
                           schedule->temporaries++);
    const char *name = wanted;
    for (int copy = 2; is_taken(schedule, name); copy++)
        name = format_text(arena, "%s_v%d", wanted, copy);
    PUSH(arena, schedule->identifiers, name);
    return name;
}

static int larger(int a, int b) { return a > b ? a : b; }

/* A number times a value is not worth a name: it fuses into the addition that uses it. */
static bool is_scaling(const Expr *e) { return e->op == OP_MUL && e->arg[0]->op == OP_NUMBER; }

static bool is_transparent(const Schedule *schedule, const Expr *e) {
    return e->op == OP_SHIFT || (is_scaling(e) && !e->label && is_vector(&schedule->printer, e));
}

typedef void Use(Schedule *schedule, const Expr *e, int offset, int row);

static void pass_use(Schedule *schedule, Use *use, const Expr *e, int offset, int row) {
    for (; is_transparent(schedule, e); e = e->arg[e->arity - 1]) offset += e->index;
    use(schedule, e, is_vector(&schedule->printer, e) ? offset : 0, row);
}

static void note_cells(Schedule *schedule, const Expr *e, int offset, int row) {
    Plan *plan = plan_of(schedule, e);
    plan->uses++;
    plan->ahead = larger(plan->ahead, offset);
    plan->behind = -larger(-plan->behind, -offset);
    /* Kept as a cell, until `ahead` is final. */
    if (plan->uses == 1 || row + offset < plan->needed_from) plan->needed_from = row + offset;
}

/* Consumers come before their arguments, so each plan is complete when it is reached. */
static void plan_uses(Schedule *schedule, ExprList nodes) {
    PrintedKernel *result = &schedule->result;
    int earliest = 0;
    for (int n = nodes.count - 1; n >= 0; n--) {
        const Expr *e = nodes.item[n];
        Plan *plan = plan_of(schedule, e);
        if (!plan->uses) continue;
        if (is_symbol(e, SYM_ROW) || is_symbol(e, SYM_FIXED)) {
            result->reach =
                larger(result->reach, larger(plan->ahead + e->part, -plan->needed_from - e->part));
            earliest = larger(earliest, -plan->behind - e->part);
        }
        if (!e->arity) continue;
        int row = is_vector(&schedule->printer, e) ? plan->needed_from - plan->ahead : 0;
        result->warm_up = larger(result->warm_up, -row);
        for (int i = 0; i < e->arity; i++)
            pass_use(schedule, note_cells, e->arg[i], plan->ahead, row);
    }
    result->halo = larger(result->reach, result->warm_up + earliest);
}

/* The compiler takes these out of the loop by itself. */
static bool is_weight_in_place(const Schedule *schedule, const Expr *e) {
    return schedule->kernel->weights_in_place && is_uniform(e) &&
           (e->op == OP_ADD || e->op == OP_MUL);
}

/* Prints whatever `e` needs that has a name, and `e` itself if it earns one. */
static int define(Schedule *schedule, const Expr *e, bool in_vector) {
    if (is_transparent(schedule, e)) return define(schedule, e->arg[e->arity - 1], true) + 1;
    Plan *plan = plan_of(schedule, e);
    if (plan->printed || !(e->arity || plan->given || is_symbol(e, SYM_PARAMETER)))
        return plan->size;
    plan->printed = true;
    bool vector = is_vector(&schedule->printer, e);
    int size = 1;
    for (int i = 0; i < e->arity; i++) size += define(schedule, e->arg[i], vector);
    if (vector || schedule->printer.scalars_only) schedule->result.operations += e->arity > 0;
    bool in_place = (plan->uses == 1 && vector == in_vector) || is_weight_in_place(schedule, e);
    if (in_place && !plan->given && !e->label && e->arity && size < LONGEST_INLINE)
        return plan->size = size;
    const char *value = print_definition(&schedule->printer, e, plan->ahead);
    plan->name = unique_name(schedule, e);
    append_wrapped(is_uniform(e) ? &schedule->before : &schedule->body,
                   format_text(schedule->printer.arena, "const %s %s = %s;",
                               vector ? "ns_vec" : "double", plan->name, value));
    return 0;
}

static void carry_values(Schedule *schedule, ExprList nodes) {
    EACH (node, nodes) {
        const Plan *plan = plan_of(schedule, *node);
        if (!plan->name) continue;
        for (int cell = plan->behind; cell < plan->ahead; cell++) {
            const char *older = name_of(&schedule->printer, *node, cell);
            text_append(&schedule->before, "ns_vec %s = {0};\n", older);
            text_append(&schedule->body, "%s = %s;\n", older,
                        name_of(&schedule->printer, *node, cell + 1));
        }
    }
}

/* Columns line up if the rows fit the page. */
static void print_table(Schedule *schedule, const WeightTable *table) {
    Arena *arena = schedule->printer.arena;
    const char **cell = NEW(arena, const char *, table->rows * table->columns);
    int *width = NEW(arena, int, table->columns), total = 0, longest_name = 0;
    for (int n = 0; n < table->rows * table->columns; n++) {
        int i = n / table->columns, j = n % table->columns;
        define(schedule, table->entry[i][j], false);
        cell[n] = print_value(&schedule->printer, table->entry[i][j], 0, false);
        width[j] = larger(width[j], (int)strlen(cell[n]));
        longest_name = larger(longest_name, (int)strlen(table->row_name[i]));
    }
    for (int j = 0; j < table->columns; j++) total += width[j] + (int)strlen(", ");
    bool aligned = total <= LINE_WIDTH,
         beside = total + longest_name + (int)strlen("/*  */ ") <= LINE_WIDTH;
    Text *text = &schedule->before;
    text_append(text, "\n/* %s. */\nconst double %s[%d][%d] = {\n", table->purpose,
                table->array->name, table->rows, table->columns);
    for (int i = 0; i < table->rows; i++) {
        Text row = {arena};
        for (int j = 0; j < table->columns; j++)
            text_append(&row, "%s%*s", j ? ", " : "    {", aligned ? width[j] : 0,
                        cell[i * table->columns + j]);
        if (!beside) text_append(text, "    /* %s */\n", table->row_name[i]);
        if (beside)
            text_append(text, "%s}, /* %s */\n", text_string(&row), table->row_name[i]);
        else if (aligned)
            text_append(text, "%s},\n", text_string(&row));
        else
            append_wrapped(text, format_text(arena, "%s},", text_string(&row)));
    }
    text_append(text, "};\n");
}

static const char *print_statement(Printer *printer, Statement statement) {
    if (statement.kind == STATEMENT_SECTION)
        return format_text(printer->arena, "/* %s. */", statement.text);
    if (statement.kind == STATEMENT_CALL) return format_text(printer->arena, "%s;", statement.text);
    const char *value = print_value(printer, statement.value, 0, !printer->scalars_only);
    if (statement.kind == STATEMENT_EMIT)
        return format_text(printer->arena, "EMIT(%d, %s);", statement.index, value);
    return format_text(printer->arena, "%s = %s;", print_definition(printer, statement.target, 0),
                       value);
}

static void note_operands(Arena *arena, const Kernel *kernel, ExprList nodes,
                          PrintedKernel *result) {
    EACH (node, nodes) {
        if ((*node)->array) PUSH(arena, result->elements, *node);
        result->reads_point |=
            (*node)->op == OP_SYMBOL && !(*node)->array && (*node)->kind != SYM_JET;
    }
    EACH (statement, kernel->statements) {
        if (statement->target && statement->target->array)
            PUSH(arena, result->elements, statement->target);
        result->emits |= statement->kind == STATEMENT_EMIT;
    }
    result->statements = kernel->statements.count;
}

typedef struct {
    Rewriter rewriter;
    int offset;
    struct Shifts *all;
} Shifted;

/* In cells: beyond the reach of any chain of derivatives, with its linearisation. */
enum { FURTHEST = 4 * MAX_ORDER };

typedef struct Shifts {
    Shifted by[2 * FURTHEST + 1];
} Shifts;

/* Moves shifts down to the loads. */
static Expr *load_shifted(Expr *e, void *context) {
    Shifted *shifted = context;
    if (is_uniform(e)) return e;
    if (e->op == OP_SHIFT)
        return rewrite_with(&shifted->all->by[FURTHEST + shifted->offset + e->index].rewriter,
                            e->arg[0]);
    if (!is_symbol(e, SYM_ROW) && !is_symbol(e, SYM_FIXED)) return NULL;
    Expr load = *e;
    load.part += shifted->offset;
    return graph_intern(e->graph, load);
}

/* Brings values to the form in which they are printed. */
typedef struct {
    Shifts shifts;
    Rewriter powers;
    bool loads_neighbours;
} Preparation;

static Preparation *preparation_for(Arena *arena, const Kernel *kernel) {
    Preparation *made = NEW(arena, Preparation, 1);
    Shifts *shifts = &made->shifts;
    for (int i = 0; i < COUNT_OF(shifts->by); i++)
        shifts->by[i] = (Shifted){{load_shifted, &shifts->by[i]}, i - FURTHEST, shifts};
    made->powers = (Rewriter){without_powers, &made->powers};
    made->loads_neighbours = kernel->kind == KERNEL_ROW;
    return made;
}

static Expr *prepared(Preparation *preparation, Expr *value) {
    if (preparation->loads_neighbours)
        value = rewrite_with(&preparation->shifts.by[FURTHEST].rewriter, value);
    return rewrite_with(&preparation->powers, value);
}

static bool reads_array(ExprList nodes, const Array *array) {
    EACH (node, nodes)
        if ((*node)->array == array) return true;
    return false;
}

/* A copy with prepared values, and only the tables that it reads. Lists all that it computes. */
static Kernel prepared_kernel(Arena *arena, const Kernel *kernel, ExprList *values) {
    Preparation *preparation = preparation_for(arena, kernel);
    Kernel copy = {kernel->kind, .weights_in_place = kernel->weights_in_place};
    EACH (statement, kernel->statements) {
        Statement own = *statement;
        if (own.value) PUSH(arena, *values, own.value = prepared(preparation, own.value));
        PUSH(arena, copy.statements, own);
    }
    EACH (named, kernel->names) name_value(&copy, prepared(preparation, named->value), named->name);
    EACH (table, kernel->tables) {
        if (!reads_array(nodes_below(values->item, values->count), table->array)) continue;
        WeightTable own = *table;
        own.entry = NEW(arena, Expr **, own.rows);
        for (int i = 0; i < own.rows; i++) {
            own.entry[i] = NEW(arena, Expr *, own.columns);
            for (int j = 0; j < own.columns; j++)
                PUSH(arena, *values, own.entry[i][j] = prepared(preparation, table->entry[i][j]));
        }
        PUSH(arena, copy.tables, own);
    }
    return copy;
}

/* What the kernel names and tabulates comes ahead of its statements. */
static void print_weights(Schedule *schedule) {
    EACH (named, schedule->kernel->names) {
        Plan *plan = plan_of(schedule, named->value);
        if (!plan->given) plan->given = named->name;
    }
    EACH (named, schedule->kernel->names)
        if (is_uniform(named->value) && plan_of(schedule, named->value)->uses)
            define(schedule, named->value, false);
    EACH (table, schedule->kernel->tables) print_table(schedule, table);
}

PrintedKernel kernel_print(const Problem *problem, const Kernel *kernel) {
    Arena *arena = problem->graph->arena;
    ExprList values = {0};
    const Kernel ready = prepared_kernel(arena, kernel, &values);
    Schedule schedule = {{arena, ready.kind == KERNEL_POINT, name_of, kernel->windowed},
                         problem,
                         &ready,
                         .before = {arena},
                         .body = {arena}};
    ExprList nodes = nodes_below(values.item, values.count);
    EACH (value, values) pass_use(&schedule, note_cells, *value, 0, 0);
    plan_uses(&schedule, nodes);
    note_operands(arena, &ready, nodes, &schedule.result);
    print_weights(&schedule);

    bool guarded = schedule.result.warm_up > 0;
    Text stores = {arena};
    Text *text = guarded ? &stores : &schedule.body;
    EACH (statement, ready.statements) {
        if (statement->value) define(&schedule, statement->value, ready.kind != KERNEL_POINT);
        if (statement->kind == STATEMENT_SECTION && text->length) text_append(text, "\n");
        if (guarded) text_append(text, "    ");
        append_wrapped(text, print_statement(&schedule.printer, *statement));
    }
    if (guarded) text_append(&schedule.body, "if (row >= 0) {\n%s}\n", text_string(&stores));
    carry_values(&schedule, nodes);
    /* A window is filled a row early, so that no arithmetic waits for it. */
    schedule.result.first = schedule.printer.first,
    schedule.result.last = schedule.printer.last + 1;
    if (kernel->windowed) schedule.result.halo = larger(schedule.result.halo, schedule.result.last);
    schedule.result.before = text_string(&schedule.before);
    schedule.result.body = text_string(&schedule.body);
    return schedule.result;
}
