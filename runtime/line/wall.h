/* One end of one field, for the estimates that stage data need there. */
#pragma once

#include "line/line.h"

typedef struct {
    const ns_line *line;
    int field, end;
} ns_line_wall;

static inline int ns_cell_from(const ns_line_wall *wall, int distance) {
    return wall->end ? wall->line->layout.cells - 1 - distance : distance;
}

/* The n-th derivative of P_degree at 1. */
static inline double ns_end_derivative(int degree, int n) {
    double value = 1;
    for (int k = 0; k < n; k++) value *= (degree - k) * (degree + k + 1) / (2.0 * (k + 1));
    return value;
}

/* For every wall: a varying a1 and its slope, and derivatives of zero. */
void ns_start_wall_jets(const ns_line *line, ns_wall_jets *jets);
