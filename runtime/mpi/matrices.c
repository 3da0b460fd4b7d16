/* PETSc's preconditioners for an assembled matrix: smoothed aggregation, or MUMPS's factors. */
#include "mpi/world.h"
#include "solve/matrix.h"

#include <petscksp.h>

typedef struct {
    ns_world *world;
    PC pc;
    Mat matrix;
    Vec right, solution;
} Inverse;

static void destroy(void *item) {
    Inverse *self = item;
    PCDestroy(&self->pc), MatDestroy(&self->matrix);
    VecDestroy(&self->right), VecDestroy(&self->solution);
}

static PetscErrorCode assemble(Inverse *self, const ns_triplets *triplets, PetscInt *index) {
    PetscInt rows = 0, *row = index, *column = index + triplets->entries;
    PetscCall(PetscIntCast((PetscInt64)triplets->rows.count, &rows));
    PetscCall(MatCreate(self->world->work, &self->matrix));
    PetscCall(MatSetSizes(self->matrix, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE));
    PetscCall(MatSetBlockSize(self->matrix, triplets->block));
    PetscCall(MatSetType(self->matrix, MATAIJ));
    for (int64_t n = 0; n < triplets->entries; n++)
        row[n] = (PetscInt)triplets->row[n], column[n] = (PetscInt)triplets->column[n];
    PetscCall(MatSetPreallocationCOO(self->matrix, triplets->entries, row, column));
    PetscCall(MatSetValuesCOO(self->matrix, triplets->value, INSERT_VALUES));
    PetscCall(VecCreateMPIWithArray(self->world->work, triplets->block, rows, PETSC_DETERMINE, NULL,
                                    &self->right));
    return VecCreateMPIWithArray(self->world->work, triplets->block, rows, PETSC_DETERMINE, NULL,
                                 &self->solution);
}

/* Coarse levels need only hold what is nearly constant, and that is each field's mean. */
static PetscErrorCode name_constants(const Inverse *self, const ns_triplets *triplets) {
    Vec constant[triplets->fields];
    MatNullSpace space;
    for (int f = 0; f < triplets->fields; f++) {
        PetscCall(MatCreateVecs(self->matrix, &constant[f], NULL));
        PetscCall(VecStrideSet(constant[f], f * triplets->block / triplets->fields, 1));
        PetscCall(VecNormalize(constant[f], NULL));
    }
    PetscCall(
        MatNullSpaceCreate(self->world->work, PETSC_FALSE, triplets->fields, constant, &space));
    PetscCall(MatSetNearNullSpace(self->matrix, space));
    for (int f = 0; f < triplets->fields; f++) PetscCall(VecDestroy(&constant[f]));
    return MatNullSpaceDestroy(&space);
}

static PetscErrorCode invert(Inverse *self, ns_matrix_method method, bool *failed) {
    PCFailedReason reason;
    PetscCall(PCCreate(self->world->work, &self->pc));
    PetscCall(PCSetOperators(self->pc, self->matrix, self->matrix));
    PetscCall(PCSetType(self->pc, method == NS_PARALLEL_LU ? PCLU : PCGAMG));
    if (method == NS_PARALLEL_LU) {
        PetscCall(PCSetOptionsPrefix(self->pc, "lu_"));
        PetscCall(PCFactorSetMatSolverType(self->pc, MATSOLVERMUMPS));
    }
    PetscCall(PCSetFromOptions(self->pc));
    PetscCall(PCSetUp(self->pc));
    PetscCall(PCGetFailedReasonRank(self->pc, &reason));
    *failed = reason != PC_NOERROR;
    return 0;
}

static ns_status set_up(ns_ranks *ranks, ns_arena *arena, ns_matrix_method method,
                        const ns_triplets *triplets, ns_factors *factors) {
    ns_world *world = ns_world_of(ranks);
    if (!factors->kept) factors->kept = ns_allocate_owner(arena, sizeof(Inverse), destroy);
    NS_TRY(ns_allocated(arena));
    Inverse *self = factors->kept;
    self->world = world;
    destroy(self);
    NS_SCRATCH(scratch, arena->fault);
    PetscInt *index = NS_NEW(&scratch, PetscInt, 2 * triplets->entries);
    NS_TRY(ns_allocated(&scratch));
    bool failed = false;
    for (int64_t n = 0; n < triplets->entries; n++) failed |= !isfinite(triplets->value[n]);
    if (!ns_on_any_rank((ns_team){.ranks = ranks}, failed)) {
        NS_PETSC(world, assemble(self, triplets, index));
        NS_PETSC(world, name_constants(self, triplets));
        NS_PETSC(world, invert(self, method, &failed));
    }
    factors->accuracy =
        ns_on_any_rank((ns_team){.ranks = ranks}, failed) ? NS_UNUSABLE : NS_APPROXIMATE;
    return NS_OK;
}

static void solve(void *kept, const double *right, double *solution) {
    const Inverse *self = kept;
    NS_PETSC(self->world, VecPlaceArray(self->right, right));
    NS_PETSC(self->world, VecPlaceArray(self->solution, solution));
    NS_PETSC(self->world, PCApply(self->pc, self->right, self->solution));
    NS_PETSC(self->world, VecResetArray(self->solution));
    NS_PETSC(self->world, VecResetArray(self->right));
}

const ns_matrix_ops ns_petsc_matrices = {set_up, solve};
