/* Whether a problem is well posed: the sign of its highest term, and its boundary conditions. */
#include "scheme/scheme.h"

#include "base/text.h"
#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/system.h"
#include "spec/coordinates.h"
#include "spec/ends.h"
#include "spec/orders.h"

/* Bounds the work on graphs that share their nodes. */
enum { DEEPEST_FACTOR = 20 };

/* The solver refuses parameters for which this is negative somewhere on the initial data. */
static void assume(Scheme *scheme, Expr *e, const char *otherwise) {
    const Problem *problem = scheme->problem;
    Expr *initial[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++) initial[f] = problem->fields.item[f].initial;
    Expr *positive = with_fields(e, initial);
    if (!(positive->uses & USES(SYM_PARAMETER)) ||
        !uses_only(positive, USES_CONSTANTS | USES(SYM_TIME) | USES(SYM_COORDINATE)))
        return;
    EACH (known, scheme->assumptions)
        if (known->positive == positive) return;
    PUSH(problem->graph->arena, scheme->assumptions, (Assumption){positive, otherwise});
}

void assume_sign(Scheme *scheme, Expr *coefficient, Sign sign, int order) {
    assume(
        scheme, scale(sign, coefficient),
        format_text(
            coefficient->graph->arena,
            "the parameters reverse the sign of the term of order %d, %s", order,
            order % 2
                ? "for which the solver was built; change their defaults in the spec and regenerate"
                : "which makes the problem ill-posed; choose other values"));
}

/* The leading term's path along one axis alone, or NULL. */
static const Path *path_along(const Leading *leading, int axis) {
    EACH (path, leading->paths) {
        bool straight = true;
        for (int i = 0; i < leading->order; i++) straight &= path->axis[i] == axis;
        if (straight) return path;
    }
    return NULL;
}

/* Along one axis, or any if that is -1. */
static int mass_order(const Problem *problem, int field, int axis) {
    Expr *mass = mass_of(problem, field);
    return axis < 0 ? nesting(mass) : derivatives_taken(mass, field, axis);
}

static void check_sign(Scheme *scheme, int field, const Leading *leading) {
    const Problem *problem = scheme->problem;
    const Field *own = &problem->fields.item[field];
    int order = leading->order;
    if (order < 2 || order < own->order || own->constrained || own->algebraic ||
        order <= mass_order(problem, field, -1))
        return;
    Sign natural = natural_sign(order), sign = leading_sign(problem, leading);
    if (order % 2 == 0 && sign != natural && pair_diffuses(problem, field, order)) {
        scheme->needs_jacobian = true;
        return;
    }
    if (order % 2 == 0 && sign != natural)
        fail_input(equation_place(problem, field),
                   "the problem is ill-posed: the coefficient of the derivative of order %d must "
                   "be %s, but has the opposite sign on %s the initial data; correct the sign",
                   order, natural > 0 ? "positive" : "negative",
                   sign == SIGN_MIXED ? "part of" : "all of");
    for (int axis = 0; axis < problem->dimension; axis++) {
        const Path *path = path_along(leading, axis);
        if (path)
            assume_sign(scheme, path->coefficient, sign_of(problem, path->coefficient, natural),
                        order);
    }
}

/* Half of the conditions go to each end; an odd one goes where the waves come in. */
static void conditions_needed(Scheme *scheme, const Path *path, int order, int axis,
                              int needed[2]) {
    const Problem *problem = scheme->problem;
    needed[0] = needed[1] = order / 2;
    if (order % 2 == 0) return;
    Sign sign = sign_of(problem, path->coefficient, natural_sign(order));
    assume_sign(scheme, path->coefficient, sign, order);
    if (sign != SIGN_MIXED) {
        needed[sign == natural_sign(order)]++;
        return;
    }
    for (int end = 0; end < 2; end++) {
        Problem near_wall = beside_wall(problem, axis, end);
        sign = sign_of(&near_wall, path->coefficient, SIGN_MIXED);
        needed[end] += sign != SIGN_MIXED && (sign == natural_sign(order)) == end;
    }
}

/* A value counts only where the flow enters, so any end may have one, and some must. */
static void check_inflow(Scheme *scheme, int field, int axis, int end) {
    const Problem *problem = scheme->problem;
    const char *name = problem->fields.item[field].name;
    if (conditions_at(problem, field, axis, end) || (!axis && !end && has_centre(problem))) return;
    Expr *speed = inward_speed(problem, field, axis, end);
    const char *complaint =
        format_text(speed->graph->arena,
                    "%s flows in at the %s end, so it needs 1 condition there; give its value",
                    name, end_name(axis, end));
    Problem near_wall = beside_wall(problem, axis, end);
    if (!flows_in(problem, field, axis, end)) {
        if (!(speed->uses & (USES_UNKNOWNS | USES(SYM_COORDINATE))))
            assume(scheme, scale(-1, speed),
                   format_text(speed->graph->arena, "with these parameters %s", complaint));
    } else if (sign_of(&near_wall, speed, SIGN_MIXED) == SIGN_MIXED) {
        warn_input(place_of(problem, "boundary"), "boundary: %s", complaint);
    } else {
        fail_input(place_of(problem, "boundary"), "boundary: %s", complaint);
    }
}

static int count_conditions(const Problem *problem, int field, int axis, int end) {
    /* In a system, a field's derivatives may be taken in the equations of others. */
    int order = problem->fields.item[field].order;
    EACH (other, problem->fields) {
        int taken = other->constrained ? 0 : derivatives_taken(other->equation, field, axis);
        if (taken > order && !problem->fields.item[field].constrained) order = taken;
    }
    const char *name = problem->fields.item[field].name;
    bool taken[MAX_ORDER + 1] = {0};
    int count = 0;
    EACH (condition, problem->conditions) {
        if (condition->field != field || condition->axis != axis || condition->end != end) continue;
        if (condition->derivatives >= order || condition->derivatives < 0)
            fail_input(place_of(problem, "boundary"),
                       "boundary: the equation for %s has order %d, so it cannot take that "
                       "condition at the %s end; give one on a lower derivative",
                       name, order, end_name(axis, end));
        if (taken[condition->derivatives])
            fail_input(place_of(problem, "boundary"),
                       "boundary: two conditions at the %s end both fix derivative %d of %s; each "
                       "end needs %d on different derivatives",
                       end_name(axis, end), condition->derivatives, name, order / 2);
        taken[condition->derivatives] = true;
        count++;
    }
    return count;
}

static void check_counts(const Problem *problem, int field, int axis, int order, const int given[2],
                         const int needed[2]) {
    const char *name = problem->fields.item[field].name;
    if (given[0] == needed[0] && given[1] == needed[1]) return;
    if (axis == 0 && has_centre(problem) && given[0] == needed[0])
        fail_input(place_of(problem, "boundary"),
                   "boundary: the equation for %s, of order %d, needs %d at the right end, but has "
                   "%d; give that many conditions there, and none at the centre",
                   name, order, needed[1], given[1]);
    fail_input(place_of(problem, "boundary"),
               "boundary: the equation for %s, of order %d, needs %d condition%s at the %s end "
               "and %d at the %s end, but has %d and %d; give that many at each",
               name, order, needed[0], needed[0] == 1 ? "" : "s", end_name(axis, 0), needed[1],
               end_name(axis, 1), given[0], given[1]);
}

/* Where the highest derivative is of another field, or mixed, the counts are the user's affair. */
static void check_conditions(Scheme *scheme, int field, const Leading *leading, int axis) {
    const Problem *problem = scheme->problem;
    const Field *own = &problem->fields.item[field];
    int given[2], needed[2];
    for (int end = 0; end < 2; end++) given[end] = count_conditions(problem, field, axis, end);
    const Path *path = path_along(leading, axis);
    bool coupled = problem->fields.count > 1 && own->order == 1;
    int order = mass_order(problem, field, axis);
    if (order >= leading->order && order > 0 && order % 2 == 0 && order == own->order) {
        needed[0] = needed[1] = order / 2;
    } else {
        order = leading->order;
        if (!path || order < own->order || coupled) return;
        for (int end = 0; end < 2 && order == 1; end++) check_inflow(scheme, field, axis, end);
        if (order == 1) return;
        conditions_needed(scheme, path, order, axis, needed);
    }
    check_counts(problem, field, axis, order, given, needed);
}

/* The even order of u_tt = c d^n u along an axis, if no other term is as high; else zero. */
static int wave_order(const Problem *problem, int field, int axis) {
    int velocity = governing_field(problem, field);
    Expr *rate = problem->fields.item[velocity].equation;
    int order = velocity == field ? 0 : derivatives_taken(rate, field, axis);
    bool alone = order % 2 == 0 && !(rate->uses & USES_MULTIPLIER) &&
                 mass_order(problem, velocity, axis) < order;
    for (int f = 0; f < problem->fields.count; f++)
        alone &= f == field || derivatives_taken(rate, f, axis) < order;
    return alone ? order : 0;
}

static void check_wave(const Problem *problem, int field, int axis) {
    const Field *own = &problem->fields.item[field];
    int order = wave_order(problem, field, axis), given[2] = {0};
    if (!order) return;
    Expr *coefficient = partial(expand(problem->fields.item[own->velocity].equation),
                                jet_along(problem->graph, field, axis, order));
    Sign natural = natural_sign(order);
    if (sign_of(problem, scale(time_sign(problem), coefficient), natural) != natural)
        fail_input(equation_place(problem, field),
                   "the problem is ill-posed: short waves grow without bound unless the "
                   "coefficient of the derivative of order %d in %s_tt is %s; correct the sign",
                   order, own->name, natural > 0 ? "positive" : "negative");
    if (!own->walled[axis] && !problem->fields.item[own->velocity].walled[axis]) return;
    /* A condition on the velocity may repeat one on the field. */
    unsigned fixed[2] = {0};
    EACH (condition, problem->conditions)
        if (condition->axis == axis &&
            (condition->field == field || condition->field == own->velocity))
            fixed[condition->end] |= 1U << condition->derivatives;
    for (int end = 0; end < 2; end++) given[end] = __builtin_popcount(fixed[end]);
    check_counts(problem, field, axis, order, given, (int[]){order / 2, order / 2});
}

/* 1 if the parameters make `e` zero everywhere, and else 0. */
static Expr *vanishes(Expr *e) {
    Expr *zero = number(e->graph, 0);
    if (uses_only(e, USES(SYM_PARAMETER))) return binary(OP_LESS_EQUAL, unary(OP_ABS, e), zero);
    if (e->depth > DEEPEST_FACTOR || !(e->uses & USES(SYM_PARAMETER))) return zero;
    switch (e->op) {
    case OP_ADD: return multiply(vanishes(e->arg[0]), vanishes(e->arg[1]));
    case OP_WHERE: return multiply(vanishes(e->arg[1]), vanishes(e->arg[2]));
    case OP_MUL: return binary(OP_MAX, vanishes(e->arg[0]), vanishes(e->arg[1]));
    case OP_DIV: return vanishes(e->arg[0]);
    case OP_POW:
        return e->arg[1]->op == OP_NUMBER && e->arg[1]->value > 0 ? vanishes(e->arg[0]) : zero;
    default: return zero;
    }
}

Expr *singularity_of(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    if (!own->constrained) return number(problem->graph, 0);
    Expr *all = vanishes(partial(expand(own->equation), jet_along(problem->graph, field, 0, 0)));
    EACH (condition, problem->conditions) {
        if (condition->field == field && condition->derivatives == 0)
            return number(problem->graph, 0);
        if (condition->field == field && condition->a) all = multiply(all, vanishes(condition->a));
    }
    return all;
}

bool constraint_is_singular(const Problem *problem, int field) {
    return is_number(singularity_of(problem, field), 1);
}

void assume_regular_constraints(Scheme *scheme) {
    const Problem *problem = scheme->problem;
    for (int f = 0; f < problem->fields.count; f++)
        assume(scheme, scale(-1, singularity_of(problem, f)),
               format_text(
                   problem->graph->arena,
                   "with these parameters the constraint fixes %s only up to a constant, which "
                   "a1 = \"jacobian\" cannot take; generate the solver with a1 = \"constant\"",
                   problem->fields.item[f].name));
}

void check_well_posed(Scheme *scheme, int field) {
    const Problem *problem = scheme->problem;
    Leading leading = leading_term(problem, field);
    check_sign(scheme, field, &leading);
    for (int axis = 0; axis < problem->dimension; axis++) {
        check_wave(problem, field, axis);
        if (!problem->fields.item[field].walled[axis]) continue;
        if (problem->space == SPACE_FOURIER)
            fail_input(place_of(problem, "boundary"),
                       "boundary: Fourier modes are periodic and cannot meet walls; remove "
                       "boundary, or use space = \"chebyshev\" or \"ldg\"");
        check_conditions(scheme, field, &leading, axis);
    }
}
