/* A Chebyshev grid with one walled axis has a problem on a line for each Fourier mode. If a mass M
 * is linear with constant coefficients, the grid inverts it there, and the equation is stepped as
 * u_t = M^-1 F. */
#include "expr/jets.h"
#include "expr/tangent.h"
#include "scheme/scheme.h"
#include "spec/ends.h"
#include "spec/orders.h"

/* Odd derivatives could make a mode's matrix singular, whatever the conditions. */
static bool is_even_and_constant(const Problem *problem, int field) {
    Expr *mass = expand(mass_of(problem, field));
    ExprList jets = symbols_in(mass, SYM_JET);
    bool is = jets.count > 0 && uses_only(mass, USES_CONSTANTS | USES(SYM_JET));
    EACH (jet, jets) {
        is &= (*jet)->index == field && uses_only(partial(mass, *jet), USES_CONSTANTS);
        for (int axis = 0; axis < problem->dimension; axis++) is &= jet_count(*jet, axis) % 2 == 0;
    }
    return is;
}

/* Otherwise the rate of the data would enter that of the mass. */
static bool has_still_walls(const Problem *problem, int field) {
    EACH (condition, problem->conditions) {
        if (condition->field != field || condition->kind == CONDITION_FLUX) continue;
        if (condition->value->uses & USES(SYM_TIME)) return false;
        if (condition->a &&
            !(uses_only(condition->a, USES_CONSTANTS) && uses_only(condition->b, USES_CONSTANTS)))
            return false;
    }
    return true;
}

static bool has_wall_value(const Problem *problem, int field) {
    EACH (condition, problem->conditions)
        if (condition->field == field &&
            (condition->derivatives == 0 || (condition->a && !is_number(condition->a, 0))))
            return true;
    return false;
}

/* Whether `e` holds a jet of the field with no derivative along any of the axes in a mask. */
static bool holds_jet_without(Expr *e, int field, unsigned axes) {
    ExprList jets = symbols_in(expand(e), SYM_JET);
    EACH (jet, jets) {
        bool without = (*jet)->index == field;
        for (int axis = 0; axis < MAX_AXES; axis++)
            without &= !((axes >> axis & 1) && jet_count(*jet, axis));
        if (without) return true;
    }
    return false;
}

/* Of the modes that are constant along the `level` axes. The mass must fix them, unless the
 * equation never sees them, as with the mean over a plane of a poloidal potential. */
static bool fixes_modes(const Problem *problem, int field, unsigned level, unsigned walled) {
    const Field *own = &problem->fields.item[field];
    if (!holds_jet_without(own->mass, field, level))
        return !holds_jet_without(own->equation, field, level);
    return holds_jet_without(own->mass, field, level | walled) || has_wall_value(problem, field);
}

static bool inverts_mass(const Problem *problem, int field) {
    unsigned walled = 0;
    for (int axis = 0; axis < problem->dimension; axis++)
        walled |= (unsigned)!takes_fourier_points(problem, axis) << axis;
    bool inverts = is_even_and_constant(problem, field) && has_still_walls(problem, field);
    for (unsigned level = 0; inverts && level < 1U << problem->dimension; level++)
        inverts = (level & walled) || fixes_modes(problem, field, level, walled);
    return inverts;
}

bool mass_tames_leading_term(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Leading leading = leading_term(problem, field);
    return own->mass && own->a1.form == A1_DEFAULT && leading.order % 2 &&
           leading.order <= nesting(own->mass) + 1 && !leads_linearly(problem, field, &leading);
}

/* Whether L can hold the stiffest term of a field's equation. If not, whole stages are needed. */
static bool suits_stabiliser(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Leading leading = leading_term(problem, field);
    int order = order_of(&(Orders){.problem = problem, .field = field}, own->equation).total;
    bool none = leading.order < 2 || mass_tames_leading_term(problem, field);
    Sign sign = none ? natural_sign(leading.order) : leading_sign(problem, &leading);
    if (own->a1.form == A1_JACOBIAN || sign == SIGN_MIXED) return false;
    return order < nesting(mass_of(problem, field)) + 2 ||
           (leading.order == order && (order % 2 || sign == natural_sign(order)));
}

bool inverts_masses(const Problem *problem) {
    bool inverts = problem->dimension > 1 && chebyshev_axes(problem) == 1;
    for (int f = 0; f < problem->fields.count && inverts; f++) {
        const Field *own = &problem->fields.item[f];
        if (own->constrained) continue;
        inverts = (!own->mass || inverts_mass(problem, f)) && suits_stabiliser(problem, f);
    }
    return inverts;
}
