/* Pictures of a solution. */
#pragma once

#include "core/solver.h"
#include "io/figure.h"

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

/* A frame of an animation, in 1D or 2D, has so many values of each field. */
size_t ns_frame_size(const ns_model *model);
ns_status ns_sample_frame(ns_solver *solver, float *frame, ns_fault *fault);
ns_panels ns_frame_panels(const ns_space *space);
/* Draws one field's values, with an axis or colours for that range. */
void ns_plot_frame(FILE *script, const ns_space *space, int f, const float *values, ns_range range);

/* Leaves a share of the range as room on either side; and some room even for a constant. */
void ns_plot_range(FILE *script, const char *axis, ns_range range, double share);
