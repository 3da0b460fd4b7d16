/* Whether a problem is well posed: the sign of its highest term, and its boundary conditions. */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/tangent.h"

/* The leading term's path along one axis alone, or NULL. */
static const Path *path_along(const Leading *leading, int axis) {
    EACH (path, leading->paths) {
        bool straight = true;
        for (int i = 0; i < leading->order; i++) straight &= path->axis[i] == axis;
        if (straight) return path;
    }
    return NULL;
}

static void check_sign(Scheme *scheme, int field, const Leading *leading) {
    const Problem *problem = scheme->problem;
    const Field *own = &problem->fields.item[field];
    int order = leading->order;
    if (order < 2 || order < own->order || own->constrained) return;
    Sign natural = natural_sign(order), sign = leading_sign(problem, leading);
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
        Problem near_wall = *problem;
        Interval *span = &near_wall.domain.along[axis];
        Expr *sliver = scale(1e-6, subtract(span->high, span->low));
        *span = end ? (Interval){subtract(span->high, sliver), span->high}
                    : (Interval){span->low, add(span->low, sliver)};
        sign = sign_of(&near_wall, path->coefficient, SIGN_MIXED);
        needed[end] += sign != SIGN_MIXED && (sign == natural_sign(order)) == end;
    }
}

static int count_conditions(const Problem *problem, int field, int axis, int end, int order) {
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

/* Where the highest derivative is of another field, or mixed, the counts are the user's affair. */
static void check_conditions(Scheme *scheme, int field, const Leading *leading, int axis) {
    const Problem *problem = scheme->problem;
    const Field *own = &problem->fields.item[field];
    int given[2], needed[2];
    for (int end = 0; end < 2; end++)
        given[end] = count_conditions(problem, field, axis, end, own->order);
    const Path *path = path_along(leading, axis);
    bool coupled = problem->fields.count > 1 && own->order == 1;
    if (!path || leading->order < own->order || coupled) return;
    conditions_needed(scheme, path, leading->order, axis, needed);
    if (given[0] != needed[0] || given[1] != needed[1])
        fail_input(place_of(problem, "boundary"),
                   "boundary: the equation for %s, of order %d, needs %d condition%s at the %s end "
                   "and %d at the %s end, but has %d and %d; give that many at each",
                   own->name, leading->order, needed[0], needed[0] == 1 ? "" : "s",
                   end_name(axis, 0), needed[1], end_name(axis, 1), given[0], given[1]);
}

bool constraint_is_singular(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    if (!own->constrained) return false;
    EACH (condition, problem->conditions)
        if (condition->field == field &&
            (condition->derivatives == 0 || (condition->a && !is_number(condition->a, 0))))
            return false;
    return is_number(partial(expand(own->equation), jet_along(problem->graph, field, 0, 0)), 0);
}

void check_well_posed(Scheme *scheme, int field) {
    const Problem *problem = scheme->problem;
    Leading leading = leading_term(problem, field);
    check_sign(scheme, field, &leading);
    for (int axis = 0; axis < problem->dimension; axis++) {
        if (!problem->fields.item[field].walled[axis]) continue;
        if (problem->space == SPACE_FOURIER)
            fail_input(place_of(problem, "boundary"),
                       "boundary: Fourier modes are periodic and cannot meet walls; remove "
                       "boundary, or use space = \"chebyshev\" or \"ldg\"");
        check_conditions(scheme, field, &leading, axis);
    }
}
