/* Reductions, and the ways in which ranks stop together. */
#include "mpi/world.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

/* Seconds that a rank which has failed waits for the others. Each then waits a little longer than
 * the one before, so that a single one speaks. */
static const double patience = 3, stagger = 0.1, longest_stagger = 30;
enum { LONGEST_MESSAGE = 1 << 27 }; /* in numbers, whose bytes an int must count */

static void keep_larger(void *in, void *kept, int *count, MPI_Datatype *type) {
    (void)type;
    for (int i = 0; i < *count; i++) {
        double value = ((const double *)in)[i], *own = (double *)kept + i;
        if (value > *own || isnan(value)) *own = value;
    }
}

static void reduce(ns_ranks *ranks, int sums, int maxima, double *numbers) {
    const ns_world *world = ns_world_of(ranks);
    if (sums) MPI_Allreduce(MPI_IN_PLACE, numbers, sums, MPI_DOUBLE, MPI_SUM, world->work);
    if (maxima)
        MPI_Allreduce(MPI_IN_PLACE, numbers + sums, maxima, MPI_DOUBLE, world->larger, world->work);
}

static void broadcast(ns_ranks *ranks, int from, void *bytes, size_t size) {
    ns_world_of(ranks)->sent.reductions++;
    (MPI_Bcast)(bytes, (int)size, MPI_BYTE, from, ns_world_of(ranks)->work);
}

/* A message that is not full is the last. Sends wait for the root, which would otherwise have to
 * keep them all. */
static size_t fetch(ns_ranks *ranks, int from, double *numbers, size_t count) {
    MPI_Comm work = ns_world_of(ranks)->work;
    size_t done = 0;
    for (int part = LONGEST_MESSAGE; part == LONGEST_MESSAGE; done += (size_t)part) {
        part = count - done < LONGEST_MESSAGE ? (int)(count - done) : LONGEST_MESSAGE;
        if (ranks->own == from) {
            MPI_Ssend(numbers + done, part, MPI_DOUBLE, 0, 0, work);
        } else {
            MPI_Status arrival;
            (MPI_Recv)(numbers + done, part, MPI_DOUBLE, from, 0, work, &arrival);
            MPI_Get_count(&arrival, MPI_DOUBLE, &part);
        }
    }
    return done;
}

static void redistribute(ns_ranks *ranks, size_t arrays, ns_share own, const double *from,
                         ns_share wanted, double *to) {
    MPI_Comm work = ns_world_of(ranks)->work;
    ns_share mine[2] = {own, wanted}, all[ranks->count][2];
    int count[2][ranks->count], start[2][ranks->count];
    (MPI_Allgather)(mine, sizeof mine, MPI_BYTE, all, sizeof mine, MPI_BYTE, work);
    for (int way = 0; way < 2; way++)
        for (int rank = 0; rank < ranks->count; rank++) {
            ns_share part = ns_overlap(mine[way], all[rank][!way]);
            count[way][rank] = (int)part.count;
            start[way][rank] = part.count ? (int)(part.first - mine[way].first) : 0;
        }
    for (size_t n = 0; n < arrays; n++)
        (MPI_Alltoallv)(from + n * own.count, count[0], start[0], MPI_DOUBLE, to + n * wanted.count,
                        count[1], start[1], MPI_DOUBLE, work);
}

static void pause_for(double seconds) {
    struct timespec left = {(time_t)seconds, (long)(1e9 * fmod(seconds, 1))};
    while (nanosleep(&left, &left) != 0) continue;
}

void ns_world_give_up(const ns_world *world, ns_status status, const char *message) {
    pause_for(fmin(stagger * world->ranks.own, longest_stagger));
    fprintf(stderr, "%s: error: on rank %d: %s\n", world->name, world->ranks.own, message);
    MPI_Abort(MPI_COMM_WORLD, (int)status);
    abort();
}

/* Divergence and interruption come from reductions, and so on all ranks at once. */
static bool may_be_local(ns_status status) { return status == NS_FAILED || status == NS_BAD_INPUT; }

/* After a failure the ranks may be at different agreements, so they hold no more. */
static ns_status agree(ns_ranks *ranks, ns_status status, ns_fault *fault) {
    ns_world *world = ns_world_of(ranks);
    if (world->has_failed) return status;
    int first = may_be_local(status) ? ranks->own : ranks->count, done = 0;
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, world->control, &request);
    for (double deadline = MPI_Wtime() + patience; !done;) {
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
        if (!done && may_be_local(status) && MPI_Wtime() > deadline)
            ns_world_give_up(world, status, fault->text);
    }
    if (first == ranks->count) return status;
    world->has_failed = true;
    struct {
        ns_status status;
        ns_fault fault;
    } failure = {status};
    if (first == ranks->own) failure.fault = *fault;
    (MPI_Bcast)(&failure, sizeof failure, MPI_BYTE, first, world->control);
    *fault = failure.fault;
    return failure.status;
}

/* PETSc counts the reductions, ours too, if it was built with logging. */
static ns_traffic traffic(const ns_ranks *ranks) {
    ns_traffic sent = ((const ns_world *)ranks)->sent;
#if defined(PETSC_USE_LOG)
    sent.reductions += petsc_allreduce_ct;
#endif
    return sent;
}

void ns_world_join(ns_world *world) {
    ns_ranks *ranks = &world->ranks;
    MPI_Comm machine;
    MPI_Comm_dup(MPI_COMM_WORLD, &world->work);
    MPI_Comm_dup(MPI_COMM_WORLD, &world->control);
    MPI_Comm_size(world->work, &ranks->count);
    MPI_Comm_rank(world->work, &ranks->own);
    MPI_Comm_split_type(world->work, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &ranks->neighbours);
    MPI_Comm_free(&machine);
    ranks->neighbours--;
    MPI_Op_create(keep_larger, true, &world->larger);
    ranks->reduce = reduce, ranks->broadcast = broadcast, ranks->fetch = fetch;
    ranks->redistribute = redistribute, ranks->agree = agree, ranks->traffic = traffic;
}

void ns_world_leave(ns_world *world) {
    MPI_Op_free(&world->larger);
    MPI_Comm_free(&world->control);
    MPI_Comm_free(&world->work);
}
