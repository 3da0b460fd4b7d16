/* The tables of a solver's methods; nullstep/model.h explains them. */
#include "base/text.h"
#include "scheme/exponential.h"
#include "scheme/tableau.h"
#include "space/program.h"

/* The parts that take their phi functions at one multiple of the step become one. */
static void put_part(const Tableau *tableau, int row, double at, Value *parts) {
    double weight[HIGHEST_PHI][MAX_STAGES] = {{0}};
    int phis = at == node_of(tableau, row);
    EACH (part, tableau->parts)
        for (int j = 0; j < row && part->at == at; j++) {
            weight[part->index - 1][j] += part->rows[row][j];
            if (part->rows[row][j] != 0 && part->index > phis) phis = part->index;
        }
    if (!phis) return;
    Value *own = put_table(parts, NULL), *weights = put_table(own, "weight");
    put_number(own, "at", at);
    put_number(own, "phis", phis);
    for (int n = 0; n < phis * row; n++) put_number(weights, NULL, weight[n / row][n % row]);
}

static void put_parts(const Tableau *tableau, int row, Value *entry) {
    Value *parts = put_table(entry, "parts");
    if (row == 0) return;
    put_part(tableau, row, node_of(tableau, row), parts);
    NumberList steps = phi_steps(entry->arena, tableau);
    EACH (at, steps)
        if (*at != node_of(tableau, row)) put_part(tableau, row, *at, parts);
}

static void put_stages(const Scheme *scheme, Value *file) {
    const Stages *stages = &scheme->stages;
    put_flag(file, "jacobian", scheme->jacobian);
    put_text(file, "name", scheme->tableau->name);
    put_number(file, "order", scheme->order);
    put_number(file, "error_order", scheme->error_order);
    put_flag(file, "leapfrog", scheme->tableau->leapfrog);
    if (scheme->tableau->leapfrog)
        put_number(file, "starting_a0",
                   stages_a0_bound(scheme->problem->graph->arena, scheme->tableau, false).rounded);
    put_flag(file, "stiff_curvature", stages->stiff_curvature);
    put_numbers(file, "nodes", stages->node, stages->nodes);
    put_numbers(file, "result", stages->result, stages->stage.count);
    if (stages->has_error) put_numbers(file, "estimate", stages->error, stages->stage.count);
    Value *list = put_table(file, "stages");
    for (int i = 0; i < stages->stage.count; i++) {
        const Stage *stage = &stages->stage.item[i];
        Value *entry = put_table(list, NULL);
        put_text(entry, "action",
                 (const char *[]){"NONE", "RATE", "APPLY", "APPLY_TO_START", "TIME_DERIVATIVE",
                                  "REMAINDER"}[stage->action]);
        put_number(entry, "time", stage->time);
        put_number(entry, "shift", stage->shift);
        put_numbers(entry, "state", stage->state, i);
        put_numbers(entry, "right", stage->right, i);
        put_numbers(entry, "wall_state", stage->wall_state, 2 * stages->nodes + 1);
        put_numbers(entry, "wall_result", stage->wall_result, 2 * stages->nodes + 1);
        if (stages->exponential) put_parts(scheme->tableau, i, entry);
    }
    if (!stages->exponential) return;
    put_parts(scheme->tableau, stages->stage.count, put_table(file, "last"));
    put_number(file, "phi_steps", phi_steps(file->arena, scheme->tableau).count);
}

/* Under that name in the model. The runtime has the stabilised method's own. */
static void put_tableau(Program *program, const Scheme *scheme, const char *name, Value *symbols) {
    const char *symbol =
        scheme->tableau->stabilised ? "ns_rkc2" : format_text(program->arena, "SOLVER(%s)", name);
    put_text(program->model, name, symbol);
    if (scheme->tableau->stabilised) return;
    Value *file = add_file(program, format_text(program->arena, "%s.c", name), "tableau.c.in");
    put_text(file, "symbol", symbol);
    put_text(symbols, NULL, symbol);
    put_stages(scheme, file);
}

void put_tableaux(Program *program) {
    const Scheme *scheme = program->scheme;
    Value *model = program->model;
    Value *tableaux = put_table(model, "tableaux");
    put_tableau(program, scheme, "tableau", tableaux);
    put_flag(model, "multistep", scheme->multistep);
    if (scheme->rival) put_tableau(program, scheme->rival, "rival", tableaux);
}
