/* Decides who chooses the mesh, once all keys are known; and if the solver does, the degree. */
#include "spec/values.h"

#include <math.h>

/* With more modes in a cell, a step with the Jacobian costs more than the cells that it saves. */
enum { MOST_MODES = 10, HIGHEST_IN_PLANE = 4, HIGHEST_IN_SPACE = 3 };

static bool has_mesh(const Problem *problem) {
    bool any = false;
    for (int axis = 0; axis < problem->dimension; axis++)
        any |= problem->mesh[axis].mapping || problem->mesh[axis].pattern.count;
    return any;
}

/* These keys suit one degree, or one length of step. */
static bool is_tuned(const Problem *problem) {
    static const char *const keys[] = {"degree", "quadrature", "partition", "interpolate_at", "dt"};
    bool tuned = problem->tableau && problem->tableau->kind != TABLEAU_ROSENBROCK;
    for (int i = 0; i < COUNT_OF(keys); i++) tuned |= key_given(problem, keys[i]);
    return tuned;
}

/* docs/resolution.md has the measurements. */
static int fastest_degree(const Problem *problem) {
    double digits = -log10(default_value(problem, problem->tolerance));
    int degree = digits < 3.5 ? 3 : digits < 5.5 ? 4 : digits < 7.5 ? 5 : 6;
    int highest = problem->dimension == 3       ? HIGHEST_IN_SPACE
                  : problem->dimension == 2     ? HIGHEST_IN_PLANE
                  : problem->space == SPACE_SV ? MAX_SV_DEGREE
                                               : MAX_DEGREE;
    while (degree > DEFAULT_DEGREE &&
           (degree > highest || problem->fields.count * (degree + 1) > MOST_MODES))
        degree--;
    return degree;
}

void settle_resolution(Reader *reader) {
    Problem *problem = reader->problem;
    reader->key = "cells";
    if (problem->adaptivity == MESH_AUTO && has_mesh(problem))
        refuse(reader, "\"auto\" chooses its own mesh; give a number of cells, or leave out mesh");
    if (problem->adaptivity == MESH_AUTO && problem->uses_mesh)
        refuse(reader, "\"auto\" changes h and N as the run goes, so the spec cannot use them; "
                       "give a number of cells");
    if (!key_given(problem, "cells") && problem->dimension == 1 && !problem->dt &&
        !has_mesh(problem) && !problem->uses_mesh)
        problem->adaptivity = MESH_AUTO_BY_DEFAULT;
    bool has_cells = problem->space == SPACE_LDG || problem->space == SPACE_SV;
    if (problem->adaptivity == MESH_FIXED || !has_cells || is_tuned(problem)) return;
    problem->degree = fastest_degree(problem);
    problem->quadrature = problem->degree + SPARE_POINTS;
}
