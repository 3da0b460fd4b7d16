/* Face values for first-order terms. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/system.h"
#include "spec/ends.h"
#include "spec/known.h"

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

uint32_t wave_system(const FormBuilder *builder, int field, int axis) {
    const Problem *problem = builder->problem;
    uint32_t group = coupled_with(problem, field), waves = 1U << field;
    if ((problem->system.staggered | problem->system.central) >> field & 1) return waves;
    for (int pass = 1; pass < __builtin_popcount(group); pass++)
        for (int i = 0; i < problem->fields.count; i++)
            for (int j = 0; j < problem->fields.count; j++)
                if ((waves >> i & (group & ~waves) >> j & 1) &&
                    !is_number(response(builder, i, j, axis), 0))
                    waves |= 1U << j;
    return waves;
}

/* Damping keeps a system stable if it is the same for all fields. The squares of its speeds sum to
 * the trace of the matrix squared, which bounds them whatever the fields' units. */
static Expr *common_speed(const FormBuilder *builder, uint32_t waves, int axis) {
    Expr *trace = number(builder->graph, 0), *own = trace;
    for (int i = 0; i < builder->problem->fields.count; i++)
        for (int j = 0; j < builder->problem->fields.count; j++) {
            if (!(waves >> i & waves >> j & 1)) continue;
            Expr *entry = response(builder, i, j, axis);
            trace = add(trace, multiply(entry, response(builder, j, i, axis)));
            if (i == j) own = binary(OP_MAX, own, unary(OP_ABS, entry));
        }
    return binary(OP_MAX, unary(OP_SQRT, unary(OP_ABS, trace)), own);
}

/* The speed that coupling adds to the field's own. The sum is exact for a pair of waves. */
static Expr *coupled_speed(const FormBuilder *builder, int axis) {
    const SystemTraces *system = &builder->problem->system;
    int own = builder->orders.field;
    Expr *speed = number(builder->graph, 0);
    if ((system->staggered | system->central) >> own & 1) return speed;
    uint32_t waves = system->by_symbol ? wave_system(builder, own, axis) : 0;
    if (__builtin_popcount(waves) > 2)
        return subtract(common_speed(builder, waves, axis),
                        unary(OP_ABS, response(builder, own, own, axis)));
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

Expr *outward_speed(const FormBuilder *builder, int field, int axis, int end) {
    const Field *own = &builder->problem->fields.item[field];
    if (own->constrained || derivatives_taken(own->equation, field, axis) != 1 ||
        wave_system(builder, field, axis) != 1U << field)
        return number(builder->graph, 0);
    return scale(-1, inward_speed(builder->problem, field, axis, end));
}

static Expr *lax_friedrichs_damping(FormBuilder *builder, Expr *speed) {
    Expr *own = symbol(builder->graph, SYM_VARIABLE, builder->orders.field);
    Expr *fastest = binary(OP_MAX, on_side(speed, SIDE_LEFT), on_side(speed, SIDE_RIGHT));
    return scale(0.5, multiply(fastest, jump_of(own)));
}

static Expr *given_upwinding(const FormBuilder *builder, int axis) {
    return builder->convects ? builder->problem->fields.item[builder->orders.field].upwinding[axis]
                             : NULL;
}

bool has_given_convection(const FormBuilder *builder, const Part *part) {
    return given_upwinding(builder, part->axis) && !part->outside.convected && !part->outside.depth;
}

static Expr *lower_trace(Expr *e, void *builder) {
    if (e->op == OP_AT) return lower_jets(builder, on_side(e, SIDE_NONE));
    return is_symbol(e, SYM_JET) ? on_side(lower_jets(builder, on_side(e, SIDE_NONE)), e->side)
                                 : NULL;
}

Expr *convective_face(FormBuilder *builder, const Part *part, Expr *flux) {
    Expr *own = symbol(builder->graph, SYM_VARIABLE, builder->orders.field);
    Expr *left = on_side(flux, SIDE_LEFT), *right = on_side(flux, SIDE_RIGHT);
    Expr *central = mean(left, right), *zero = number(builder->graph, 0);
    Convection kind = builder->problem->convection;
    if (kind == CONVECTION_CENTRAL || has_given_convection(builder, part)) return central;

    /* The term is factor * dx(flux), so a positive slope moves things to the left. */
    Expr *direction = unary(OP_SIGN, lower_jets(builder, expand(part->outside.slope)));
    Expr *slope = multiply(direction, partial(flux, own));
    bool alone = is_number(coupled_speed(builder, part->axis), 0);
    if (alone && is_uniform(slope)) return where(binary(OP_LESS, zero, slope), right, left);
    Expr *damped =
        add(central, multiply(direction, lax_friedrichs_damping(builder, unary(OP_ABS, slope))));
    /* Where a coefficient jumps, so must u; damping that jump would hold the flow back. */
    if (alone && !builder->problem->dt &&
        has_jump(builder->problem, expand(part->written), part->axis)) {
        Expr *least = binary(OP_MIN, on_side(slope, SIDE_LEFT), on_side(slope, SIDE_RIGHT));
        Expr *most = binary(OP_MAX, on_side(slope, SIDE_LEFT), on_side(slope, SIDE_RIGHT));
        return where(binary(OP_LESS, zero, least), right,
                     where(binary(OP_LESS, most, zero), left, damped));
    }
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
    Expr *given = given_upwinding(builder, axis);
    if (!given &&
        (builder->problem->convection == CONVECTION_CENTRAL || !builder->convects ||
         (builder->problem->system.central >> own & 1) || builder->problem->flux.faces.count == 1))
        return number(builder->graph, 0);
    Expr *slope =
        partial(first_order_terms(builder, own, false), jet_along(builder->graph, own, axis, 1));
    Expr *zero = number(builder->graph, 0);
    Expr *speed = add(unary(OP_ABS, slope), given ? zero : coupled_speed(builder, axis));
    return add(lax_friedrichs_damping(builder, lower_jets(builder, speed)),
               given ? rewrite(given, lower_trace, builder) : zero);
}
