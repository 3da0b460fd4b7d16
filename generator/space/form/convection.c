/* Face values for first-order terms. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"

/* The first-order terms of a field's equation: those that are derivatives, or the others. */
static Expr *first_order_terms(const FormBuilder *builder, int field, bool conservative) {
    Orders orders = {.problem = builder->problem, .field = field};
    Expr *sum = number(builder->graph, 0);
    SummandList terms = summands_of(builder->problem->fields.item[field].equation);
    EACH (term, terms) {
        if ((term->rest->op == OP_DERIVATIVE) != conservative) continue;
        if (!conservative) {
            if (order_of(&orders, term->rest).total == 1)
                sum = add(sum, multiply(term->factor, term->rest));
            continue;
        }
        SummandList inside = summands_of(term->rest->arg[0]);
        EACH (part, inside)
            if (order_of(&orders, part->rest).total == 0)
                sum = add(sum, multiply(multiply(term->factor, part->factor),
                                        derivative(part->rest, term->rest->index, NULL)));
    }
    return expand(sum);
}

/* How the rate of one field answers the slope of another. */
static Expr *response(const FormBuilder *builder, int rate, int field, int axis) {
    Expr *both =
        add(first_order_terms(builder, rate, true), first_order_terms(builder, rate, false));
    return partial(both, jet_along(builder->graph, field, axis, 1));
}

/* The speed that coupling adds. It is exact for a pair of waves, whatever the fields' units. */
static Expr *coupled_speed(const FormBuilder *builder, int axis) {
    int own = builder->orders.field;
    Expr *speed = number(builder->graph, 0);
    for (int other = 0; other < builder->problem->fields.count; other++) {
        if (other == own || builder->problem->fields.item[other].constrained) continue;
        Expr *loop =
            multiply(response(builder, own, other, axis), response(builder, other, own, axis));
        if (is_number(loop, 0)) continue;
        speed = add(speed, add(unary(OP_SQRT, unary(OP_ABS, loop)),
                               unary(OP_ABS, response(builder, other, other, axis))));
    }
    return speed;
}

static Expr *lax_friedrichs_damping(FormBuilder *builder, Expr *speed) {
    Expr *own = symbol(builder->graph, SYM_VARIABLE, builder->orders.field);
    Expr *fastest = binary(OP_MAX, on_side(speed, SIDE_LEFT), on_side(speed, SIDE_RIGHT));
    return scale(0.5, multiply(fastest, jump_of(own)));
}

Expr *convective_face(FormBuilder *builder, const Part *part, Expr *flux) {
    Expr *own = symbol(builder->graph, SYM_VARIABLE, builder->orders.field);
    Expr *left = on_side(flux, SIDE_LEFT), *right = on_side(flux, SIDE_RIGHT);
    Expr *central = mean(left, right), *zero = number(builder->graph, 0);
    Convection kind = builder->problem->convection;
    if (kind == CONVECTION_CENTRAL) return central;

    /* The term is factor * dx(flux), so a positive slope moves things to the left. */
    Expr *direction = unary(OP_SIGN, lower_jets(builder, expand(part->outside.slope)));
    Expr *slope = multiply(direction, partial(flux, own));
    bool alone = is_number(coupled_speed(builder, part->axis), 0);
    if (alone && is_uniform(slope)) return where(binary(OP_LESS, zero, slope), right, left);
    Expr *damped =
        add(central, multiply(direction, lax_friedrichs_damping(builder, unary(OP_ABS, slope))));
    if (kind == CONVECTION_LAX_FRIEDRICHS || !alone) return damped;

    /* Pure upwinding would let an expansion shock stand, unless dispersion breaks it up. */
    Expr *spreads = multiply(binary(OP_LESS, zero, on_side(slope, SIDE_LEFT)),
                             binary(OP_LESS, on_side(slope, SIDE_RIGHT), zero));
    Expr *leftward =
        binary(OP_LESS, zero, multiply(direction, multiply(jump_of(flux), jump_of(own))));
    int order = builder->problem->fields.item[builder->orders.field].order;
    if (order > 1 && order % 2) spreads = zero;
    return where(spreads, damped, where(leftward, right, left));
}

Expr *convective_damping(FormBuilder *builder, int axis) {
    int own = builder->orders.field;
    if (builder->problem->convection == CONVECTION_CENTRAL || !builder->convects ||
        builder->problem->flux.faces.count == 1)
        return number(builder->graph, 0);
    Expr *slope =
        partial(first_order_terms(builder, own, false), jet_along(builder->graph, own, axis, 1));
    Expr *speed = add(unary(OP_ABS, slope), coupled_speed(builder, axis));
    return lax_friedrichs_damping(builder, lower_jets(builder, speed));
}
