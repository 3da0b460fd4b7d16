/* Arithmetic on flat, aligned arrays. Any padding in them must stay finite. */
#pragma once

#include "base/parallel.h"
#include "nullstep/simd.h"

/* ns_combine needs sizes that are multiples of this; the rest need whole SIMD vectors. */
enum { NS_BLOCK = 32 };

static inline size_t ns_padded(size_t size) { return (size + NS_BLOCK - 1) / NS_BLOCK * NS_BLOCK; }

/* What the vectors of one kind have in common. */
typedef struct {
    ns_team team;
    size_t size;
    double *weight; /* of the squares in a norm; NULL if none is taken */
    double *metric; /* of the products that ns_update returns; NULL for ones */
} ns_vectors;

/* As integers, magnitudes keep their order, and NaN comes last. */
NS_INLINE ns_mask ns_larger_bits(ns_mask kept, ns_vec value) {
    ns_mask bits = (ns_mask)ns_abs(value);
#if defined(NS_X86_VECTORS) && NS_WIDTH == 8
    NS_BINARY("pmaxsq", bits, kept);
    return bits;
#else
    ns_mask wins = bits > kept;
    return (wins & bits) | (~wins & kept);
#endif
}

NS_INLINE double ns_largest_of_bits(ns_mask kept) {
    return isnan(ns_lane_sum((ns_vec)kept)) ? HUGE_VAL : ns_largest_lane((ns_vec)kept);
}

/* out = base + sum_j weight[j] term[j]. A NULL base is zero. */
typedef struct {
    double *out;
    const double *base, *weight;
} ns_combination;

/* Forms one or two combinations of the same terms in one pass over them. Returns the largest
 * magnitude in the first, which is not finite if any of it is not. */
double ns_combine(ns_vectors vectors, int terms, double *const *term, int count,
                  const ns_combination *combination);

double ns_norm(ns_vectors vectors, const double *vector);

/* A vector holds `run` numbers of each of its parts in turn, again and again, up to `end`. */
typedef struct {
    int count;
    size_t run, end;
    const int *weighed_as; /* by part: the one whose weights it takes */
} ns_parts;

/* The norm of each part of a - b; of `a` if b is NULL. */
void ns_part_norms(ns_vectors vectors, ns_parts parts, const double *a, const double *b,
                   double *out);

/* out = sum of weight[i] term[i], where NULL terms end the list. `out` and `other` may be NULL. */
typedef struct {
    double *out;
    double weight[3];
    const double *term[3], *other;
} ns_sum;

typedef struct {
    double square, product; /* of the sum with itself, and with `other` */
} ns_dots;

typedef struct {
    ns_sum sum;
    const double *metric;
} ns_update_work;

static inline void ns_update_range(void *context, size_t first, size_t end, double *out) {
    const ns_sum sum = ((const ns_update_work *)context)->sum;
    const ns_vec *metric = (const ns_vec *)((const ns_update_work *)context)->metric;
    ns_vec square = {0}, product = {0};
    for (size_t at = first; at < end; at++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a sum has a first term */
        ns_vec value = sum.weight[0] * ((const ns_vec *)sum.term[0])[at];
        if (sum.term[1]) value += sum.weight[1] * ((const ns_vec *)sum.term[1])[at];
        if (sum.term[2]) value += sum.weight[2] * ((const ns_vec *)sum.term[2])[at];
        if (sum.out) ((ns_vec *)sum.out)[at] = value;
        ns_vec weighted = metric ? metric[at] * value : value;
        square += weighted * value;
        if (sum.other) product += weighted * ((const ns_vec *)sum.other)[at];
    }
    out[0] = ns_lane_sum(square), out[1] = ns_lane_sum(product);
}

/* Inline, as on a small mesh the call would cost more than the loop. */
NS_INLINE ns_dots ns_update(ns_vectors vectors, ns_sum sum) {
    ns_reduction what = {2, 0, vectors.size / NS_WIDTH, NS_WIDTH / 2.0};
    double dots[2];
    ns_reduce(vectors.team, what, ns_update_range, &(ns_update_work){sum, vectors.metric}, dots);
    return (ns_dots){dots[0], dots[1]};
}

static inline ns_dots ns_dots_of(ns_vectors vectors, const double *vector, const double *other) {
    return ns_update(vectors, (ns_sum){NULL, {1}, {vector}, other});
}

static inline double ns_length(ns_vectors vectors, const double *vector) {
    return sqrt(ns_dots_of(vectors, vector, NULL).square);
}
