/* The symbolic part of static condensation: Gauss-Jordan elimination on one cell's equations, at
 * generation time, wherever the pivot is a number.
 *
 * Each derivative is solved for its argument, which integrates it. Constants then pass through the
 * cell exactly, and the small terms that make a fine mesh differ from a steady state are never
 * added to large ones. What is left is the core, a system the size of the cell, which holds a1
 * itself and never its inverse. */
#include "space/line/collect.h"
#include "space/line/local.h"

#include <math.h>

typedef struct {
    const LocalSystem *local;
    const Form *form;
    Graph *graph;
    Expr ***entry;
    int *solved_by; /* by unknown: its row, or -1 */
    bool *used;     /* by row */
} Elimination;

static Expr *tidy(Expr *e) {
    double factor;
    Expr *rest = split_factor(e, &factor);
    return scale(snapped(factor), rest);
}

static Expr *cancelling_difference(Expr *a, Expr *b) {
    double factor_a, factor_b;
    bool alike = split_factor(a, &factor_a) == split_factor(b, &factor_b);
    if (alike && cancelling_sum(factor_a, -factor_b) == 0) return number(a->graph, 0);
    return tidy(subtract(a, tidy(b)));
}

/* The pivot is a number, or a number times the width. */
static void pivot_on(Elimination *work, int row, int column) {
    const LocalSystem *local = work->local;
    double factor;
    Expr **pivot = work->entry[row], *rest = split_factor(pivot[column], &factor);
    Expr *inverse = scale(1 / factor, raised(rest, -1));
    for (int j = 0; j < local->columns; j++) pivot[j] = tidy(multiply(inverse, pivot[j]));
    pivot[column] = number(work->graph, 1);
    for (int i = 0; i < local->unknowns; i++) {
        Expr *multiple = work->entry[i][column];
        if (i == row || is_number(multiple, 0)) continue;
        for (int j = 0; j < local->columns; j++)
            if (!is_number(pivot[j], 0))
                work->entry[i][j] =
                    cancelling_difference(work->entry[i][j], multiply(multiple, pivot[j]));
    }
    work->solved_by[column] = row;
    work->used[row] = true;
}

static const Variable *variable_of(const Elimination *work, int unknown) {
    return &work->form->variables.item[work->local->unknown[unknown].variable];
}

/* The highest order among the variables that the equations of `variable` act on. */
static int input_order(const Elimination *work, int variable) {
    const LocalSystem *local = work->local;
    int highest = -1;
    for (int i = 0; i < local->unknowns; i++)
        for (int j = 0; j < local->unknowns && local->unknown[i].variable == variable; j++)
            if (local->unknown[j].variable != variable && !is_number(local->entry[i][j], 0) &&
                variable_of(work, j)->order > highest)
                highest = variable_of(work, j)->order;
    return highest;
}

/* Solves the equations of `variable` for its highest inputs, largest pivot first. */
static void solve_for_inputs(Elimination *work, int variable, int order) {
    const LocalSystem *local = work->local;
    for (;;) {
        int row = -1, column = -1;
        double largest = 0;
        for (int i = 0; i < local->unknowns; i++) {
            if (work->used[i] || local->unknown[i].variable != variable) continue;
            for (int j = 0; j < local->unknowns; j++) {
                const Expr *entry = work->entry[i][j];
                if (entry->op == OP_NUMBER && fabs(entry->value) > largest &&
                    !local->unknown[j].trace && local->unknown[j].variable != variable &&
                    variable_of(work, j)->order == order)
                    row = i, column = j, largest = fabs(entry->value);
            }
        }
        if (row < 0) return;
        pivot_on(work, row, column);
    }
}

/* The mean of a derivative gives the trace that leaves from the one that arrives, which is what
 * conserves mass. A two-sided flux cannot be integrated any further. */
static void integrate(Elimination *work, int variable) {
    const LocalSystem *local = work->local;
    int traces = 0, trace = -1, mean_row = -1;
    for (int i = local->unknowns - 1; i >= 0; i--) {
        if (local->unknown[i].variable != variable) continue;
        if (local->unknown[i].trace)
            traces++, trace = i;
        else
            mean_row = i;
    }
    if (mean_row < 0) return;
    const Expr *entry = trace < 0 ? NULL : work->entry[mean_row][trace];
    if (entry && entry->op == OP_NUMBER && entry->value != 0) pivot_on(work, mean_row, trace);
    int order = input_order(work, variable);
    VariableKind kind = variable_of(work, mean_row)->kind;
    if (kind == VARIABLE_DERIVATIVE ? traces == 1 : kind == VARIABLE_FIELD && order > 0)
        solve_for_inputs(work, variable, order);
}

/* Whatever was not integrated is solved for the variable that it defines. */
static void differentiate(Elimination *work) {
    for (int i = work->local->modes; i < work->local->unknowns; i++) {
        double factor;
        Expr *pivot = split_factor(work->entry[i][i], &factor);
        Expr *original = split_factor(work->local->entry[i][i], &(double){0});
        if (!work->used[i] && work->solved_by[i] < 0 && factor != 0 && pivot == original)
            pivot_on(work, i, i);
    }
}

static CoreSystem read_off(const Elimination *work) {
    const LocalSystem *local = work->local;
    int *core = NEW(work->graph->arena, int, local->unknowns), size = 0, outputs = local->outputs;
    for (int j = 0; j < local->unknowns; j++)
        if (work->solved_by[j] < 0) core[size++] = j;
    CoreSystem system = {size,
                         core,
                         expr_matrix(work->graph, size, size),
                         expr_matrix(work->graph, outputs, size),
                         expr_matrix(work->graph, outputs, size),
                         expr_matrix(work->graph, outputs, outputs)};
    for (int i = 0, row = 0; i < local->unknowns; i++) {
        if (work->used[i]) continue;
        for (int k = 0; k < size; k++) system.matrix[row][k] = work->entry[i][core[k]];
        for (int j = 0; j < outputs; j++)
            system.to_core[j][row] = scale(-1, work->entry[i][local->unknowns + j]);
        row++;
    }
    for (int i = 0; i < outputs; i++) {
        Expr **row = work->solved_by[i] < 0 ? NULL : work->entry[work->solved_by[i]];
        for (int k = 0; k < size; k++)
            system.from_core[i][k] =
                row ? scale(-1, row[core[k]]) : number(work->graph, core[k] == i);
        for (int j = 0; j < outputs && row; j++)
            system.direct[i][j] = scale(-1, row[local->unknowns + j]);
    }
    return system;
}

CoreSystem local_eliminate(const LocalSystem *local) {
    const LinearForm *linear = local->linear;
    Graph *graph = linear->form.scheme->problem->graph;
    Elimination work = {local,
                        &linear->form,
                        graph,
                        expr_matrix(graph, local->unknowns, local->columns),
                        NEW(graph->arena, int, local->unknowns),
                        NEW(graph->arena, bool, local->unknowns)};
    for (int i = 0; i < local->unknowns; i++) {
        work.solved_by[i] = -1;
        for (int j = 0; j < local->columns; j++) work.entry[i][j] = local->entry[i][j];
    }
    int derived = linear->first + linear->fields.count;
    for (int v = derived; v < linear->form.variables.count; v++) integrate(&work, v);
    for (int v = linear->first; v < derived; v++) integrate(&work, v);
    differentiate(&work);
    return read_off(&work);
}
