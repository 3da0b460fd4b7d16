/* The tables of a solver's methods; nullstep/model.h explains them. */
#include "base/text.h"
#include "scheme/exponential.h"
#include "scheme/tableau.h"
#include "space/program.h"

/* One term for each register and multiple of the step. */
static void put_phi_terms(const Tableau *tableau, int row, Value *entry) {
    Value *terms = put_table(entry, "phi_terms");
    NumberList steps = phi_steps(entry->arena, tableau);
    for (int j = 0; j < row; j++)
        EACH (at, steps) {
            double weight[HIGHEST_PHI + 1] = {0};
            int count = 0;
            EACH (part, tableau->parts) {
                if (part->at != *at || part->rows[row][j] == 0) continue;
                weight[part->index] += part->rows[row][j];
                if (part->index >= count) count = part->index + 1;
            }
            if (!count) continue;
            Value *term = put_table(terms, NULL);
            put_number(term, "stage", j);
            put_number(term, "at", *at);
            put_numbers(term, "weight", weight, count);
        }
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
                 (const char *[]){"NONE", "RATE", "APPLY", "APPLY_TO_START",
                                  "TIME_DERIVATIVE", "REMAINDER"}[stage->action]);
        put_number(entry, "time", stage->time);
        put_number(entry, "shift", stage->shift);
        put_numbers(entry, "state", stage->state, i);
        put_numbers(entry, "right", stage->right, i);
        put_numbers(entry, "wall_state", stage->wall_state, 2 * stages->nodes + 1);
        put_numbers(entry, "wall_result", stage->wall_result, 2 * stages->nodes + 1);
        if (stages->exponential) put_phi_terms(scheme->tableau, i, entry);
    }
    if (!stages->exponential) return;
    put_phi_terms(scheme->tableau, stages->stage.count, put_table(file, "last"));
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
