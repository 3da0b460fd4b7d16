/* Face values at walls. A derivative whose argument is given takes the datum, and any other the
 * inner trace. docs/methods.md explains the penalty. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"

#include <string.h>

typedef struct {
    FormBuilder *builder;
    int axis, end;
} Wall;

bool meets_walls(const FormBuilder *builder, const Part *part) {
    const Field *fields = builder->problem->fields.item;
    int own = builder->orders.field, inner = part->order.field;
    if (inner < 0) return fields[own].walled[part->axis];
    if (part->outside.depth || part->outside.incidental) return fields[inner].walled[part->axis];
    return fields[own].walled[part->axis] ||
           (!fields[inner].constrained && fields[inner].walled[part->axis]);
}

static int find_condition(const Wall *wall, int field, int derivatives, bool flux) {
    const Problem *problem = wall->builder->problem;
    for (int i = 0; i < problem->conditions.count; i++) {
        const Condition *condition = &problem->conditions.item[i];
        if (condition->field == field && condition->axis == wall->axis &&
            condition->end == wall->end && (condition->kind == CONDITION_FLUX) == flux &&
            (flux || condition->derivatives == derivatives))
            return i;
    }
    return -1;
}

static Expr *datum_symbol(FormBuilder *builder, int condition, Expr *value) {
    DatumList *data = builder->form->data;
    int index = 0;
    while (index < data->count &&
           !(data->item[index].condition == condition && data->item[index].value == value))
        index++;
    if (index == data->count) PUSH(builder->graph->arena, *data, (Datum){condition, value});
    return symbol(builder->graph, SYM_DATUM, index);
}

static Expr *inner_trace(const Wall *wall, Expr *jets) {
    return on_side(lower_jets(wall->builder, jets), inside_of(wall->end));
}

/* The value that the conditions give to a jet, or NULL. */
static Expr *given_jet(const Wall *wall, const Expr *wanted) {
    int index = find_condition(wall, wanted->index, jet_count(wanted, wall->axis), false);
    if (index < 0) return NULL;
    const Condition *condition = &wall->builder->problem->conditions.item[index];
    Expr *value = condition->value;
    int along_wall[MAX_AXES] = {0};
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (; axis != wall->axis && along_wall[axis] < jet_count(wanted, axis); along_wall[axis]++)
            value = total_derivative(value, axis);
    Expr *datum = datum_symbol(wall->builder, index, value);
    if (condition->kind != CONDITION_ROBIN) return datum;
    Expr *own = multiply(condition->a, jet(value->graph, wanted->index, along_wall));
    return divide(subtract(datum, inner_trace(wall, own)), inner_trace(wall, condition->b));
}

static Expr *given_or_inner(Expr *e, void *context) {
    if (!(e->uses & USES(SYM_JET))) return inner_trace(context, e);
    if (!is_symbol(e, SYM_JET)) return NULL;
    Expr *given = given_jet(context, e);
    return given ? given : inner_trace(context, e);
}

Expr *given_value(FormBuilder *builder, int field, int axis, int end) {
    return given_jet(&(Wall){builder, axis, end}, jet_along(builder->graph, field, axis, 0));
}

Expr *given_flux(FormBuilder *builder, int axis, int end) {
    int index = find_condition(&(Wall){builder, axis, end}, builder->orders.field, 0, true);
    return index < 0 ? NULL : symbol(builder->graph, SYM_DATUM, index);
}

static Expr *fill_outside(Expr *e, void *context) {
    const Wall *wall = context;
    if (e->op != OP_SYMBOL || e->side == SIDE_NONE) return NULL;
    bool outside_field = e->side != inside_of(wall->end) && e->kind == SYM_VARIABLE &&
                         e->index < wall->builder->problem->fields.count;
    Expr *given =
        outside_field ? given_value(wall->builder, e->index, wall->axis, wall->end) : NULL;
    return given ? given : on_side(e, inside_of(wall->end));
}

Expr *against_wall(FormBuilder *builder, Expr *face, int axis, int end) {
    return rewrite(face, fill_outside, &(Wall){builder, axis, end});
}

static int outer_derivatives(const Part *part) {
    int count = 0;
    for (int i = 0; i < part->outside.depth; i++) count += part->outside.axis[i] == part->axis;
    return count;
}

/* With u_x given and u not, the first derivative takes the inner trace of u where it would have
 * taken the outer. That already ties the mode which the datum would free. */
static bool is_tied_within(const Wall *wall, const Part *part) {
    const Expr *outermost = part->outside.left_weight[0];
    return part->term_order == 4 && part->outside.depth == 1 && outermost &&
           is_number(outermost, wall->end) && find_condition(wall, part->order.field, 0, false) < 0;
}

Expr *wall_penalty(FormBuilder *builder, const Part *part, Expr *left_weight, int end) {
    Wall wall = {builder, part->axis, end};
    Graph *graph = builder->graph;
    Expr *zero = number(graph, 0);
    int own = part->order.along[part->axis], partner = outer_derivatives(part);
    bool from_inside = left_weight && is_number(left_weight, end);
    bool straight = own == part->order.total && partner == part->outside.depth;
    if (partner >= own || from_inside || !straight || part->outside.incidental) return zero;
    Expr *tied = jet_along(graph, part->order.field, part->axis, partner);
    Expr *given = given_jet(&wall, tied);
    if (!given || is_tied_within(&wall, part)) return zero;

    /* The larger of the two slopes, so that a degenerate coefficient cannot switch it off. */
    Expr *slope = partial(expand(part->written), jet(graph, part->order.field, part->order.along));
    Expr *inner = inner_trace(&wall, slope), *outer = rewrite(slope, given_or_inner, &wall);
    slope = where(binary(OP_LESS, unary(OP_ABS, inner), unary(OP_ABS, outer)), outer, inner);

    Sign natural = natural_sign(part->term_order), sign = natural;
    if (part->term_order % 2)
        sign = sign_of(builder->problem, term_coefficient(builder, part), natural);
    Expr *direction = number(graph, sign);
    if (sign == SIGN_MIXED)
        direction = unary(OP_SIGN, inner_trace(&wall, term_coefficient(builder, part)));
    Expr *width = sided_symbol(graph, SYM_WIDTH, part->axis, inside_of(end));
    Expr *size =
        multiply(scale((partner + end) % 2 ? -1 : 1, direction), raised(width, partner - own));
    return multiply(multiply(size, slope), subtract(inner_trace(&wall, tied), given));
}

static int conditions_along(const Wall *wall, int field) {
    int count = 0;
    EACH (condition, wall->builder->problem->conditions)
        count += condition->field == field && condition->axis == wall->axis;
    return count;
}

/* A datum gives its derivatives along the wall too, but to impose them all would be too much. A
 * mixed derivative is imposed where the straight one of its order is, so that lap(u) is either
 * given or free as a whole. The middle derivative of an odd chain is imposed where waves come in.
 */
static bool is_imposed(const Wall *wall, const Part *part, const Expr *left_weight) {
    int field = part->order.field, across = part->order.along[part->axis];
    if (is_straight(part->order, part->axis) || part->outside.incidental) return true;
    if (part->term_order % 2 && across == outer_derivatives(part))
        return !left_weight || !is_number(left_weight, wall->end);
    return conditions_along(wall, field) < part->term_order ||
           find_condition(wall, field, part->order.total, false) >= 0;
}

Expr *wall_value(FormBuilder *builder, const Part *part, Expr *traced, Expr *left_weight, int end) {
    Wall wall = {builder, part->axis, end};
    if (part->order.field < 0) return on_side(traced, inside_of(end));
    if (is_imposed(&wall, part, left_weight) &&
        given_jet(&wall, jet(builder->graph, part->order.field, part->order.along)))
        return rewrite(expand(part->written), given_or_inner, &wall);
    return add(on_side(traced, inside_of(end)), wall_penalty(builder, part, left_weight, end));
}
