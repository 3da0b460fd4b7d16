/* Chooses the face value of each derivative.
 *
 * A term is stable if each derivative takes the trace opposite to that of its mirror image in the
 * chain, and the middle one of an odd chain takes the upwind trace. */
#include "space/form/builder.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/spec.h"

#include <string.h>

Expr *jump_of(Expr *e) { return subtract(on_side(e, SIDE_RIGHT), on_side(e, SIDE_LEFT)); }

Expr *face_width(Graph *graph, int axis) {
    return binary(OP_MAX, sided_symbol(graph, SYM_WIDTH, axis, SIDE_LEFT),
                  sided_symbol(graph, SYM_WIDTH, axis, SIDE_RIGHT));
}

Expr *larger_size(FormBuilder *builder, Expr *e) {
    Expr *size = unary(OP_ABS, lower_jets(builder, e));
    return is_uniform(size) ? size
                            : binary(OP_MAX, on_side(size, SIDE_LEFT), on_side(size, SIDE_RIGHT));
}

typedef struct {
    FormBuilder *builder;
    const FluxChoice *choice;
    Expr *const *chain;
    int order;
} Marking;

static Expr *mark_leading(Expr *e, void *context) {
    Marking *marking = context;
    if (order_of(&marking->builder->orders, e).total != marking->order || !marking->order) return e;
    if (e->op != OP_DERIVATIVE) return NULL;
    Expr *zero = number(e->graph, 0), *leading = zero, *lower = zero;
    SummandList terms = summands_of(e->arg[0]);
    EACH (term, terms) {
        int order = order_of(&marking->builder->orders, term->rest).total;
        Expr **sum = e->arg[1] || (order > 0 ? order : 0) == marking->order - 1 ? &leading : &lower;
        *sum = add(*sum, multiply(term->factor, term->rest));
    }
    Marking inner = {marking->builder, NULL, marking->chain, marking->order - 1};
    Expr *first = rewrite(leading, mark_leading, &inner);
    Expr *marked = derivative(first, e->index, e->arg[1] ? e->arg[1] : marking->chain[inner.order]);
    if (marking->choice && marking->choice->inner.count) {
        /* The second chain acts on inner faces only, as a derivative whose face value is zero. */
        inner.chain = marking->choice->inner.item;
        Expr *gap = subtract(rewrite(leading, mark_leading, &inner), first);
        Expr *share = subtract(number(e->graph, 1), marking->choice->weight);
        marked = add(marked, multiply(share, derivative(gap, e->index, zero)));
    }
    return add(marked, derivative(lower, e->index, NULL));
}

Expr *with_chosen_fluxes(FormBuilder *builder, Expr *equation) {
    const FluxChoice *choice = &builder->problem->flux;
    if (builder->problem->fields.item[builder->orders.field].constrained ||
        order_of(&builder->orders, equation).total != choice->faces.count)
        return equation;
    return rewrite(equation, mark_leading,
                   &(Marking){builder, choice, choice->faces.item, choice->faces.count});
}

Expr *term_coefficient(const FormBuilder *builder, const Part *part) {
    Expr *lead = jet(builder->graph, part->order.field, part->order.along);
    return multiply(expand(part->outside.slope), partial(expand(part->written), lead));
}

static Expr *upwind_weight(FormBuilder *builder, const Part *part) {
    if (builder->problem->system.central_middle >> builder->orders.field & 1)
        return number(builder->graph, 0.5);
    Expr *coefficient = term_coefficient(builder, part);
    Sign natural = natural_sign(part->term_order);
    Sign sign = sign_of(builder->problem, coefficient, natural);
    assume_sign(builder->form->scheme, coefficient, sign, part->term_order);
    return sign == SIGN_MIXED ? NULL : number(builder->graph, sign != natural);
}

/* In a term that is odd along several axes, the middle derivatives pair up with one another. */
static bool follows_sign(const Part *part) {
    int count[MAX_AXES], odd_axes = 0;
    memcpy(count, part->order.along, sizeof count);
    count[part->axis]++;
    for (int i = 0; i < part->outside.depth; i++) count[part->outside.axis[i]]++;
    for (int axis = 0; axis < MAX_AXES; axis++) odd_axes += count[axis] % 2;
    return part->term_order % 2 && (odd_axes == 1 || part->outside.depth == part->order.total);
}

Expr *left_weight_of(FormBuilder *builder, const Part *part) {
    Graph *graph = builder->graph;
    int inside = part->order.along[part->axis], outside = 0;
    Expr *mirror = NULL;
    for (int i = 0; i < part->outside.depth; i++)
        if (part->outside.axis[i] == part->axis && outside++ == inside)
            mirror = part->outside.left_weight[i];
    Expr **first = &builder->outer_weight[part->axis][outside];
    /* Lower terms then keep their own, alternating traces. */
    if (looks_inside_cells(part->flux)) return number(graph, 0.5);
    if (part->flux) {
        Expr *weight = partial(part->flux, sided_symbol(graph, SYM_ARGUMENT, 0, SIDE_LEFT));
        if (!*first && !is_number(part->flux, 0)) *first = weight;
        return weight;
    }
    if (part->outside.incidental) return number(graph, inside % 2 == 0);
    Expr *by_symbol = system_weight(builder, part);
    if (by_symbol) return by_symbol;
    if (part->order.field < 0 || part->term_order < 2) return number(graph, 0.5);
    if (mirror) return subtract(number(graph, 1), mirror);
    if (outside < inside) return *first ? *first : number(graph, outside % 2);
    if (follows_sign(part)) return upwind_weight(builder, part);
    return number(graph, part->outside.depth > part->order.total);
}

Context context_inside(const Part *part, Expr *left_weight) {
    Context context = part->outside;
    context.axis[context.depth] = part->axis;
    context.left_weight[context.depth++] =
        left_weight ? left_weight : number(context.slope->graph, 0.5);
    context.convected = false;
    return context;
}

static bool is_polynomial(Expr *e) {
    SummandList terms = summands_of(e);
    bool linear = true;
    EACH (term, terms) linear &= is_symbol(term->rest, SYM_VARIABLE) || is_uniform(term->rest);
    return linear;
}

static Expr *with_chosen_traces(FormBuilder *builder, const Part *part, Expr *e) {
    Traces traces = builder->problem->traces;
    bool projected = traces == TRACES_DEFAULT ? part->term_order % 2 == 0 && part->order.total > 0
                                              : traces == TRACES_PROJECTED && part->term_order > 1;
    if (!projected || is_polynomial(e)) return e;
    double factor;
    Variable projection = {VARIABLE_PROJECTION, .field = part->order.field,
                           .order = nesting(part->written), .volume = split_factor(e, &factor)};
    projection.traced = projection.volume;
    return scale(factor, form_variable(builder->form, projection));
}

typedef struct {
    const Form *form;
    Expr *traced;
} Arguments;

static const Variable *highest_variable(const Form *form, Expr *e) {
    ExprList symbols = symbols_in(e, SYM_VARIABLE);
    const Variable *highest = NULL;
    EACH (found, symbols) {
        const Variable *variable = &form->variables.item[(*found)->index];
        if (!highest || variable->order > highest->order) highest = variable;
    }
    return highest;
}

static Expr *insert_trace(Expr *e, void *context) {
    if (!is_symbol(e, SYM_ARGUMENT)) return NULL;
    const Arguments *arguments = context;
    Expr *traced = arguments->traced;
    for (int inward = 0; inward < e->index;) {
        const Variable *variable = highest_variable(arguments->form, traced);
        if (!variable || !variable->traced) return number(e->graph, 0);
        traced = variable->traced;
        inward += variable->kind == VARIABLE_DERIVATIVE;
    }
    return on_side(traced, e->side);
}

static Expr *locally_upwind(FormBuilder *builder, const Part *part, Expr *traced) {
    Expr *c =
        scale(natural_sign(part->term_order), lower_jets(builder, term_coefficient(builder, part)));
    Expr *from_right = binary(OP_LESS, number(builder->graph, 0),
                              add(on_side(c, SIDE_LEFT), on_side(c, SIDE_RIGHT)));
    return where(from_right, on_side(traced, SIDE_RIGHT), on_side(traced, SIDE_LEFT));
}

/* Derivatives finish from the inside out, which is the order in which a flux is spelled. */
static void spell_flux(FormBuilder *builder, const Part *part, Expr *weight) {
    Form *form = builder->form;
    const char *so_far = form->flux_text ? form->flux_text : "";
    const Field *field = &builder->problem->fields.item[builder->orders.field];
    if (field->constrained || part->term_order != field->order || part->outside.incidental ||
        part->term_order < 2 || (int)strlen(so_far) != part->order.total)
        return;
    const char *sign = !weight                ? "*"
                       : is_number(weight, 1) ? "-"
                       : is_number(weight, 0) ? "+"
                                              : "0";
    form->flux_text = format_text(builder->graph->arena, "%s%s", so_far, sign);
}

Contribution lower_part(FormBuilder *builder, const Part *part) {
    Contribution result = {0};
    if (lower_square_root(builder, part, &result)) return result;
    Expr *weight = left_weight_of(builder, part);
    Context context = context_inside(part, weight);
    result.volume =
        with_chosen_traces(builder, part, lower_pointwise(builder, part->written, &context));
    spell_flux(builder, part, weight);

    if (looks_inside_cells(part->flux)) {
        result.face = penalty_face(builder, part, result.volume);
        for (int end = 0; end < 2 && meets_walls(builder, part); end++)
            result.wall[end] = wall_value(
                builder, part, penalty_argument(builder, part, result.volume), weight, end);
        return result;
    }
    bool first_order = part->term_order == 1 && !part->outside.incidental &&
                       (!system_weight(builder, part) || has_given_convection(builder, part));
    if (first_order && !part->flux && !part->outside.convected && !part->outside.depth)
        result.face = convective_face(builder, part, result.volume);
    else if (weight)
        result.face = rewrite(part->flux ? part->flux : weighted_flux(weight), insert_trace,
                              &(Arguments){builder->form, result.volume});
    else
        result.face = locally_upwind(builder, part, result.volume);
    result.face = add(result.face, front_flux(builder, part, weight));
    result.face = add(result.face, drift_flux(builder, part, weight));

    for (int end = 0; end < 2 && meets_walls(builder, part); end++)
        result.wall[end] = first_order || is_number(result.face, 0)
                               ? against_wall(builder, result.face, part->axis, end)
                               : wall_value(builder, part, result.volume, weight, end);
    return result;
}
