/* PETSc's KSP, on the solver layer's operator and preconditioner as shells. A KSP knows only the
 * plain product, so where there is a metric it works on vectors times the root of that. */
#include "solve/krylov.h"
#include "mpi/world.h"

#include <petscksp.h>
#include <string.h>

typedef struct {
    ns_world *world;
    const ns_iteration *iteration;
    KSP ksp;
    Mat operator;
    Vec right, solution;
    double *first;                 /* the preconditioned right-hand side, which is known */
    double *root, *plain;          /* for a metric: its root, and a vector without it */
    bool own_tolerance, own_limit; /* the user has set none */
    void *usual_test;
} Shells;

static void scale(const Shells *self, const double *from, double *to, bool back) {
    size_t size = self->iteration->vectors.size;
    const double *root = self->root;
    if (!root) {
        if (from != to) memcpy(to, from, size * sizeof *to);
    } else if (back) {
        for (size_t i = 0; i < size; i++) to[i] = root[i] > 0 ? from[i] / root[i] : 0;
    } else {
        for (size_t i = 0; i < size; i++) to[i] = root[i] * from[i];
    }
}

static PetscErrorCode multiply(Mat matrix, Vec in, Vec out) {
    Shells *self = NULL;
    const double *from = NULL;
    double *to = NULL;
    PetscCall(MatShellGetContext(matrix, &self));
    PetscCall(VecGetArrayRead(in, &from));
    PetscCall(VecGetArrayWrite(out, &to));
    if (self->root) scale(self, from, self->plain, true);
    self->iteration->apply(self->iteration->context, self->root ? self->plain : (double *)from, to);
    scale(self, to, to, false);
    PetscCall(VecRestoreArrayWrite(out, &to));
    return VecRestoreArrayRead(in, &from);
}

static PetscErrorCode precondition(PC pc, Vec in, Vec out) {
    Shells *self = NULL;
    const double *from = NULL;
    double *to = NULL;
    PetscCall(PCShellGetContext(pc, &self));
    PetscCall(VecGetArrayRead(in, &from));
    PetscCall(VecGetArrayWrite(out, &to));
    if (in != self->right) {
        scale(self, from, to, true);
        self->iteration->precondition(self->iteration->context, to);
    }
    scale(self, in == self->right ? self->first : to, to, false);
    PetscCall(VecRestoreArrayWrite(out, &to));
    return VecRestoreArrayRead(in, &from);
}

/* Beside the usual test: an error that will do, as ns_iteration describes. The smallest singular
 * value of GMRES's Hessenberg matrix shows the gain. */
static PetscErrorCode test(KSP ksp, PetscInt step, PetscReal residual, KSPConvergedReason *reason,
                           void *context) {
    const Shells *self = context;
    const ns_iteration *iteration = self->iteration;
    PetscCall(KSPConvergedDefault(ksp, step, residual, reason, self->usual_test));
    if (*reason || !step || !(iteration->enough > 0) || !self->own_tolerance) return 0;
    PetscReal largest = 0, smallest = 0;
    PetscCall(KSPComputeExtremeSingularValues(ksp, &largest, &smallest));
    if (smallest > 0) *iteration->gain = fmax(*iteration->gain, 1 / smallest);
    if (residual * *iteration->gain <= iteration->enough) *reason = KSP_CONVERGED_ATOL;
    return 0;
}

static void destroy(void *item) {
    Shells *self = item;
    if (self->usual_test) KSPConvergedDefaultDestroy(self->usual_test);
    KSPDestroy(&self->ksp), MatDestroy(&self->operator);
    VecDestroy(&self->right), VecDestroy(&self->solution);
}

static PetscErrorCode is_unset(const char *option, bool *unset) {
    PetscBool given = PETSC_FALSE;
    PetscCall(PetscOptionsHasName(NULL, NULL, option, &given));
    *unset = !given;
    return 0;
}

static PetscErrorCode create(Shells *self, KSPType type) {
    MPI_Comm work = self->world->work;
    PetscInt size = 0;
    PC pc;
    PetscCall(PetscIntCast((PetscInt64)self->iteration->vectors.size, &size));
    PetscCall(VecCreateMPIWithArray(work, 1, size, PETSC_DETERMINE, NULL, &self->right));
    PetscCall(VecCreateMPIWithArray(work, 1, size, PETSC_DETERMINE, NULL, &self->solution));
    PetscCall(
        MatCreateShell(work, size, size, PETSC_DETERMINE, PETSC_DETERMINE, self, &self->operator));
    PetscCall(MatShellSetOperation(self->operator, MATOP_MULT, (void (*)(void))multiply));
    PetscCall(KSPCreate(work, &self->ksp));
    PetscCall(KSPSetOperators(self->ksp, self->operator, self->operator));
    PetscCall(KSPSetType(self->ksp, type));
    if (self->iteration->restart) {
        PetscCall(KSPGMRESSetRestart(self->ksp, self->iteration->restart));
        PetscCall(KSPGMRESSetCGSRefinementType(self->ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
        PetscCall(KSPSetComputeSingularValues(self->ksp, PETSC_TRUE));
    }
    /* Options for a preconditioner are meant for the one of matrices.c. */
    PetscCall(KSPGetPC(self->ksp, &pc));
    PetscCall(PCSetOptionsPrefix(pc, "shell_"));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetContext(pc, self));
    PetscCall(PCShellSetApply(pc, precondition));
    PetscCall(KSPConvergedDefaultCreate(&self->usual_test));
    PetscCall(KSPSetConvergenceTest(self->ksp, test, self, NULL));
    PetscCall(is_unset("-ksp_rtol", &self->own_tolerance));
    PetscCall(is_unset("-ksp_max_it", &self->own_limit));
    PetscCall(KSPSetTolerances(self->ksp, PETSC_DEFAULT, 0, PETSC_DEFAULT, PETSC_DEFAULT));
    return KSPSetFromOptions(self->ksp);
}

static PetscErrorCode solve(Shells *self, int steps, const double *right, double *x,
                            bool *converged) {
    KSPConvergedReason reason;
    PetscCall(KSPSetTolerances(
        self->ksp, self->own_tolerance ? self->iteration->tolerance : PETSC_DEFAULT, PETSC_DEFAULT,
        PETSC_DEFAULT, self->own_limit ? steps : PETSC_DEFAULT));
    PetscCall(VecPlaceArray(self->right, right));
    PetscCall(VecPlaceArray(self->solution, x));
    PetscCall(KSPSolve(self->ksp, self->right, self->solution));
    PetscCall(KSPGetConvergedReason(self->ksp, &reason));
    *converged = reason > 0;
    PetscCall(VecResetArray(self->solution));
    return VecResetArray(self->right);
}

static bool iterate(const ns_iteration *iteration, KSPType type, int uses_in_step, double *x) {
    ns_world *world = ns_world_of(iteration->vectors.team.ranks);
    Shells *self = *iteration->kept;
    if (!self) {
        self = *iteration->kept = ns_allocate_owner(iteration->arena, sizeof *self, destroy);
        if (!self) ns_world_give_up(world, NS_FAILED, "out of memory; use fewer cells");
        *self = (Shells){world, iteration};
        NS_PETSC(world, create(self, type));
    }
    size_t size = iteration->vectors.size;
    const double *metric = iteration->vectors.metric, *right = iteration->right;
    self->iteration = iteration;
    self->first = memcpy(iteration->work, x, size * sizeof *x);
    if (metric) {
        self->root = self->first + size, self->plain = self->root + size;
        for (size_t i = 0; i < size; i++) self->root[i] = sqrt(metric[i]);
        scale(self, right, self->plain + size, false);
        right = self->plain + size;
    }
    bool converged = false;
    NS_PETSC(world, solve(self, iteration->most_uses / uses_in_step, right, x, &converged));
    scale(self, x, x, true);
    return converged;
}

static bool bicgstab(const ns_iteration *iteration, double *x) {
    return iterate(iteration, KSPBCGS, 2, x);
}

static bool gmres(const ns_iteration *iteration, double *x) {
    return iterate(iteration, KSPGMRES, 1, x);
}

const ns_krylov ns_petsc_bicgstab = {4, bicgstab}, ns_petsc_gmres = {4, gmres};
