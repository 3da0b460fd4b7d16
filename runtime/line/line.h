/* The inside of the line space. */
#pragma once

#include "line/cyclic.h"
#include "line/layout.h"
#include "nullstep/line.h"
#include "solve/border.h"
#include "space/cells.h"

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
    double *spring; /* by trace: see ns_reduce_wall_cell */
    int held;       /* the mode on which the spring acts, or -1 */
} ns_wall_cell;

/* The factors of one linear system. */
typedef struct {
    const ns_line_system *system;
    bool singular;
    bool banded;  /* the banded solver serves, rather than the sweeps */
    bool inexact; /* the sweeps lose digits */
    ns_point at;  /* with `state`, where the matrix is taken */
    const double *state;
    double inverse_shift;
    double checked_shift; /* the largest for which round-off has been judged */
    double *values;       /* of the `equations` kernel, for one row */

    ns_sweep *sweep;
    const double *swept; /* the vector whose forward sweep the rate has taken, if any */
    ns_cyclic interface;
    ns_wall_cell wall[2];
    double *dense;

    ns_magnitude *magnitude; /* for balancing: by entry of a cell, or of an interface block */

    ns_cyclic cells; /* the banded solver's matrix, made when it is first needed */
    double *forcing; /* by cell and entry: the factors of the right-hand side and the data */
} ns_line_factors;

typedef struct ns_line_operator ns_line_operator;

typedef struct {
    ns_piecewise piecewise;
    ns_space *space;
    const ns_line_kernels *kernels;
    ns_layout layout;
    ns_layout sample_layout; /* of c and a1, which have a halo only if a kernel reads it */
    int columns;             /* of a state */
    bool walled;
    double *geometry, *fixed, *in_last_row;
    size_t copies;
    ns_copy *copy;
    double *point_value, *point_place, *scratch;
    double *nudged; /* a state near that one, for the border */
    double *frozen; /* the point values at which L was taken */
    ns_line_factors *factors;
    ns_line_operator *op; /* one for each constraint, then one for the stages */
    struct ns_line_mollifier *mollifier[NS_MAX_FIELDS];
    struct ns_wall_fit *wall_fit;
} ns_line;

struct ns_line_operator {
    ns_line *line;
    ns_line_factors *first, *end;
    const ns_line_constraint *constraint; /* NULL for the stages, which use only `newton.linear` */
    double shift;
    ns_newton newton;
    ns_border border;
    bool has_border; /* it is factored for the present A */
};

static inline size_t ns_cell_offset(const ns_line *line, int cell) {
    return ns_offset(&line->layout, ns_slot_of(&line->layout, cell), line->columns);
}

static inline double ns_cell_width(const ns_line *line, int cell) {
    return line->space->faces || line->space->model->mesh[0].function
               ? ns_width(line->space, 0, cell)
               : line->space->at.h;
}

/* The position in a cell's slot of the i-th mode of a system. */
static inline size_t ns_mode_offset(const ns_line *line, const ns_line_system *system, int i) {
    int modes = line->kernels->modes;
    return (size_t)(system->field[i / modes] * modes + i % modes) * (size_t)line->layout.lanes;
}

/* line.c: the arguments of a kernel on one strip. `sampled` holds a1 or c, by field. */
ns_strip ns_line_strip(const ns_line *line, int index, const ns_point *at, const double *state,
                       double *const *sampled);
ns_point ns_line_point(const ns_line *line, double t, const double *state);
/* out = scale times a kernel's result + plus. */
void ns_line_run(const ns_line *line, ns_line_kernel *kernel, const ns_point *at,
                 const double *state, double scale, const double *plus, double *out);
/* Of what a kernel leaves in the first columns. */
double ns_line_mean(const ns_line *line, ns_line_kernel *kernel, const ns_point *at,
                    const double *state);
/* In the columns from `first` up to `end`. */
void ns_copy_neighbours(const ns_line *line, double *state, int first, int end);
/* out = scale L state + plus. */
void ns_line_add_stabiliser(const ns_line *line, double *state, double scale, const double *plus,
                            double *out);
/* Of a constraint, whose field is taken as zero. `out` is the state. */
void ns_line_residual(void *self, const double *u, double *out);
double ns_polynomial(const ns_line *line, const double *modes, double xi);
void ns_line_stage_rate(ns_space *space, const ns_stage_rate *stage);
extern const ns_evolution_ops ns_line_evolution;
extern const ns_stabiliser_ops ns_line_stabiliser;

/* point_values.c */
void ns_take_point_values(const ns_line *line, double t, const double *state);
/* The rows of the border, for the stages' operator. */
void ns_point_value_changes(void *self, const double *change, double *out);
/* Adds dt^2 times what F gains in a unit of time through the t within them. */
void ns_add_point_value_rates(const ns_line_operator *op, double dt, double *out);

/* operator.c */
ns_status ns_line_operators_create(ns_line *line);

/* sweep.c */
ns_status ns_line_factors_create(ns_line *line, const ns_line_system *system,
                                 ns_line_factors *factors);
/* False if the system of a lane, a wall cell or the interface is singular. */
bool ns_sweep_factor(ns_line *line, ns_line_factors *factors);
/* `data` may be NULL for zero boundary data. */
void ns_line_solve(ns_line *line, ns_line_factors *factors, double *vector, const double *data);

/* banded.c: the same, from the cells' equations as they stand. */
ns_status ns_banded_factor(ns_line *line, ns_line_factors *factors);
void ns_banded_solve(ns_line *line, ns_line_factors *factors, double *vector, const double *data);
/* The left null vector times the right-hand side of the last solve, up to a factor. */
double ns_banded_incompatibility(const ns_line_factors *factors);
/* Sets a wall cell's response. False if its equations are singular. */
bool ns_reduce_wall_cell(ns_line *line, ns_line_factors *factors, int end);

/* mollifier.c, limiter.c, walls.c, roundoff.c */
ns_status ns_line_mollify(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                          double *out);
void ns_line_limit(ns_space *space, double *state);
extern const ns_wall_ops ns_line_walls;
/* An estimate of the relative error of a solve by the present sweeps. */
double ns_sweep_error(ns_line *line, ns_line_factors *factors);
void ns_check_roundoff(ns_line *line, ns_line_factors *factors, double shift);
