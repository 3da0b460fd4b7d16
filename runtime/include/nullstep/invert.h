/* The inverse of a small matrix, in every lane at once. */
#pragma once

#include "nullstep/simd.h"

#include <float.h>

NS_INLINE void ns_swap_where(ns_mask mask, ns_vec *a, ns_vec *b) {
    ns_vec old_a = *a;
    *a = ns_select(mask, *b, old_a);
    *b = ns_select(mask, old_a, *b);
}

/* Gauss-Jordan elimination by columns, in which each lane picks its own pivots. That choice does
 * not depend on the scales of the equations, which differ by powers of the cell's width. Loops
 * may skip a swap that no lane wants; in unrolled code the branch would cost more. */
#define NS_GAUSS_JORDAN(unroll, largest, skips)                                                    \
    bool moves[largest][largest];                                                                  \
    ns_mask swapped[largest][largest];                                                             \
    unroll for (int k = 0; k < n; k++) {                                                           \
        unroll for (int i = k + 1; i < n; i++) {                                                   \
            swapped[k][i] = (ns_mask)(ns_abs(a[k * n + i]) > ns_abs(a[k * n + k]));                \
            moves[k][i] = !(skips) || !ns_all_less(ns_abs(a[k * n + i]), ns_abs(a[k * n + k]));    \
            if (moves[k][i])                                                                       \
                unroll for (int j = 0; j < n; j++)                                                 \
                    ns_swap_where(swapped[k][i], &a[j * n + k], &a[j * n + i]);                    \
        }                                                                                          \
        ns_vec inverse = 1 / a[k * n + k];                                                         \
        a[k * n + k] = ns_splat(1);                                                                \
        unroll for (int j = 0; j < n; j++) a[j * n + k] *= inverse;                                \
        unroll for (int i = 0; i < n; i++) {                                                       \
            if (i == k) continue;                                                                  \
            ns_vec multiple = a[k * n + i];                                                        \
            a[k * n + i] = ns_splat(0);                                                            \
            unroll for (int j = 0; j < n; j++) a[j * n + i] -= multiple * a[j * n + k];            \
        }                                                                                          \
    }                                                                                              \
    unroll for (int k = n - 2; k >= 0; k--)                                                        \
        unroll for (int i = n - 1; i > k; i--) if (moves[k][i]) unroll for (int j = 0; j < n; j++) \
            ns_swap_where(swapped[k][i], &a[k * n + j], &a[i * n + j]);

enum { NS_LARGEST_UNROLLED = 5, NS_LARGEST_INVERSE = 40 };

static NS_UNUSED __attribute__((noinline)) void ns_invert_large(int n, ns_vec *a){
    NS_GAUSS_JORDAN(, NS_LARGEST_INVERSE, true)}

/* Cramer's rule waits for one division where elimination waits for three, but it is only accurate
 * if the rows are far from dependent. Returns false, and changes nothing, if in some lane they are
 * not. */
NS_INLINE bool ns_invert_by_cofactors(ns_vec a[3][3]) {
    const double least_squared_ratio = 1e-6; /* of det to Hadamard's bound: 3 digits are lost */
    ns_vec cofactor[3][3], determinant = ns_splat(-0.0), least = ns_splat(least_squared_ratio);
    NS_UNROLL
    for (int k = 0; k < 9; k++) {
        int i = k / 3, j = k % 3;
        const ns_vec *next = a[(i + 1) % 3], *last = a[(i + 2) % 3];
        cofactor[i][j] =
            next[(j + 1) % 3] * last[(j + 2) % 3] - next[(j + 2) % 3] * last[(j + 1) % 3];
        if (i == 0) determinant += a[0][j] * cofactor[0][j];
        if (j == 0) least *= a[i][0] * a[i][0] + a[i][1] * a[i][1] + a[i][2] * a[i][2];
    }
    if (!ns_all_less(least + DBL_MIN, determinant * determinant)) return false;
    ns_vec inverse = 1 / determinant;
    NS_UNROLL
    for (int k = 0; k < 9; k++) a[k % 3][k / 3] = inverse * cofactor[k / 3][k % 3];
    return true;
}

/* In place; n must be known at compile time. A singular matrix gives values that are not finite. */
NS_INLINE void ns_invert(int n, ns_vec *a) {
    if (n == 3 && ns_invert_by_cofactors((ns_vec(*)[3])a)) return;
    if (n == 2) {
        ns_vec inverse = 1 / (a[0] * a[3] - a[1] * a[2]), first = a[0];
        a[0] = a[3] * inverse;
        a[1] *= -inverse;
        a[2] *= -inverse;
        a[3] = first * inverse;
    } else if (n <= NS_LARGEST_UNROLLED) {
        NS_GAUSS_JORDAN(NS_UNROLL, NS_LARGEST_UNROLLED, false)
    } else {
        ns_invert_large(n, a);
    }
}
