/* Walks an equation from the outside in, and makes a variable of each derivative. */
#include "space/form/builder.h"
#include "spec/coordinates.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "space/program.h"
#include "spec/known.h"

#include <string.h>

enum { LIMIT_VARIABLES = 2000 };

typedef LIST(Part) PartList;

static bool vanishes(const Expr *e) { return !e || is_number(e, 0); }

Expr *equation_weight(const Problem *problem, int field) {
    return problem->fields.item[field].order ? coordinate_weight(problem)
                                             : number(problem->graph, 1);
}

Expr *form_variable(Form *form, Variable variable) {
    const Problem *problem = form->scheme->problem;
    if (variable.kind != VARIABLE_FIELD && vanishes(variable.volume) && vanishes(variable.face) &&
        vanishes(variable.wall[0]) && vanishes(variable.wall[1]))
        return variable.volume;
    for (int i = 0; i < form->variables.count && variable.kind != VARIABLE_FIELD; i++) {
        const Variable *known = &form->variables.item[i];
        if (known->kind == variable.kind && known->axis == variable.axis &&
            known->volume == variable.volume && known->face == variable.face &&
            known->wall[0] == variable.wall[0] && known->wall[1] == variable.wall[1])
            return symbol(problem->graph, SYM_VARIABLE, i);
    }
    if (form->variables.count == LIMIT_VARIABLES)
        fail_input(equation_place(problem, 0),
                   "the equations hold past the limit of %d distinct derivatives; collect terms",
                   LIMIT_VARIABLES);
    if (!variable.name)
        variable.name =
            format_text(problem->graph->arena, variable.kind == VARIABLE_PROJECTION ? "p%d" : "q%d",
                        form->variables.count);
    PUSH(problem->graph->arena, form->variables, variable);
    return symbol(problem->graph, SYM_VARIABLE, form->variables.count - 1);
}

static bool same_order(Order a, Order b) {
    if (a.total <= 0 || b.total <= 0) return a.total <= 0 && b.total <= 0;
    return a.field == b.field && memcmp(a.along, b.along, sizeof a.along) == 0;
}

/* Of the highest derivatives in a part such as dy(lap(u)), the one that runs along the part's own
 * axis decides its flux and what it takes at walls. */
static Order leading_order(FormBuilder *builder, const Part *part) {
    Order order = order_of(&builder->orders, part->written);
    if (order.field < 0 || is_straight(order, part->axis)) return order;
    int count = order.along[0] + order.along[1] + order.along[2];
    Expr *straight = jet_along(builder->graph, order.field, part->axis, count);
    if (is_number(partial(expand(part->written), straight), 0)) return order;
    for (int axis = 0; axis < MAX_AXES; axis++) order.along[axis] = axis == part->axis ? count : 0;
    return order;
}

/* Adds the terms within the derivative `e` to the list, which stays sorted, highest order first. */
static void split_into_parts(FormBuilder *builder, Expr *e, const Context *outside,
                             PartList *parts) {
    int first = parts->count;
    SummandList terms = summands_of(e->arg[0]);
    Expr *whole = e->arg[0], *one = number(e->graph, 1);
    for (int i = 0; i < (e->arg[1] ? 1 : terms.count); i++) {
        Summand term = e->arg[1] ? (Summand){one, whole} : terms.item[i];
        Expr *written = multiply(term.factor, term.rest);
        Order order = order_of(&builder->orders, written);
        /* Only the whole flux is continuous where a known part of it jumps, so they share a trace.
         */
        if (!(written->uses & USES_UNKNOWNS) && has_jump(builder->problem, written, e->index))
            order = order_of(&builder->orders, whole);
        /* Only the whole of a div is regular at the centre. */
        EACH (radial, terms)
            if (!e->arg[1] && metric_term(builder->problem, terms, radial) == &terms.item[i])
                order = order_of(&builder->orders, radial->rest);
        int at = first;
        while (at < parts->count && !same_order(parts->item[at].order, order)) at++;
        if (at == parts->count)
            PUSH(e->graph->arena, *parts,
                 (Part){number(e->graph, 0), order, e->index, e->arg[1], *outside});
        Part *part = &parts->item[at];
        part->written = add(part->written, written);
        part->order = leading_order(builder, part);
        part->term_order = outside->depth + 1 + part->order.total;
    }
    for (int i = 1; i < parts->count; i++)
        for (int j = i; j > 0 && parts->item[j].term_order > parts->item[j - 1].term_order; j--) {
            Part moved = parts->item[j];
            parts->item[j] = parts->item[j - 1];
            parts->item[j - 1] = moved;
        }
}

static Variable empty_derivative(const FormBuilder *builder, int axis) {
    Expr *zero = number(builder->graph, 0);
    return (Variable){VARIABLE_DERIVATIVE, .field = builder->orders.field, .axis = axis,
                      .volume = zero, .face = zero};
}

static void accumulate(Variable *sum, Expr *factor, Contribution part) {
    if (!sum->traced) sum->traced = part.volume;
    sum->volume = add(sum->volume, multiply(factor, part.volume));
    for (int end = 0; end < 2 && part.wall[0]; end++)
        sum->wall[end] = add(sum->wall[end] ? sum->wall[end] : number(factor->graph, 0),
                             multiply(factor, part.wall[end]));
    sum->face = add(sum->face, multiply(factor, part.face));
}

/* The jet that `e` is, if it is nothing but derivatives of a field. */
static Expr *as_jet(Expr *e) {
    Expr *inside = e;
    while (inside->op == OP_DERIVATIVE) inside = inside->arg[0];
    return is_symbol(inside, SYM_FIELD) ? expand(e) : NULL;
}

static const char *jet_name(const FormBuilder *builder, const Expr *jet) {
    Text name = {.arena = builder->graph->arena};
    text_append(&name, "%s_", builder->form->variables.item[jet->index].name);
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (int n = 0; n < jet_count(jet, axis); n++) text_append(&name, "%c", "xyz"[axis]);
    return text_string(&name);
}

static Expr *lower_derivative(FormBuilder *builder, Expr *e, const Context *context) {
    PartList parts = {0};
    split_into_parts(builder, e, context, &parts);
    Variable variable = empty_derivative(builder, e->index);
    EACH (part, parts) accumulate(&variable, number(e->graph, 1), lower_part(builder, part));
    variable.order = nesting(e);
    if (parts.count && parts.item[0].order.field >= 0) variable.field = parts.item[0].order.field;
    Expr *jet = as_jet(e);
    if (jet) variable.name = jet_name(builder, jet);
    Expr *result = form_variable(builder->form, variable);
    if (jet && !builder->in_datum && !map_get(&builder->jets, jet))
        map_put(&builder->jets, jet, result);
    return result;
}

static Expr *jet_variable(Expr *jet, void *context) {
    FormBuilder *builder = context;
    if (jet->op == OP_AT) {
        Sample sample = {lower_jets(builder, expand(jet->arg[0])), jet->arg[1]};
        int index = 0;
        while (index < builder->form->samples.count &&
               memcmp(&builder->form->samples.item[index], &sample, sizeof sample) != 0)
            index++;
        if (index == builder->form->samples.count)
            PUSH(jet->graph->arena, builder->form->samples, sample);
        return symbol(jet->graph, SYM_SAMPLE, index);
    }
    if (!is_symbol(jet, SYM_JET)) return NULL;
    if (jet_order(jet) == 0) return symbol(jet->graph, SYM_VARIABLE, jet->index);
    Expr *known = map_get(&builder->jets, jet);
    if (known) return known;
    Expr *e = as_derivatives(jet);
    return lower_derivative(builder, e,
                            &(Context){.slope = number(e->graph, 1), .incidental = true});
}

Expr *lower_jets(FormBuilder *builder, Expr *e) { return rewrite(e, jet_variable, builder); }

static bool is_constrained_elsewhere(const FormBuilder *builder, int field) {
    return field != builder->orders.field && builder->problem->fields.item[field].constrained;
}

static Expr *replace_leaf(Expr *e, void *context) { return map_get(context, e); }

Expr *lower_pointwise(FormBuilder *builder, Expr *e, const Context *context) {
    ExprList leaves = leaves_of(e);
    ExprMap lowered = {0};
    int highest = order_of(&builder->orders, e).total;
    /* The highest go first, so that coefficients can share their variables. */
    for (int pass = 0; pass < 2; pass++)
        EACH (leaf, leaves) {
            bool leads = order_of(&builder->orders, *leaf).total == highest;
            if (leads != (pass == 0)) continue;
            Expr *jet = as_jet(*leaf);
            bool shares =
                jet && !(*leaf)->arg[1] &&
                (!leads || context->incidental || is_constrained_elsewhere(builder, jet->index));
            if ((*leaf)->op != OP_DERIVATIVE || shares) {
                map_put(&lowered, *leaf, lower_jets(builder, jet ? jet : *leaf));
                continue;
            }
            Context inner = *context;
            inner.slope = multiply(context->slope, partial(e, *leaf));
            map_put(&lowered, *leaf, lower_derivative(builder, *leaf, &inner));
        }
    return rewrite(e, replace_leaf, &lowered);
}

static bool is_divergence(const FormBuilder *builder, Expr *e) {
    Expr *jet = e->op == OP_DERIVATIVE ? as_jet(e) : NULL;
    return e->op == OP_DERIVATIVE && !(jet && is_constrained_elsewhere(builder, jet->index));
}

/* All that is a derivative along one axis becomes one variable, whose face value is the flux. */
static Expr *lower_divergence(FormBuilder *builder, PartList parts, int axis) {
    Variable sum = empty_derivative(builder, axis);
    Expr *one = number(builder->graph, 1);
    EACH (part, parts) {
        if (part->axis != axis) continue;
        accumulate(&sum, part->outside.slope, lower_part(builder, part));
        if (part->term_order > sum.order) sum.order = part->term_order;
    }
    Contribution damping = {number(builder->graph, 0), convective_damping(builder, axis)};
    bool walled = builder->problem->fields.item[sum.field].walled[axis];
    for (int end = 0; end < 2 && walled; end++)
        damping.wall[end] = against_wall(builder, damping.face, axis, end);
    damping.face = add(damping.face, wave_damping(builder, axis));
    accumulate(&sum, one, damping);
    for (int end = 0; end < 2 && walled; end++) {
        Expr *given = given_flux(builder, axis, end);
        if (given) sum.wall[end] = given;
    }
    /* Outside any projection, which would lose the flux near the centre. */
    Expr *weight = equation_weight(builder->problem, builder->orders.field);
    sum.volume = multiply(weight, sum.volume);
    sum.face = multiply(on_side(weight, SIDE_LEFT), sum.face);
    for (int end = 0; end < 2 && sum.wall[end]; end++)
        sum.wall[end] = multiply(on_side(weight, inside_of(end)), sum.wall[end]);
    sum.name = format_text(builder->graph->arena, "%s_div%c",
                           builder->form->variables.item[sum.field].name, "xyz"[axis]);
    return form_variable(builder->form, sum);
}

static Expr *lower_equation(FormBuilder *builder, int field, Expr *equation) {
    builder->orders = (Orders){.problem = builder->problem, .field = field};
    memset(builder->outer_weight, 0, sizeof builder->outer_weight);
    SummandList terms = summands_of(with_chosen_fluxes(builder, equation));
    PartList parts = {0};
    Expr *rate = number(builder->graph, 0), *weight = equation_weight(builder->problem, field);
    for (int axis = 0; axis < builder->problem->dimension; axis++) centre_speed(builder, axis);
    EACH (term, terms)
        if (is_divergence(builder, term->rest))
            split_into_parts(builder, term->rest, &(Context){.slope = term->factor}, &parts);
    for (int order = MAX_ORDER; order >= 0; order--) {
        for (int axis = 0; axis < builder->problem->dimension; axis++)
            if (order ==
                (parts.count && parts.item[0].term_order > 1 ? parts.item[0].term_order : 1))
                rate = add(rate, lower_divergence(builder, parts, axis));
        EACH (term, terms) {
            int own = order_of(&builder->orders, term->rest).total;
            if (is_divergence(builder, term->rest) || order != (own > 0 ? own : 0)) continue;
            Context context = {.slope = term->factor, .convected = own == 1};
            rate = add(rate,
                       multiply(term->factor,
                                multiply(weight, lower_pointwise(builder, term->rest, &context))));
        }
    }
    for (int axis = 0; axis < builder->problem->dimension; axis++) {
        Expr *damping = add(entropy_fix(builder, axis), dispersive_damping(builder, axis));
        rate = add(rate, multiply(weight, damping));
        rate = add(rate, multiply(weight, godunov_walls(builder, axis)));
    }
    return lower_jets(builder, rate);
}

static FormBuilder start_form(Scheme *scheme, DatumList *data) {
    const Problem *problem = scheme->problem;
    Form *form = NEW(problem->graph->arena, Form, 1);
    form->scheme = scheme;
    form->data = data;
    for (int f = 0; f < problem->fields.count; f++) {
        const char *name = c_name(problem->graph->arena, problem->fields.item[f].name, "field", f);
        form_variable(form, (Variable){VARIABLE_FIELD, name, f});
    }
    bool *by_godunov = NEW(problem->graph->arena, bool, problem->conditions.count + 1);
    for (int i = 0; i < problem->conditions.count; i++)
        by_godunov[i] = takes_godunov_penalty(problem, &problem->conditions.item[i]);
    return (FormBuilder){form, problem, problem->graph, .by_godunov = by_godunov};
}

Form *form_of_equations(Scheme *scheme) {
    const Problem *problem = scheme->problem;
    Arena *arena = problem->graph->arena;
    FormBuilder builder = start_form(scheme, NEW(arena, DatumList, 1));
    Form *form = builder.form;
    builder.convects = true;
    for (int i = 0; i < problem->conditions.count; i++)
        PUSH(arena, *form->data, (Datum){i, problem->conditions.item[i].value});
    for (int constrained = 1; constrained >= 0; constrained--)
        for (int f = 0; f < problem->fields.count; f++) {
            const Field *field = &problem->fields.item[f];
            if (field->constrained != constrained) continue;
            form->rate[f] = lower_equation(&builder, f, field->equation);
            form->source[f] =
                multiply(equation_weight(problem, f), lower_jets(&builder, expand(field->source)));
            Expr *coefficient = scheme->stabiliser[f].coefficient;
            if (coefficient) form->coefficient[f] = lower_jets(&builder, coefficient);
        }
    impose_unreached(&builder);
    builder.convects = false, builder.in_mass = true;
    for (int f = 0; f < problem->fields.count && scheme->newton; f++)
        if (!problem->fields.item[f].constrained)
            form->mass[f] = lower_equation(&builder, f, mass_of(problem, f));
    builder.convects = true, builder.in_mass = false;
    form->rate_samples = form->samples.count;
    EACH (integral, problem->integrals)
        PUSH(arena, form->integrands,
             integral->is_residual ? add(form->rate[integral->field], form->source[integral->field])
                                   : lower_jets(&builder, expand(integral->integrand)));
    return form;
}

Form *form_of_masses(const Form *form) {
    const Problem *problem = form->scheme->problem;
    Form *masses = NEW(problem->graph->arena, Form, 1);
    *masses = *form;
    for (int f = 0; f < problem->fields.count; f++)
        masses->rate[f] = form->mass[f], masses->source[f] = number(problem->graph, 0);
    return masses;
}

Form *form_of_stabilisers(const Form *equations) {
    Scheme *scheme = equations->scheme;
    FormBuilder builder = start_form(scheme, equations->data);
    builder.stabilises = true;
    for (int f = 0; f < scheme->problem->fields.count; f++)
        if (scheme->stabiliser[f].term)
            builder.form->rate[f] = lower_equation(&builder, f, scheme->stabiliser[f].term);
    return builder.form;
}
