/* The recurrence that defines the phi functions cancels where z is small. There they come from the
 * Taylor series instead, whose Horner scheme passes through each of them. A matrix may be singular
 * or defective, so it is scaled until the series serves, and the results are doubled back
 * (Skaflestad and Wright, 2009). */
#include "fourier/phi.h"

/* Within each radius, the series reaches round-off at that degree. Beyond the first, the
 * recurrence loses two bits of phi_4 at most, and ten of phi_9, which has only tiny factors. */
static const double series_radius = 2, matrix_radius = 0.5;
enum { SERIES_DEGREE = 25, MATRIX_DEGREE = 17, MOST_DOUBLINGS = 256 };
/* e^z is nothing below this, and vector libraries take a slow path where it underflows. */
static const double least_exponent = -600;

#define OVER(n) (1 / (double)(n))
static const double inverse_factorial[SERIES_DEGREE + 1] = {1,
                                                            1,
                                                            OVER(2),
                                                            OVER(6),
                                                            OVER(24),
                                                            OVER(120),
                                                            OVER(720),
                                                            OVER(5040),
                                                            OVER(40320),
                                                            OVER(362880),
                                                            OVER(3628800),
                                                            OVER(39916800),
                                                            OVER(479001600),
                                                            OVER(6227020800),
                                                            OVER(87178291200),
                                                            OVER(1307674368e3),
                                                            OVER(20922789888e3),
                                                            OVER(355687428096e3),
                                                            OVER(6402373705728e3),
                                                            OVER(121645100408832e3),
                                                            OVER(243290200817664e4),
                                                            OVER(5109094217170944e4),
                                                            OVER(112400072777760768e4),
                                                            OVER(2585201673888497664e4),
                                                            OVER(62044840173323943936e4),
                                                            OVER(15511210043330985984e6)};

typedef ns_complex_vec Complex;

NS_INLINE Complex product(bool is_complex, Complex a, Complex b) {
    if (!is_complex) return (Complex){a.real * b.real};
    return (Complex){a.real * b.real - a.imaginary * b.imaginary,
                     a.real * b.imaginary + a.imaginary * b.real};
}

NS_INLINE Complex plus(Complex a, double b) { return (Complex){a.real + b, a.imaginary}; }

NS_INLINE Complex plus_multiple(bool is_complex, Complex a, double factor, Complex b) {
    if (!is_complex) return (Complex){a.real + factor * b.real};
    return (Complex){a.real + factor * b.real, a.imaginary + factor * b.imaginary};
}

NS_INLINE Complex chosen(ns_mask first, Complex a, Complex b) {
    return (Complex){ns_select(first, a.real, b.real), ns_select(first, a.imaginary, b.imaginary)};
}

NS_INLINE Complex exponential(bool is_complex, Complex z) {
    ns_vec least = ns_splat(least_exponent);
    if (ns_all_less(z.real, least)) return (Complex){0};
    ns_vec size = ns_select((ns_mask)(z.real < least), ns_splat(0), ns_exp(ns_max(least, z.real)));
    return is_complex ? (Complex){size * ns_cos(z.imaginary), size * ns_sin(z.imaginary)}
                      : (Complex){size};
}

NS_INLINE Complex entry(bool is_complex, ns_phi_table table, int k, size_t at) {
    return (Complex){table.phi[k][at],
                     is_complex ? table.phi[k][at + table.imaginary] : ns_splat(0)};
}

NS_INLINE void set_entry(bool is_complex, ns_phi_table table, int k, size_t at, Complex value) {
    table.phi[k][at] = value.real;
    if (is_complex) table.phi[k][at + table.imaginary] = value.imaginary;
}

NS_INLINE void scalar_phis(bool is_complex, ns_phi_table table, size_t at) {
    Complex z = entry(is_complex, table, 0, at);
    ns_vec square = z.real * z.real, limit = ns_splat(series_radius * series_radius);
    if (is_complex) square += z.imaginary * z.imaginary;
    if (!ns_all_less(square, limit)) {
        ns_vec over = 1 / ns_max(limit, square);
        Complex inverse = {z.real * over, -z.imaginary * over}, phi = exponential(is_complex, z);
        for (int k = 0; k < table.count; k++) {
            set_entry(is_complex, table, k, at, phi);
            phi = product(is_complex, plus(phi, -inverse_factorial[k]), inverse);
        }
        if (ns_all_less(limit, square)) return;
    }
    Complex sum = {ns_splat(inverse_factorial[SERIES_DEGREE])};
    for (int k = SERIES_DEGREE - 1; k >= 0; k--) {
        sum = plus(product(is_complex, sum, z), inverse_factorial[k]);
        if (k < table.count)
            set_entry(is_complex, table, k, at,
                      chosen((ns_mask)(square <= limit), sum, entry(is_complex, table, k, at)));
    }
}

void ns_scalar_phis(ns_phi_table table, size_t first, size_t end) {
    for (size_t at = first; at < end; at++)
        if (table.imaginary)
            scalar_phis(true, table, at);
        else
            scalar_phis(false, table, at);
}

/* Unrolled, so that a pair of fields stays in registers. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define EACH_ENTRY(n, count) _Pragma("GCC unroll 4") for (int n = 0; (n) < (count); (n)++)

NS_INLINE void multiply(int size, bool is_complex, const Complex *a, const Complex *b,
                        Complex *out) {
    EACH_ENTRY (i, size)
        EACH_ENTRY (j, size) {
            Complex sum = product(is_complex, a[i * size], b[j]);
            for (int k = 1; k < size; k++)
                sum = plus_multiple(is_complex, sum, 1,
                                    product(is_complex, a[i * size + k], b[k * size + j]));
            out[i * size + j] = sum;
        }
}

/* The power of a half that brings each lane's norm within the radius. */
NS_INLINE ns_vec find_scale(int size, const Complex *z) {
    ns_vec norm = {0}, scale = ns_splat(1), radius = ns_splat(matrix_radius);
    for (int i = 0; i < size; i++) {
        ns_vec sum = {0};
        for (int j = i * size; j < (i + 1) * size; j++)
            sum += ns_abs(z[j].real) + ns_abs(z[j].imaginary);
        norm = ns_max(norm, sum);
    }
    for (int n = 0; n < MOST_DOUBLINGS && !ns_all_less(scale * norm, radius); n++)
        scale = ns_select((ns_mask)(scale * norm < radius), scale, scale / 2);
    return scale;
}

/* 2^k phi_k(2 z) = e^z phi_k(z) + the sum of phi_j(z) / (k - j)! for j from 1 to k. The first
 * matrix is e^z - I, in which slow modes keep their digits however far fast ones had z scaled. */
NS_INLINE void double_argument(int size, bool is_complex, ns_mask wanted, int count, Complex *phi,
                               Complex *sum) {
    ptrdiff_t entries = (ptrdiff_t)size * size;
    for (int k = count - 1; k >= 0; k--) {
        double inverse_power = 1.0 / (1 << k);
        Complex *own = phi + k * entries;
        multiply(size, is_complex, phi, own, sum);
        EACH_ENTRY (n, entries) {
            Complex total = plus_multiple(is_complex, sum[n], 2, own[n]);
            for (int j = 1; j < k; j++)
                total = plus_multiple(is_complex, total, inverse_factorial[k - j],
                                      phi[j * entries + n]);
            own[n] = chosen(wanted, plus_multiple(is_complex, (Complex){0}, inverse_power, total),
                            own[n]);
        }
    }
}

/* `work` has room for three matrices. */
NS_INLINE void matrix_phis(int size, bool is_complex, const Complex *z, int count, Complex *phi,
                           Complex *work) {
    ptrdiff_t entries = (ptrdiff_t)size * size;
    ns_vec scale = find_scale(size, z);
    Complex *scaled = work + entries, *sum = scaled + entries;
    EACH_ENTRY (n, entries)
        scaled[n] = (Complex){scale * z[n].real, scale * z[n].imaginary}, sum[n] = (Complex){0};
    for (int k = MATRIX_DEGREE; k >= 0; k--) {
        multiply(size, is_complex, scaled, sum, work);
        EACH_ENTRY (n, entries)
            sum[n] = n % (size + 1) ? work[n] : plus(work[n], k ? inverse_factorial[k] : 0);
        if (k >= count) continue;
        EACH_ENTRY (n, entries) phi[k * entries + n] = sum[n];
    }
    for (; !ns_all_less(ns_splat(0.5), scale); scale *= 2)
        double_argument(size, is_complex, (ns_mask)(scale < 1), count, phi, work);
    for (int n = 0; n < entries; n += size + 1) phi[n].real += 1;
}

/* Pairs are the rule, as complex fields and waves make them. Where both eigenvalues are beyond the
 * series' radius, only the exponential is doubled, and the recurrence gives the rest. */
NS_INLINE void pair_phis(bool is_complex, const Complex *z, int count, Complex *phi) {
    Complex trace = plus_multiple(is_complex, z[0], 1, z[3]);
    Complex determinant = plus_multiple(is_complex, product(is_complex, z[0], z[3]), -1,
                                        product(is_complex, z[1], z[2]));
    ns_vec square =
        determinant.real * determinant.real + determinant.imaginary * determinant.imaginary;
    ns_vec least = series_radius * (series_radius + ns_abs(trace.real) + ns_abs(trace.imaginary));
    least *= least;
    bool everywhere = ns_all_less(least, square);
    Complex work[3 * 4];
    if (everywhere)
        matrix_phis(2, is_complex, z, 1, phi, work);
    else
        matrix_phis(2, is_complex, z, count, phi, work);
    ns_vec over = 1 / ns_max(least, square);
    Complex factor = {determinant.real * over, -determinant.imaginary * over}, inverse[4], last[4];
    NS_EACH_UNROLLED (n, 4) {
        inverse[n] =
            n % 3 ? plus_multiple(is_complex, (Complex){0}, -1, product(is_complex, factor, z[n]))
                  : product(is_complex, factor, z[3 - n]);
        last[n] = phi[n];
    }
    for (int k = 1; k < count; k++) {
        Complex less[] = {plus(last[0], -inverse_factorial[k - 1]), last[1], last[2],
                          plus(last[3], -inverse_factorial[k - 1])};
        multiply(2, is_complex, inverse, less, last);
        NS_EACH_UNROLLED (n, 4)
            phi[4 * k + n] =
                everywhere ? last[n] : chosen((ns_mask)(least < square), last[n], phi[4 * k + n]);
    }
}

void ns_matrix_phis(ns_phi_table table, int size, size_t step, size_t first, size_t end) {
    bool is_complex = table.imaginary != 0;
    int entries = size * size;
    Complex z[entries], phi[table.count * entries], work[3 * entries];
    for (size_t at = first; at < end; at++) {
        for (int n = 0; n < entries; n++) z[n] = entry(is_complex, table, 0, at + (size_t)n * step);
        if (size == 2 && !is_complex)
            pair_phis(false, z, table.count, phi);
        else if (size == 2)
            pair_phis(true, z, table.count, phi);
        else
            matrix_phis(size, true, z, table.count, phi, work);
        for (int k = 0; k < table.count; k++)
            for (int n = 0; n < entries; n++)
                set_entry(is_complex, table, k, at + (size_t)n * step, phi[k * entries + n]);
    }
}
