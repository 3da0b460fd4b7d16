/* Vectors of doubles, and the spec language's functions on them. NS_WIDTH may be set to 1, 2, 4 or
 * 8 on any machine; by default it is what the target holds in one register. */
#pragma once

#include "nullstep/model.h"

#include <stdint.h>

#if defined(__AVX512F__)
#define NS_REGISTER_WIDTH 8
#elif defined(__AVX__)
#define NS_REGISTER_WIDTH 4
#else
#define NS_REGISTER_WIDTH 2
#endif

#ifndef NS_WIDTH
#define NS_WIDTH NS_REGISTER_WIDTH
#endif

#if defined(__SSE2__) && NS_WIDTH > 1 && NS_WIDTH <= NS_REGISTER_WIDTH
#define NS_X86_VECTORS 1
#endif

typedef double ns_vec __attribute__((vector_size(8 * NS_WIDTH)));
typedef double ns_unaligned __attribute__((vector_size(8 * NS_WIDTH), aligned(8)));
typedef int64_t ns_mask __attribute__((vector_size(8 * NS_WIDTH)));

#define NS_INLINE static inline __attribute__((always_inline, unused))
#define NS_UNUSED __attribute__((unused))
#define NS_UNROLL _Pragma("GCC unroll 16")
#define NS_EACH_UNROLLED(index, count)                                                             \
    NS_UNROLL                                                                                      \
    for (int index = 0; (index) < (count); (index)++) /* NOLINT(bugprone-macro-parentheses) */

NS_INLINE ns_vec ns_splat(double a) { return a - (ns_vec){0}; }

NS_INLINE ns_vec ns_select(ns_mask mask, ns_vec a, ns_vec b) {
    return (ns_vec)((mask & (ns_mask)a) | (~mask & (ns_mask)b));
}

NS_INLINE ns_vec ns_where(ns_vec condition, ns_vec a, ns_vec b) {
    return ns_select((ns_mask)(condition != 0), a, b);
}

NS_INLINE ns_vec ns_lt(ns_vec a, ns_vec b) {
    return (ns_vec)((ns_mask)(a < b) & (ns_mask)ns_splat(1));
}
NS_INLINE ns_vec ns_le(ns_vec a, ns_vec b) {
    return (ns_vec)((ns_mask)(a <= b) & (ns_mask)ns_splat(1));
}
NS_INLINE ns_vec ns_abs(ns_vec a) { return (ns_vec)((ns_mask)a & INT64_MAX); }
NS_INLINE ns_vec ns_sign(ns_vec a) { return ns_lt(ns_splat(0), a) - ns_lt(a, ns_splat(0)); }

#define NS_BY_LANE(name)                                                                           \
    NS_INLINE ns_vec ns_##name(ns_vec a) {                                                         \
        for (int lane = 0; lane < NS_WIDTH; lane++) a[lane] = name(a[lane]);                       \
        return a;                                                                                  \
    }

#ifdef NS_X86_VECTORS
#if NS_WIDTH == 8
#define NS_VECTOR_ABI "_ZGVeN8"
#elif NS_WIDTH == 4 && defined(__AVX2__)
#define NS_VECTOR_ABI "_ZGVdN4"
#elif NS_WIDTH == 2
#define NS_VECTOR_ABI "_ZGVbN2"
#endif

/* Single instructions, as immintrin.h would double the time that a solver takes to compile. */
#ifdef __AVX__
#define NS_BINARY(name, a, b) __asm__("v" name " %2, %1, %0" : "=v"(a) : "v"(a), "v"(b))
#define NS_UNARY(name, a) __asm__("v" name " %0, %0" : "+v"(a))
#else
#define NS_BINARY(name, a, b) __asm__(name " %1, %0" : "+x"(a) : "x"(b))
#define NS_UNARY(name, a) __asm__(name " %0, %0" : "+x"(a))
#endif

NS_INLINE ns_vec ns_min(ns_vec a, ns_vec b) {
    NS_BINARY("minpd", a, b);
    return a;
}

NS_INLINE ns_vec ns_max(ns_vec a, ns_vec b) {
    NS_BINARY("maxpd", a, b);
    return a;
}

#if NS_WIDTH == 8
/* The instruction is several times slower than refining a 14-bit estimate of the reciprocal root,
 * which is right to a unit in the last place. Zero and infinity are their own roots. */
NS_INLINE ns_vec ns_sqrt(ns_vec a) {
    ns_vec estimate = a;
    NS_UNARY("rsqrt14pd", estimate);
    ns_vec root = a * estimate, half = 0.5 * estimate, miss = 0.5 - root * half;
    root += root * miss;
    half += half * miss;
    return ns_select((ns_mask)(a == a + a), a, root + (a - root * root) * half);
}
#else
NS_INLINE ns_vec ns_sqrt(ns_vec a) {
    NS_UNARY("sqrtpd", a);
    return a;
}
#endif
#else
NS_INLINE ns_vec ns_min(ns_vec a, ns_vec b) { return ns_select((ns_mask)(a < b), a, b); }
NS_INLINE ns_vec ns_max(ns_vec a, ns_vec b) { return ns_select((ns_mask)(a > b), a, b); }
NS_BY_LANE(sqrt)
#endif

/* glibc's libmvec has had all of these since 2.35. */
#if defined(NS_VECTOR_ABI) && defined(__x86_64__) && defined(__GLIBC__) &&                         \
    (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35)
#define NS_FUNCTION(name)                                                                          \
    __attribute__((const)) ns_vec ns_##name(ns_vec a) __asm__(NS_VECTOR_ABI "v_" #name);
__attribute__((const)) ns_vec ns_pow(ns_vec a, ns_vec b) __asm__(NS_VECTOR_ABI "vv_pow");
#else
#define NS_FUNCTION NS_BY_LANE
NS_INLINE ns_vec ns_pow(ns_vec a, ns_vec b) {
    for (int lane = 0; lane < NS_WIDTH; lane++) a[lane] = pow(a[lane], b[lane]);
    return a;
}
#endif

NS_FUNCTION(sin)
NS_FUNCTION(cos)
NS_FUNCTION(tan)
NS_FUNCTION(asin)
NS_FUNCTION(acos)
NS_FUNCTION(atan)
NS_FUNCTION(sinh)
NS_FUNCTION(cosh)
NS_FUNCTION(tanh)
NS_FUNCTION(exp)
NS_FUNCTION(log)
NS_FUNCTION(erf)
NS_BY_LANE(floor)
NS_BY_LANE(ceil)

NS_INLINE ns_vec ns_sech(ns_vec a) { return 1 / ns_cosh(a); }

NS_INLINE double ns_largest_lane(ns_vec a) {
    double largest = a[0];
    for (int lane = 1; lane < NS_WIDTH; lane++) largest = ns_max1(a[lane], largest);
    return largest;
}

NS_INLINE bool ns_all_less(ns_vec a, ns_vec b) {
#if defined(NS_X86_VECTORS) && NS_WIDTH == 8
    uint8_t lanes;
    __asm__("vcmpltpd %2, %1, %0" : "=k"(lanes) : "v"(a), "v"(b));
    return lanes == UINT8_MAX;
#else
    ns_mask less = (ns_mask)(a < b);
    int64_t all = less[0];
    for (int lane = 1; lane < NS_WIDTH; lane++) all &= less[lane];
    return all != 0;
#endif
}

/* By halves, as Krylov methods on small meshes wait for it. */
NS_INLINE double ns_lane_sum(ns_vec a) {
#if NS_WIDTH == 8
    a += (ns_vec){a[4], a[5], a[6], a[7], a[0], a[1], a[2], a[3]};
    a += (ns_vec){a[2], a[3], a[0], a[1], a[6], a[7], a[4], a[5]};
#elif NS_WIDTH == 4
    a += (ns_vec){a[2], a[3], a[0], a[1]};
#endif
    return NS_WIDTH > 1 ? a[0] + a[NS_WIDTH > 1] : a[0];
}
