/* The choices that do not depend on the space: the tableau, and each field's stabiliser. */
#pragma once

#include "scheme/leading.h"
#include "scheme/stages.h"

typedef struct {
    A1Choice a1; /* never A1_DEFAULT */
    int order;
    /* L, written as in a spec. Its a1 is SYM_COEFFICIENT `field` if `varies`, else SYM_LEVEL. NULL
     * for A1_NONE and A1_JACOBIAN. */
    Expr *term;
    bool varies;
    Expr *coefficient; /* c, in jets, signed to be positive; NULL unless L has an a1 */
    Expr *a0;
    double bound; /* the smallest stable a1 / c */
} Stabiliser;

/* What the generated code takes for granted: `positive` is a function of x, t and the parameters.
 */
typedef struct {
    Expr *positive;
    const char *otherwise;
} Assumption;

typedef struct Scheme {
    const Problem *problem;
    const Problem *stated; /* before any term was added for the walls */
    const Tableau *tableau;
    Stages stages;
    int order, error_order;
    bool jacobian;
    bool newton;    /* each stage is solved whole, by Newton's method; `jacobian` is then set too */
    bool multistep; /* adaptive steps are those of the exponential Adams methods instead */
    bool needs_jacobian; /* a field is damped only through another */
    uint32_t guarded;    /* the fields that nonlinear terms of `problem` read as max(u, 0) */
    Stabiliser stabiliser[MAX_FIELDS];
    LIST(Assumption) assumptions;
    const struct Scheme *rival; /* the same, with the method that a run may change to; or NULL */
} Scheme;

Scheme *scheme_create(const Problem *problem);
/* degree.c: does so if the solver chooses its mesh, and the spec leaves the degree open. */
void choose_fastest_degree(Problem *problem);

/* Notes that the code relies on the sign of a term's coefficient, which parameters could change. */
void assume_sign(Scheme *scheme, Expr *coefficient, Sign sign, int order);
/* Whether any stage takes this action. */
bool scheme_acts(const Scheme *scheme, Action action);
/* 1 if a field's constraint fixes it only up to a constant, and else 0; in the parameters. */
Expr *singularity_of(const Problem *problem, int field);
/* Whether it does so whatever they are. */
bool constraint_is_singular(const Problem *problem, int field);
/* inflow.c: on a Chebyshev grid, the problem with penalties for the values of convected fields. */
const Problem *with_weak_inflow(const Problem *problem);
/* Whether a condition is a value of a Hamilton-Jacobi equation, which enters by a penalty. */
bool takes_godunov_penalty(const Problem *problem, const Condition *condition);
/* In jets: what the rate at its wall gains from a datum that stands `distance` outside. */
Expr *godunov_penalty(const Problem *problem, const Condition *condition, Expr *datum,
                      Expr *distance);
/* implicit.c: whether the stages must be solved whole. It refuses keys that rule that out. */
bool choose_newton(const Problem *problem);
/* The implicit half of a tableau, as both of its halves. */
const Tableau *implicit_half(const Problem *problem);
/* Whether it holds integral(), a scalar, or a wall condition with unknowns. */
bool is_nonlocal(const Problem *problem);
/* In jets: what multiplies a jet's change in a field's mass, and in its rate. The field's hidden
 * rate counts towards the mass. */
Expr *mass_slope(const Problem *problem, int field, Expr *jet);
Expr *rate_slope(const Problem *problem, int field, Expr *jet);
/* The jets for which either is not zero. */
ExprList acting_jets(const Problem *problem, int field);
/* pressure.c: the problem with an equation for each pressure. */
const Problem *with_pressure_equations(const Problem *problem);
/* masses.c: whether the space can present the rate M^-1 F for every field that has a mass M. */
bool inverts_masses(const Problem *problem);
/* Whether that leaves of the highest term only convection, which takes no a1. */
bool mass_tames_leading_term(const Problem *problem, int field);
/* radial.c: the problem with the terms in 1 / x of each div as the space takes them. */
const Problem *with_radial_terms(const Problem *problem);
/* weak_walls.c: on a Chebyshev grid, the problem with fluxes for conditions that hold unknowns. */
const Problem *with_weak_walls(const Problem *problem);
/* background.c: the problem with two more integrals for each constraint that can be singular. */
const Problem *with_backgrounds(const Problem *problem);
/* Whether small errors in a field can upset its equation: a coefficient of order 3 or more depends
 * on it, and all but vanishes in places. */
bool is_fragile(const Problem *problem, int field);
/* Whether that is so at any order, for any field. */
bool is_degenerate(const Problem *problem);
/* The word for a form in specs and reports. */
const char *a1_name(A1Form form);

/* The parts of scheme_create. */
/* Whether the coefficient depends on the unknowns, and all but vanishes on part of the data. */
bool degenerates_on_data(const Problem *problem, const Leading *leading);
uint32_t fields_to_guard(const Problem *problem);
const Problem *with_guards(const Problem *problem, uint32_t fields);
/* Whether the space factors the Jacobian, rather than iterate on it. */
bool offers_jacobian(const Problem *problem);
bool choose_jacobian(const Scheme *scheme);
/* The tableau of the scheme's rival, which has the Jacobian if it is implicit; NULL for none. */
const Tableau *choose_rival(const Scheme *scheme);
bool choose_multistep(const Scheme *scheme);
/* Whether a box solves directly beside its walls in that basis, and so gains by it. */
bool walls_want_tensor_basis(const Problem *problem);
bool needs_exact_jacobian(const Problem *problem, const Tableau *tableau);
static inline bool has_jacobian(const Scheme *scheme) {
    return scheme->jacobian || (scheme->rival && scheme->rival->jacobian);
}
const Tableau *choose_tableau(const Problem *problem, bool jacobian);
Stabiliser stabiliser_create(Scheme *scheme, int field, A1Choice a1);
void assume_regular_constraints(Scheme *scheme);
void check_well_posed(Scheme *scheme, int field);
/* peaks.c: warns of a term with a peak in an unknown that is too narrow to be seen. */
void check_for_peaks(const Problem *problem, int field);
