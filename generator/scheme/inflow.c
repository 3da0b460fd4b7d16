/* Collocation imposes a value exactly, which is ill-posed wherever the flow leaves. So fields that
 * are only convected get their values by a penalty at the wall's nodes instead, in proportion to
 * the inward speed (Funaro and Gottlieb, 1988). Hamilton-Jacobi equations get theirs by Godunov's
 * Hamiltonian, in every space. */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"
#include "scheme/system.h"
#include "spec/ends.h"

#include <math.h>
#include <string.h>

/* The upwind penalty is about N^2 over the length, and the smallest gap h about 2.5 over that. */
static const double penalty_times_gap = 2.5;
/* Of the largest speed: a flow that leaves more slowly is at rest on the wall. */
static const double least_outflow = 1e-4;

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
                waves.value[i] = wall_datum(given);
    }
    return waves;
}

/* A wall that leaves a field free reflects, and is exact. So are values at one end alone, with dt.
 */
static bool is_weak(const Waves *waves) {
    const Problem *problem = waves->problem;
    bool weak = !problem->dt || (waves->value[0] && (waves->value[0]->uses & USES_UNKNOWNS)) ||
                conditions_at(problem, waves->field[0], waves->axis, !waves->end);
    for (int i = 0; i < waves->count; i++) {
        const Field *field = &problem->fields.item[waves->field[i]];
        weak &= waves->value[i] && !field->constrained && field->order == 1 &&
                derivatives_taken(field->equation, -1, waves->axis) == 1;
    }
    /* A speed that depends on a slope would feed on the penalty's own misfit. */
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

/* In jets: `e` with the slope across the condition's wall raised by `step`. */
static Expr *at_slope(const Condition *condition, Expr *e, Expr *step) {
    Expr *slope = jet_along(e->graph, condition->field, condition->axis, 1);
    return substitute(e, slope, add(slope, step));
}

/* The rate once the slope has moved by `step`, or as far as the sonic point if that comes first.
 * The flow must enter at the share `low` of the step. The step grows as the mesh is refined, so the
 * sonic point is bracketed by bisecting the share's exponent; a secant then finds it. */
static Expr *godunov_rate(const Problem *problem, const Condition *condition, Expr *step,
                          Expr *low) {
    Expr *zero = number(problem->graph, 0), *one = number(problem->graph, 1);
    Expr *speed = inward_speed(problem, condition->field, condition->axis, condition->end);
    for (int exponent = 32; exponent; exponent /= 2) {
        Expr *share = binary(OP_MIN, scale(ldexp(1, exponent), low), one);
        Expr *enters = binary(OP_LESS, zero, at_slope(condition, speed, multiply(share, step)));
        low = where(enters, share, low);
    }
    Expr *high = binary(OP_MIN, scale(2, low), one);
    Expr *before = at_slope(condition, speed, multiply(low, step));
    Expr *beyond = at_slope(condition, speed, multiply(high, step));
    Expr *sonic = add(low, multiply(subtract(high, low), divide(before, subtract(before, beyond))));
    Expr *share = where(binary(OP_LESS, beyond, zero), sonic, high);
    return at_slope(condition, expand(problem->fields.item[condition->field].equation),
                    multiply(share, step));
}

static Expr *length_across(const Problem *problem, const Condition *condition) {
    Interval span = problem->domain.along[condition->axis];
    return subtract(span.high, span.low);
}

static bool is_exact(const Problem *problem, const Condition *condition) {
    Expr *exact[MAX_FIELDS] = {0};
    exact[condition->field] = problem->fields.item[condition->field].exact;
    return exact[condition->field] &&
           condition->value == measured_on_wall(problem, condition, exact);
}

/* Nonzero where the datum counts whatever the inner slope, which ripples while a kink forms in the
 * wall's cell. Those are the points that the flow does not leave at the start, unless time or
 * another field can turn it. */
static Expr *stays_open(const Problem *problem, const Condition *condition, Expr *speed) {
    Graph *graph = problem->graph;
    const Field *own = &problem->fields.item[condition->field];
    Expr *rate = expand(add(own->equation, own->source)), *initial[MAX_FIELDS] = {0};
    bool turns = (rate->uses & (USES(SYM_TIME) | USES_AT)) != 0;
    ExprList jets = symbols_in(rate, SYM_JET);
    EACH (jet, jets) turns |= (*jet)->index != condition->field;
    if (turns) return number(graph, is_exact(problem, condition));

    initial[condition->field] =
        substitute(own->initial, symbol(graph, SYM_TIME, 0), problem->t_start);
    Interval sliver =
        beside_wall(problem, condition->axis, condition->end).domain.along[condition->axis];
    Expr *at_start =
        substitute(with_fields(speed, initial), symbol(graph, SYM_COORDINATE, condition->axis),
                   mean(sliver.low, sliver.high));
    double fastest = initial_range(problem, unary(OP_ABS, speed)).high;
    return binary(OP_LESS_EQUAL, number(graph, -least_outflow * fastest), at_start);
}

/* The inner slope says whether the flow enters. The datum tips that only by a slope that vanishes
 * with `distance`. Against the flow, it can come in only behind a kink, and only where the wall
 * stays open. */
Expr *godunov_penalty(const Problem *problem, const Condition *condition, Expr *datum,
                      Expr *distance) {
    Expr *zero = number(problem->graph, 0);
    Expr *miss = subtract(datum, jet_along(problem->graph, condition->field, 0, 0));
    Expr *step = scale(condition->end ? 1 : -1, divide(miss, distance));
    Expr *least = raised(divide(distance, length_across(problem, condition)), 2);
    Expr *speed = inward_speed(problem, condition->field, condition->axis, condition->end);
    Expr *enters = binary(OP_LESS, zero, at_slope(condition, speed, multiply(least, step)));
    Expr *rate = expand(problem->fields.item[condition->field].equation);
    Expr *kink = subtract(at_slope(condition, rate, step), rate);
    kink = where(binary(OP_LESS, zero, multiply(kink, miss)), kink, zero);
    return where(enters, subtract(godunov_rate(problem, condition, step, least), rate),
                 where(stays_open(problem, condition, speed), kink, zero));
}

/* Whether the datum ever changes faster than the field can at a wall where the flow enters. */
static bool outruns_flow(const Problem *near, const Condition *condition, Expr *length) {
    Graph *graph = near->graph;
    Expr *wanted = subtract(partial(condition->value, symbol(graph, SYM_TIME, 0)),
                            expand(near->fields.item[condition->field].source));
    for (int sign = -1; sign <= 1; sign += 2) {
        Expr *step = scale(condition->end ? sign : -sign, divide(number(graph, 1e9), length));
        Expr *fastest = godunov_rate(near, condition, step, number(graph, 1e-18));
        if (initial_range(near, scale(sign, subtract(wanted, fastest))).high > 0) return true;
    }
    return false;
}

/* Whether a value is right as it would be taken for linear convection, by the initial data. */
static bool is_harmless(const Problem *problem, const Condition *condition) {
    if (is_exact(problem, condition)) return true;
    Problem near = beside_wall(problem, condition->axis, condition->end);
    Range speed = initial_range(
        &near, inward_speed(problem, condition->field, condition->axis, condition->end));
    if (speed.low > 0) return !outruns_flow(&near, condition, length_across(problem, condition));
    return speed.high < 0 && problem->space == SPACE_CHEBYSHEV &&
           conditions_at(problem, condition->field, condition->axis, !condition->end);
}

/* Whether the speed along some axis depends on the field's own slopes. */
static bool is_hamilton_jacobi(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    if (own->constrained || own->order != 1) return false;
    for (int axis = 0; axis < problem->dimension; axis++)
        for (int other = 0; other < problem->dimension; other++)
            if (derivatives_taken(inward_speed(problem, field, axis, 0), field, other)) return true;
    return false;
}

bool takes_godunov_penalty(const Problem *problem, const Condition *condition) {
    Expr *rate = problem->fields.item[condition->field].equation;
    if (condition->kind != CONDITION_DERIVATIVE || condition->derivatives ||
        !is_hamilton_jacobi(problem, condition->field) ||
        derivatives_taken(rate, condition->field, condition->axis) != 1 ||
        waves_at(problem, condition).count > 1)
        return false;
    /* Fixed steps keep their scheme unless one of the field's values needs this one. */
    bool needed = !problem->dt;
    EACH (other, problem->conditions)
        needed = needed || (other->field == condition->field && !is_harmless(problem, other));
    return needed;
}

/* `e` at the nodes of the condition's wall, and zero at the others. */
static Expr *only_on_wall(const Problem *problem, const Condition *condition, Expr *e) {
    Expr *x = symbol(e->graph, SYM_COORDINATE, condition->axis);
    Expr *distance = unary(OP_ABS, subtract(x, on_wall(problem, condition, x)));
    return where(binary(OP_LESS, distance, scale(0.5, symbol(e->graph, SYM_SPACING, 0))), e,
                 number(e->graph, 0));
}

static Expr *nodal_godunov_penalty(const Problem *problem, const Condition *condition) {
    Expr *distance = scale(1 / penalty_times_gap, symbol(problem->graph, SYM_SPACING, 0));
    Expr *rate = godunov_penalty(problem, condition, condition->value, distance);
    return only_on_wall(problem, condition, as_derivatives(rate));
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
    Expr *strength =
        only_on_wall(waves->problem, condition, scale(penalty_times_gap, raised(gap, -1)));
    return multiply(strength, sum);
}

const Problem *with_weak_inflow(const Problem *problem) {
    if (problem->space != SPACE_CHEBYSHEV) return problem;
    Problem *weak = editable_copy(problem);
    memset(&weak->conditions, 0, sizeof weak->conditions);
    EACH (condition, problem->conditions) {
        Field *field = &weak->fields.item[condition->field];
        Waves waves = waves_at(problem, condition);
        if (takes_godunov_penalty(problem, condition))
            field->equation = add(field->equation, nodal_godunov_penalty(problem, condition));
        else if (is_weak(&waves))
            field->equation = add(field->equation, penalty(&waves, condition));
        else
            PUSH(problem->graph->arena, weak->conditions, *condition);
    }
    return weak;
}
