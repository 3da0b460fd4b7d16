#include "core/vector.h"

#include "core/parallel.h"
#include "nullstep/simd.h"

enum { GROUP = 4, MOST_PIECES = 64, SMALLEST_PIECE = 1 << 15 };

typedef struct {
    size_t blocks;
    int pieces, terms, count;
    double *const *term;
    const ns_combination *combination;
    double largest[MOST_PIECES];
} Work;

/* As integers, magnitudes keep their order, and NaN comes last. */
NS_INLINE ns_mask larger_bits(ns_mask kept, ns_vec value) {
    ns_mask bits = (ns_mask)ns_abs(value), wins = bits > kept;
    return (wins & bits) | (~wins & kept);
}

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
        for (int k = 0; k < GROUP; k++) largest = larger_bits(largest, sum[0][k]);
    }
    return largest;
}

static void combine_piece(void *context, int piece) {
    Work *work = context;
    size_t per_block = NS_BLOCK / NS_WIDTH, pieces = (size_t)work->pieces;
    size_t first = work->blocks * (size_t)piece / pieces * per_block;
    size_t end = work->blocks * (size_t)(piece + 1) / pieces * per_block;
    ns_vec largest = (ns_vec)(work->count == 1 ? combine_range(work, 1, first, end)
                                               : combine_range(work, 2, first, end));
    work->largest[piece] = isnan(ns_lane_sum(largest)) ? HUGE_VAL : ns_largest_lane(largest);
}

double ns_combine(const ns_space *space, int terms, double *const *term, int count,
                  const ns_combination *combination) {
    /* Terms with no weight are left out, as they may not have been written. */
    double *used[terms + 1], weight[2][terms + 1];
    ns_combination compact[2] = {combination[0], combination[count - 1]};
    Work work;
    work.terms = 0;
    for (int j = 0; j < terms; j++) {
        if (compact[0].weight[j] == 0 && compact[1].weight[j] == 0) continue;
        for (int k = 0; k < 2; k++) weight[k][work.terms] = compact[k].weight[j];
        used[work.terms++] = term[j];
    }
    for (int k = 0; k < 2; k++) compact[k].weight = weight[k];
    size_t pieces = space->size / SMALLEST_PIECE / 2 * 2;
    work.pieces = pieces < 1 ? 1 : pieces > MOST_PIECES ? MOST_PIECES : (int)pieces;
    work.blocks = space->size / NS_BLOCK;
    work.count = count;
    work.term = used;
    work.combination = compact;
    ns_parallel(space, work.pieces, combine_piece, &work);
    double largest = 0;
    for (int piece = 0; piece < work.pieces; piece++)
        largest = ns_max1(largest, work.largest[piece]);
    return largest;
}

double ns_norm(const ns_space *space, const double *state) {
    ns_vec sum = {0};
    for (size_t at = 0; at < space->size; at += NS_WIDTH) {
        ns_vec value = *(const ns_vec *)(state + at);
        sum += *(const ns_vec *)(space->weight + at) * value * value;
    }
    return sqrt(ns_lane_sum(sum));
}

double ns_dot(size_t count, const double *a, const double *b) {
    ns_vec sums = {0};
    size_t i = 0;
    for (; i + NS_WIDTH <= count; i += NS_WIDTH)
        sums += *(const ns_vec *)(a + i) * *(const ns_vec *)(b + i);
    double sum = ns_lane_sum(sums);
    for (; i < count; i++) sum += a[i] * b[i];
    return sum;
}
