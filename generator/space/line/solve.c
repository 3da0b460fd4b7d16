/* The kernels of one linear system; runtime/include/nullstep/sweep.h does the rest. */
#include "space/line/line.h"

#include "base/text.h"
#include "space/line/local.h"
#include "spec/orders.h"

/* Past this many modes and messages in a cell, unrolling takes longer than it could ever save. */
enum { LARGEST_UNROLLED = 40 };

static const Array CORE = {SYM_LOCAL, "core", "$[#][#]"};

static void note_inputs(Line *line, Expr *e, unsigned *uses) {
    *uses |= e->uses;
    ExprList loads = symbols_in(e, SYM_ROW);
    EACH (load, loads)
        line->samples_ends |= (*load)->array != &STATE && (*load)->index >= line->basis.inner;
}

/* The equations as they stand, for the cells at walls and for the banded solver. Numbers go into
 * a table, and the rest into a kernel. */
static unsigned put_equations(Line *line, const LocalSystem *local, Value *file) {
    Value *entries = put_table(file, "entries");
    Kernel *kernel = put_kernel(file, "equations", KERNEL_ROW);
    ExprList values = {0};
    unsigned uses = 0;
    for (int i = 0; i < local->unknowns; i++)
        for (int j = 0; j < local->columns; j++) {
            double factor;
            Expr *rest = split_factor(local->entry[i][j], &factor);
            if (factor == 0) continue;
            int known = values.count, position = list_position(&values, rest);
            put_numbers(entries, NULL, (double[]){i, j, position, factor}, 4);
            if (position < known) continue;
            note_inputs(line, rest, &uses);
            assign(kernel, hoist_fixed(&line->fixed, rest), "value[%d]", position);
        }
    put_number(file, "values", values.count);
    return uses;
}

/* Keeps a uniform weight whole, so that it leaves the loop and the product is one multiply-add. */
static Expr *weighted(Expr *a, Expr *b) {
    if (is_uniform(a) == is_uniform(b)) return multiply(a, b);
    double factor;
    Expr *rest = split_factor(is_uniform(a) ? b : a, &factor);
    Expr *weight = scale(factor, is_uniform(a) ? a : b);
    if (weight->op == OP_NUMBER) return multiply(a, b);
    return graph_intern(a->graph, (Expr){.op = OP_MUL, .arity = 2, .arg = {weight, rest}});
}

static Expr ***product(Graph *graph, Expr ***sum, Expr ***a, Expr ***b, int rows, int inner,
                       int columns) {
    if (!sum) sum = expr_matrix(graph, rows, columns);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            for (int k = 0; k < inner; k++) sum[i][j] = add(sum[i][j], weighted(a[i][k], b[k][j]));
    return sum;
}

/* Elimination leaves an entry as a sum in no useful order. This gathers what is the same in every
 * cell into one term, and gives each sample of a1 a single weight. */
static Expr *gathered(Expr *entry) {
    Arena *arena = entry->graph->arena;
    SummandList terms = summands_of(entry);
    Expr *uniform = number(entry->graph, 0);
    ExprList loads = {0};
    double *weight = NEW(arena, double, terms.count);
    EACH (term, terms) {
        if (is_uniform(term->rest))
            uniform = add(uniform, multiply(term->factor, term->rest));
        else if (term->rest->op == OP_SYMBOL && term->factor->op == OP_NUMBER)
            weight[list_position(&loads, term->rest)] += term->factor->value;
        else
            return entry;
    }
    return loads.count ? add(dot(weight, loads.item, loads.count), uniform) : uniform;
}

static bool is_the_same_in_all_cells(const LocalSystem *local) {
    bool same = true;
    for (int i = 0; i < local->unknowns; i++)
        for (int j = 0; j < local->columns; j++) same &= is_uniform(local->entry[i][j]);
    return same;
}

/* The matrix that takes a cell's inputs to its outputs. */
static void put_response(Line *line, const LocalSystem *local, Value *file) {
    Graph *graph = line->program->scheme->problem->graph;
    CoreSystem core = local_eliminate(local);
    Kernel *kernel = put_kernel(file, "response", KERNEL_ROW);
    Expr ***inverse = expr_matrix(graph, core.size, core.size);
    for (int i = 0; i < core.size; i++)
        for (int j = 0; j < core.size; j++) {
            inverse[i][j] = element_of(graph, &CORE, i, j);
            store(kernel, inverse[i][j], hoist_fixed(&line->fixed, gathered(core.matrix[i][j])));
        }
    if (core.size) add_call(graph->arena, kernel, "ns_invert(CORE, (ns_vec *)core)");
    int outputs = local->outputs;
    Expr ***inside = product(graph, NULL, inverse, core.right, core.size, core.size, outputs);
    Expr ***response =
        product(graph, core.direct, core.from_core, inside, outputs, core.size, outputs);
    bool shared = is_the_same_in_all_cells(local);
    for (int n = 0; n < outputs; n++) {
        /* In the order of sweep.h: the messages from the left, then the other inputs. */
        int j = n < local->rightward                  ? local->modes + n
                : n < local->rightward + local->modes ? n - local->rightward
                                                      : n;
        if (n == local->rightward && !shared)
            add_call(graph->arena, kernel, "start_row(&lane, response, row)");
        for (int i = 0; i < outputs; i++)
            assign(kernel, hoist_fixed(&line->fixed, response[i][j]), "response[%d][%d]", i, j);
        if (n >= local->rightward && !shared)
            add_call(graph->arena, kernel,
                     format_text(graph->arena, "take_column(&lane, response, %d)", j));
    }
    put_number(file, "core", core.size);
    put_flag(file, "shared", shared);
}

static bool reads_state(const LocalSystem *local) {
    for (int i = 0; i < local->unknowns; i++) {
        ExprList nodes = nodes_below(local->entry[i], local->columns);
        EACH (node, nodes)
            if ((*node)->array == &STATE) return true;
    }
    return false;
}

/* Whether the highest derivative of some field sends messages both ways. */
static bool is_two_sided(const LocalSystem *local) {
    const Variable *variables = local->linear->form.variables.item;
    for (int i = local->modes; i < local->modes + local->rightward; i++)
        for (int j = local->modes + local->rightward; j < local->outputs; j++) {
            const Variable *variable = &variables[local->unknown[i].variable];
            const Field *field = &local->linear->form.scheme->problem->fields.item[variable->field];
            if (local->unknown[i].variable == local->unknown[j].variable &&
                variable->order < field->order)
                return true;
        }
    return false;
}

Value *add_system(Line *line, const LinearForm *linear, Role role) {
    Arena *arena = line->program->arena;
    int index = line->system_count++;
    Value *file =
        add_file(line->program, format_text(arena, "solve_%d.c", index), "line/solve.c.in");
    LocalSystem local = local_system(&line->basis, linear, true);
    Value *fields = put_table(file, "fields");
    EACH (field, linear->fields) put_number(fields, NULL, *field);
    put_number(file, "index", index);
    put_flag(file, "constraint", role == ROLE_CONSTRAINT);
    put_number(file, "modes", local.modes);
    put_number(file, "rightward", local.rightward);
    put_number(file, "leftward", local.leftward);
    put_number(file, "unknowns", local.unknowns);
    put_flag(file, "two_sided", is_two_sided(&local));
    line->two_sided |= is_two_sided(&local);
    unsigned uses = put_equations(line, &local, file);
    put_flag(file, "reads_state", reads_state(&local));
    put_flag(file, "changes", (uses & (USES(SYM_TIME) | USES(SYM_SAMPLE) | USES(SYM_DATUM))) != 0);
    if (local.outputs <= LARGEST_UNROLLED) {
        LocalSystem inner = local_system(&line->basis, linear, false);
        put_response(line, &inner, file);
    }
    return put_table(line->systems, NULL);
}
