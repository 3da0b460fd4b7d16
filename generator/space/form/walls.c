/* Face values at walls. A derivative whose argument is given takes the datum, and any other the
 * inner trace. docs/methods.md explains the penalty. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/ends.h"
#include "spec/spec.h"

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

/* Whether it is a Robin condition that can turn into a Dirichlet one. */
static bool can_lose_slope(const Problem *problem, const Condition *condition) {
    if (condition->kind != CONDITION_ROBIN) return false;
    Range range = initial_range(problem, condition->b);
    return (condition->b->uses & USES(SYM_PARAMETER)) || (range.low <= 0 && range.high >= 0);
}

static int derivatives_set(const FormBuilder *builder, const Condition *condition) {
    return builder->robin_is_value && condition->kind == CONDITION_ROBIN ? 0
                                                                         : condition->derivatives;
}

static int find_condition(const Wall *wall, int field, int derivatives, bool flux) {
    const Problem *problem = wall->builder->problem;
    for (int i = 0; i < problem->conditions.count; i++) {
        const Condition *condition = &problem->conditions.item[i];
        if (condition->field == field && condition->axis == wall->axis &&
            condition->end == wall->end && (condition->kind == CONDITION_FLUX) == flux &&
            (flux || derivatives_set(wall->builder, condition) == derivatives))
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

static Expr *given_or_inner(Expr *e, void *context);

/* What a datum gains from the solution, differentiated along the wall. It reads no such datum
 * itself, or it might wait for its own value. */
static Expr *unknown_part(const Wall *wall, const Condition *condition, const int *along_wall) {
    FormBuilder *builder = wall->builder;
    if (!condition->unknown || builder->stabilises) return number(builder->graph, 0);
    Expr *part = expand(condition->unknown);
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (int n = 0; n < along_wall[axis]; n++) part = total_derivative(part, axis);
    builder->in_datum = condition->kind != CONDITION_FLUX;
    part = rewrite(part, given_or_inner, (void *)wall);
    builder->in_datum = false;
    return part;
}

/* The value that the conditions give to a jet, or NULL. */
static Expr *given_jet(const Wall *wall, const Expr *wanted) {
    int index = find_condition(wall, wanted->index, jet_count(wanted, wall->axis), false);
    if (index < 0 || wall->builder->by_godunov[index]) return NULL;
    const Condition *condition = &wall->builder->problem->conditions.item[index];
    if (condition->unknown && wall->builder->in_datum) return NULL;
    Expr *value = condition->value;
    int along_wall[MAX_AXES] = {0};
    for (int axis = 0; axis < MAX_AXES; axis++)
        for (; axis != wall->axis && along_wall[axis] < jet_count(wanted, axis); along_wall[axis]++)
            value = total_derivative(value, axis);
    Expr *datum = datum_symbol(wall->builder, index, value);
    if (condition->kind != CONDITION_ROBIN)
        return add(datum, unknown_part(wall, condition, along_wall));
    if (wall->builder->robin_is_value) return divide(datum, inner_trace(wall, condition->a));
    Expr *own = multiply(condition->a, jet(value->graph, wanted->index, along_wall));
    return divide(subtract(datum, inner_trace(wall, own)), inner_trace(wall, condition->b));
}

static Expr *given_or_inner(Expr *e, void *context) {
    if (!(e->uses & USES(SYM_JET))) return inner_trace(context, e);
    if (!is_symbol(e, SYM_JET)) return NULL;
    Expr *given = given_jet(context, e);
    return given ? given : inner_trace(context, e);
}

/* What is nonzero unless the field's Robin condition has turned Dirichlet; NULL if it cannot. */
static Expr *robin_slope(const Wall *wall, int field) {
    int index =
        field < 0 || wall->builder->robin_is_value ? -1 : find_condition(wall, field, 1, false);
    const Condition *condition = wall->builder->problem->conditions.item + index;
    if (index < 0 || !can_lose_slope(wall->builder->problem, condition)) return NULL;
    return inner_trace(wall, condition->b);
}

Expr *given_value(FormBuilder *builder, int field, int axis, int end) {
    const Wall wall = {builder, axis, end};
    Expr *value = jet_along(builder->graph, field, axis, 0), *slope = robin_slope(&wall, field);
    if (!slope) return given_jet(&wall, value);
    builder->robin_is_value = true;
    Expr *given = given_jet(&wall, value);
    builder->robin_is_value = false;
    return where(slope, inner_trace(&wall, value), given);
}

Expr *given_flux(FormBuilder *builder, int axis, int end) {
    const Wall wall = {builder, axis, end};
    int index = find_condition(&wall, builder->orders.field, 0, true);
    if (index < 0) return NULL;
    if (builder->in_mass) return number(builder->graph, 0);
    return add(symbol(builder->graph, SYM_DATUM, index),
               unknown_part(&wall, &builder->problem->conditions.item[index], (int[MAX_AXES]){0}));
}

/* Whether a wall reflects a system's waves, as it does if it leaves some of their fields free. */
static bool reflects(const Wall *wall, int field) {
    const Problem *problem = wall->builder->problem;
    uint32_t waves = wave_system(wall->builder, field, wall->axis);
    for (int f = 0; f < problem->fields.count; f++) {
        bool free = (waves >> f & 1) && !conditions_at(problem, f, wall->axis, wall->end);
        if (free &&
            (problem->system.by_symbol || !conditions_at(problem, f, wall->axis, !wall->end)))
            return true;
    }
    return false;
}

/* A reflecting wall has the mirror image beyond it, so that the mean of both sides is the datum. A
 * lone field ignores its datum where the flow leaves, and so would a shock between the two
 * (Bardos, le Roux and Nedelec, 1979). */
static Expr *outside_state(const Wall *wall, int field) {
    Expr *own = jet_along(wall->builder->graph, field, 0, 0), *inner = inner_trace(wall, own);
    Expr *given = given_value(wall->builder, field, wall->axis, wall->end);
    if (!given) return inner;
    if (reflects(wall, field)) return subtract(scale(2, given), inner);
    Expr *speed = inner_trace(wall, outward_speed(wall->builder, field, wall->axis, wall->end));
    Expr *slower = binary(OP_MIN, speed, substitute(speed, inner, mean(inner, given)));
    return where(binary(OP_LESS, number(own->graph, 0), slower), inner, given);
}

/* The datum, if a variable is the slope of a potential whose slope is given. Its inner trace is an
 * order less accurate, and would let mass through a wall that is shut. */
static Expr *given_slope(const Wall *wall, int variable) {
    const Problem *problem = wall->builder->problem;
    for (int f = 0; f < problem->fields.count && !problem->dt; f++) {
        Expr *slope = jet_along(problem->graph, f, wall->axis, 1);
        const Expr *lowered = map_get(&wall->builder->jets, slope);
        Expr *given = lowered && lowered->index == variable && problem->fields.item[f].constrained
                          ? given_jet(wall, slope)
                          : NULL;
        Expr *kept = given ? robin_slope(wall, f) : NULL;
        if (given) return kept ? where(kept, given, inner_trace(wall, slope)) : given;
    }
    return NULL;
}

static Expr *fill_outside(Expr *e, void *context) {
    const Wall *wall = context;
    if (e->op != OP_SYMBOL || e->side == SIDE_NONE) return NULL;
    Expr *slope = e->kind == SYM_VARIABLE ? given_slope(wall, e->index) : NULL;
    if (slope) return slope;
    bool outside_field = e->side != inside_of(wall->end) && e->kind == SYM_VARIABLE &&
                         e->index < wall->builder->problem->fields.count;
    return outside_field ? outside_state(wall, e->index) : on_side(e, inside_of(wall->end));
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

/* What ties the inner trace to the data where the flux would have come from outside. At the other
 * end nothing need, unless the coefficient is far smaller inside, as before a front. */
static Expr *wall_penalty(FormBuilder *builder, const Part *part, Expr *left_weight, int end) {
    Wall wall = {builder, part->axis, end};
    Graph *graph = builder->graph;
    Expr *zero = number(graph, 0);
    int own = part->order.along[part->axis], partner = outer_derivatives(part);
    bool from_inside = left_weight && is_number(left_weight, end);
    bool straight = own == part->order.total && partner == part->outside.depth;
    if (partner >= own || (from_inside && part->term_order > 2) || !straight ||
        part->outside.incidental)
        return zero;
    Expr *tied = jet_along(graph, part->order.field, part->axis, partner);
    Expr *given = given_jet(&wall, tied);
    if (!given || is_tied_within(&wall, part)) return zero;

    /* The larger of the two slopes, so that a degenerate coefficient cannot switch it off. */
    Expr *slope = partial(expand(part->written), jet(graph, part->order.field, part->order.along));
    Expr *inner = inner_trace(&wall, slope), *outer = rewrite(slope, given_or_inner, &wall);
    slope = where(binary(OP_LESS, unary(OP_ABS, inner), unary(OP_ABS, outer)), outer, inner);
    if (from_inside && inner == outer) return zero;
    if (from_inside)
        slope = multiply(unary(OP_SIGN, outer),
                         front_excess(unary(OP_ABS, inner), unary(OP_ABS, outer)));

    Sign natural = natural_sign(part->term_order), sign = natural;
    if (part->term_order % 2)
        sign = sign_of(builder->problem, term_coefficient(builder, part), natural);
    Expr *direction = number(graph, sign);
    if (sign == SIGN_MIXED)
        direction = unary(OP_SIGN, inner_trace(&wall, term_coefficient(builder, part)));
    Expr *width = sided_symbol(graph, SYM_WIDTH, part->axis, inside_of(end));
    Expr *size =
        multiply(scale((partner + end) % 2 ? -1 : 1, direction), raised(width, partner - own));
    if (!looks_inside_cells(part->flux))
        return multiply(multiply(size, slope), subtract(inner_trace(&wall, tied), given));
    Expr *gap = subtract(on_side(jet_within_cell(builder, tied), inside_of(end)), given);
    return multiply(
        scale(wall_penalty_size(builder->problem, own - partner), multiply(size, slope)), gap);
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
    return conditions_at(wall->builder->problem, field, wall->axis, 0) +
                   conditions_at(wall->builder->problem, field, wall->axis, 1) <
               part->term_order ||
           find_condition(wall, field, part->order.total, false) >= 0;
}

static Expr *datum_or_inner(FormBuilder *builder, const Part *part, Expr *traced, Expr *left_weight,
                            int end) {
    Wall wall = {builder, part->axis, end};
    if (part->order.field < 0) return on_side(traced, inside_of(end));
    if (is_imposed(&wall, part, left_weight) &&
        given_jet(&wall, jet(builder->graph, part->order.field, part->order.along)))
        return rewrite(expand(part->written), given_or_inner, &wall);
    return add(on_side(traced, inside_of(end)), wall_penalty(builder, part, left_weight, end));
}

Expr *wall_value(FormBuilder *builder, const Part *part, Expr *traced, Expr *left_weight, int end) {
    Expr *value = datum_or_inner(builder, part, traced, left_weight, end);
    Expr *slope = robin_slope(&(Wall){builder, part->axis, end}, part->order.field);
    if (!slope) return value;
    builder->robin_is_value = true;
    value = where(slope, value, datum_or_inner(builder, part, traced, left_weight, end));
    builder->robin_is_value = false;
    return value;
}
