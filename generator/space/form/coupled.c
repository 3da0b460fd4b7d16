/* Face values for the terms that couple fields; scheme/system.c has the theory. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/system.h"
#include "spec/ends.h"

/* Below this cell Peclet number diffusion keeps even a downwind trace stable. */
static const double safe_peclet = 2;
/* Of the upwind flux, for a wave of one cell's length. */
static const double damping_share = 0.5;

/* Whether the part's whole term keeps the parities of the two fields. */
static bool keeps_parity(const FormBuilder *builder, const Part *part) {
    const uint32_t *odd = builder->problem->system.odd;
    for (int axis = 0; axis < builder->problem->dimension; axis++) {
        int count = part->order.along[axis] + (part->axis == axis);
        for (int i = 0; i < part->outside.depth; i++) count += part->outside.axis[i] == axis;
        if (((odd[axis] >> part->order.field ^ odd[axis] >> builder->orders.field) & 1) !=
            (uint32_t)count % 2)
            return false;
    }
    return true;
}

Expr *system_weight(const FormBuilder *builder, const Part *part) {
    const SystemTraces *system = &builder->problem->system;
    int own = builder->orders.field, inner = part->order.field;
    if (inner < 0) return NULL;
    if (system->central >> own & system->central >> inner & 1) return number(builder->graph, 0.5);
    if (!(system->staggered >> own & system->staggered >> inner & 1) ||
        !keeps_parity(builder, part))
        return NULL;
    uint32_t parity = (system->odd[part->axis] >> inner) + (uint32_t)part->order.along[part->axis];
    return number(builder->graph, parity % 2 == 0);
}

/* In dx(u * dx(c)) the trace of dx(c) must alternate, but u is carried along that slope. */
Expr *drift_flux(FormBuilder *builder, const Part *part, Expr *left_weight) {
    Graph *graph = builder->graph;
    Expr *zero = number(graph, 0);
    int own = builder->orders.field;
    const Field *field = &builder->problem->fields.item[own];
    if (part->outside.depth || part->outside.incidental || part->term_order < 2 || part->flux ||
        part->order.field == own || field->constrained || !is_uniform(part->outside.slope) ||
        !left_weight || !(is_number(left_weight, 0) || is_number(left_weight, 1)))
        return zero;
    Expr *slope = partial(expand(part->written), jet_along(graph, own, 0, 0));
    if (is_number(slope, 0)) return zero;

    /* A positive slope carries u to the left, so the left trace is then downwind. */
    bool left = is_number(left_weight, 1);
    Expr *leftward = multiply(part->outside.slope, lower_jets(builder, slope));
    Expr *downwind = scale(left ? 1 : -1, on_side(leftward, left ? SIDE_LEFT : SIDE_RIGHT));
    Expr *diffusivity = partial(expand(field->equation), jet_along(graph, own, part->axis, 2));
    Expr *safe = divide(larger_size(builder, diffusivity), face_width(graph, part->axis));
    Expr *excess = binary(OP_MAX, subtract(downwind, scale(safe_peclet, safe)), zero);
    /* The face value is multiplied by the outer slope again. */
    Expr *speed = where(part->outside.slope, divide(excess, part->outside.slope), zero);
    return multiply(speed, jump_of(symbol(graph, SYM_VARIABLE, own)));
}

/* Alternating traces conserve energy, also that of the spurious modes, whose frequencies are the
 * mesh's highest. The errors in the data excite them, and adaptive steps would follow them for
 * ever. A penalty on the jumps damps them. It goes to the fields whose energy is their mean square.
 */
Expr *wave_damping(FormBuilder *builder, int axis) {
    const Problem *problem = builder->problem;
    Graph *graph = builder->graph;
    int own = builder->orders.field;
    Expr *speed = number(graph, 0), *rate = problem->fields.item[own].equation;
    if (!problem->system.by_symbol || !builder->convects || problem->dt ||
        problem->flux.faces.count || (problem->system.central >> own & 1) ||
        derivatives_taken(rate, own, axis) > 1)
        return speed;
    uint32_t group = coupled_with(problem, own);
    for (int other = 0; other < problem->fields.count; other++) {
        Expr *partner = problem->fields.item[other].equation;
        int there = derivatives_taken(rate, other, axis),
            back = derivatives_taken(partner, own, axis);
        if (other == own || !(group >> other & 1) || problem->fields.item[own].algebraic ||
            problem->fields.item[other].algebraic || there < 2 || there < back ||
            (there + back) % 2 || derivatives_taken(partner, other, axis) > 1)
            continue;
        Expr *loop = multiply(partial(expand(rate), jet_along(graph, other, axis, there)),
                              partial(expand(partner), jet_along(graph, own, axis, back)));
        speed = add(speed, multiply(unary(OP_SQRT, larger_size(builder, loop)),
                                    raised(face_width(graph, axis), 1 - (there + back) / 2.0)));
    }
    return multiply(scale(damping_share, speed), jump_of(symbol(graph, SYM_VARIABLE, own)));
}

/* Central traces in the middle of third derivatives leave such modes too. This makes them
 * Lax-Friedrichs traces, at one speed for all the fields. Only the Jacobian takes that implicitly.
 */
Expr *dispersive_damping(FormBuilder *builder, int axis) {
    const Problem *problem = builder->problem;
    int own = builder->orders.field;
    Expr *zero = number(builder->graph, 0), *trace = zero;
    if (!(problem->system.central_middle >> own & 1) || !builder->convects || problem->dt ||
        problem->flux.faces.count || !builder->form->scheme->jacobian)
        return zero;
    uint32_t group = coupled_with(problem, own);
    for (int i = 0; i < problem->fields.count; i++) {
        if (!(group >> i & 1)) continue;
        Expr *rate = problem->fields.item[i].equation;
        if (derivatives_taken(rate, -1, axis) != 3) return zero;
        for (int j = 0; j < problem->fields.count; j++)
            if (group >> j & 1)
                trace = add(trace,
                            multiply(partial(expand(rate), jet_along(builder->graph, j, axis, 3)),
                                     partial(expand(problem->fields.item[j].equation),
                                             jet_along(builder->graph, i, axis, 3))));
    }
    return slope_penalty(builder, axis, scale(0.5, unary(OP_SQRT, larger_size(builder, trace))), 1);
}
