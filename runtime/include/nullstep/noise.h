/* The spec's noise: a real Fourier series with random coefficients. Along each axis its basis is
 * 1, cos a, sin a, cos 2a, sin 2a, ..., each scaled to a mean square of 1. gen evaluates it with
 * this code too. */
#pragma once

#include "nullstep/simd.h"

/* Terms that are summed side by side. It is fixed, so that gen adds in one order everywhere. */
enum { NS_NOISE_BLOCK = 8 };

typedef struct {
    double low[NS_AXES], wavenumber[NS_AXES]; /* a = wavenumber (x - low) */
    int waves[NS_AXES];                       /* the highest multiple of a */
    double scale;
    /* A row runs along x. There is one for each basis function along y, and then along z. */
    const int *row_length; /* padded to whole blocks */
    const double *coefficient;
} ns_series;

/* Differentiated once for each time that `by` names the axis. `turn` is cos a and sin a. */
static inline void ns_series_basis(const ns_series *series, int axis, const char *by,
                                   const double *turn, double *basis) {
    int order = 0;
    for (; *by; by++) order += *by == "xyz"[axis];
    double c = M_SQRT2 * (order % 2 == 0) * (order % 4 < 2 ? 1 : -1);
    double s = M_SQRT2 * (order % 2 == 1) * (order % 4 < 2 ? 1 : -1);
    *basis++ = order == 0;
    for (int k = 1; k <= series->waves[axis]; k++) {
        double next = c * turn[0] - s * turn[1], factor = 1;
        s = s * turn[0] + c * turn[1], c = next;
        for (int n = 0; n < order; n++) factor *= k * series->wavenumber[axis];
        *basis++ = factor * c;
        *basis++ = factor * s;
    }
    for (int i = 0; i < NS_NOISE_BLOCK; i++) basis[i] = 0;
}

static inline double ns_series_sum(const ns_series *series, const char *by, double (*turn)[2]) {
    const int *waves = series->waves, *length = series->row_length;
    double along_x[2 * waves[0] + 1 + NS_NOISE_BLOCK], along_y[2 * waves[1] + 1 + NS_NOISE_BLOCK],
        along_z[2 * waves[2] + 1 + NS_NOISE_BLOCK], sum[NS_NOISE_BLOCK] = {0}, total = 0;
    ns_series_basis(series, 0, by, turn[0], along_x);
    ns_series_basis(series, 1, by, turn[1], along_y);
    ns_series_basis(series, 2, by, turn[2], along_z);
    const double *coefficient = series->coefficient;
    for (int k = 0; k <= 2 * waves[2]; k++)
        for (int j = 0; j <= 2 * waves[1]; j++, coefficient += *length++) {
            double row[NS_NOISE_BLOCK] = {0};
            for (int i = 0; i < *length; i += NS_NOISE_BLOCK) {
                NS_UNROLL
                for (int n = 0; n < NS_NOISE_BLOCK; n++)
                    row[n] += coefficient[i + n] * along_x[i + n];
            }
            NS_UNROLL
            for (int n = 0; n < NS_NOISE_BLOCK; n++) sum[n] += along_y[j] * along_z[k] * row[n];
        }
    for (int n = 0; n < NS_NOISE_BLOCK; n++) total += sum[n];
    return series->scale * total;
}

/* `by` names the derivatives to take, as "xxy". */
static __attribute__((noinline, unused)) double ns_noise1(const ns_series *series, const char *by,
                                                          double x, double y, double z) {
    double place[NS_AXES] = {x, y, z}, turn[NS_AXES][2] = {{0}};
    for (int axis = 0; axis < NS_AXES; axis++) {
        double a = series->wavenumber[axis] * (place[axis] - series->low[axis]);
        if (series->waves[axis]) turn[axis][0] = cos(a), turn[axis][1] = sin(a);
    }
    return ns_series_sum(series, by, turn);
}

static inline ns_vec ns_noise(const ns_series *series, const char *by, ns_vec x, ns_vec y,
                              ns_vec z) {
    for (int lane = 0; lane < NS_WIDTH; lane++)
        x[lane] = ns_noise1(series, by, x[lane], y[lane], z[lane]);
    return x;
}
