/* A sweep computes each value once, for the furthest cell that needs it. Cells further left take it
 * from an earlier pass of the loop, so a whole chain of derivatives is one pass over the mesh. */
#include "emit/kernel.h"

#include "emit/print.h"

#include <limits.h>

/* The operations that fit on about two lines. A longer expression gets a name. */
enum { LONGEST_INLINE = 14 };

typedef struct {
    int uses;
    int ahead, behind; /* the range of cells, relative to the row, for which it is needed */
    int needed_from;   /* the first row at which its value matters */
    int size;          /* the operations that spelling it out takes */
    const char *name;
    bool printed;
} Plan;

typedef struct {
    Printer printer; /* first, so that callbacks can recover the rest */
    const Problem *problem;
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
    const char *wanted = e->label;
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

/* Prints whatever `e` needs that has a name, and `e` itself if it earns one. */
static int define(Schedule *schedule, const Expr *e, bool in_vector) {
    if (is_transparent(schedule, e)) return define(schedule, e->arg[e->arity - 1], true) + 1;
    Plan *plan = plan_of(schedule, e);
    if (plan->printed || !(e->arity || is_symbol(e, SYM_PARAMETER))) return plan->size;
    plan->printed = true;
    bool vector = is_vector(&schedule->printer, e);
    int size = 1;
    for (int i = 0; i < e->arity; i++) size += define(schedule, e->arg[i], vector);
    if (vector || schedule->printer.scalars_only) schedule->result.operations += e->arity > 0;
    if (plan->uses == 1 && !e->label && e->arity && size < LONGEST_INLINE && vector == in_vector)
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

static const char *print_statement(Printer *printer, Statement statement) {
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

static Statement *prepared_statements(Arena *arena, const Kernel *kernel, ExprList *values) {
    Shifts *shifts = NEW(arena, Shifts, 1);
    for (int i = 0; i < COUNT_OF(shifts->by); i++)
        shifts->by[i] = (Shifted){{load_shifted, &shifts->by[i]}, i - FURTHEST, shifts};
    Rewriter powers = {without_powers, &powers};
    Statement *statements = NEW(arena, Statement, kernel->statements.count);
    for (int i = 0; i < kernel->statements.count; i++) {
        statements[i] = kernel->statements.item[i];
        Expr *value = statements[i].value;
        if (!value) continue;
        if (kernel->kind == KERNEL_ROW) value = rewrite_with(&shifts->by[FURTHEST].rewriter, value);
        statements[i].value = rewrite_with(&powers, value);
        PUSH(arena, *values, statements[i].value);
    }
    return statements;
}

PrintedKernel kernel_print(const Problem *problem, const Kernel *kernel) {
    Arena *arena = problem->graph->arena;
    Schedule schedule = {{arena, kernel->kind == KERNEL_POINT, name_of},
                         problem,
                         .before = {arena},
                         .body = {arena}};
    ExprList values = {0};
    Statement *statements = prepared_statements(arena, kernel, &values);
    ExprList nodes = nodes_below(values.item, values.count);
    EACH (value, values) pass_use(&schedule, note_cells, *value, 0, 0);
    plan_uses(&schedule, nodes);
    note_operands(arena, kernel, nodes, &schedule.result);

    bool guarded = schedule.result.warm_up > 0;
    Text stores = {arena};
    for (int i = 0; i < kernel->statements.count; i++) {
        if (statements[i].value)
            define(&schedule, statements[i].value, kernel->kind != KERNEL_POINT);
        if (guarded) text_append(&stores, "    ");
        append_wrapped(guarded ? &stores : &schedule.body,
                       print_statement(&schedule.printer, statements[i]));
    }
    if (guarded) text_append(&schedule.body, "if (row >= 0) {\n%s}\n", text_string(&stores));
    carry_values(&schedule, nodes);
    schedule.result.before = text_string(&schedule.before);
    schedule.result.body = text_string(&schedule.body);
    return schedule.result;
}
