/* The kernels of one linear system; runtime/include/nullstep/sweep.h does the rest. */
#include "space/line/line.h"

#include "base/text.h"
#include "space/line/collect.h"
#include "space/line/response.h"

/* Past this many modes and traces in a cell, unrolling takes longer than it could ever save. */
enum { LARGEST_UNROLLED = 40 };

static void note_inputs(Line *line, Expr *e, unsigned *uses) {
    *uses |= e->uses;
    ExprList loads = symbols_in(e, SYM_ROW);
    EACH (load, loads)
        line->samples_ends |= (*load)->array != &STATE && (*load)->index >= line->basis.inner;
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        ExprList beyond = (*node)->op == OP_SHIFT ? symbols_in(*node, SYM_ROW) : (ExprList){0};
        EACH (load, beyond) line->reads_a1_beyond |= (*load)->array != &STATE;
    }
}

/* What the comments of the table call a value; "" for 1. */
static const char *value_name(const LocalSystem *local, Expr *value, int position) {
    return is_number(value, 1)           ? ""
           : value == local->cell->width ? "h"
           : value == inverse_shift(value->graph)
               ? "inverse_shift"
               : format_text(value->graph->arena, "value[%d]", position);
}

/* The equations as they stand, for the cells at walls and for the banded solver. Numbers go into
 * a table, and the rest into a kernel. */
static unsigned put_equations(Line *line, const LocalSystem *local, Value *file) {
    Value *entries = put_table(file, "entries"), *columns = put_table(file, "columns");
    Value *names = put_table(file, "values");
    for (int j = 0; j < local->columns; j++) put_text(columns, NULL, local->name[j]);
    Kernel *kernel = put_kernel(file, "equations", KERNEL_ROW);
    Collector *collector = collector_create(local->cell->width, inverse_shift(local->cell->graph));
    kernel->weights_in_place = true;
    name_powers(collector, kernel);
    name_a1(local, kernel);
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
            assign(kernel, hoist_fixed(&line->fixed, collected(collector, rest)), "value[%d]",
                   position);
            put_text(names, NULL, value_name(local, rest, position));
        }
    return uses;
}

static bool reads_state(const LocalSystem *local) {
    for (int i = 0; i < local->unknowns; i++) {
        ExprList nodes = nodes_below(local->entry[i], local->columns);
        EACH (node, nodes)
            if ((*node)->array == &STATE) return true;
    }
    return false;
}

/* Whether the highest derivative of some field sends traces both ways. */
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

void add_system(Line *line, const LinearForm *linear, Role role) {
    Arena *arena = line->program->arena;
    int index = line->system_count++;
    Value *file =
        add_file(line->program, format_text(arena, "solve_%d.c", index), "line/solve.c.in");
    LocalSystem local = local_system(&line->basis, linear, true);
    Value *shape = put_table(line->systems, NULL), *fields = put_table(shape, "fields");
    EACH (field, linear->fields) put_number(fields, NULL, *field);
    put_number(file, "index", index);
    put_flag(file, "constraint", role == ROLE_CONSTRAINT);
    put_number(file, "modes", local.modes);
    put_number(shape, "rightward", local.rightward);
    put_number(shape, "leftward", local.leftward);
    put_number(file, "unknowns", local.unknowns);
    put_flag(file, "two_sided", is_two_sided(&local));
    line->two_sided |= is_two_sided(&local);
    unsigned uses = put_equations(line, &local, file);
    put_flag(file, "reads_state", reads_state(&local));
    put_flag(file, "changes", (uses & (USES(SYM_TIME) | USES(SYM_SAMPLE) | USES(SYM_DATUM))) != 0);
    if (local.outputs <= LARGEST_UNROLLED) {
        LocalSystem inner = local_system(&line->basis, linear, false);
        put_flag(shape, "shared", put_response(&inner, &line->fixed, file));
    }
}
