/* What the generator picks where the spec is silent. docs/stepping.md gives the reasons. */
#include "scheme/scheme.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"
#include "scheme/linear.h"
#include "spec/orders.h"

#include <math.h>

/* The exact linearisation is solved cell by cell, along a line. */
bool offers_jacobian(const Problem *problem) {
    return problem->dimension == 1 && (problem->space == SPACE_LDG || problem->space == SPACE_SV);
}

static int fields_with(const Problem *problem, A1Form form) {
    int count = 0;
    EACH (field, problem->fields) count += !field->constrained && field->a1.form == form;
    return count;
}

static int evolving_fields(const Problem *problem) {
    int count = 0;
    EACH (field, problem->fields) count += !field->constrained;
    return count;
}

/* Whether some stiff term is beyond any a1: it acts on another field, or has no one sign. */
static bool escapes_a1(const Problem *problem) {
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->constrained || field->order < 2) continue;
        Leading leading = leading_term(problem, f);
        if (leading.order < field->order || leading_sign(problem, &leading) == SIGN_MIXED)
            return true;
    }
    return false;
}

/* Whether some term's coefficient is infinite at an end, as 1 / x is in a radial problem. */
static bool is_singular_at_ends(const Problem *problem, const Field *field) {
    Expr *equation = expand(field->equation), *x = symbol(problem->graph, SYM_COORDINATE, 0);
    ExprList jets = symbols_in(equation, SYM_JET);
    Interval span = problem->domain.along[0];
    EACH (jet, jets)
        for (int end = 0; end < 2; end++) {
            Expr *slope = substitute(partial(equation, *jet), x, end ? span.high : span.low);
            Range range = initial_range(problem, slope);
            if (range.low > range.high) return true;
        }
    return false;
}

/* Whether an a1 would be unstable or cost order, at steps that are not chosen to suit it. Where c
 * degenerates, a Jacobian from the step's start is worse still. */
static bool misfits_a1(const Problem *problem, int field) {
    const Field *own = &problem->fields.item[field];
    Leading leading = leading_term(problem, field);
    if (own->constrained || leading.order < 2 || degenerates_on_data(problem, &leading))
        return false;
    EACH (path, leading.paths)
        if (path->varying > 1) return true;
    EACH (condition, problem->conditions)
        if (condition->field == field && condition->kind == CONDITION_FLUX &&
            !is_number(condition->value, 0) && !leads_linearly(problem, field, &leading))
            return true;
    return is_singular_at_ends(problem, own);
}

static double largest_magnitude(const Problem *problem, Expr *e) {
    return initial_range(problem, unary(OP_ABS, e)).high;
}

/* Explicit reactions take about the first number of steps before a Jacobian is the cheaper way.
 * rkc2 takes the root of that in stages, and keeps up to the second. */
static const double stiff_reactions = 2000, too_stiff_for_rkc = 1e6;
/* With more modes in a cell, a step with the Jacobian costs more than its length gains. */
enum { MOST_COUPLED_MODES = 8, MOST_REFINED_MODES = 12 };
/* Tolerances below which extrap6 overtakes the others: sooner on spectral grids, where its six
 * factorisations a step are cheap. */
static const double tight_on_grids = 1e-5, tight_on_cells = 1e-6;

/* The steps that explicit reactions would take. Fields that start from nothing are
 * raised by the size of the others, as their reactions may be the fast ones. */
static double reaction_stiffness(const Problem *problem) {
    Graph *graph = problem->graph;
    double size = 0, rate = 0;
    EACH (field, problem->fields) size = fmax(size, largest_magnitude(problem, field->initial));
    Expr *raised_data[MAX_FIELDS];
    for (int f = 0; f < problem->fields.count; f++)
        raised_data[f] = add(problem->fields.item[f].initial, number(graph, size > 0 ? size : 1));
    for (int f = 0; f < problem->fields.count; f++) {
        Expr *slope = partial(expand(problem->fields.item[f].equation), jet_along(graph, f, 0, 0));
        rate = fmax(rate, fmax(largest_magnitude(problem, slope),
                               largest_magnitude(problem, with_fields(slope, raised_data))));
    }
    return rate * default_value(problem, subtract(problem->t_end, problem->t_start));
}

static bool reacts_stiffly(const Problem *problem) {
    return reaction_stiffness(problem) > stiff_reactions;
}

/* The Jacobian couples every mode of every field, and its cost grows as their number cubed. */
static bool jacobian_pays(const Problem *problem) {
    int fields = evolving_fields(problem);
    /* An explicit term would feel the narrowest cell of a mesh that adapts. */
    int most = problem->adaptivity == MESH_FIXED ? MOST_COUPLED_MODES : MOST_REFINED_MODES;
    return fields == 1 || fields * (problem->degree + 1) <= most || reacts_stiffly(problem);
}

/* The order at which a jet in one field's rate makes it stiff. Between two fields that is the mean
 * of the orders there and back, so a wave is not. */
static int stiff_order(const Problem *problem, int field, const Expr *jet) {
    if (jet->index == field) return jet_order(jet);
    const Field *other = &problem->fields.item[jet->index];
    int back = order_of(&(Orders){problem, field, .own_only = true}, other->equation).total;
    return other->constrained || back < 0 ? 0 : (jet_order(jet) + back) / 2;
}

/* Whether linear terms with constant coefficients leave any stiff one out: in the field itself, or
 * else between fields. Fourier modes take in couplings too. */
static bool leaves_stiff_terms(const Problem *problem, bool own) {
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        Expr *whole = expand(field->equation),
             *linear = expand(linear_terms(problem, f, MAX_ORDER));
        ExprList jets = symbols_in(whole, SYM_JET);
        EACH (jet, jets) {
            Expr *rest = subtract(partial(whole, *jet), partial(linear, *jet));
            bool taken = is_number(rest, 0) || (!own && problem->space == SPACE_FOURIER &&
                                                uses_only(rest, USES_CONSTANTS));
            if (!field->constrained && ((*jet)->index == f) == own && !taken &&
                stiff_order(problem, f, *jet) >= 2)
                return true;
        }
    }
    return false;
}

/* An a1 that is this far above the coefficient, somewhere or in some direction, freezes the
 * solution there, and no estimate of the error shows it. */
static const double freezing_contrast = 100;

static bool defeats_constant_a1(const Problem *problem, int field) {
    Leading leading = leading_term(problem, field);
    if (problem->fields.item[field].constrained || leading.order < 2 ||
        leads_linearly(problem, field, &leading))
        return false;
    Range all = {HUGE_VAL, 0};
    EACH (path, leading.paths) {
        if (is_cross_term(path, leading.order)) return true;
        Range own = initial_range(problem, unary(OP_ABS, path->coefficient));
        all = (Range){fmin(all.low, own.low), fmax(all.high, own.high)};
    }
    return all.high > freezing_contrast * all.low && !degenerates_on_data(problem, &leading);
}

/* Beside walls, a box solves with L directly only in the tensor basis, and at even orders. */
static bool iterates_anyway(const Problem *problem) {
    EACH (condition, problem->conditions) {
        const Field *field = &problem->fields.item[condition->field];
        int order = field->constrained ? 0 : leading_term(problem, condition->field).order;
        if (order > 1 && (order % 2 || problem->basis == BASIS_TOTAL)) return true;
    }
    return false;
}

static bool leaves_method_open(const Problem *problem) {
    return !problem->dt && !problem->tableau && !problem->a0 &&
           fields_with(problem, A1_DEFAULT) == evolving_fields(problem);
}

/* Where a space iterates on the Jacobian. */
static bool iterating_pays(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    bool needed = scheme->needs_jacobian ||
                  (problem->tableau && needs_exact_jacobian(problem, problem->tableau)),
         freezes = false;
    for (int f = 0; f < problem->fields.count; f++) {
        Leading leading = leading_term(problem, f);
        needed |= !problem->fields.item[f].constrained && leading.order >= 2 &&
                  leading_sign(problem, &leading) == SIGN_MIXED;
        freezes |= defeats_constant_a1(problem, f);
    }
    /* Masses that come this far are inverted together with L. */
    EACH (field, problem->fields)
        if (field->mass) return false;
    if (needed || !leaves_method_open(problem)) return needed;
    if (freezes || problem->space == SPACE_FOURIER) return freezes;
    return reacts_stiffly(problem) || leaves_stiff_terms(problem, false) ||
           (problem->space == SPACE_LDG &&
            (leaves_stiff_terms(problem, true) || iterates_anyway(problem)));
}

/* Its solves are dense along each axis, and beyond this many cells cost more than iterating. */
enum { LONGEST_DIAGONALISED = 128 };

bool walls_want_tensor_basis(const Problem *problem) {
    if (problem->dimension == 1 || problem->curvature || !leaves_method_open(problem)) return false;
    bool stabilises = problem->dimension == 2 && !leaves_stiff_terms(problem, true) &&
                      !leaves_stiff_terms(problem, false) && !reacts_stiffly(problem);
    EACH (field, problem->fields) stabilises &= !field->mass;
    EACH (cells, problem->cells)
        for (int axis = 0; axis < problem->dimension; axis++)
            if (cells->along[axis] > LONGEST_DIAGONALISED) return false;
    EACH (condition, problem->conditions) {
        const Field *field = &problem->fields.item[condition->field];
        Leading leading = leading_term(problem, condition->field);
        if (leading.order == 2 && field->order == 2 &&
            leads_linearly(problem, condition->field, &leading) &&
            (field->constrained || stabilises))
            return true;
    }
    return false;
}

static bool only_diffuses(const Problem *problem) {
    bool any = false;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->constrained || field->order == 0) continue;
        if (field->order % 2 || leading_term(problem, f).order < field->order) return false;
        any = true;
    }
    return any;
}

const Tableau *choose_rival(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    if (!leaves_method_open(problem) || scheme->newton) return NULL;
    if (problem->space == SPACE_LDG && problem->dimension > 1)
        return only_diffuses(problem) && reaction_stiffness(problem) < too_stiff_for_rkc
                   ? known_tableau(problem, "rkc2")
                   : NULL;
    bool stiff = problem->space == SPACE_FOURIER && !scheme->jacobian &&
                 (leaves_stiff_terms(problem, true) || leaves_stiff_terms(problem, false) ||
                  reacts_stiffly(problem));
    return stiff ? choose_tableau(problem, true) : NULL;
}

bool choose_multistep(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    if (problem->tableau) return problem->tableau->multistep;
    bool suits =
        problem->space == SPACE_FOURIER && leaves_method_open(problem) && !scheme->jacobian;
    for (int f = 0; f < problem->fields.count; f++) suits &= !scheme->stabiliser[f].coefficient;
    return suits;
}

bool choose_jacobian(const Scheme *scheme) {
    const Problem *problem = scheme->problem;
    int asked = fields_with(problem, A1_JACOBIAN), open = fields_with(problem, A1_DEFAULT);
    if (asked && asked + open < evolving_fields(problem))
        fail_input(place_of(problem, "a1"),
                   "\"jacobian\" couples all fields; give it for all of them, or for none");
    if (asked) return true;
    if (open < evolving_fields(problem) || problem->a0) return false;
    if (!offers_jacobian(problem)) return iterating_pays(scheme);
    bool can_be_singular = false;
    for (int f = 0; f < problem->fields.count; f++) {
        if (default_value(problem, singularity_of(problem, f)) != 0) return false;
        can_be_singular |= !is_number(singularity_of(problem, f), 0);
    }
    if (escapes_a1(problem) || is_nonlocal(problem)) return true;
    if (can_be_singular && !problem->dt && !problem->tableau && !reacts_stiffly(problem))
        return false;
    for (int f = 0; f < problem->fields.count; f++)
        if (misfits_a1(problem, f)) return true;
    if (problem->tableau) return problem->tableau->kind == TABLEAU_ROSENBROCK;
    return !problem->dt && jacobian_pays(problem);
}

/* ark436 is stable only where L is exact. extrap6 only where it damps, and it pays only at tight
 * tolerances. */
static const char *adaptive_tableau(const Problem *problem) {
    bool exact = true, damped = true, second_order = true;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->constrained) continue;
        if (problem->a0 || field->a1.form != A1_DEFAULT) return "ros34pw2";
        Leading leading = leading_term(problem, f);
        exact &= leading.order < 2 || leads_linearly(problem, f, &leading);
        bool nonlocal = is_damped_nonlocally(problem, f);
        second_order &= (nonlocal ? field->order : leading.order) <= 2;
        if (nonlocal) continue;
        damped &= leading.order == field->order && leading.order >= 2 && leading.order % 2 == 0;
    }
    if (exact && second_order) return "ark436";
    bool spectral = problem->space == SPACE_FOURIER || problem->space == SPACE_CHEBYSHEV;
    double tolerance = default_value(problem, problem->tolerance);
    if (damped && tolerance < (spectral ? tight_on_grids : tight_on_cells)) return "extrap6";
    return exact ? "ark436" : "ros34pw2";
}

const Tableau *choose_tableau(const Problem *problem, bool jacobian) {
    if (problem->tableau)
        return problem->tableau->multistep ? known_tableau(problem, "krogstad") : problem->tableau;
    if (problem->dt) return known_tableau(problem, "ars443");
    if (!jacobian) return known_tableau(problem, adaptive_tableau(problem));
    return known_tableau(problem, offers_jacobian(problem) ? "rodas5p" : "rodas4p");
}
