/* Complex transforms of short lines, on vectors of eight doubles. */
#pragma once

#include "base/memory.h"

#include <stddef.h>

typedef struct {
    int length, sign;            /* the latter of the exponent */
    ptrdiff_t in_step, out_step; /* in doubles, from one complex number to the next */
    /* Zero for one line. Else so many lines lie side by side, and their count is rounded up to
     * whole vectors; only then may the transform be in place. */
    int columns;
} ns_transform_shape;

typedef struct ns_stockham {
    void (*run)(const struct ns_stockham *plan, const double *in, double *out);
} ns_stockham;

/* Whether there is a plan for that length, on this machine. */
bool ns_stockham_serves(int length);
/* NULL if there is none, or no memory. */
const ns_stockham *ns_stockham_plan(ns_arena *arena, ns_transform_shape shape);
