/* The inside of the line space. */
#pragma once

#include "line/layout.h"
#include "line/ring.h"
#include "nullstep/line.h"

enum { NS_MOST_MODES = 9, NS_NORM_POINTS = 16 };

/* The relative error that a solve may have. */
#define NS_SWEEP_TOLERANCE 1e-9

/* A slot that repeats a cell, and the slot that owns it, as offsets into a state. */
typedef struct {
    size_t to, from;
} ns_copy;

/* A cell at a wall, reduced to its outputs by its inputs and the boundary data. */
typedef struct {
    double *response, *input;
    size_t offset;
} ns_wall_cell;

/* The factors of one linear system. */
typedef struct {
    const ns_line_system *system;
    bool ready, banded;
    bool refined; /* the sweeps lose digits, which refinement must win back */
    ns_point at;  /* with `state`, where the matrix is taken */
    const double *state;
    double inverse_shift;
    double checked_shift; /* the largest for which round-off has been judged */
    double *values;       /* of the `equations` kernel, for one row */

    ns_sweep *sweep;
    ns_ring join;
    ns_wall_cell wall[2];
    double *dense;
    ns_lu_column *dense_columns;
    ns_link *link; /* by entry of a cell, or of a member of the join */

    ns_ring cells;   /* the banded solver's matrix, made when it is first needed */
    double *forcing; /* by cell and entry: the factors of the right-hand side and the data */
} ns_line_factors;

typedef struct {
    ns_space *space;
    const ns_line_kernels *kernels;
    ns_space_ops operations;
    ns_layout layout;
    int columns; /* of a state */
    bool walled;
    double *faces, *geometry, *fixed, *in_last_row;
    size_t copies;
    ns_copy *copy;
    double *point_value, *point_place, *scratch;
    double *right;  /* of a solve that is being refined */
    double *frozen; /* the point values at which L was taken */
    ns_line_factors *factors;
    struct ns_smoother *smoother[NS_MAX_FIELDS];
    struct ns_wall_fit *wall_fit;
    double node[NS_NORM_POINTS], weight[NS_NORM_POINTS];
} ns_line;

static inline size_t ns_cell_offset(const ns_line *line, int cell) {
    return ns_offset(&line->layout, ns_slot_of(&line->layout, cell), line->columns);
}

static inline double ns_cell_width(const ns_line *line, int cell) {
    return line->space->model->mesh[0].function ? line->faces[cell + 1] - line->faces[cell]
                                                : line->space->at.h;
}

/* The position in a cell's slot of the i-th mode of a system. */
static inline size_t ns_mode_offset(const ns_line *line, const ns_line_system *system, int i) {
    int modes = line->kernels->modes;
    return (size_t)(system->field[i / modes] * modes + i % modes) * (size_t)line->layout.lanes;
}

/* Whether the system is a constraint that fixes its field only up to a constant. */
static inline bool ns_floats(const ns_line *line, const ns_line_system *system) {
    return system->constraint && line->space->model->field[system->field[0]].floats;
}

/* line.c: the arguments of a kernel on one strip. `sampled` holds a1 or c, by field. */
ns_strip ns_line_strip(const ns_line *line, int index, const ns_point *at, const double *state,
                       double *const *sampled);

ns_space_ops ns_line_operations(const ns_line_kernels *kernels);

/* out = scale L state. */
void ns_line_apply(ns_space *space, double *state, double scale, double *out);

/* implicit.c: the stepper's factor and solve, over all systems. */
ns_status ns_line_factor_all(ns_space *space, double shift);
ns_status ns_line_solve_all(ns_space *space, double *vector);

/* solve.c */
ns_status ns_line_factors_create(ns_line *line, const ns_line_system *system,
                                 ns_line_factors *factors);
ns_status ns_line_factor(ns_line *line, ns_line_factors *factors);
/* `data` may be NULL for zero boundary data. */
void ns_line_solve(ns_line *line, ns_line_factors *factors, double *vector, const double *data);

/* banded.c: the same, from the cells' equations as they stand. */
ns_status ns_banded_factor(ns_line *line, ns_line_factors *factors);
void ns_banded_solve(ns_line *line, ns_line_factors *factors, double *vector, const double *data);
/* Sets a wall cell's response. False if its equations are singular. */
bool ns_reduce_wall_cell(ns_line *line, ns_line_factors *factors, int end);
/* Removes the null space of a constraint that floats; its messages start at `first`. */
void ns_pin_if_floating(const ns_line *line, const ns_line_system *system, ns_ring *ring,
                        int first);

/* values.c */
double ns_polynomial(const ns_line *line, const double *modes, double xi);
/* The mean over the domain of the polynomial that starts at a column. */
double ns_line_mean(const ns_line *line, const double *state, int column);
void ns_line_project(ns_space *space, ns_source *source, void *context, double *state);
void ns_line_evaluate(ns_space *space, const double *state, const double *x, double *values);
void ns_line_visit(ns_space *space, const double *state, const ns_box *box, bool errors,
                   ns_visitor *visitor, void *context);
void ns_line_pack(const ns_space *space, const double *state, double *packed);
void ns_line_unpack(const ns_space *space, const double *packed, double *state);
double ns_line_locate(const ns_space *space, size_t sample, double *x);

/* smooth.c, limiter.c, wall.c, wall_stiffness.c, roundoff.c */
ns_status ns_line_smooth(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                         double *out);
void ns_line_limit(ns_space *space, double *state);
void ns_line_wall_drift(ns_space *space, double t, double last_dt, const double *state,
                        const double *previous, double *out);
void ns_line_wall_stiffness(ns_space *space, double dt, const double *change, double *out);
/* An estimate of the relative error of a solve by the present sweeps. */
double ns_sweep_error(ns_line *line, ns_line_factors *factors);
void ns_check_roundoff(ns_line *line, ns_line_factors *factors, double shift);
