/* LDG and spectral volumes on a line: what generated kernels see, and what they provide.
 *
 * Each lane of a vector holds a subdomain of the mesh, so a cell's neighbours are in the rows
 * before and after it. Arrays are indexed [row][column], and have rows beyond both ends that repeat
 * the neighbouring lanes' cells. A large mesh is cut into several such strips, one for each thread.
 */
#pragma once

#include "nullstep/model.h"

/* The columns of `geometry`. The last two are 1 in the first and in the last cell. */
enum { NS_CENTRE, NS_CELL_WIDTH, NS_IS_FIRST, NS_IS_LAST, NS_GEOMETRY_COLUMNS };

typedef struct {
    const ns_point *at;
    int rows;
    const void *geometry, *fixed, *state;
    void *sampled[NS_MAX_FIELDS]; /* by field: a1 to read, or c to write */
    double scale;                 /* of the result; in a solve, 1 / shift */
    const void *plus;             /* added to the result, unless it is NULL */
    void *out;
} ns_strip;

typedef void ns_line_kernel(const ns_strip *strip);

/* One strip's share of a solve; see sweep.h. Rows from `first` up to `end` are swept. */
typedef struct {
    int first, end;
    const void *in_last_row; /* a vector: 1 in the lanes that reach the last row */
    void *factors, *carried;
    void *response; /* of each lane as a whole: traces out by traces in */
    void *traces;   /* out of each lane after `forward`; into each lane before `backward` */
} ns_sweep;

typedef struct {
    const double *vector;
    double weight;
} ns_term;

/* out = scale F(from + some terms) + others; see stage.h. These arrays are whole states. */
typedef struct {
    ptrdiff_t start; /* of the strip within them, in vectors */
    const double *from;
    const ns_term *moves, *adds, *end; /* the first list ends where the second starts */
    double *state;                     /* gets the argument of F, unless it is NULL */
    double *out;
    const ns_sweep *sweep; /* to take forward over the result, unless it is NULL */
} ns_stage_sums;

/* One entry of a cell's equations: `factor` times the kernel's value number `value`. */
typedef struct {
    int row, column, value;
    double factor;
} ns_entry;

/* A linear system; generator/space/line/local.h numbers its unknowns and inputs. */
typedef struct {
    int fields;
    const int *field;
    int modes, rightward, leftward, unknowns;
    bool constraint;
    bool reads_state, changes; /* its matrix depends on the state, or on time */
    bool two_sided;            /* the sweeps lose digits on fine meshes */

    int entries, values;
    const ns_entry *entry;
    void (*equations)(const ns_strip *strip, int row, void *values);

    /* NULL if only the banded solver serves. */
    void (*factor)(const ns_strip *strip, const ns_sweep *sweep);
    void (*forward)(const ns_sweep *sweep, const void *vector);
    void (*backward)(const ns_sweep *sweep, void *vector);
    size_t row_bytes; /* of `factors` */
    bool shared;      /* all lanes have the same, so strips share them too */
} ns_line_system;

typedef struct {
    ns_line_kernel *residual; /* with the field taken as zero */
    int system;
    bool uses_samples;
} ns_line_constraint;

enum { NS_WALL_DERIVATIVES = 12 };

/* At one wall: the derivatives of a field or of its change, and a varying a1 with its slope. */
typedef struct {
    double derivative[NS_WALL_DERIVATIVES], a1[2];
} ns_wall_jets;

/* How what L measures at a wall draws away from a condition's datum. */
typedef struct {
    double flux;         /* L's flux of a field that meets the condition, less the datum */
    double longest_step; /* over which that can safely be extrapolated */
    double robin_rate;   /* L keeps the a and b of the step's start */
} ns_wall_gap;

typedef struct {
    int lanes, modes;
    int halo, reach; /* rows beyond the ends that kernels read, and that must be right */
    bool limited;
    bool reads_a1_beyond; /* L takes the a1 of other cells */
    bool banded;          /* always use the banded solver */

    int fixed_columns;
    void (*rate)(const ns_strip *strip, const ns_stage_sums *sums);
    bool sweeps; /* `rate` can take the forward sweep of the only system */
    ns_line_kernel *fixed, *mass, *apply, *time_derivative, *coefficient;

    int systems, constraints, point_values;
    const ns_line_system *const *system;
    const ns_line_constraint *constraint;
    /* These leave the modes of an expression in the first columns. */
    ns_line_kernel *const *point_value, *const *integrand;
    ns_function *point_value_places;       /* infinite for a mean */
    int border;                            /* the Jacobian follows the first so many point values */
    ns_line_kernel *const *by_point_value; /* the partial derivatives of F in each */

    /* For each condition, what it measures of L applied to the change; and for each wall, L's
     * highest coefficient. Wall 2 f + 1 is the right one of field f. */
    void (*wall_operator)(const ns_point *at, const ns_wall_jets *wall, double *measured,
                          double *strength);
    void (*wall_gaps)(const ns_point *at, const ns_wall_jets *wall, ns_wall_gap *gap);

    int samples; /* of c in each cell, on [-1, 1] */
    const double *sample_point, *sample_share;
    int fit_points; /* initial data: modes = fit values(fit_point) */
    const double *fit_point, *fit;
} ns_line_kernels;

ns_status ns_line_create(ns_space *space, const ns_line_kernels *kernels);
