#include "base/parallel.h"

#include "base/fpu.h"
#include "base/ranks.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>

enum { MOST_PIECES = 256 };

/* A forked child has none of the threads that GCC's OpenMP keeps, yet would wait for them. So those
 * of the forking thread end first, and its next loop starts new ones. LLVM's sees to this itself.
 */
#if !defined(__clang__) && __GNUC__ >= 9
static void end_threads(void) { omp_pause_resource_all(omp_pause_soft); }

__attribute__((constructor)) static void watch_forks(void) {
    pthread_atfork(end_threads, NULL, NULL);
}
#endif

void ns_parallel(ns_team team, int count, ns_task *task, void *context) {
    int threads = team.threads < count ? team.threads : count;
    if (threads <= 1) {
        for (int index = 0; index < count; index++) task(context, index);
        return;
    }
    ns_fpu_mode mode = ns_fpu_get();
    /* A thread that starts here inherits the mode, and goes on to serve the host program. */
    ns_fpu_restore(mode & ~(ns_fpu_mode)NS_FLUSH_BITS);
#pragma omp parallel num_threads(threads)
    {
        ns_fpu_mode own = ns_fpu_get();
        ns_fpu_restore(mode);
#pragma omp for schedule(static) nowait
        for (int index = 0; index < count; index++) task(context, index);
        ns_fpu_restore(own);
    }
    ns_fpu_restore(mode);
}

typedef struct {
    size_t count, pieces;
    void *context;
    ns_range_task *task;
    ns_partial *partial; /* in the place of `task`; each piece has `width` numbers of `out` */
    int width;
    double *out;
} Loop;

static Loop loop_over(size_t count, double cost, void *context) {
    size_t pieces = 1;
    while (pieces < MOST_PIECES && 2 * pieces <= count &&
           (double)count * cost >= 2.0 * NS_SMALLEST_PIECE * (double)pieces)
        pieces *= 2;
    return (Loop){count, pieces, context};
}

static size_t start_of(const Loop *loop, int piece) {
    return loop->count * (size_t)piece / loop->pieces;
}

static void run_piece(void *context, int piece) {
    const Loop *loop = context;
    loop->task(loop->context, (int)start_of(loop, piece), (int)start_of(loop, piece + 1));
}

static void reduce_piece(void *context, int piece) {
    const Loop *loop = context;
    loop->partial(loop->context, start_of(loop, piece), start_of(loop, piece + 1),
                  loop->out + (ptrdiff_t)piece * loop->width);
}

void ns_parallel_for(ns_team team, int count, size_t cost, ns_range_task *task, void *context) {
    Loop loop = loop_over((size_t)count, (double)cost, context);
    loop.task = task;
    ns_parallel(team, (int)loop.pieces, run_piece, &loop);
}

void ns_reduce_pieces(ns_team team, ns_reduction what, ns_partial *task, void *context,
                      double *out) {
    Loop loop = loop_over(what.count, what.cost, context);
    double part[loop.pieces][what.sums + what.maxima];
    loop.partial = task, loop.width = what.sums + what.maxima, loop.out = *part;
    ns_parallel(team, (int)loop.pieces, reduce_piece, &loop);
    for (int n = 0; n < loop.width; n++) {
        out[n] = part[0][n];
        for (size_t piece = 1; piece < loop.pieces; piece++)
            if (n < what.sums)
                out[n] += part[piece][n];
            else if (part[piece][n] > out[n] || isnan(part[piece][n]))
                out[n] = part[piece][n];
    }
    if (team.ranks) team.ranks->reduce(team.ranks, what.sums, what.maxima, out);
}
