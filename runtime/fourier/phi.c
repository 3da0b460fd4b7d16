/* The recurrence that defines the phi functions cancels where z is small. There they come from the
 * Taylor series instead, whose Horner scheme passes through each of them. A matrix may be singular
 * or defective, so it is scaled until the series serves, and the results are doubled back (Skaflestad
 * and Wright, 2009). */
#include "fourier/phi.h"

#include <string.h>

/* Within each radius, the series reaches round-off at that degree. Beyond the first, the
 * recurrence loses two bits of phi_4 at most, and ten of phi_9, which has only tiny factors. */
static const double series_radius = 2, matrix_radius = 0.5;
enum { SERIES_DEGREE = 25, MATRIX_DEGREE = 17, MOST_DOUBLINGS = 256 };
/* e^z is nothing below this, and vector libraries take a slow path where it underflows. */
static const double least_exponent = -600;

#define OVER(n) (1 / (double)(n))
static const double inverse_factorial[SERIES_DEGREE + 1] = {
    1, 1, OVER(2), OVER(6), OVER(24), OVER(120), OVER(720), OVER(5040), OVER(40320), OVER(362880),
    OVER(3628800), OVER(39916800), OVER(479001600), OVER(6227020800), OVER(87178291200),
    OVER(1307674368e3), OVER(20922789888e3), OVER(355687428096e3), OVER(6402373705728e3),
    OVER(121645100408832e3), OVER(243290200817664e4), OVER(5109094217170944e4),
    OVER(112400072777760768e4), OVER(2585201673888497664e4), OVER(62044840173323943936e4),
    OVER(15511210043330985984e6)};

typedef ns_complex_vec Complex;

NS_INLINE Complex product(bool is_complex, Complex a, Complex b) {
    if (!is_complex) return (Complex){a.real * b.real};
    return (Complex){a.real * b.real - a.imaginary * b.imaginary,
                     a.real * b.imaginary + a.imaginary * b.real};
}

NS_INLINE Complex plus(Complex a, double b) { return (Complex){a.real + b, a.imaginary}; }

NS_INLINE Complex plus_multiple(Complex a, double factor, Complex b) {
    return (Complex){a.real + factor * b.real, a.imaginary + factor * b.imaginary};
}

NS_INLINE Complex chosen(ns_mask first, Complex a, Complex b) {
    return (Complex){ns_select(first, a.real, b.real), ns_select(first, a.imaginary, b.imaginary)};
}

NS_INLINE void scalar_phis(bool is_complex, Complex z, Complex phi[NS_PHIS]) {
    ns_vec square = z.real * z.real + z.imaginary * z.imaginary;
    ns_vec limit = ns_splat(series_radius * series_radius);
    ns_mask small = (ns_mask)(square <= limit);
    if (!ns_all_less(square, limit)) {
        ns_vec size = ns_exp(ns_max(ns_splat(least_exponent), z.real)), over = 1 / ns_max(limit, square);
        Complex inverse = {z.real * over, -z.imaginary * over};
        phi[0] = is_complex ? (Complex){size * ns_cos(z.imaginary), size * ns_sin(z.imaginary)}
                            : (Complex){size};
        NS_UNROLL
        for (int k = 1; k < NS_PHIS; k++)
            phi[k] = product(is_complex, plus(phi[k - 1], -inverse_factorial[k - 1]), inverse);
        if (ns_all_less(limit, square)) return;
    } else {
        NS_UNROLL
        for (int k = 0; k < NS_PHIS; k++) phi[k] = (Complex){0};
    }
    Complex sum = {ns_splat(inverse_factorial[SERIES_DEGREE])};
    _Pragma("GCC unroll 32")
    for (int k = SERIES_DEGREE - 1; k >= 0; k--) {
        sum = plus(product(is_complex, sum, z), inverse_factorial[k]);
        if (k < NS_PHIS) phi[k] = chosen(small, sum, phi[k]);
    }
}

void ns_real_phis(ns_vec z, int count, ns_vec *phi) {
    Complex all[NS_PHIS];
    scalar_phis(false, (Complex){z}, all);
    NS_UNROLL
    for (int k = 0; k < NS_PHIS; k++)
        if (k < count) phi[k] = all[k].real;
}

void ns_complex_phis(Complex z, int count, Complex *phi) {
    Complex all[NS_PHIS];
    scalar_phis(true, z, all);
    NS_UNROLL
    for (int k = 0; k < NS_PHIS; k++)
        if (k < count) phi[k] = all[k];
}

NS_INLINE void multiply(int size, bool is_complex, const Complex *a, const Complex *b, Complex *out) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++) {
            Complex sum = {0};
            for (int k = 0; k < size; k++)
                sum = plus_multiple(sum, 1, product(is_complex, a[i * size + k], b[k * size + j]));
            out[i * size + j] = sum;
        }
}

/* The power of a half that brings each lane's norm within the radius. */
NS_INLINE ns_vec find_scale(int size, const Complex *z) {
    ns_vec norm = {0}, scale = ns_splat(1), radius = ns_splat(matrix_radius);
    for (int i = 0; i < size; i++) {
        ns_vec sum = {0};
        for (int j = i * size; j < (i + 1) * size; j++) sum += ns_abs(z[j].real) + ns_abs(z[j].imaginary);
        norm = ns_max(norm, sum);
    }
    for (int n = 0; n < MOST_DOUBLINGS && !ns_all_less(scale * norm, radius); n++)
        scale = ns_select((ns_mask)(scale * norm < radius), scale, scale / 2);
    return scale;
}

/* 2^k phi_k(2 z) = e^z phi_k(z) + the sum of phi_j(z) / (k - j)! for j from 1 to k. The first matrix
 * is e^z - I, in which slow modes keep their digits however far fast ones had z scaled. */
NS_INLINE void double_argument(int size, bool is_complex, ns_mask wanted, int count, Complex *phi) {
    ptrdiff_t entries = (ptrdiff_t)size * size;
    Complex sum[entries];
    for (int k = count - 1; k >= 0; k--) {
        Complex *own = phi + k * entries;
        multiply(size, is_complex, phi, own, sum);
        for (int n = 0; n < entries; n++) {
            Complex total = plus_multiple(sum[n], 2, own[n]);
            for (int j = 1; j < k; j++)
                total = plus_multiple(total, inverse_factorial[k - j], phi[j * entries + n]);
            own[n] = chosen(wanted, plus_multiple((Complex){0}, 1.0 / (1 << k), total), own[n]);
        }
    }
}

NS_INLINE void matrix_phis(int size, bool is_complex, const Complex *z, int count, Complex *phi) {
    ptrdiff_t entries = (ptrdiff_t)size * size;
    ns_vec scale = find_scale(size, z);
    Complex scaled[entries], sums[2][entries];
    for (int n = 0; n < entries; n++)
        scaled[n] = (Complex){scale * z[n].real, scale * z[n].imaginary}, sums[0][n] = sums[1][n] = (Complex){0};
    for (int k = MATRIX_DEGREE; k >= 0; k--) {
        Complex *sum = sums[k % 2];
        multiply(size, is_complex, scaled, sums[1 - k % 2], sum);
        for (int n = 0; n < entries && k > 0; n += size + 1) sum[n].real += inverse_factorial[k];
        if (k < count) memcpy(phi + k * entries, sum, sizeof scaled);
    }
    for (; !ns_all_less(ns_splat(0.5), scale); scale *= 2)
        double_argument(size, is_complex, (ns_mask)(scale < 1), count, phi);
    for (int n = 0; n < entries; n += size + 1) phi[n].real += 1;
}

/* Pairs are the rule, as complex fields and waves make them, so they get code of their own. */
void ns_matrix_phis(int size, bool is_complex, const Complex *z, int count, Complex *phi) {
    if (size == 2 && !is_complex)
        matrix_phis(2, false, z, count, phi);
    else if (size == 2)
        matrix_phis(2, true, z, count, phi);
    else
        matrix_phis(size, true, z, count, phi);
}
