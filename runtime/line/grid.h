/* Carries values between a line's samples and an even grid.
 *
 * Each lane of the samples stays in one interval of the grid for a while, so the work is done on
 * whole vectors, and only a lane that moves on costs scalar work. */
#pragma once

#include "nullstep/space.h"

/* Before `vector`, a lane leaves one interval for another. */
typedef struct {
    int vector, lane, from, to;
} ns_crossing;

typedef struct {
    int intervals, vectors;
    double *fraction, *share; /* of each sample: its place in its interval, and its volume */
    ns_crossing *crossing;    /* the last is at a vector that is never reached */
    double (*cubic)[4];       /* by interval */
} ns_grid;

ns_status ns_grid_create(ns_space *space, int most_intervals, ns_grid *grid);
void ns_grid_divide(const ns_space *space, int intervals, ns_grid *grid);

/* Shares the mass of each sample's positive part between its two nodes. A NULL c is 1. */
void ns_grid_deposit(const ns_grid *grid, const double *c, double *node);
/* The largest sample in each interval, or zero. */
void ns_grid_maxima(const ns_grid *grid, const double *c, double *interval);
/* A cubic B-spline, which has positive weights and no kinks. It reads one node beyond each end. */
void ns_grid_spline(const ns_grid *grid, const double *node, double *out);
