/* Pictures of a solution. */
#pragma once

#include "core/solver.h"

/* A 1D solution at each output. When it is full, every other one is dropped. */
typedef struct {
    int kept;
    size_t seen, stride;
    double *time; /* the model's own */
    float *value; /* by field, then time, then x */
} ns_history;

/* The history starts zeroed. */
ns_status ns_history_add(ns_history *history, ns_solver *solver, ns_arena *arena);
/* Curves in 1D, or a space-time map if there is a history; maps in 2D; three slices in 3D.
 * `with_mesh` asks for curves, with a mark at each face. */
ns_status ns_plot_solution(const char *path, ns_solver *solver, const ns_history *history,
                           bool with_mesh, ns_arena *arena);
