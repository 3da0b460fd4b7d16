#include "emit/datasets.h"

#include "expr/noise.h"
#include "expr/table.h"
#include "expr/walk.h"

static void gather(const Value *value, ExprList *roots) {
    EACH (member, value->members) gather(*member, roots);
    EACH (statement, value->kernel.statements)
        if (statement->value) PUSH(value->arena, *roots, statement->value);
    EACH (table, value->kernel.tables)
        for (int n = 0; n < table->rows * table->columns; n++)
            PUSH(value->arena, *roots, table->entry[n / table->columns][n % table->columns]);
}

static void put_knots(Value *entry, const ns_table *table) {
    Value *knots = put_table(entry, "knots");
    for (const ns_knot *k = table->knot; k < table->knot + table->knots; k++)
        put_numbers(knots, NULL, (double[]){k->x, k->y, k->slope, k->from, k->to}, 5);
}

static void put_modes(Value *entry, const Noise *noise) {
    const ns_series *series = &noise->series;
    put_number(entry, "length", noise->length);
    put_numbers(entry, "low", series->low, MAX_AXES);
    put_numbers(entry, "wavenumber", series->wavenumber, MAX_AXES);
    put_number(entry, "scale", series->scale);
    put_numbers(entry, "coefficients", series->coefficient, noise->coefficients);
    Value *waves = put_table(entry, "waves"), *rows = put_table(entry, "rows");
    for (int axis = 0; axis < MAX_AXES; axis++) put_number(waves, NULL, series->waves[axis]);
    for (int row = 0; row < noise->rows; row++) put_number(rows, NULL, series->row_length[row]);
}

void add_datasets(Program *program) {
    const Graph *graph = program->scheme->problem->graph;
    if (!graph->datasets.count) return;
    ExprList roots = {0};
    gather(program->model, &roots);
    EACH (file, program->files) gather(file->data, &roots);
    ExprList nodes = nodes_below(roots.item, roots.count);
    Value *tables = put_table(program->model, "tables");
    Value *noises = put_table(program->model, "noises");
    EACH (data, graph->datasets) {
        const Expr *reader = NULL;
        EACH (node, nodes)
            if ((*node)->data == *data) reader = *node;
        if (!reader) continue;
        Value *entry = put_table(reader->op == OP_NOISE ? noises : tables, NULL);
        put_text(entry, "name", (*data)->name);
        if (reader->op == OP_NOISE)
            put_modes(entry, noise_of(*data));
        else
            put_knots(entry, table_of(*data));
    }
    if (tables->members.count || noises->members.count)
        add_file(program, "datasets.c", "datasets.c.in");
}
