/* The inverse of a small matrix, in every lane at once. */
#pragma once

#include "nullstep/simd.h"

NS_INLINE void ns_swap_where(ns_mask mask, ns_vec *a, ns_vec *b) {
    ns_vec old_a = *a;
    *a = ns_select(mask, *b, old_a);
    *b = ns_select(mask, old_a, *b);
}

/* Gauss-Jordan elimination, in which each lane picks its own pivots. */
#define NS_GAUSS_JORDAN(unroll, largest)                                                           \
    ns_mask swapped[largest][largest];                                                             \
    unroll for (int k = 0; k < n; k++) {                                                           \
        unroll for (int i = k + 1; i < n; i++) {                                                   \
            swapped[k][i] = (ns_mask)(ns_abs(a[i * n + k]) > ns_abs(a[k * n + k]));                \
            unroll for (int j = 0; j < n; j++)                                                     \
                ns_swap_where(swapped[k][i], &a[k * n + j], &a[i * n + j]);                        \
        }                                                                                          \
        ns_vec inverse = 1 / a[k * n + k];                                                         \
        a[k * n + k] = ns_splat(1);                                                                \
        unroll for (int j = 0; j < n; j++) a[k * n + j] *= inverse;                                \
        unroll for (int i = 0; i < n; i++) {                                                       \
            if (i == k) continue;                                                                  \
            ns_vec multiple = a[i * n + k];                                                        \
            a[i * n + k] = ns_splat(0);                                                            \
            unroll for (int j = 0; j < n; j++) a[i * n + j] -= multiple * a[k * n + j];            \
        }                                                                                          \
    }                                                                                              \
    unroll for (int k = n - 2; k >= 0; k--) unroll for (int i = n - 1; i > k; i--)                 \
        unroll for (int j = 0; j < n; j++)                                                         \
            ns_swap_where(swapped[k][i], &a[j * n + k], &a[j * n + i]);

enum { NS_LARGEST_UNROLLED = 5, NS_LARGEST_INVERSE = 40 };

static NS_UNUSED __attribute__((noinline)) void ns_invert_large(int n, ns_vec *a){
    NS_GAUSS_JORDAN(, NS_LARGEST_INVERSE)}

/* In place; n must be known at compile time. A singular matrix gives values that are not finite. */
NS_INLINE void ns_invert(int n, ns_vec *a) {
    if (n == 2) {
        ns_vec inverse = 1 / (a[0] * a[3] - a[1] * a[2]), first = a[0];
        a[0] = a[3] * inverse;
        a[1] *= -inverse;
        a[2] *= -inverse;
        a[3] = first * inverse;
    } else if (n <= NS_LARGEST_UNROLLED) {
        NS_GAUSS_JORDAN(NS_UNROLL, NS_LARGEST_UNROLLED)
    } else {
        ns_invert_large(n, a);
    }
}
