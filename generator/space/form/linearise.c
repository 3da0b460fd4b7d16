/* Differentiates a whole form. */
#include "space/form/form.h"

#include "base/text.h"
#include "expr/tangent.h"

typedef struct {
    Form *form;
    Expr **change; /* of each original variable */
    bool in_time;
} Changes;

Expr *datum_change(Graph *graph, int datum) {
    return graph_intern(graph,
                        (Expr){.op = OP_SYMBOL, .kind = SYM_DATUM, .index = datum, .part = 1});
}

static Expr *seed(Expr *e, void *context) {
    const Changes *changes = context;
    if (is_symbol(e, SYM_VARIABLE)) return on_side(changes->change[e->index], e->side);
    if (is_symbol(e, SYM_TIME) && changes->in_time) return number(e->graph, 1);
    if (is_symbol(e, SYM_DATUM) && !changes->in_time) return datum_change(e->graph, e->index);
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

LinearForm *form_linearise(const Form *form, uint32_t fields) {
    const Problem *problem = form->scheme->problem;
    Arena *arena = problem->graph->arena;
    LinearForm *linear = NEW(arena, LinearForm, 1);
    Changes changes = start_changes(&linear->form, form);
    linear->first = form->variables.count;
    for (int f = 0; f < problem->fields.count; f++) {
        if (!(fields >> f & 1)) continue;
        changes.change[f] = form_variable(&linear->form, form->variables.item[f]);
        PUSH(arena, linear->fields, f);
    }
    propagate(&changes, form);
    for (int i = 0; i < linear->fields.count; i++) {
        int f = linear->fields.item[i];
        Expr *whole = form->source[f] ? add(form->rate[f], form->source[f]) : form->rate[f];
        linear->rate[i] = change_in(&changes, whole);
    }
    return linear;
}

Form *form_time_derivative(const Form *form) {
    const Problem *problem = form->scheme->problem;
    Form *time_derivative = NEW(problem->graph->arena, Form, 1);
    Changes changes = start_changes(time_derivative, form);
    changes.in_time = true;
    propagate(&changes, form);
    for (int f = 0; f < problem->fields.count; f++) {
        time_derivative->rate[f] = change_in(&changes, form->rate[f]);
        time_derivative->source[f] = change_in(&changes, form->source[f]);
    }
    return time_derivative;
}
