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
