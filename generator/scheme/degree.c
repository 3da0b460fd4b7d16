/* The degree for a mesh that adapts. docs/resolution.md has the measurements. */
#include "scheme/scheme.h"
#include "spec/spec.h"

#include "expr/jets.h"
#include "expr/tangent.h"
#include "expr/walk.h"

#include <math.h>

/* With more modes in a cell, a step with the Jacobian costs more than the cells that it saves. */
enum { MOST_MODES = 10, HIGHEST_IN_PLANE = 4, HIGHEST_IN_SPACE = 3, HIGHEST_AT_JUMPS = 3 };

/* These keys suit one degree, or one length of step. */
static bool is_tuned(const Problem *problem) {
    static const char *const keys[] = {"degree", "quadrature", "partition", "interpolate_at", "dt"};
    bool tuned = problem->tableau && problem->tableau->kind != TABLEAU_ROSENBROCK;
    for (int i = 0; i < COUNT_OF(keys); i++) tuned |= key_given(problem, keys[i]);
    /* A penalty is stable only up to some degree. */
    EACH (face, problem->flux.faces) tuned |= looks_inside_cells(*face);
    return tuned;
}

static bool can_switch(Expr *e) {
    ExprList nodes = nodes_below(&e, 1);
    EACH (node, nodes) {
        Op op = (*node)->op;
        if (is_step(op) || op == OP_MIN || op == OP_MAX || op == OP_ABS) return true;
    }
    return false;
}

/* Nothing rounds off a jump in a first-order equation, and a nonlinear one makes its own. */
static bool can_jump(const Field *field) {
    if (field->order != 1) return false;
    Expr *equation = expand(field->equation);
    ExprList jets = symbols_in(equation, SYM_JET);
    EACH (jet, jets)
        if (jet_order(*jet) && (partial(equation, *jet)->uses & USES_UNKNOWNS)) return true;
    return can_switch(field->initial);
}

static int highest_useful(const Problem *problem) {
    if (is_degenerate(problem)) return DEFAULT_DEGREE;
    EACH (field, problem->fields)
        if (can_jump(field)) return HIGHEST_AT_JUMPS;
    if (problem->dimension > 1)
        return problem->dimension == 2 ? HIGHEST_IN_PLANE : HIGHEST_IN_SPACE;
    return problem->space == SPACE_SV ? MAX_SV_DEGREE : MAX_DEGREE;
}

void choose_fastest_degree(Problem *problem) {
    bool has_cells = problem->space == SPACE_LDG || problem->space == SPACE_SV;
    if (problem->adaptivity == MESH_FIXED || !has_cells || is_tuned(problem)) return;
    double digits = -log10(default_value(problem, problem->tolerance));
    int degree = digits < 3.5 ? 3 : digits < 5.5 ? 4 : digits < 7.5 ? 5 : 6;
    int highest = highest_useful(problem);
    while (degree > DEFAULT_DEGREE &&
           (degree > highest || problem->fields.count * (degree + 1) > MOST_MODES))
        degree--;
    problem->degree = degree;
    problem->quadrature = degree + SPARE_POINTS;
}
