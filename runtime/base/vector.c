#include "base/vector.h"

enum { GROUP = 4 };

/* These loops do so little with each number that it counts for less when they are shared out. */
static const double cost_of_number = 0.25;

typedef struct {
    int terms, count;
    double *const *term;
    const ns_combination *combination;
} Work;

NS_INLINE ns_mask combine_range(const Work *work, int count, size_t first, size_t end) {
    const ns_combination pair[2] = {work->combination[0], work->combination[count - 1]};
    double *const *term = work->term;
    int terms = work->terms;
    ns_mask largest = {0};
    for (size_t at = first; at < end; at += GROUP) {
        ns_vec sum[2][GROUP];
        NS_UNROLL
        for (int k = 0; k < count * GROUP; k++) {
            const ns_vec *base = (const ns_vec *)pair[k / GROUP].base;
            sum[k / GROUP][k % GROUP] = base ? base[at + (size_t)(k % GROUP)] : ns_splat(0);
        }
        for (int j = 0; j < terms; j++) {
            const ns_vec *values = (const ns_vec *)term[j] + at;
            NS_UNROLL
            for (int k = 0; k < count * GROUP; k++)
                sum[k / GROUP][k % GROUP] += pair[k / GROUP].weight[j] * values[k % GROUP];
        }
        NS_UNROLL
        for (int k = 0; k < count * GROUP; k++)
            ((ns_vec *)pair[k / GROUP].out)[at + (size_t)(k % GROUP)] = sum[k / GROUP][k % GROUP];
        NS_UNROLL
        for (int k = 0; k < GROUP; k++) largest = ns_larger_bits(largest, sum[0][k]);
    }
    return largest;
}

static void combine_blocks(void *context, size_t first, size_t end, double *out) {
    const Work *work = context;
    first *= NS_BLOCK / NS_WIDTH, end *= NS_BLOCK / NS_WIDTH;
    *out = ns_largest_of_bits(work->count == 1 ? combine_range(work, 1, first, end)
                                               : combine_range(work, 2, first, end));
}

double ns_combine(ns_vectors vectors, int terms, double *const *term, int count,
                  const ns_combination *combination) {
    /* Terms with no weight are left out, as they may not have been written. */
    double *used[terms + 1], weight[2][terms + 1], largest = 0;
    ns_combination compact[2] = {combination[0], combination[count - 1]};
    Work work = {0, count, used, compact};
    for (int j = 0; j < terms; j++) {
        if (compact[0].weight[j] == 0 && compact[1].weight[j] == 0) continue;
        for (int k = 0; k < 2; k++) weight[k][work.terms] = compact[k].weight[j];
        used[work.terms++] = term[j];
    }
    for (int k = 0; k < 2; k++) compact[k].weight = weight[k];
    ns_reduction what = {.maxima = 1, vectors.size / NS_BLOCK, cost_of_number * NS_BLOCK};
    ns_reduce(vectors.team, what, combine_blocks, &work, &largest);
    return largest;
}

typedef struct {
    ns_parts parts;
    const double *weight, *a, *b;
} Norms;

static void add_squares(void *context, size_t first, size_t end, double *out) {
    const Norms *norms = context;
    const ns_vec *value = (const ns_vec *)norms->a, *weight = (const ns_vec *)norms->weight;
    ns_vec sum = {0};
    for (size_t at = first; at < end; at++) sum += weight[at] * value[at] * value[at];
    *out = ns_lane_sum(sum);
}

double ns_norm(ns_vectors vectors, const double *vector) {
    ns_reduction what = {1, 0, vectors.size / NS_WIDTH, cost_of_number * NS_WIDTH};
    double square = 0;
    ns_reduce(vectors.team, what, add_squares, &(Norms){{0}, vectors.weight, vector}, &square);
    return sqrt(square);
}

NS_INLINE ns_vec square_at(const Norms *norms, const double *weight, size_t at) {
    ns_vec value = *(const ns_unaligned *)(norms->a + at);
    if (norms->b) value -= *(const ns_unaligned *)(norms->b + at);
    return *(const ns_unaligned *)(weight + at) * value * value;
}

/* A solver may have been built for narrower vectors than the runtime, so runs may end anywhere. */
static void add_parts(void *context, size_t first, size_t end, double *out) {
    const Norms norms = *(const Norms *)context;
    size_t run = norms.parts.run, round = run * (size_t)norms.parts.count;
    for (int part = 0; part < norms.parts.count; part++) {
        const double *weight =
            norms.weight + (norms.parts.weighed_as[part] - part) * (ptrdiff_t)run;
        ns_vec sum = {0}, other = {0};
        for (size_t start = first / round * round + (size_t)part * run; start < end;
             start += round) {
            size_t at = start > first ? start : first, stop = start + run < end ? start + run : end;
            /* Two sums, as one would wait for its own additions. */
            for (; at + 2 * NS_WIDTH <= stop; at += 2 * NS_WIDTH)
                sum += square_at(&norms, weight, at),
                    other += square_at(&norms, weight, at + NS_WIDTH);
            if (at + NS_WIDTH <= stop) sum += square_at(&norms, weight, at), at += NS_WIDTH;
            for (; at < stop; at++) {
                double value = norms.b ? norms.a[at] - norms.b[at] : norms.a[at];
                sum += ns_splat(weight[at] * value * value / NS_WIDTH);
            }
        }
        out[part] = ns_lane_sum(sum + other);
    }
}

void ns_part_norms(ns_vectors vectors, ns_parts parts, const double *a, const double *b,
                   double *out) {
    if (parts.count == 1) parts.run = parts.end;
    ns_reduce(vectors.team, (ns_reduction){parts.count, 0, parts.end, cost_of_number}, add_parts,
              &(Norms){parts, vectors.weight, a, b}, out);
    for (int part = 0; part < parts.count; part++) out[part] = sqrt(out[part]);
}
