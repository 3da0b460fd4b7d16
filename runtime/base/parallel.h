/* Loops on threads. Work is cut by its size alone, so results are the same bits at any thread
 * count. Tasks run in the caller's floating-point mode. */
#pragma once

#include <stddef.h>

/* A piece of fewer doubles takes less time than handing it to a thread. */
enum { NS_SMALLEST_PIECE = 1 << 13 };

typedef struct ns_ranks ns_ranks;

/* Those who share a run's work. */
typedef struct {
    int threads;
    ns_ranks *ranks; /* NULL in a serial run; see ranks.h */
} ns_team;

typedef void ns_task(void *context, int index);
void ns_parallel(ns_team team, int count, ns_task *task, void *context);

/* Runs a task on ranges of [0, count). `cost` is the rough number of doubles that an item touches.
 */
typedef void ns_range_task(void *context, int first, int end);
void ns_parallel_for(ns_team team, int count, size_t cost, ns_range_task *task, void *context);

/* Over `count` items, `sums` numbers are to be added, and then `maxima` maximised. */
typedef struct {
    int sums, maxima;
    size_t count;
    double cost; /* zero keeps the items in one range */
} ns_reduction;

/* Writes those numbers for a range of the items. */
typedef void ns_partial(void *context, size_t first, size_t end, double *out);
void ns_reduce_pieces(ns_team team, ns_reduction what, ns_partial *task, void *context,
                      double *out);

/* Every sum, norm and maximum over a mesh is taken by this call. A maximum keeps a NaN. */
static inline void ns_reduce(ns_team team, ns_reduction what, ns_partial *task, void *context,
                             double *out) {
    if ((double)what.count * what.cost < 2 * NS_SMALLEST_PIECE && !team.ranks)
        task(context, 0, what.count, out);
    else
        ns_reduce_pieces(team, what, task, context, out);
}
