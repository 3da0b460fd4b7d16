/* Starts and ends the libraries, around the serial command line. */
#include "cli/run.h"
#include "mpi/world.h"

#include <fftw3-mpi.h>
#include <petscksp.h>

static PetscErrorCode keep_message(MPI_Comm comm, int line, const char *function, const char *file,
                                   PetscErrorCode code, PetscErrorType type, const char *message,
                                   void *context) {
    (void)comm, (void)line, (void)function, (void)file;
    const char *kind = "";
    PetscErrorMessage(code, &kind, NULL);
    if (type == PETSC_ERROR_INITIAL)
        ns_explain(&((ns_world *)context)->petsc, "PETSc: %s",
                   message && *message ? message : kind);
    return code;
}

/* Kernels act on PETSc's work vectors, and need them aligned as the arena's are. */
static PetscErrorCode allocate(size_t size, PetscBool clear, int line, const char *function,
                               const char *file, void **memory) {
    (void)line, (void)function, (void)file;
    *memory = NULL;
    if (size && posix_memalign(memory, NS_ALIGNMENT, size))
        SETERRQ(PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory; use fewer cells");
    if (size && clear) memset(*memory, 0, size);
    return 0;
}

static PetscErrorCode release(void *memory, int line, const char *function, const char *file) {
    (void)line, (void)function, (void)file;
    free(memory);
    return 0;
}

static PetscErrorCode reallocate(size_t size, int line, const char *function, const char *file,
                                 void **memory) {
    (void)line, (void)function, (void)file;
    void *moved = realloc(*memory, size ? size : 1);
    if (!moved) SETERRQ(PETSC_COMM_SELF, PETSC_ERR_MEM, "out of memory; use fewer cells");
    *memory = moved;
    return 0;
}

/* On a solver that is then dropped, so that a mistake shows before the run. */
static PetscErrorCode try_options(ns_world *world, int count, char **words) {
    /* PETSc passes over the program's name. */
    char *arguments[count + 2], **list = arguments;
    arguments[0] = (char *)world->name;
    for (int i = 0; i <= count; i++) arguments[i + 1] = words[i];
    PetscCall(PetscOptionsInsertArgs(NULL, count + 1, list));
    KSP ksp;
    PetscBool named = PETSC_FALSE;
    PetscCall(PetscOptionsHasName(NULL, NULL, "-pc_type", &named));
    world->ranks.assembles = named;
    PetscCall(KSPCreate(world->work, &ksp));
    PetscErrorCode error = KSPSetFromOptions(ksp);
    PetscCall(KSPDestroy(&ksp));
    return error;
}

static ns_status take_options(ns_ranks *ranks, int count, char **words, ns_fault *fault) {
    ns_world *world = ns_world_of(ranks);
    return try_options(world, count, words)
               ? ns_fail(fault, NS_BAD_INPUT, "%.1000s; check its options", world->petsc.text)
               : NS_OK;
}

static void warn_of_unused_options(const ns_world *world) {
    PetscInt count = 0;
    char **name = NULL, **value = NULL;
    if (world->ranks.own != 0 || PetscOptionsLeftGet(NULL, &count, &name, &value)) return;
    for (PetscInt i = 0; i < count; i++)
        fprintf(stderr,
                "%s: warning: PETSc had no use for -%s; the solver's own options start with --\n",
                world->name, name[i]);
    PetscOptionsLeftRestore(NULL, &count, &name, &value);
}

int ns_mpi_main(const ns_model *model, int argc, char **argv) {
    int threading = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    ns_world world = {{.take_options = take_options,
                       .halo = ns_world_halo,
                       .transposition = ns_world_transposition,
                       .block_transposition = ns_world_block_transposition,
                       .bicgstab = &ns_petsc_bicgstab,
                       .gmres = &ns_petsc_gmres,
                       .matrices = &ns_petsc_matrices,
                       .netcdf = &ns_pnetcdf},
                      model->name};
    ns_world_join(&world);
    PetscMallocSet(allocate, release, reallocate);
    /* Signals stop a run between steps, with a checkpoint. */
    PetscOptionsSetValue(NULL, "-no_signal_handler", NULL);
    PetscPushErrorHandler(keep_message, &world);
    if (PetscInitializeNoArguments()) ns_world_give_up(&world, NS_BAD_INPUT, world.petsc.text);
    fftw_make_planner_thread_safe();
    fftw_mpi_init();
    if (world.ranks.own != 0 && !freopen("/dev/null", "w", stdout))
        ns_world_give_up(&world, NS_FAILED, "cannot open /dev/null");
    int status = ns_main_on(&world.ranks, model, argc, argv);
    if (status == NS_OK) warn_of_unused_options(&world);
    PetscFinalize();
    ns_world_leave(&world);
    MPI_Finalize();
    return status;
}
