/* Collocation imposes a value exactly, which is ill-posed wherever the flow leaves. So fields that
 * are only convected get their values by a penalty at the wall's nodes instead, in proportion to
 * the inward speed (Funaro and Gottlieb, 1988). */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"
#include "scheme/system.h"
#include "spec/ends.h"

#include <string.h>

/* The upwind penalty is about N^2 over the length, and the smallest gap h about 2.5 over that. */
static const double penalty_times_gap = 2.5;

/* The fields whose slopes along an axis act on one another, and their values on one wall. */
typedef struct {
    const Problem *problem;
    int axis, end, count, field[MAX_FIELDS];
    Expr *value[MAX_FIELDS];
} Waves;

/* Of the matrix whose eigenvalues are the inward speeds. */
static Expr *entry(const Waves *waves, int i, int j) {
    const Problem *problem = waves->problem;
    Expr *slope = jet_along(problem->graph, waves->field[j], waves->axis, 1);
    Expr *rate = expand(problem->fields.item[waves->field[i]].equation);
    return scale(waves->end ? 1 : -1, as_derivatives(partial(rate, slope)));
}

/* The condition's own field comes first. */
static Waves waves_at(const Problem *problem, const Condition *condition) {
    Waves waves = {problem, condition->axis, condition->end, 1, {condition->field}};
    uint32_t left = coupled_with(problem, condition->field) & ~(1U << condition->field);
    for (int i = 0; i < waves.count; i++) {
        Expr *rate = problem->fields.item[waves.field[i]].equation;
        for (int f = 0; f < problem->fields.count; f++)
            if ((left >> f & 1) && derivatives_taken(rate, f, waves.axis))
                left &= ~(1U << f), waves.field[waves.count++] = f;
        EACH (given, problem->conditions)
            if (given->field == waves.field[i] && given->axis == waves.axis &&
                given->end == waves.end && given->kind == CONDITION_DERIVATIVE &&
                !given->derivatives)
                waves.value[i] = given->value;
    }
    return waves;
}

/* A wall that leaves a field free reflects, and is exact. So are values at one end alone, with dt.
 */
static bool is_weak(const Waves *waves) {
    const Problem *problem = waves->problem;
    bool weak = !problem->dt || conditions_at(problem, waves->field[0], waves->axis, !waves->end);
    for (int i = 0; i < waves->count; i++) {
        const Field *field = &problem->fields.item[waves->field[i]];
        weak &= waves->value[i] && !field->constrained && field->order == 1 &&
                derivatives_taken(field->equation, -1, waves->axis) == 1;
    }
    /* A speed that depends on the slope would feed on the penalty's own misfit. */
    return weak && !(derivatives_taken(entry(waves, 0, 0), -1, waves->axis) &&
                     flows_in(problem, waves->field[0], waves->axis, waves->end));
}

static Expr *squared_entry(const Waves *waves, int i, int j) {
    Expr *sum = number(waves->problem->graph, 0);
    for (int k = 0; k < waves->count; k++)
        sum = add(sum, multiply(entry(waves, i, k), entry(waves, k, j)));
    return sum;
}

/* Entry (0, j) of the matrix's absolute value. For more than two waves, of a bound on it, as in the
 * Lax-Friedrichs flux. */
static Expr *absolute_entry(const Waves *waves, int j) {
    Expr *zero = number(waves->problem->graph, 0), *trace = zero;
    if (waves->count == 1) return unary(OP_ABS, entry(waves, 0, 0));
    for (int i = 0; i < waves->count; i++) trace = add(trace, squared_entry(waves, i, i));
    if (waves->count > 2) return j ? zero : unary(OP_SQRT, unary(OP_ABS, trace));
    Expr *determinant = unary(OP_ABS, subtract(multiply(entry(waves, 0, 0), entry(waves, 1, 1)),
                                               multiply(entry(waves, 0, 1), entry(waves, 1, 0))));
    Expr *size = unary(OP_SQRT, unary(OP_ABS, add(trace, scale(2, determinant))));
    return where(size, divide(add(squared_entry(waves, 0, j), j ? zero : determinant), size), zero);
}

/* The speeds are those halfway to the data, at which a shock between the two would move. */
static Expr *penalty(const Waves *waves, const Condition *condition) {
    Graph *graph = waves->problem->graph;
    Expr *zero = number(graph, 0), *gap = symbol(graph, SYM_SPACING, 0), *sum = zero;
    for (int j = 0; j < waves->count; j++) {
        Expr *speed = mean(entry(waves, 0, j), absolute_entry(waves, j));
        for (int k = 0; k < waves->count; k++) {
            Expr *own = symbol(graph, SYM_FIELD, waves->field[k]);
            if (!derivatives_taken(speed, -1, waves->axis))
                speed = substitute(speed, own, mean(own, waves->value[k]));
        }
        Expr *miss = subtract(waves->value[j], symbol(graph, SYM_FIELD, waves->field[j]));
        sum = add(sum, multiply(speed, miss));
    }
    Expr *x = symbol(graph, SYM_COORDINATE, waves->axis);
    Expr *distance = unary(OP_ABS, subtract(x, on_wall(waves->problem, condition, x)));
    Expr *strength = where(binary(OP_LESS, distance, scale(0.5, gap)),
                           scale(penalty_times_gap, raised(gap, -1)), zero);
    return multiply(strength, sum);
}

const Problem *with_weak_inflow(const Problem *problem) {
    if (problem->space != SPACE_CHEBYSHEV) return problem;
    Problem *weak = editable_copy(problem);
    memset(&weak->conditions, 0, sizeof weak->conditions);
    EACH (condition, problem->conditions) {
        Field *field = &weak->fields.item[condition->field];
        Waves waves = waves_at(problem, condition);
        if (is_weak(&waves))
            field->equation = add(field->equation, penalty(&waves, condition));
        else
            PUSH(problem->graph->arena, weak->conditions, *condition);
    }
    return weak;
}
