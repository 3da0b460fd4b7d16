/* Static condensation of one cell: its response is direct + from_core core^-1 to_core. */
#include "space/line/response.h"

#include "base/text.h"
#include "space/line/collect.h"

static const Array CORE = {SYM_LOCAL, "core", "$[#][#]"};
static const Array RESPONSE = {SYM_LOCAL, "response", "$[#][#]"};
static const Array TO_CORE = {SYM_SCALAR, "to_core", "$[#][#]"};
static const Array FROM_CORE = {SYM_SCALAR, "from_core", "$[#][#]"};

typedef struct {
    const LocalSystem *local;
    Graph *graph;
    Collector *collector;
    FixedTable *fixed;
    Kernel *kernel;
    CoreSystem core;
} Condensation;

static bool all_uniform(Expr ***matrix, int rows, int columns) {
    bool uniform = true;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) uniform &= is_uniform(matrix[i][j]);
    return uniform;
}

/* Labels, unlike a kernel's names, follow the entries through the elimination. */
static void label_entries(const Condensation *work) {
    const LocalSystem *local = work->local;
    for (int i = 0; i < local->unknowns; i++)
        for (int j = 0; j < local->columns; j++) {
            Expr *rest = split_factor(local->entry[i][j], &(double){0});
            if (!sum_of_loads(work->collector, rest))
                labelled(rest, format_text(work->graph->arena, "%s_by_%s", local->name[i],
                                           local->name[j]));
        }
}

void name_a1(const LocalSystem *local, Kernel *kernel) {
    const Cell *cell = local->cell;
    Graph *graph = cell->graph;
    int points = cell->basis->inner;
    EACH (field, local->linear->fields) {
        name_value(kernel, symbol(graph, SYM_LEVEL, *field), "a1");
        for (int q = 0; q < points / 2; q++) {
            Expr *near = element_of(graph, &cell->a1[*field], q, 0);
            Expr *far = element_of(graph, &cell->a1[*field], points - 1 - q, 0);
            name_value(kernel, add(near, far), format_text(graph->arena, "a1_even%d", q));
            name_value(kernel, subtract(near, far), format_text(graph->arena, "a1_odd%d", q));
        }
    }
}

/* A number that multiplies the value is left out, as it fuses into the next addition. */
static void name_varying(const Condensation *work, Expr *value, const char *name) {
    double factor;
    Expr *rest = split_factor(value, &factor);
    if (rest->arity && !rest->label && !is_weight(work->collector, rest))
        name_value(work->kernel, rest,
                   factor == 1 ? name : format_text(work->graph->arena, "%s_scaled", name));
}

static void prepare(const Condensation *work, Expr ***matrix, int rows, int columns) {
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            matrix[i][j] = hoist_fixed(work->fixed, collected(work->collector, matrix[i][j]));
}

/* Returns the operands that stand for a matrix's entries: those of a table, if it is the same in
 * every cell. Numbers stay as they are, so that products drop the zeros and ones. */
static Expr ***operands_for(const Condensation *work, WeightTable table) {
    prepare(work, table.entry, table.rows, table.columns);
    bool uniform = all_uniform(table.entry, table.rows, table.columns);
    if (uniform) PUSH(work->graph->arena, work->kernel->tables, table);
    Expr ***operand = expr_matrix(work->graph, table.rows, table.columns);
    for (int i = 0; i < table.rows; i++)
        for (int j = 0; j < table.columns; j++) {
            Expr *entry = table.entry[i][j];
            name_varying(work, entry,
                         format_text(work->graph->arena, "%s_%d_%d", table.array->name, i, j));
            operand[i][j] = uniform && entry->op != OP_NUMBER
                                ? element_of(work->graph, table.array, i, j)
                                : entry;
        }
    return operand;
}

/* Keeps a uniform weight whole, so that it leaves the loop and the product is one multiply-add. */
static Expr *weighted(Expr *a, Expr *b) {
    if (is_uniform(a) == is_uniform(b)) return multiply(a, b);
    double factor;
    Expr *rest = split_factor(is_uniform(a) ? b : a, &factor);
    Expr *weight = scale(factor, is_uniform(a) ? a : b);
    return weight->op == OP_NUMBER ? multiply(a, b) : plain_node(OP_MUL, weight, rest);
}

static Expr *plus_products(Expr *sum, Expr *const *a, Expr *const *b, int count) {
    for (int k = 0; k < count; k++) sum = add(sum, weighted(a[k], b[k]));
    return sum;
}

/* Returns the inverse. */
static Expr ***invert_core(const Condensation *work) {
    int size = work->core.size;
    Expr ***inverse = expr_matrix(work->graph, size, size);
    if (!size) return inverse;
    prepare(work, work->core.matrix, size, size);
    add_section(work->graph->arena, work->kernel, "The core system");
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++) {
            inverse[i][j] = element_of(work->graph, &CORE, i, j);
            store(work->kernel, inverse[i][j], work->core.matrix[i][j]);
        }
    add_section(work->graph->arena, work->kernel, "Its inverse, in place");
    add_call(work->graph->arena, work->kernel, "ns_invert(CORE, (ns_vec *)core)");
    return inverse;
}

static void put_column(const Condensation *work, Expr ***inverse, int input) {
    const LocalSystem *local = work->local;
    const CoreSystem *core = &work->core;
    Arena *arena = work->graph->arena;
    add_section(arena, work->kernel,
                format_text(arena, "The response to input %d, %s", input,
                            local->name[local->unknowns + input]));
    Expr **solved = NEW(arena, Expr *, core->size);
    for (int k = 0; k < core->size; k++) {
        solved[k] =
            plus_products(number(work->graph, 0), inverse[k], core->to_core[input], core->size);
        name_varying(work, solved[k],
                     format_text(arena, "%s_by%d", local->name[core->unknown[k]], input));
    }
    for (int i = 0; i < local->outputs; i++)
        store(work->kernel, element_of(work->graph, &RESPONSE, i, input),
              plus_products(core->direct[i][input], core->from_core[i], solved, core->size));
}

/* In the order of sweep.h: the traces from the left, then the other inputs. Unless all cells share
 * one response, the sweep takes each column as soon as it is there. */
static void put_columns(const Condensation *work, Expr ***inverse, bool shared) {
    const LocalSystem *local = work->local;
    Arena *arena = work->graph->arena;
    int traces = local->modes + local->rightward;
    for (int input = local->modes; input < traces; input++) put_column(work, inverse, input);
    if (!shared) add_call(arena, work->kernel, "start_row(&lane, response, row)");
    for (int input = 0; input < local->outputs; input++) {
        if (input >= local->modes && input < traces) continue;
        put_column(work, inverse, input);
        if (!shared)
            add_call(arena, work->kernel,
                     format_text(arena, "take_column(&lane, response, %d)", input));
    }
}

bool put_response(const LocalSystem *local, FixedTable *fixed, Value *file) {
    Graph *graph = local->cell->graph;
    Condensation work = {local, graph, collector_create(local->cell->width, inverse_shift(graph)),
                         fixed, put_kernel(file, "response", KERNEL_ROW)};
    work.kernel->weights_in_place = true;
    name_powers(work.collector, work.kernel);
    name_a1(local, work.kernel);
    label_entries(&work);

    CoreSystem *core = &work.core;
    *core = local_eliminate(local);
    int outputs = local->outputs;
    core->to_core = operands_for(
        &work, (WeightTable){&TO_CORE, "The core's right-hand side, for each input", outputs,
                             core->size, core->to_core, local->name + local->unknowns});
    core->from_core =
        operands_for(&work, (WeightTable){&FROM_CORE, "Each output, from the core's unknowns",
                                          outputs, core->size, core->from_core, local->name});
    prepare(&work, core->direct, outputs, outputs);
    bool shared = all_uniform(local->entry, local->unknowns, local->columns);
    put_columns(&work, invert_core(&work), shared);

    Value *unknowns = put_table(file, "core");
    for (int k = 0; k < core->size; k++) put_text(unknowns, NULL, local->name[core->unknown[k]]);
    return shared;
}
