/* Differentiates a whole form. */
#include "space/form/form.h"

#include "base/text.h"
#include "expr/tangent.h"
#include "spec/orders.h"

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

/* A constraint that is solved by itself has no need of its regularisation. */
static LinearForm *linearise(const Form *form, uint32_t fields, bool together) {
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
        linear->mass[i] = change_in(&changes, form->mass[f]);
        Expr *regular = problem->fields.item[f].regularisation;
        if (regular && (together || problem->fields.item[f].algebraic))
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

LinearForm *form_of_jacobian(const Form *form) {
    const Problem *problem = form->scheme->problem;
    LinearForm *linear = linearise(form, UINT32_MAX, true);
    for (int f = 0; f < problem->fields.count; f++) {
        Expr *mass = linear->mass[f] ? linear->mass[f]
                                     : symbol(problem->graph, SYM_VARIABLE, linear->first + f);
        if (!problem->fields.item[f].constrained)
            linear->rate[f] =
                subtract(linear->rate[f], multiply(symbol(problem->graph, SYM_LEVEL, 0), mass));
    }
    return linear;
}

static Expr *without_side(Expr *e, void *context) {
    (void)context;
    return e->op == OP_SYMBOL ? on_side(e, SIDE_NONE) : NULL;
}

static Expr *averaged(const LinearForm *linear, Expr *e, ExprList *coefficients) {
    if (!e) return NULL;
    Expr *sum = number(e->graph, 0);
    ExprList variables = symbols_in(e, SYM_VARIABLE);
    EACH (change, variables) {
        if ((*change)->index < linear->first) continue;
        double factor;
        Expr *slope = split_factor(rewrite(partial(e, *change), without_side, NULL), &factor);
        if (!is_uniform(slope))
            slope =
                symbol(e->graph, SYM_LEVEL, 1 + list_position(coefficients, finite_part(slope)));
        sum = add(sum, multiply(scale(factor, slope), *change));
    }
    return sum;
}

LinearForm *form_averaged(const LinearForm *linear, ExprList *coefficients) {
    Arena *arena = linear->form.scheme->problem->graph->arena;
    LinearForm *mean = NEW(arena, LinearForm, 1);
    *mean = *linear;
    mean->form.variables = (__typeof__(mean->form.variables)){0};
    for (int i = 0; i < linear->form.variables.count; i++) {
        Variable variable = linear->form.variables.item[i];
        if (i >= linear->first) {
            variable.volume = averaged(linear, variable.volume, coefficients);
            variable.face = averaged(linear, variable.face, coefficients);
            variable.wall[0] = variable.wall[1] = NULL;
        }
        PUSH(arena, mean->form.variables, variable);
    }
    for (int i = 0; i < linear->fields.count; i++)
        mean->rate[i] = averaged(linear, linear->rate[i], coefficients);
    return mean;
}

static Expr *with_zero_data(Expr *e, void *context) {
    const Form *form = context;
    bool zero =
        is_symbol(e, SYM_DATUM) && (e->part || is_number(form->data->item[e->index].value, 0));
    return zero ? number(e->graph, 0) : NULL;
}

static bool is_closed_flux(const Form *form, Expr *e) {
    const Variable *variable = is_symbol(e, SYM_VARIABLE) ? &form->variables.item[e->index] : NULL;
    bool closed = variable && variable->kind == VARIABLE_DERIVATIVE;
    for (int end = 0; end < 2 && closed && variable->wall[end]; end++)
        closed = is_number(rewrite(variable->wall[end], with_zero_data, (void *)form), 0);
    return closed;
}

uint32_t conserved_fields(const LinearForm *linear) {
    const Scheme *scheme = linear->form.scheme;
    Expr *level = symbol(scheme->problem->graph, SYM_LEVEL, 0);
    uint32_t fields = 0;
    for (int f = 0; f < linear->fields.count; f++) {
        bool conserved = !scheme->newton && !linear->form.rate_samples &&
                         !scheme->problem->fields.item[f].constrained;
        SummandList terms =
            summands_of(substitute(linear->rate[f], level, number(level->graph, 0)));
        EACH (term, terms) conserved &= is_closed_flux(&linear->form, term->rest);
        fields |= (uint32_t)conserved << f;
    }
    return fields;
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
