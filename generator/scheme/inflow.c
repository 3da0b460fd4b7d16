/* Collocation imposes a value exactly, which is ill-posed wherever the flow leaves. So a field that
 * is only convected gets its values by a penalty at the wall's nodes instead, in proportion to the
 * inward speed (Funaro and Gottlieb, 1988). */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/walk.h"
#include "scheme/system.h"
#include "spec/ends.h"

#include <string.h>

/* The upwind penalty is about N^2 over the length, and the smallest gap h about 2.5 over that. */
static const double penalty_times_gap = 2.5;

/* With dt, a value at one end alone stays exact. */
static bool is_weak(const Problem *problem, const Condition *condition) {
    const Field *field = &problem->fields.item[condition->field];
    return !field->constrained && condition->kind == CONDITION_DERIVATIVE &&
           condition->derivatives == 0 && field->order == 1 &&
           derivatives_taken(field->equation, condition->field, condition->axis) == 1 &&
           !(central_traces(problem).central >> condition->field & 1) &&
           (!problem->dt ||
            conditions_at(problem, condition->field, condition->axis, !condition->end));
}

static Expr *penalty(const Problem *problem, const Condition *condition) {
    Graph *graph = problem->graph;
    Expr *own = symbol(graph, SYM_FIELD, condition->field), *gap = symbol(graph, SYM_SPACING, 0);
    Expr *x = symbol(graph, SYM_COORDINATE, condition->axis), *zero = number(graph, 0);
    Expr *inward =
        as_derivatives(inward_speed(problem, condition->field, condition->axis, condition->end));
    Expr *halfway = substitute(inward, own, mean(own, condition->value));
    Expr *speed = binary(OP_MAX, binary(OP_MAX, inward, halfway), zero);
    Expr *distance = unary(OP_ABS, subtract(x, on_wall(problem, condition, x)));
    Expr *strength = where(binary(OP_LESS, distance, scale(0.5, gap)),
                           scale(penalty_times_gap, raised(gap, -1)), zero);
    return multiply(multiply(strength, speed), subtract(condition->value, own));
}

const Problem *with_weak_inflow(const Problem *problem) {
    if (problem->space != SPACE_CHEBYSHEV) return problem;
    Arena *arena = problem->graph->arena;
    Problem *weak = editable_copy(problem);
    memset(&weak->conditions, 0, sizeof weak->conditions);
    EACH (condition, problem->conditions) {
        Field *field = &weak->fields.item[condition->field];
        if (is_weak(problem, condition))
            field->equation = add(field->equation, penalty(problem, condition));
        else
            PUSH(arena, weak->conditions, *condition);
    }
    return weak;
}
