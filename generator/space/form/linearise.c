/* Differentiates a whole form. */
#include "space/form/form.h"

#include "base/text.h"
#include "expr/tangent.h"

typedef struct {
    Form *form;
    Expr **change; /* of each original variable */
    Expr *symbol;  /* that changes in place of the fields and the data; or NULL */
} Changes;

Expr *datum_change(Graph *graph, int datum) {
    return graph_intern(graph,
                        (Expr){.op = OP_SYMBOL, .kind = SYM_DATUM, .index = datum, .part = 1});
}

static Expr *seed(Expr *e, void *context) {
    const Changes *changes = context;
    if (is_symbol(e, SYM_VARIABLE)) return on_side(changes->change[e->index], e->side);
    if (e == changes->symbol) return number(e->graph, 1);
    if (is_symbol(e, SYM_DATUM) && !changes->symbol) return datum_change(e->graph, e->index);
    return NULL;
}

static Expr *change_in(Changes *changes, Expr *e) {
    return e ? finite_tangent(e, seed, changes) : NULL;
}

/* Appends the changes of the variables that are not fields. */
static void propagate(Changes *changes, const Form *form) {
    Arena *arena = form->scheme->problem->graph->arena;
    for (int i = form->scheme->problem->fields.count; i < form->variables.count; i++) {
        Variable variable = form->variables.item[i];
        variable.name = format_text(arena, "d%s", variable.name);
        variable.volume = change_in(changes, variable.volume);
        variable.face = change_in(changes, variable.face);
        for (int end = 0; end < 2; end++)
            variable.wall[end] = change_in(changes, variable.wall[end]);
        changes->change[i] = form_variable(changes->form, variable);
    }
}

/* Makes `copy` a form that can grow on its own, in which nothing changes yet. */
static Changes start_changes(Form *copy, const Form *form) {
    Graph *graph = form->scheme->problem->graph;
    *copy = *form;
    copy->variables.capacity = copy->variables.count;
    Changes changes = {copy, NEW(graph->arena, Expr *, form->variables.count)};
    for (int i = 0; i < form->variables.count; i++) changes.change[i] = number(graph, 0);
    return changes;
}

/* With `rates_follow`, a field's hidden rate changes with it, as it does within a stage. */
static LinearForm *linearise(const Form *form, uint32_t fields, bool rates_follow) {
    const Problem *problem = form->scheme->problem;
    Arena *arena = problem->graph->arena;
    LinearForm *linear = NEW(arena, LinearForm, 1);
    Changes changes = start_changes(&linear->form, form);
    linear->first = form->variables.count;
    for (int f = 0; f < problem->fields.count; f++) {
        if (!(fields >> f & 1)) continue;
        changes.change[f] = form_variable(&linear->form, form->variables.item[f]);
        PUSH(arena, linear->fields, f);
        int rate = problem->fields.item[f].velocity;
        if (rates_follow && rate && governing_field(problem, f) == f)
            changes.change[rate] =
                multiply(symbol(problem->graph, SYM_LEVEL, f), changes.change[f]);
    }
    propagate(&changes, form);
    for (int i = 0; i < linear->fields.count; i++) {
        int f = linear->fields.item[i];
        Expr *whole = form->source[f] ? add(form->rate[f], form->source[f]) : form->rate[f];
        linear->rate[i] = change_in(&changes, whole);
        linear->mass[i] = change_in(&changes, form->mass[f]);
        Expr *regular = problem->fields.item[f].regularisation;
        if (regular)
            linear->rate[i] =
                add(linear->rate[i],
                    substitute(multiply(equation_weight(problem, f), regular),
                               symbol(problem->graph, SYM_FIELD, f), changes.change[f]));
    }
    return linear;
}

LinearForm *form_linearise(const Form *form, uint32_t fields) {
    return linearise(form, fields, false);
}

LinearForm *form_newton_block(const Form *form, int field) {
    LinearForm *linear = linearise(form, 1U << field, true);
    Expr *inverse_shift = symbol(form->scheme->problem->graph, SYM_LEVEL, field);
    linear->rate[0] = subtract(linear->rate[0], multiply(inverse_shift, linear->mass[0]));
    return linear;
}

Form *form_partial(const Form *form, Expr *symbol) {
    const Problem *problem = form->scheme->problem;
    Form *partial = NEW(problem->graph->arena, Form, 1);
    Changes changes = start_changes(partial, form);
    changes.symbol = symbol;
    propagate(&changes, form);
    for (int f = 0; f < problem->fields.count; f++) {
        partial->rate[f] = change_in(&changes, form->rate[f]);
        partial->source[f] = change_in(&changes, form->source[f]);
    }
    return partial;
}
