/* What the generator picks where the spec is silent. docs/stepping.md gives the reasons. */
#include "scheme/scheme.h"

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

bool choose_jacobian(const Problem *problem) {
    int asked = fields_with(problem, A1_JACOBIAN), open = fields_with(problem, A1_DEFAULT);
    if (asked && !offers_jacobian(problem))
        fail_input(place_of(problem, "a1"),
                   "a1 = \"jacobian\" needs the banded solve of 1D \"ldg\" or \"sv\", which this "
                   "%dD \"%s\" problem lacks; use \"constant\", or leave a1 out",
                   problem->dimension, space_name(problem->space));
    if (asked && asked + open < evolving_fields(problem))
        fail_input(place_of(problem, "a1"),
                   "\"jacobian\" couples all fields; give it for all of them, or for none");
    if (asked) return true;
    if (open < evolving_fields(problem) || !offers_jacobian(problem) || problem->a0) return false;
    for (int f = 0; f < problem->fields.count; f++)
        if (constraint_floats(problem, f)) return false;
    if (escapes_a1(problem)) return true;
    return problem->tableau ? problem->tableau->kind == TABLEAU_ROSENBROCK : !problem->dt;
}

/* ark436 is stable only where L is exact. extrap6 only where it damps, and it pays only at tight
 * tolerances: sooner where its six factorisations a step are cheap. */
static const char *adaptive_tableau(const Problem *problem) {
    bool exact = true, damped = true, second_order = true;
    for (int f = 0; f < problem->fields.count; f++) {
        const Field *field = &problem->fields.item[f];
        if (field->constrained) continue;
        if (problem->a0 || field->a1.form != A1_DEFAULT) return "ros34pw2";
        Leading leading = leading_term(problem, f);
        exact &= leading.order < 2 || leads_linearly(problem, f, &leading);
        second_order &= leading.order <= 2;
        damped &= leading.order == field->order && leading.order >= 2 && leading.order % 2 == 0;
    }
    if (exact && second_order) return "ark436";
    bool spectral = problem->space == SPACE_FOURIER || problem->space == SPACE_CHEBYSHEV;
    double tolerance = problem->tolerance ? default_value(problem, problem->tolerance) : 1e-6;
    if (damped && tolerance < (spectral ? 1e-5 : 1e-6)) return "extrap6";
    return exact ? "ark436" : "ros34pw2";
}

const Tableau *choose_tableau(const Problem *problem, bool jacobian) {
    if (problem->tableau) return problem->tableau;
    if (problem->dt) return known_tableau(problem, "ars443");
    return known_tableau(problem, jacobian ? "rodas5p" : adaptive_tableau(problem));
}
