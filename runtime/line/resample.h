/* Carries values between a line's samples and an even grid.
 *
 * Each lane of the samples stays in one interval of the grid for a while, so the work is done on
 * whole vectors, and only a lane that moves on costs scalar work. */
#pragma once

#include "space/space.h"

/* Before `vector`, a lane leaves one interval for another. */
typedef struct {
    int vector, lane, from, to;
} ns_crossing;

typedef struct {
    int intervals, vectors;
    double *fraction, *share; /* of each sample: its place in its interval, and its volume */
    ns_crossing *crossing;    /* the last is at a vector that is never reached */
    double (*cubic)[4];       /* by interval */
} ns_resampling;

ns_status ns_resampling_create(ns_space *space, int most_intervals, ns_resampling *grid);
void ns_resampling_divide(const ns_space *space, int intervals, ns_resampling *grid);

/* Shares the mass of each sample's positive part between its two nodes. A NULL c is 1. */
void ns_resample_masses(const ns_resampling *grid, const double *c, double *node);
/* The largest sample in each interval, or zero. */
void ns_resample_maxima(const ns_resampling *grid, const double *c, double *interval);
/* A cubic B-spline, which has positive weights and no kinks. It reads one node beyond each end. */
void ns_resample_spline(const ns_resampling *grid, const double *node, double *out);
