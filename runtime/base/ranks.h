/* A run on several processes. Each rank holds a slab of the mesh, and all take the same decisions,
 * so that one code serves for any count of them. runtime/mpi supplies the operations; a serial run
 * has no ns_ranks, and the helpers below then do nothing. Every call is collective. */
#pragma once

#include "base/memory.h"
#include "base/parallel.h"

/* Items [first, first + count) of a whole. */
typedef struct {
    size_t first, count;
} ns_share;

/* Shares differ by one item at most, and the larger come first. */
ns_share ns_even_share(size_t items, int parts, int part);
/* FFTW's way: all but the last are full, and those may be empty. */
ns_share ns_block_share(size_t items, int parts, int part);

/* A pattern of messages, made once. It lasts as long as its arena. */
typedef struct ns_exchange {
    void (*run)(struct ns_exchange *exchange, double *from, double *to, bool back);
} ns_exchange;

/* Arrays of planes, each of `units` runs of `unit` numbers. A rank has an even share of the layers,
 * or after a transposition of the units. */
typedef struct {
    size_t layers, depth; /* the latter counts the planes in a layer */
    size_t units, unit;
    int arrays;
    size_t pitch[2]; /* from one array to the next, before and after */
} ns_slab_shape;

/* What a rank has sent, in all. */
typedef struct {
    double messages, bytes, reductions;
} ns_traffic;

struct ns_ranks {
    int count, own;
    int neighbours; /* the other ranks on this machine */

    /* As ns_reduce. Every rank gets the same bits. */
    void (*reduce)(ns_ranks *ranks, int sums, int maxima, double *numbers);
    void (*broadcast)(ns_ranks *ranks, int from, void *bytes, size_t size);
    /* Gives the root the numbers of one other rank, in the place of its own, which must be at least
     * as many. Returns their count. Only those two take part. */
    size_t (*fetch)(ns_ranks *ranks, int from, double *numbers, size_t count);
    /* `from` has this rank's share of each of so many arrays, and `to` gets any stretch of each. */
    void (*redistribute)(ns_ranks *ranks, size_t arrays, ns_share own, const double *from,
                         ns_share wanted, double *to);
    /* See ns_agree. */
    ns_status (*agree)(ns_ranks *ranks, ns_status status, ns_fault *fault);
    ns_traffic (*traffic)(const ns_ranks *ranks);
    /* Of the command line: those that are PETSc's. */
    ns_status (*take_options)(ns_ranks *ranks, int count, char **words, ns_fault *fault);

    /* These give NULL if the arena is exhausted. */
    /* Fills the plane before and the plane after an even share of them, around a period. `from` and
     * `to` are one array, which starts at the plane before. */
    ns_exchange *(*halo)(ns_ranks *ranks, ns_arena *arena, int planes, int blocks_in_plane,
                         int numbers_in_block);
    /* From [array][own plane][unit] to [array][plane][own unit]. */
    ns_exchange *(*transposition)(ns_ranks *ranks, ns_arena *arena, ns_slab_shape shape);
    /* From [plane][number] to [rank][own plane][number], where each rank has a block share of the
     * planes. Both arrays have room for a full block from every rank. */
    ns_exchange *(*block_transposition)(ns_ranks *ranks, ns_arena *arena, size_t planes,
                                        size_t numbers, double *from, double *to);

    const struct ns_krylov *bicgstab, *gmres;
    const struct ns_matrix_ops *matrices;
    bool assembles; /* the user has named a preconditioner, which needs the matrix */
    const struct ns_netcdf *netcdf; /* its functions that write */
};

static inline ns_share ns_overlap(ns_share one, ns_share other) {
    size_t first = one.first > other.first ? one.first : other.first;
    size_t end = one.first + one.count < other.first + other.count ? one.first + one.count
                                                                   : other.first + other.count;
    return (ns_share){first, end > first ? end - first : 0};
}

static inline ns_share ns_times(ns_share share, size_t each) {
    return (ns_share){share.first * each, share.count * each};
}

static inline int ns_rank_count(ns_team team) { return team.ranks ? team.ranks->count : 1; }
static inline int ns_own_rank(ns_team team) { return team.ranks ? team.ranks->own : 0; }
/* The rank that speaks, and writes all but NetCDF. */
static inline bool ns_is_root(ns_team team) { return ns_own_rank(team) == 0; }

static inline ns_share ns_own_share(ns_team team, size_t items) {
    return ns_even_share(items, ns_rank_count(team), ns_own_rank(team));
}

void ns_sum_over_ranks(ns_team team, double *numbers, size_t count);
double ns_largest_over_ranks(ns_team team, double value);
bool ns_on_any_rank(ns_team team, bool holds);
void ns_copy_from_root(ns_team team, void *bytes, size_t size);
/* Gives every rank the bytes of the first one whose score is highest, or NaN. */
void ns_keep_best(ns_team team, double score, void *bytes, size_t size);

/* After work that can fail on some ranks alone: gives all of them one failure, with its message.
 * A rank that has failed may skip any other collective call on its way here; if the rest then wait
 * for it in vain, it ends the program. */
ns_status ns_agree(ns_team team, ns_status status, ns_fault *fault);
