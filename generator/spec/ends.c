#include "spec/ends.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "spec/orders.h"

#include <math.h>

/* The share of the domain that stands for a wall. A speed that vanishes on the wall is about that
 * share of its largest there, so it takes well more to count as inflow. */
static const double sliver = 1e-6, least_inflow = 1e-4;

int derivatives_taken(Expr *e, int field, int axis) {
    int order = 0;
    ExprList jets = symbols_in(expand(e), SYM_JET);
    EACH (jet, jets)
        if ((field < 0 || (*jet)->index == field) && jet_count(*jet, axis) > order)
            order = jet_count(*jet, axis);
    return order;
}

int derivatives_of(const Problem *problem, int field, int axis) {
    int most = 0;
    EACH (other, problem->fields) {
        if (other->formula) continue;
        int taken = derivatives_taken(other->equation, field, axis);
        int in_mass = other->mass ? derivatives_taken(other->mass, field, axis) : 0;
        most = taken > most ? taken : most;
        most = in_mass > most ? in_mass : most;
    }
    return most;
}

Expr *inward_speed(const Problem *problem, int field, int axis, int end) {
    Expr *slope = jet_along(problem->graph, field, axis, 1);
    return scale(end ? 1 : -1, partial(expand(problem->fields.item[field].equation), slope));
}

Problem beside_wall(const Problem *problem, int axis, int end) {
    Problem near = *problem;
    Interval *span = &near.domain.along[axis];
    Expr *width = scale(sliver, subtract(span->high, span->low));
    *span = end ? (Interval){subtract(span->high, width), span->high}
                : (Interval){span->low, add(span->low, width)};
    return near;
}

bool flows_in(const Problem *problem, int field, int axis, int end) {
    Expr *speed = inward_speed(problem, field, axis, end);
    Problem near = beside_wall(problem, axis, end);
    near.t_end = near.t_start;
    Range everywhere = initial_range(problem, speed);
    return initial_range(&near, speed).high > least_inflow * fmax(everywhere.high, -everywhere.low);
}

static Expr *move_to_wall(Expr *e, void *context) {
    Expr **pair = context;
    return e == pair[0] ? pair[1] : e->op == OP_AT ? e : NULL;
}

Expr *on_wall(const Problem *problem, const Condition *condition, Expr *e) {
    Interval span = problem->domain.along[condition->axis];
    Expr *pair[] = {symbol(e->graph, SYM_COORDINATE, condition->axis),
                    condition->end ? span.high : span.low};
    return rewrite(e, move_to_wall, pair);
}

Expr *measured_on_wall(const Problem *problem, const Condition *condition, Expr *const *function) {
    Expr *measured =
        jet_along(problem->graph, condition->field, condition->axis, condition->derivatives);
    if (condition->kind == CONDITION_FLUX)
        measured = whole_flux(problem->fields.item[condition->field].equation, condition->axis);
    if (condition->kind == CONDITION_ROBIN)
        measured = add(multiply(condition->a, jet_along(problem->graph, condition->field, 0, 0)),
                       multiply(condition->b, measured));
    measured = with_fields(measured, function);
    /* The whole flux holds the rate of any that stands under ddt. */
    Expr *in_mass = whole_flux(mass_of(problem, condition->field), condition->axis);
    if (condition->kind == CONDITION_FLUX)
        measured = subtract(measured, time_partial(with_fields(in_mass, function)));
    return on_wall(problem, condition, measured);
}

int conditions_at(const Problem *problem, int field, int axis, int end) {
    int count = 0;
    EACH (condition, problem->conditions)
        count += condition->field == field && condition->axis == axis && condition->end == end;
    return count;
}

bool is_only_coupled(const Problem *problem, const Condition *condition) {
    return derivatives_of(problem, condition->field, condition->axis) == 0;
}

bool is_unreached(const Problem *problem, const Condition *condition) {
    if (condition->kind == CONDITION_FLUX || !is_only_coupled(problem, condition)) return false;
    Expr *rate = problem->fields.item[condition->field].equation;
    int missing = (derivatives_taken(rate, -1, condition->axis) + 1) / 2;
    EACH (other, problem->conditions)
        missing -= other->axis == condition->axis && other->end == condition->end &&
                   !is_only_coupled(problem, other);
    return missing > 0;
}

/* NULL if `known` is. */
static Expr *measured_of(const Problem *problem, const Condition *condition, Expr *known) {
    Expr *function[MAX_FIELDS] = {0};
    function[condition->field] = known;
    return known ? measured_on_wall(problem, condition, function) : NULL;
}

/* Where u_t = c v, a condition on v is the rate of the same one on u. That needs its integral in
 * time, which is known if it is constant or comes from `exact`. False if it is not. */
static bool move_to_displacement(const Problem *problem, Condition *condition) {
    Graph *graph = problem->graph;
    Expr *velocity = symbol(graph, SYM_FIELD, condition->field), *t = symbol(graph, SYM_TIME, 0);
    if (condition->a && ((condition->a->uses | condition->b->uses) & USES(SYM_TIME))) return false;
    Expr *exact = measured_of(problem, condition, problem->fields.item[condition->field].exact);
    EACH (field, problem->fields) {
        double factor;
        if (field->constrained || split_factor(field->equation, &factor) != velocity) continue;
        if (field->exact && condition->value == exact) {
            condition->value = measured_of(problem, condition, field->exact);
        } else if (is_number(field->source, 0) && !(condition->value->uses & USES(SYM_TIME))) {
            Expr *gained = multiply(scale(factor, condition->value), subtract(t, problem->t_start));
            condition->value = add(measured_of(problem, condition, field->initial), gained);
        } else {
            return false;
        }
        condition->field = (int)(field - problem->fields.item);
        field->walled[condition->axis] = true;
        return true;
    }
    return false;
}

/* In a first-order system the conditions may be on any of the fields. */
static bool needs_condition(const Problem *problem, int field, int axis) {
    const Field *own = &problem->fields.item[field];
    int order = derivatives_taken(own->equation, field, axis);
    if (own->mass && derivatives_taken(own->mass, field, axis) > 1) return true;
    if (order != 1) return order > 1;
    for (int other = 0; other < problem->fields.count; other++) {
        const Field *partner = &problem->fields.item[other];
        if (other != field && partner->walled[axis] && !partner->constrained &&
            derivatives_taken(own->equation, other, axis) > 0)
            return false;
    }
    return flows_in(problem, field, axis, 0) || flows_in(problem, field, axis, 1);
}

/* With no condition at all, a pair of waves would let anything in. */
static bool carries_waves(const Problem *problem, int field, int axis) {
    for (int other = 0; other < problem->fields.count; other++)
        if (other != field && !problem->fields.item[other].constrained &&
            derivatives_taken(problem->fields.item[field].equation, other, axis) > 0 &&
            derivatives_taken(problem->fields.item[other].equation, -1, axis) +
                    derivatives_taken(problem->fields.item[field].equation, other, axis) >
                1)
            return true;
    return false;
}

/* Where the flow leaves a field that also diffuses, the usual outflow condition is a zero slope. */
static void add_outflow(Problem *problem, int field, int axis, int end) {
    const Field *own = &problem->fields.item[field];
    if (own->constrained || derivatives_taken(own->equation, field, axis) != 2 ||
        !own->walled[axis] || !flows_in(problem, field, axis, !end) ||
        flows_in(problem, field, axis, end))
        return;
    Expr *zero = number(problem->graph, 0);
    PUSH(problem->graph->arena, problem->conditions,
         (Condition){field, axis, end, CONDITION_DERIVATIVE, 1, .value = zero});
}

bool takes_fourier_points(const Problem *problem, int axis) {
    bool differentiated = false;
    EACH (field, problem->fields) {
        if (field->walled[axis]) return false;
        differentiated |= field->kind == FIELD_SHOWN &&
                          (derivatives_taken(field->equation, -1, axis) > 0 ||
                           (field->mass && derivatives_taken(field->mass, -1, axis) > 0));
    }
    return differentiated && problem->space == SPACE_CHEBYSHEV;
}

int chebyshev_axes(const Problem *problem) {
    int count = 0;
    for (int axis = 0; axis < problem->dimension; axis++)
        count += !takes_fourier_points(problem, axis);
    return count;
}

void settle_ends(Problem *problem, int axis, const bool empty[2]) {
    EACH (condition, problem->conditions)
        if (condition->axis == axis && condition->derivatives > 0 &&
            is_unreached(problem, condition) && !move_to_displacement(problem, condition))
            warn_input(
                place_of(problem, "boundary"),
                "boundary: no equation differentiates %s, so the condition on its derivative "
                "at the %s end has no effect; give it on the field that is differentiated",
                problem->fields.item[condition->field].name, end_name(axis, condition->end));
    bool walls = false, open = empty[0] && empty[1];
    EACH (field, problem->fields) walls |= field->walled[axis] && !field->constrained;
    for (int f = 0; f < problem->fields.count && open; f++) {
        if (problem->space != SPACE_FOURIER && !needs_condition(problem, f, axis) &&
            !carries_waves(problem, f, axis))
            continue;
        warn_input(place_of(problem, "boundary"),
                   "boundary: %s and %s have no condition, but %s needs one, so the axis stays "
                   "periodic; give it a condition, or leave both ends out",
                   end_name(axis, 0), end_name(axis, 1), problem->fields.item[f].name);
        return;
    }
    for (int f = 0; f < problem->fields.count && (walls || open); f++) {
        for (int end = 0; end < 2; end++)
            if (empty[end]) add_outflow(problem, f, axis, end);
        Field *field = &problem->fields.item[f];
        field->walled[axis] = field->walled[axis] || !needs_condition(problem, f, axis);
    }
}
