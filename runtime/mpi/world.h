/* The operations of base/ranks.h, on MPI, PETSc, FFTW and PnetCDF. No other folder sees those. */
#pragma once

#include "base/ranks.h"

#include <petscsys.h>

typedef struct {
    ns_ranks ranks;
    const char *name; /* of the program */
    MPI_Comm work;    /* PETSc's own operations use it too */
    MPI_Comm control; /* for agreements, which must not be mistaken for work that a rank skips */
    MPI_Op larger;    /* it keeps a NaN */
    ns_traffic sent;
    bool has_failed; /* the ranks have agreed on that */
    ns_fault petsc;  /* its last error */
} ns_world;

static inline ns_world *ns_world_of(ns_ranks *ranks) { return (ns_world *)ranks; }

/* collectives.c */
void ns_world_join(ns_world *world);
void ns_world_leave(ns_world *world);
/* For a rank that cannot tell the others. */
_Noreturn void ns_world_give_up(const ns_world *world, ns_status status, const char *message);

/* A failure within PETSc may have left other ranks anywhere. */
#define NS_PETSC(world, call)                                                                      \
    ((call) ? ns_world_give_up(world, NS_FAILED, (world)->petsc.text) : (void)0)

/* exchanges.c */
ns_exchange *ns_world_halo(ns_ranks *ranks, ns_arena *arena, int planes, int blocks_in_plane,
                           int numbers_in_block);
ns_exchange *ns_world_transposition(ns_ranks *ranks, ns_arena *arena, ns_slab_shape shape);
ns_exchange *ns_world_block_transposition(ns_ranks *ranks, ns_arena *arena, size_t planes,
                                          size_t numbers, double *from, double *to);

/* krylov.c, matrices.c and pnetcdf.c */
extern const struct ns_krylov ns_petsc_bicgstab, ns_petsc_gmres;
extern const struct ns_matrix_ops ns_petsc_matrices;
extern const struct ns_netcdf ns_pnetcdf;
