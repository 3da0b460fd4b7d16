/* A real transform of 2 m points is a complex one of m points, and one pass that pairs each mode k
 * with m - k. FFTW's estimated plans take that pass on narrow vectors, or not at all, and so can be
 * twice as slow as the complex transform. */
#include "fourier/fourier.h"

/* Multiplying by it conjugates. */
#define SIGN(lane) (1 - (lane) % 2 * 2)

/* Complex numbers in the opposite order. */
NS_INLINE ns_vec reversed(ns_vec z) {
#define REVERSED(lane) z[(NS_WIDTH - 2) ^ (lane)]
    return NS_LANES(REVERSED);
}

/* z times w, or times its conjugate if `turn` is -1. */
NS_INLINE ns_vec product(ns_vec z, ns_vec w, double turn) {
#define SWAPPED(lane) z[(lane) ^ 1]
#define REAL(lane) w[(lane) & ~1]
#define IMAGINARY(lane) w[(lane) | 1]
    return NS_LANES(REAL) * z - NS_LANES(IMAGINARY) * (turn * NS_LANES(SIGN)) * NS_LANES(SWAPPED);
}

/* With a and b the modes k and m - k, and d = twiddle (a - b*), they become a + d and b - d*. The
 * two directions differ only in a factor, and in the sense of the rotation. */
NS_INLINE void pair_modes(const double *twiddle, size_t points, double *modes, double factor,
                          double turn) {
    size_t low = 0;
    for (; 2 * (low + NS_WIDTH) <= points + 2; low += NS_WIDTH) {
        ns_vec *own = (ns_vec *)(modes + low);
        ns_unaligned *opposite = (ns_unaligned *)(modes + points + 2 - NS_WIDTH - low);
        ns_vec a = factor * *own, b = factor * reversed(*opposite);
        ns_vec d = product(a - NS_LANES(SIGN) * b, *(const ns_vec *)(twiddle + low), turn);
        *own = a + d;
        *opposite = reversed(b - NS_LANES(SIGN) * d);
    }
    for (; 2 * low <= points; low += 2) {
        double *own = modes + low, *opposite = modes + points - low;
        double a[] = {factor * own[0], factor * own[1]};
        double b[] = {factor * opposite[0], factor * opposite[1]};
        double w[] = {twiddle[low], turn * twiddle[low + 1]}, gap[] = {a[0] - b[0], a[1] + b[1]};
        double d[] = {w[0] * gap[0] - w[1] * gap[1], w[0] * gap[1] + w[1] * gap[0]};
        opposite[0] = b[0] - d[0];
        opposite[1] = b[1] + d[1];
        own[0] = a[0] + d[0];
        own[1] = a[1] + d[1];
    }
}

/* FFTW's estimates for the complex transform are poor where the length has a factor of three. */
bool ns_fourier_halves_pay(int points) {
    return points % 2 == 0 && (points % 3 != 0 || ns_stockham_serves(points / 2));
}

/* -(1 + i e^(-2 pi i k / points)) / 2 */
void ns_fourier_fill_twiddles(int points, double *twiddle) {
    for (int k = 0; k <= points / 4; k++, twiddle += 2) {
        twiddle[0] = -(1 + sin(2 * M_PI * k / points)) / 2;
        twiddle[1] = -sin(M_PI * (points - 4 * k) / (2.0 * points)) / 2;
    }
}

void ns_fourier_from_halves(const double *twiddle, int points, double *modes) {
    double sum = modes[0] + modes[1], alternating_sum = modes[0] - modes[1];
    pair_modes(twiddle, (size_t)points, modes, 1, 1);
    modes[0] = sum;
    modes[points] = alternating_sum;
    modes[1] = modes[points + 1] = 0;
}

/* Like FFTW, it ignores the imaginary parts of the first and the last mode. */
void ns_fourier_to_halves(const double *twiddle, int points, double *modes) {
    double first = modes[0], last = modes[points];
    pair_modes(twiddle, (size_t)points, modes, 2, -1);
    modes[0] = first + last;
    modes[1] = first - last;
}
