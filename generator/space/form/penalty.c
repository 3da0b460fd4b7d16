/* Fluxes that hold derivatives taken inside a cell: interior penalty, direct DG and their kin.
 *
 * They are written for a coefficient of 1. A term that stands for the derivative's own argument, or
 * for a slope of it, becomes that argument as one cell sees it. A jump of lower order takes the
 * mean of the coefficients that lie between. */
#include "space/form/builder.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/spec.h"

#include <math.h>

static Variable variable_of(const Form *form, const Expr *symbol) {
    return form->variables.item[symbol->index];
}

static Expr *slope_in_cell(Form *form, Expr *e, int axis) {
    double factor;
    Variable slope = {VARIABLE_SLOPE, .axis = axis, .volume = split_factor(e, &factor)};
    ExprList inputs = symbols_in(e, SYM_VARIABLE);
    EACH (input, inputs) {
        Variable inner = variable_of(form, *input);
        if (inner.order >= slope.order) slope.field = inner.field, slope.order = inner.order + 1;
        if (*input == slope.volume)
            slope.name = format_text(e->graph->arena, "%s_own_%c", inner.name, "xyz"[axis]);
    }
    return scale(factor, form_variable(form, slope));
}

static Expr *without_projection(Expr *e, void *form) {
    if (!is_symbol(e, SYM_VARIABLE) || variable_of(form, e).kind != VARIABLE_PROJECTION)
        return NULL;
    return variable_of(form, e).volume;
}

static ExprList highest_derivatives(const Form *form, Expr *e) {
    ExprList all = symbols_in(e, SYM_VARIABLE), highest = {0};
    int order = 0;
    EACH (symbol, all) {
        Variable own = variable_of(form, *symbol);
        if (own.kind != VARIABLE_DERIVATIVE || own.order < order) continue;
        if (own.order > order) highest.count = 0, order = own.order;
        PUSH(e->graph->arena, highest, *symbol);
    }
    return highest;
}

/* `e`, with its outermost `depth` derivatives taken inside the cell. */
static Expr *within_cell(Form *form, Expr *e, int depth) {
    if (!depth) return e;
    e = rewrite(e, without_projection, form);
    ExprList highest = highest_derivatives(form, e);
    EACH (symbol, highest) {
        Variable own = variable_of(form, *symbol);
        e = substitute(e, *symbol,
                       slope_in_cell(form, within_cell(form, own.volume, depth - 1), own.axis));
    }
    return e;
}

typedef struct {
    Form *form;
    Expr *argument;
    int axis;
} Face;

/* `trace` is `inward` derivatives further in than `e`. */
static Expr *trace_in(const Face *face, Expr *e, int inward, const Expr *trace) {
    if (inward <= trace->part) {
        e = within_cell(face->form, e, inward);
        for (int n = inward; n < trace->part; n++) e = slope_in_cell(face->form, e, face->axis);
        return on_side(e, trace->side);
    }
    e = rewrite(e, without_projection, face->form);
    ExprList highest = highest_derivatives(face->form, e);
    Expr *sum = number(e->graph, 0);
    EACH (symbol, highest) {
        Variable own = variable_of(face->form, *symbol);
        if (own.axis != face->axis) continue;
        Expr *slope = partial(e, *symbol);
        sum = add(sum, multiply(mean(on_side(slope, SIDE_LEFT), on_side(slope, SIDE_RIGHT)),
                                trace_in(face, own.volume, inward - 1, trace)));
    }
    return sum;
}

/* A penalty must outweigh the mean of 1 / h, so h is the harmonic mean of the two widths. */
static Expr *at_face(Expr *e, void *context) {
    const Face *face = context;
    if (is_symbol(e, SYM_ARGUMENT)) return trace_in(face, face->argument, e->index, e);
    if (!is_symbol(e, SYM_SPACING)) return NULL;
    return raised(mean(raised(sided_symbol(e->graph, SYM_WIDTH, face->axis, SIDE_LEFT), -1),
                       raised(sided_symbol(e->graph, SYM_WIDTH, face->axis, SIDE_RIGHT), -1)),
                  -1);
}

Expr *penalty_face(FormBuilder *builder, const Part *part, Expr *argument) {
    return rewrite(part->flux, at_face, &(Face){builder->form, argument, part->axis});
}

Expr *penalty_argument(FormBuilder *builder, const Part *part, Expr *argument) {
    ExprList traces = symbols_in(part->flux, SYM_ARGUMENT);
    int depth = 0;
    EACH (trace, traces)
        if ((*trace)->index == (*trace)->part && (*trace)->part > depth) depth = (*trace)->part;
    return within_cell(builder->form, argument, depth);
}

Expr *jet_within_cell(FormBuilder *builder, Expr *jet) {
    return within_cell(builder->form, lower_jets(builder, jet), jet_order(jet));
}

/* By the inverse inequalities: a trace costs (k + 1)^2, and each derivative k^2 more. */
double wall_penalty_size(const Problem *problem, int power) {
    return 2 * trace_of_lift(problem) * pow(problem->degree, 2 * (power - 1));
}
