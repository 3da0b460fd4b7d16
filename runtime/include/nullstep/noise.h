/* The spec's noise: a real Fourier series with random coefficients. Along each axis its basis is
 * 1, cos a, sin a, cos 2a, sin 2a, ..., each scaled to a mean square of 1. gen evaluates it with
 * this code too. */
#pragma once

#include "nullstep/simd.h"

#include <string.h>

/* Rows are padded to a multiple of this, so that their loops become vector instructions. */
enum { NS_NOISE_BLOCK = 4 };

typedef struct {
    const char *by;
    double place[2];
} ns_series_key;

/* A mesh has few different coordinates. So each thread keeps the series on recent lines along x,
 * and the basis at recent values of x. That changes no bit of any result. */
typedef struct {
    size_t slots; /* for each of the two */
    ns_series_key *key;
    double *row; /* starts as zero, which the padding stays */
} ns_series_memo;

typedef struct {
    double low[NS_AXES], wavenumber[NS_AXES]; /* a = wavenumber (x - low) */
    int waves[NS_AXES];                       /* the highest multiple of a */
    double scale;
    /* A row runs along x. There is one for each basis function along y, and then along z. */
    const int *row_length;
    const double *coefficient;
    ns_series_memo (*memo)(void);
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
}

/* Of the longest row. */
static inline int ns_series_width(const ns_series *series) { return series->row_length[0]; }

/* Sums over y and z, which leaves a series in x alone. */
static inline void ns_series_reduce(const ns_series *series, const char *by, const double *turn_y,
                                    const double *turn_z, double *restrict line) {
    const int *waves = series->waves, *length = series->row_length;
    double along_y[2 * waves[1] + 1], along_z[2 * waves[2] + 1];
    ns_series_basis(series, 1, by, turn_y, along_y);
    ns_series_basis(series, 2, by, turn_z, along_z);
    memset(line, 0, (size_t)ns_series_width(series) * sizeof *line);
    const double *restrict row = series->coefficient;
    for (int k = 0; k <= 2 * waves[2]; k++)
        for (int j = 0; j <= 2 * waves[1]; j++, row += *length++)
            for (int i = 0; i < *length; i += NS_NOISE_BLOCK) {
                NS_UNROLL
                for (int n = 0; n < NS_NOISE_BLOCK; n++)
                    line[i + n] += along_y[j] * along_z[k] * row[i + n];
            }
}

static inline double ns_series_sum(const ns_series *series, const double *line,
                                   const double *along_x) {
    double sum[NS_NOISE_BLOCK] = {0};
    for (int i = 0; i < ns_series_width(series); i += NS_NOISE_BLOCK) {
        NS_UNROLL
        for (int n = 0; n < NS_NOISE_BLOCK; n++) sum[n] += line[i + n] * along_x[i + n];
    }
    return series->scale * ((sum[0] + sum[1]) + (sum[2] + sum[3]));
}

static inline double ns_series_angle(const ns_series *series, int axis, double x) {
    return series->wavenumber[axis] * (x - series->low[axis]);
}

/* Finds the key's row in one half of the memo. If that held another's, the caller must fill it. */
static inline bool ns_series_recall(const ns_series *series, ns_series_memo memo, size_t half,
                                    ns_series_key key, double **row) {
    const uint64_t odd = 0x9E3779B97F4A7C15U;
    uint64_t bits[2], hash = (uintptr_t)key.by;
    memcpy(bits, key.place, sizeof bits);
    for (int i = 0; i < 2; i++) hash = (hash ^ bits[i] ^ bits[i] >> 32) * odd;
    size_t slot = half * memo.slots + ((hash >> 32) * memo.slots >> 32);
    ns_series_key old = memo.key[slot];
    memo.key[slot] = key;
    *row = memo.row + slot * (size_t)ns_series_width(series);
    return old.by == key.by && old.place[0] == key.place[0] && old.place[1] == key.place[1];
}

/* `by` is a literal that names the derivatives to take, as "xxy". */
static __attribute__((noinline, unused)) double ns_noise1(const ns_series *series, const char *by,
                                                          double x, double y, double z) {
    ns_series_memo memo = series->memo();
    double *line, *along_x;
    if (!ns_series_recall(series, memo, 0, (ns_series_key){by, {y, z}}, &line)) {
        double b = ns_series_angle(series, 1, y), c = ns_series_angle(series, 2, z);
        ns_series_reduce(series, by, (double[]){cos(b), sin(b)}, (double[]){cos(c), sin(c)}, line);
    }
    if (!ns_series_recall(series, memo, 1, (ns_series_key){by, {x, 0}}, &along_x)) {
        double a = ns_series_angle(series, 0, x);
        ns_series_basis(series, 0, by, (double[]){cos(a), sin(a)}, along_x);
    }
    return ns_series_sum(series, line, along_x);
}

static inline ns_vec ns_noise(const ns_series *series, const char *by, ns_vec x, ns_vec y,
                              ns_vec z) {
    for (int lane = 0; lane < NS_WIDTH; lane++)
        x[lane] = ns_noise1(series, by, x[lane], y[lane], z[lane]);
    return x;
}
