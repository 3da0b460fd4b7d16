/* Halos by PETSc's DMDA, and transpositions. */
#include "mpi/world.h"

#include <fftw3-mpi.h>
#include <petscdmda.h>

/* What every kind starts with. */
typedef struct {
    ns_exchange exchange;
    ns_world *world;
    ns_traffic each[2]; /* of a run, forth and back */
} Counted;

static void count(const Counted *counted, bool back) {
    counted->world->sent.messages += counted->each[back].messages;
    counted->world->sent.bytes += counted->each[back].bytes;
}

static void add_message(ns_traffic *traffic, size_t numbers) {
    traffic->messages += numbers > 0, traffic->bytes += (double)(numbers * sizeof(double));
}

typedef struct {
    Counted counted;
    DM grid;
    Vec view;
} Halo;

static void fill_halo(ns_exchange *exchange, double *from, double *to, bool back) {
    (void)to;
    const Halo *halo = (Halo *)exchange;
    const ns_world *world = halo->counted.world;
    NS_PETSC(world, VecPlaceArray(halo->view, from));
    NS_PETSC(world, DMLocalToLocalBegin(halo->grid, halo->view, INSERT_VALUES, halo->view));
    NS_PETSC(world, DMLocalToLocalEnd(halo->grid, halo->view, INSERT_VALUES, halo->view));
    NS_PETSC(world, VecResetArray(halo->view));
    count(&halo->counted, back);
}

static void destroy_halo(void *item) {
    VecDestroy(&((Halo *)item)->view);
    DMDestroy(&((Halo *)item)->grid);
}

/* A node of the DMDA is a block of cells. Its own way to share the planes is ns_even_share's. */
ns_exchange *ns_world_halo(ns_ranks *ranks, ns_arena *arena, int planes, int blocks_in_plane,
                           int numbers_in_block) {
    ns_world *world = ns_world_of(ranks);
    Halo *halo = ns_allocate_owner(arena, sizeof *halo, destroy_halo);
    if (!halo) return NULL;
    halo->counted = (Counted){{fill_halo}, world};
    size_t plane = (size_t)blocks_in_plane * (size_t)numbers_in_block,
           own = ns_even_share((size_t)planes, ranks->count, ranks->own).count;
    NS_PETSC(world, DMDACreate2d(world->work, DM_BOUNDARY_NONE, DM_BOUNDARY_PERIODIC,
                                 DMDA_STENCIL_STAR, blocks_in_plane, planes, 1, ranks->count,
                                 numbers_in_block, 1, NULL, NULL, &halo->grid));
    NS_PETSC(world, DMSetUp(halo->grid));
    NS_PETSC(world, VecCreateSeqWithArray(PETSC_COMM_SELF, numbers_in_block,
                                          (PetscInt)((own + 2) * plane), NULL, &halo->view));
    if (ranks->count == 2) add_message(halo->counted.each, 2 * plane);
    for (int side = 0; side < 2 && ranks->count > 2; side++) add_message(halo->counted.each, plane);
    return &halo->counted.exchange;
}

/* FFTW's transposition cannot share its planes evenly, as the DMDA does. */
typedef struct {
    Counted counted;
    int *ones, *zeros;
    MPI_Datatype *part[2]; /* by rank: what it exchanges of the slab, and of the lines */
} Transposition;

static void transpose(ns_exchange *exchange, double *from, double *to, bool back) {
    const Transposition *self = (Transposition *)exchange;
    MPI_Alltoallw(from, self->ones, self->zeros, self->part[back], to, self->ones, self->zeros,
                  self->part[!back], self->counted.world->work);
    count(&self->counted, back);
}

static void destroy_transposition(void *item) {
    const Transposition *self = item;
    for (int way = 0; way < 2 && self->part[1]; way++)
        for (int rank = 0; rank < self->counted.world->ranks.count; rank++)
            MPI_Type_free(&self->part[way][rank]);
}

/* So many planes and units of each array, whose planes hold `across` units. */
static MPI_Datatype part_of(const ns_slab_shape *shape, int way, ns_share layers, ns_share units,
                            size_t across) {
    const MPI_Aint number = sizeof(double), plane = (MPI_Aint)(across * shape->unit) * number;
    MPI_Aint start = (MPI_Aint)(layers.first * shape->depth) * plane +
                     (MPI_Aint)(units.first * shape->unit) * number;
    MPI_Datatype one, all, placed;
    MPI_Type_create_hvector((int)(layers.count * shape->depth), (int)(units.count * shape->unit),
                            plane, MPI_DOUBLE, &one);
    MPI_Type_create_hvector(shape->arrays, 1, (MPI_Aint)shape->pitch[way] * number, one, &all);
    MPI_Type_create_hindexed_block(1, 1, &start, all, &placed);
    MPI_Type_commit(&placed);
    MPI_Type_free(&one), MPI_Type_free(&all);
    return placed;
}

ns_exchange *ns_world_transposition(ns_ranks *ranks, ns_arena *arena, ns_slab_shape shape) {
    Transposition *self = ns_allocate_owner(arena, sizeof *self, destroy_transposition);
    if (!self) return NULL;
    *self = (Transposition){{{transpose}, ns_world_of(ranks)}};
    self->ones = NS_NEW(arena, int, ranks->count), self->zeros = NS_NEW(arena, int, ranks->count);
    for (int way = 0; way < 2; way++) self->part[way] = NS_NEW(arena, MPI_Datatype, ranks->count);
    if (arena->exhausted) return NULL;
    size_t own_layers = ns_even_share(shape.layers, ranks->count, ranks->own).count;
    size_t own_units = ns_even_share(shape.units, ranks->count, ranks->own).count,
           each = shape.depth * shape.unit * (size_t)shape.arrays;
    for (int rank = 0; rank < ranks->count; rank++) {
        ns_share layers = ns_even_share(shape.layers, ranks->count, rank),
                 units = ns_even_share(shape.units, ranks->count, rank);
        self->ones[rank] = 1;
        self->part[0][rank] = part_of(&shape, 0, (ns_share){0, own_layers}, units, shape.units);
        self->part[1][rank] = part_of(&shape, 1, layers, (ns_share){0, own_units}, own_units);
        if (rank == ranks->own) continue;
        add_message(&self->counted.each[0], each * own_layers * units.count);
        add_message(&self->counted.each[1], each * layers.count * own_units);
    }
    return &self->counted.exchange;
}

typedef struct {
    Counted counted;
    fftw_plan plan[2];
} BlockTransposition;

static void transpose_blocks(ns_exchange *exchange, double *from, double *to, bool back) {
    const BlockTransposition *self = (BlockTransposition *)exchange;
    fftw_mpi_execute_r2r(self->plan[back], from, to);
    count(&self->counted, back);
}

static void destroy_plans(void *item) {
    const BlockTransposition *self = item;
    for (int way = 0; way < 2; way++)
        if (self->plan[way]) fftw_destroy_plan(self->plan[way]);
}

/* To FFTW it is a matrix with a row for each rank. Both flags together leave out its local
 * transposes. */
ns_exchange *ns_world_block_transposition(ns_ranks *ranks, ns_arena *arena, size_t planes,
                                          size_t numbers, double *from, double *to) {
    const unsigned flags =
        FFTW_ESTIMATE | FFTW_DESTROY_INPUT | FFTW_MPI_TRANSPOSED_IN | FFTW_MPI_TRANSPOSED_OUT;
    ns_world *world = ns_world_of(ranks);
    BlockTransposition *self = ns_allocate_owner(arena, sizeof *self, destroy_plans);
    if (!self) return NULL;
    self->counted = (Counted){{transpose_blocks}, world};
    const ptrdiff_t size[2] = {ranks->count, (ptrdiff_t)planes};
    for (int way = 0; way < 2; way++) {
        self->plan[way] = fftw_mpi_plan_many_transpose(
            size[way], size[!way], (ptrdiff_t)numbers, FFTW_MPI_DEFAULT_BLOCK,
            FFTW_MPI_DEFAULT_BLOCK, from, to, world->work, flags);
        if (!self->plan[way])
            ns_world_give_up(world, NS_FAILED,
                             "FFTW cannot share a grid of this size; use more ranks");
        for (int rank = 0; rank < ranks->count; rank++)
            if (rank != ranks->own)
                add_message(
                    &self->counted.each[way],
                    numbers * ns_block_share(planes, ranks->count, way ? ranks->own : rank).count);
    }
    return &self->counted.exchange;
}
