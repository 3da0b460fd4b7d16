/* In u_t + H(u_x) = 0, a kink from which the characteristics spread must open into a fan. If it
 * lies on a face, u has no jump there, and no upwinding sees it. So the jump in u_x is penalised
 * where the speed changes from leftward to rightward across a face: an entropy fix like Harten's,
 * as Cheng and Wang (2014) use one. */
#include "space/form/builder.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/ends.h"
#include "spec/known.h"

#include <math.h>

Expr *slope_penalty(FormBuilder *builder, int axis, Expr *strength, double left_weight) {
    int own = builder->orders.field;
    Expr *zero = number(builder->graph, 0), *slope = jet_along(builder->graph, own, axis, 1);
    Variable kinks = {VARIABLE_DERIVATIVE, .field = own, .order = 2, .axis = axis, .volume = zero};
    kinks.face = multiply(strength, jump_of(lower_jets(builder, slope)));
    if (builder->problem->fields.item[own].walled[axis]) kinks.wall[0] = kinks.wall[1] = zero;

    /* The transpose of the derivative that gave the slope, so that the term only removes energy. */
    Variable outer = kinks;
    outer.order = 3;
    outer.volume = form_variable(builder->form, kinks);
    outer.face = add(scale(1 - left_weight, on_side(outer.volume, SIDE_LEFT)),
                     scale(left_weight, on_side(outer.volume, SIDE_RIGHT)));
    return scale(-1, form_variable(builder->form, outer));
}

/* A one-sided slope would damp otherwise in a mirror, and let the entropy fix add energy. */
void centre_speed(FormBuilder *builder, int axis) {
    const Problem *problem = builder->problem;
    int own = builder->orders.field;
    bool wanted = !problem->dt;
    for (int i = 0; i < problem->conditions.count; i++)
        wanted |= builder->by_godunov[i] && problem->conditions.item[i].field == own;
    if (!wanted || !builder->convects || problem->fields.item[own].order != 1 ||
        !derivatives_taken(outward_speed(builder, own, axis, 0), own, axis))
        return;
    Expr *slope = jet_along(builder->graph, own, axis, 1);
    Context context = {.slope = number(builder->graph, 1), .convected = true};
    map_put(&builder->jets, slope, lower_pointwise(builder, as_derivatives(slope), &context));
}

Expr *entropy_fix(FormBuilder *builder, int axis) {
    const Problem *problem = builder->problem;
    Graph *graph = builder->graph;
    int own = builder->orders.field;
    const Field *field = &problem->fields.item[own];
    Expr *zero = number(graph, 0);
    if (!builder->convects || field->constrained || field->order != 1 || problem->degree == 0)
        return zero;
    Expr *rightward = inward_speed(problem, own, axis, 0);
    if (!derivatives_taken(rightward, own, axis)) return zero;
    /* Fixed steps keep their scheme unless the data have a kink. */
    if (problem->dt && !has_jump(problem, total_derivative(field->initial, axis), axis))
        return zero;

    Expr *speed = lower_jets(builder, rightward);
    Expr *spreading =
        binary(OP_MIN, on_side(speed, SIDE_RIGHT), scale(-1, on_side(speed, SIDE_LEFT)));
    /* Each of the three derivatives multiplies by up to (k + 1)^2 / h, but convection has one. */
    Expr *strength = scale(pow(problem->degree + 1, -4), raised(face_width(graph, axis), 2));
    return slope_penalty(builder, axis, multiply(strength, binary(OP_MAX, spreading, zero)), 0.5);
}

/* A datum in the slope would set the speed that decides whether the datum counts. So the slopes
 * take inner traces, and the datum is lifted on its own: for a linear H, into the upwind flux. */
Expr *godunov_walls(FormBuilder *builder, int axis) {
    const Problem *problem = builder->problem;
    Graph *graph = builder->graph;
    int own = builder->orders.field;
    Expr *zero = number(graph, 0);
    Variable lift = {VARIABLE_DERIVATIVE, .field = own, .order = 2,          .axis = axis,
                     .volume = zero,      .face = zero, .wall = {zero, zero}};
    for (int i = 0; i < problem->conditions.count && builder->convects; i++) {
        const Condition *condition = &problem->conditions.item[i];
        if (!builder->by_godunov[i] || condition->field != own || condition->axis != axis) continue;
        Side inside = inside_of(condition->end);
        Expr *distance =
            scale(1 / trace_of_lift(problem), sided_symbol(graph, SYM_WIDTH, axis, inside));
        Expr *gain = godunov_penalty(problem, condition, symbol(graph, SYM_DATUM, i), distance);
        lift.wall[condition->end] = multiply(scale(condition->end ? 1 : -1, distance),
                                             on_side(lower_jets(builder, gain), inside));
    }
    return form_variable(builder->form, lift);
}
