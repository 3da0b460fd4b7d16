/* What mollifier.c and resample.c share: an even grid, whose nodes are the centres of equal boxes.
 */
#pragma once

#include "box/box.h"

enum { SPLINE = 3 };

/* How one coordinate of a sample lies on the grid. */
typedef struct {
    int node[SPLINE]; /* as offsets; the middle one is the nearest */
    double weight[SPLINE];
} Spline;

typedef struct ns_box_mollifier {
    const ns_box_space *box;
    const ns_field *field;
    ns_smoothing smoothing;
    int capacity[NS_AXES], nodes[NS_AXES], taps[NS_AXES], reach[NS_AXES];
    Spline *spline[NS_AXES]; /* [cell][node of the cell] */
    double *bump;            /* [z][y][x], from -taps to taps */
    double *grid, *smoothed, *volume;
    /* The present task. */
    const double *in;
    double *out;
} Mollifier;

typedef enum { DEPOSIT, DEPOSIT_MAXIMA, INTERPOLATE } Transfer;

void ns_box_set_splines(Mollifier *self, int axis, int stride);
/* Adds `in` to `grid`, or sets `out` from `smoothed`. A NULL `in` is 1. */
void ns_box_resample(Mollifier *self, Transfer transfer);
