#include "line/resample.h"

#include "nullstep/simd.h"

#include <limits.h>
#include <string.h>

ns_status ns_resampling_create(ns_space *space, int most_intervals, ns_resampling *grid) {
    size_t count = ns_padded(space->samples);
    grid->vectors = (int)(count / NS_WIDTH);
    grid->fraction = NS_NEW(space->arena, double, count);
    grid->share = NS_NEW(space->arena, double, count);
    grid->crossing = NS_NEW(space->arena, ns_crossing, count + NS_WIDTH + 1);
    grid->cubic = ns_allocate(space->arena, (size_t)most_intervals, sizeof *grid->cubic);
    return ns_allocated(space->arena);
}

/* Every lane starts in interval 0, and returns to it after the last vector. */
void ns_resampling_divide(const ns_space *space, int intervals, ns_resampling *grid) {
    double low = space->domain.low[0], density = intervals / (space->domain.high[0] - low);
    ns_crossing *crossing = grid->crossing;
    int now[NS_WIDTH] = {0};
    grid->intervals = intervals;
    for (size_t i = 0; i < space->samples; i++) {
        double x;
        grid->share[i] = space->stabiliser->locate(space, i, &x);
        double place = ns_max1((x - low) * density, 0);
        int lane = (int)(i % NS_WIDTH), interval = (int)ns_min1(place, intervals - 1);
        grid->fraction[i] = ns_min1(place - interval, 1);
        if (interval != now[lane])
            *crossing++ = (ns_crossing){(int)(i / NS_WIDTH), lane, now[lane], interval};
        now[lane] = interval;
    }
    for (int lane = 0; lane < NS_WIDTH; lane++)
        *crossing++ = (ns_crossing){grid->vectors, lane, now[lane], 0};
    crossing->vector = INT_MAX;
}

static const ns_crossing *first_departure(const ns_resampling *grid) {
    const ns_crossing *crossing = grid->crossing;
    while (crossing->vector == 0) crossing++;
    return crossing;
}

NS_INLINE ns_vec with_lane(ns_vec vector, int lane, double value) {
    ns_mask number;
    NS_UNROLL
    for (int i = 0; i < NS_WIDTH; i++) number[i] = i;
    return ns_select(number == lane, ns_splat(value), vector);
}

void ns_resample_masses(const ns_resampling *grid, const double *c, double *restrict node) {
    const ns_vec *share = (const ns_vec *)grid->share, *fraction = (const ns_vec *)grid->fraction;
    const ns_crossing *next = first_departure(grid);
    ns_vec left = {0}, right = {0};
    memset(node, 0, (size_t)(grid->intervals + 1) * sizeof *node);
    for (int i = 0; i < grid->vectors; i++) {
        ns_vec mass = c ? share[i] * ns_max(((const ns_vec *)c)[i], ns_splat(0)) : share[i];
        left += mass * (1 - fraction[i]);
        right += mass * fraction[i];
        for (const ns_vec sum[2] = {left, right}; next->vector == i + 1; next++) {
            node[next->from] += sum[0][next->lane];
            node[next->from + 1] += sum[1][next->lane];
            left = with_lane(left, next->lane, 0);
            right = with_lane(right, next->lane, 0);
        }
    }
}

void ns_resample_maxima(const ns_resampling *grid, const double *c, double *restrict interval) {
    const ns_crossing *next = first_departure(grid);
    ns_vec largest = {0};
    memset(interval, 0, (size_t)grid->intervals * sizeof *interval);
    for (int i = 0; i < grid->vectors; i++) {
        largest = ns_max(((const ns_vec *)c)[i], largest);
        for (const ns_vec found = largest; next->vector == i + 1; next++) {
            interval[next->from] = ns_max1(found[next->lane], interval[next->from]);
            largest = with_lane(largest, next->lane, 0);
        }
    }
}

void ns_resample_spline(const ns_resampling *grid, const double *node, double *out) {
    double(*restrict cubic)[4] = grid->cubic;
    for (int k = 0; k < grid->intervals; k++) {
        double a = node[k - 1], b = node[k], c = node[k + 1], d = node[k + 2];
        cubic[k][0] = (a + 4 * b + c) * (1.0 / 6);
        cubic[k][1] = (c - a) / 2;
        cubic[k][2] = (a + c) / 2 - b;
        cubic[k][3] = (d - a) * (1.0 / 6) + (b - c) / 2;
    }
    const ns_crossing *next = grid->crossing;
    ns_vec term[4];
    NS_UNROLL
    for (int n = 0; n < 4; n++) term[n] = ns_splat(cubic[0][n]);
    for (int i = 0; i < grid->vectors; i++) {
        for (; next->vector == i; next++) {
            NS_UNROLL
            for (int n = 0; n < 4; n++)
                term[n] = with_lane(term[n], next->lane, cubic[next->to][n]);
        }
        ns_vec s = ((const ns_vec *)grid->fraction)[i];
        ((ns_vec *)out)[i] = term[0] + s * (term[1] + s * (term[2] + s * term[3]));
    }
}
