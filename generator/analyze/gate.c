#include "analyze/gate.h"

#include "analyze/analysis.h"
#include "base/text.h"
#include "expr/walk.h"
#include "scheme/scheme.h"
#include "scheme/system.h"

#include <math.h>

/* The eigenvalues of more modes in a cell would take longer than the compiler does. */
enum { MOST_MODES = 40 };

/* The mesh on which the frozen scheme outgrows the equation most; its growth is zero if none does.
 */
static FrozenMesh worst_mesh(const Problem *problem, int axis) {
    Frozen frozen = frozen_analysis(problem, axis, NULL);
    FrozenMesh worst = {0};
    EACH (mesh, frozen.meshes)
        if (mesh->growth > worst.growth) worst = *mesh;
    return worst;
}

/* Growth that would not double an error over the whole run is no reason to change anything. */
static FrozenMesh unstable_mesh(const Problem *problem) {
    double duration = default_value(problem, subtract(problem->t_end, problem->t_start));
    int modes = __builtin_popcount(whole_system(problem, 0).fields) * (problem->degree + 1);
    for (int axis = 0; axis < problem->dimension && modes <= MOST_MODES; axis++) {
        FrozenMesh worst = worst_mesh(problem, axis);
        if (worst.growth * duration > M_LN2) return worst;
    }
    return (FrozenMesh){0};
}

/* Derivatives along different axes commute in the tensor basis alone. Above second order, a term
 * such as u_xxxy relies on that to be outweighed by the others. */
static bool needs_tensor_basis(const Problem *problem) {
    for (int f = 0; f < problem->fields.count; f++) {
        Leading leading = leading_term(problem, f);
        EACH (path, leading.paths)
            if (leading.order > 2 && is_cross_term(path, leading.order)) return true;
    }
    return false;
}

/* A spec with dt keeps the traces that each field would have alone, unless they are unstable. */
void choose_stable_defaults(Problem *problem) {
    choose_fastest_degree(problem);
    if (!has_cells(problem)) return;
    if (!problem->dt && !key_given(problem, "basis") &&
        (needs_tensor_basis(problem) || walls_want_tensor_basis(problem)))
        problem->basis = BASIS_TENSOR;
    if (!is_system(problem)) return;
    const SystemTraces choices[] = {{0}, system_traces(problem), central_traces(problem)};
    const int first = !problem->dt;
    for (int i = first; i < COUNT_OF(choices); i++) {
        problem->system = choices[i];
        if (unstable_mesh(problem).growth == 0) return;
    }
    problem->system = choices[first];
}

static void warn_of_system(const Problem *problem) {
    FrozenMesh worst = unstable_mesh(problem);
    if (worst.growth == 0) return;
    warn_input(equation_place(problem, 0),
               "the scheme is unstable where the system is not: with the terms of order %d, waves "
               "on %d cells grow at a rate of %.3g; use another space, or choose their traces as "
               "in dx(e, \"-\") and check them with gen analyze",
               worst.blamed_order, worst.cells, worst.growth);
}

static bool chooses_fluxes(const Problem *problem) {
    bool chosen = problem->flux.faces.count > 0;
    EACH (field, problem->fields) {
        chosen |= has_upwinding(field);
        ExprList nodes = nodes_below(&field->equation, 1);
        EACH (node, nodes) chosen |= (*node)->op == OP_DERIVATIVE && (*node)->arity == 2;
    }
    return chosen;
}

static bool warns_of_whole(const Term *term, Place place, const char *variant) {
    Verdict plane = judge_plane(term, true), walls = judge_walls(term, true);
    bool oblique = plane.analysed && !plane.stable;
    if (!oblique && (!walls.analysed || walls.stable)) return false;
    warn_input(place,
               "%sthe flux %s is unstable %s: they grow at a rate of %.3g |c| / h^%d; try others "
               "with gen analyze",
               variant, term->flux, oblique ? "for oblique waves" : "for modes at the walls",
               oblique ? plane.growth : walls.growth, term->order);
    return true;
}

/* For one field the default fluxes of LDG are stable by an energy estimate, so most specs cost
 * nothing here. */
void warn_of_instability(const Problem *problem) {
    if (!has_cells(problem)) return;
    if (problem->space == SPACE_LDG && !chooses_fluxes(problem)) {
        if (is_system(problem)) warn_of_system(problem);
        return;
    }
    Arena *arena = problem->graph->arena;
    Place place =
        key_given(problem, "flux") ? place_of(problem, "flux") : equation_place(problem, 0);
    const char *variant =
        *problem->variant ? format_text(arena, "with %s, ", problem->variant) : "";
    for (int axis = 0; axis < problem->dimension; axis++) {
        SubjectList subjects = leading_subjects(problem, axis);
        EACH (subject, subjects) {
            Term term = term_judge(*subject, NULL);
            if (term.stable && axis == 0 && warns_of_whole(&term, place, variant)) return;
            if (term.stable) continue;
            warn_input(place,
                       "%sthe flux %s is unstable: waves of k h = %.3g grow at a rate of %.3g "
                       "|c| / h^%d; gen analyze --all-fluxes lists stable ones",
                       variant, term.flux, term.growth.theta, term.growth.value, term.order);
            return;
        }
        FrozenMesh worst = worst_mesh(problem, axis);
        if (worst.growth == 0) continue;
        warn_input(place,
                   "%s%s makes the flux unstable: on %d cells, waves grow at a rate of "
                   "%.3g; gen analyze --all-fluxes lists stable ones",
                   variant, worst.blamed_order < 2 ? "convection" : "the coupling", worst.cells,
                   worst.growth);
        return;
    }
}
