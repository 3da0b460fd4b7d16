/* Transforms of a few vectors, each of four complex numbers. `turn` is ALTERNATING times the sign
 * of the exponent. Only stockham.c includes this. */
#pragma once

#include "nullstep/simd.h"

#define SHUFFLED __builtin_shufflevector
#define ALTERNATING ((ns_vec){-1, 1, -1, 1, -1, 1, -1, 1})

NS_INLINE ns_vec swapped(ns_vec z) { return SHUFFLED(z, z, 1, 0, 3, 2, 5, 4, 7, 6); }

NS_INLINE ns_vec product(ns_vec z, ns_vec real, ns_vec imaginary) {
    return z * real + swapped(z) * (imaginary * ALTERNATING);
}

/* a + i b and a - i b, where i has that sign. */
NS_INLINE void cross(ns_vec a, ns_vec b, ns_vec turn, ns_vec *plus, ns_vec *minus) {
    *plus = a + turn * swapped(b), *minus = a - turn * swapped(b);
}

NS_INLINE void butterfly_4(ns_vec turn, ns_vec a, ns_vec b, ns_vec c, ns_vec d, ns_vec *out) {
    out[0] = (a + c) + (b + d), out[2] = (a + c) - (b + d);
    cross(a - c, b - d, turn, &out[1], &out[3]);
}

NS_INLINE void butterfly_5(ns_vec turn, ns_vec *v) {
    const double cos_1 = 0.30901699437494742, cos_2 = -0.80901699437494742;
    const double sin_1 = 0.95105651629515357, sin_2 = 0.58778525229247313;
    ns_vec first = v[0], sum_1 = v[1] + v[4], sum_2 = v[2] + v[3], gap_1 = v[1] - v[4],
           gap_2 = v[2] - v[3];
    v[0] = first + (sum_1 + sum_2);
    cross(first + cos_1 * sum_1 + cos_2 * sum_2, sin_1 * gap_1 + sin_2 * gap_2, turn, &v[1], &v[4]);
    cross(first + cos_2 * sum_1 + cos_1 * sum_2, sin_2 * gap_1 - sin_1 * gap_2, turn, &v[2], &v[3]);
}

NS_INLINE void butterfly_8(ns_vec turn, ns_vec *v) {
    ns_vec even[4], odd[4], eighth, three_eighths, unused;
    butterfly_4(turn, v[0], v[2], v[4], v[6], even);
    butterfly_4(turn, v[1], v[3], v[5], v[7], odd);
    cross(odd[1], odd[1], turn, &eighth, &unused);
    cross(odd[3], odd[3], turn, &unused, &three_eighths);
    v[0] = even[0] + odd[0], v[4] = even[0] - odd[0];
    v[1] = even[1] + M_SQRT1_2 * eighth, v[5] = even[1] - M_SQRT1_2 * eighth;
    cross(even[2], odd[2], turn, &v[2], &v[6]);
    v[3] = even[3] - M_SQRT1_2 * three_eighths, v[7] = even[3] + M_SQRT1_2 * three_eighths;
}

NS_INLINE void butterfly_16(ns_vec turn, ns_vec *v) {
    const double c = 0.92387953251128676, s = 0.38268343236508977, h = M_SQRT1_2;
    const double root[10][2] = {
        [1] = {c, s}, [2] = {h, h}, [3] = {s, c}, [6] = {-h, h}, [9] = {-c, -s}};
    ns_vec part[4][4];
    NS_EACH_UNROLLED (j, 4) {
        butterfly_4(turn, v[j], v[j + 4], v[j + 8], v[j + 12], part[j]);
        NS_EACH_UNROLLED (k, 4) {
            ns_vec z = part[j][k], turned = turn * swapped(z);
            if (j * k > 0)
                part[j][k] =
                    j * k == 4 ? turned : root[j * k][0] * z + (root[j * k][1] * turn) * swapped(z);
        }
    }
    NS_EACH_UNROLLED (k, 4) {
        ns_vec out[4];
        butterfly_4(turn, part[0][k], part[1][k], part[2][k], part[3][k], out);
        NS_EACH_UNROLLED (j, 4) v[k + 4 * j] = out[j];
    }
}

NS_INLINE void butterfly(int radix, ns_vec turn, ns_vec *v) {
    ns_vec first = v[0], second = v[1];
    if (radix == 2) v[0] = first + second, v[1] = first - second;
    if (radix == 3) {
        v[0] = first + (second + v[2]);
        cross(first - 0.5 * (second + v[2]), second - v[2], 0.86602540378443865 * turn, &v[1],
              &v[2]);
    }
    if (radix == 4) butterfly_4(turn, v[0], v[1], v[2], v[3], v);
    if (radix == 5) butterfly_5(turn, v);
    if (radix == 8) butterfly_8(turn, v);
    if (radix == 16) butterfly_16(turn, v);
}
