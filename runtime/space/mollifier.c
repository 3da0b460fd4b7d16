#include "space/cells.h"

#include "nullstep/simd.h"

enum { GROUP = 4 };

typedef ns_vec loose_vec __attribute__((aligned(sizeof(double))));

/* To the grid and back, the splines add a variance of half a spacing squared. */
double ns_narrowed_radius(int dimension, double radius) {
    static const double variance_of_bump[NS_AXES] = {0.1581, 0.1307, 0.1117}; /* along an axis */
    return sqrt(fmax(radius * radius - 0.5 / variance_of_bump[dimension - 1], 1));
}

void ns_fill_margins(double *line, int count, int period, int margin) {
    for (int k = 0; k < margin; k++) {
        line[-1 - k] = period ? line[period - 1 - k] : 0;
        line[count + k] = period ? line[count + k - period] : 0;
    }
}

void ns_add_convolution(const double *kernel, int taps, const double *line, int count,
                        double *out) {
    for (int at = 0; at < count; at += GROUP * NS_WIDTH) {
        loose_vec sum[GROUP], *result = (loose_vec *)(out + at);
        NS_UNROLL
        for (int k = 0; k < GROUP; k++)
            sum[k] = result[k] + *kernel * ((const loose_vec *)(line + at))[k];
        for (int tap = 1; tap <= taps && kernel[tap] > 0; tap++) {
            const loose_vec *left = (const loose_vec *)(line + at - tap),
                            *right = (const loose_vec *)(line + at + tap);
            NS_UNROLL
            for (int k = 0; k < GROUP; k++) sum[k] += kernel[tap] * (left[k] + right[k]);
        }
        NS_UNROLL
        for (int k = 0; k < GROUP; k++) result[k] = sum[k];
    }
}

void ns_raise_to(const double *line, int count, double *out) {
#pragma omp simd
    for (int i = 0; i < count; i++) out[i] = ns_max1(line[i], out[i]);
}
