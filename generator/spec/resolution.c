/* Decides who chooses the mesh, once all keys are known. */
#include "spec/values.h"

static bool has_mesh(const Problem *problem) {
    bool any = false;
    for (int axis = 0; axis < problem->dimension; axis++)
        any |= problem->mesh[axis].mapping || problem->mesh[axis].pattern.count;
    return any;
}

void settle_resolution(Reader *reader) {
    Problem *problem = reader->problem;
    reader->key = "cells";
    if (problem->adaptivity == MESH_AUTO && has_mesh(problem))
        refuse(reader, "\"auto\" chooses its own mesh; give a number of cells, or leave out mesh");
    if (problem->adaptivity == MESH_AUTO && problem->uses_mesh)
        refuse(reader, "\"auto\" changes h and N as the run goes, so the spec cannot use them; "
                       "give a number of cells");
    if (key_given(problem, "cells") || problem->dt || has_mesh(problem) || problem->uses_mesh)
        return;
    /* 64 cells a side make a first look take many seconds. */
    problem->halves_cells = problem->dimension == 3 && problem->space == SPACE_LDG;
    if (problem->dimension == 1) problem->adaptivity = MESH_AUTO_BY_DEFAULT;
}
