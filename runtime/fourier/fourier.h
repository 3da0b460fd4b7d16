/* The Fourier space. Only the modes with kx >= 0 are stored, as the fields are real. */
#pragma once

#include "nullstep/fourier.h"

#include "fourier/stockham.h"
#include "space/space.h"

#include <fftw3.h>

/* The vector whose lanes a macro gives. */
#if NS_WIDTH == 2
#define NS_LANES(of) ((ns_vec){of(0), of(1)})
#elif NS_WIDTH == 4
#define NS_LANES(of) ((ns_vec){of(0), of(1), of(2), of(3)})
#else
#define NS_LANES(of) ((ns_vec){of(0), of(1), of(2), of(3), of(4), of(5), of(6), of(7)})
#endif

enum { NS_WIDEST_VECTOR = 8 };

static inline size_t ns_fourier_whole_vectors(size_t size) {
    return (size + NS_WIDEST_VECTOR - 1) / NS_WIDEST_VECTOR * NS_WIDEST_VECTOR;
}

/* On several ranks each has a share of the modes along x, and of the grid's planes across the last
 * axis. Axes that the problem lacks have one point. Offsets and pitches count doubles. */
typedef struct {
    int dimension;
    int points[NS_AXES];
    int padded[NS_AXES]; /* the points on which products are formed */
    int modes[NS_AXES];
    bool dealiased; /* if so, the Nyquist modes are left out */

    /* The modes of one field, in strips along the last axis. */
    ns_indices own;
    size_t strips, pitch, stride; /* the last is the same on every rank */
    size_t step[NS_AXES];

    /* The padded grid, in strips along x. */
    ns_share planes, rows; /* in 2D a plane is a row, and in 1D the grid is one */
    size_t grid_pitch, grid;
    double grid_points; /* of all ranks */
    size_t nodal;       /* one field on the unpadded grid */

    /* Halfway between the two: modes along x, and points along the other axes. */
    size_t work_pitch, work_plane;
    size_t work, room; /* such an array; and one that holds any strip, or a row along x */
    /* A work array's rows and planes; on several ranks they hold only one's modes along x. */
    size_t row_step, plane_step;
} ns_fourier_layout;

typedef struct {
    double **plane; /* by transform, on several ranks: the one that it is at */
    /* By slot: one strip of each value and product, in either form. Products take over the arrays
     * that values have left, which keeps them in the first-level cache. */
    double **value_modes, **value_grid, **product_grid, **product_modes;
    size_t undefined; /* the first grid sample at which a product was not finite, or SIZE_MAX */
} ns_fourier_worker;

/* One of the two is made. */
typedef struct {
    fftw_plan library;
    const ns_stockham *own;
} ns_fourier_transform;

typedef struct {
    ns_fourier_transform to_grid, to_modes;
} ns_fourier_plans;

typedef struct ns_fourier {
    ns_space *space;
    const ns_fourier_kernels *kernels;
    ns_fourier_layout layout;
    double *wavenumber[NS_AXES]; /* of each mode; zero for the Nyquist mode */
    double *strip_wavenumber;    /* along the last axis, each one twice */
    const double *copies;        /* the weights of one field's modes in a norm */
    double *position[NS_AXES];   /* of each padded point */

    ns_fourier_plans along[NS_AXES]; /* for pipelines */
    ns_fourier_plans whole;          /* between `spare` and `nodal`, in a serial run */
    struct ns_fourier *unpadded; /* otherwise: a layout and plans for that, on the same arrays */
    ns_exchange *transposition;
    double *twiddle; /* NULL unless rows go by halves */
    int workers;
    ns_fourier_worker *worker;
    double **work;      /* one for each transform of a pass; none in 1D */
    double **idle_work; /* one more, for the transposition */
    double **kept_value, **kept_product;
    double *fixed, *steady, *sample;
    double *inverse;   /* the entries of the inverse of I - shift L, mode by mode */
    double *projected; /* a state */
    double *spare;     /* the modes of one field */
    double *nodal;     /* every field on the unpadded grid */
    double *phase;     /* e^(ikx) at one point, axis by axis */
    ns_linear_solver implicit;
    double shift;
    ns_operator jacobian;
    double **slope, *mean_slope, linearised_at;
    struct ns_fourier_solver *solver; /* by constraint */
    struct ns_fourier_phis *phis;     /* if there is an exponential method */

    /* The state whose grid values are in kept_value. If `primed`, its rate is yet to be taken. */
    const double *held;
    double held_at;
    bool primed;

    /* Each field's modes along x, of that state and on the line through that point. */
    double *line, line_at[NS_AXES];
    const double *line_of;

    bool undefined;              /* the values that are not finite came from this place */
    double sweeps, undefined_in; /* over the grid, so far; and the one that met them */
    double undefined_at[NS_AXES];
    double *energy[NS_AXES]; /* by wavenumber */
} ns_fourier;

typedef struct {
    double t;
    const double *state;
    double *out;        /* modes: scale times the outputs, and `plus` if it is given */
    const double *plus; /* laid out as `out` */
    double scale;
    double *const *grid_out; /* or samples of the padded grid */
    const double *level;     /* in the place of the space's, if given */
    bool resume;             /* the values of the first pass are already on the grid */
} ns_fourier_call;

static inline size_t ns_fourier_offset(const ns_fourier_layout *layout, const int *mode) {
    return (size_t)(mode[0] - layout->own.first.along[0]) * layout->step[0] +
           (size_t)mode[1] * layout->step[1] + (size_t)mode[2] * layout->step[2];
}

/* A strip's modes along x and y; zero on the axis that it runs along, and beyond. */
typedef struct {
    int x, y;
} ns_fourier_place;

static inline ns_fourier_place ns_fourier_place_of(const ns_fourier_layout *layout, size_t strip) {
    int first = layout->own.first.along[0];
    size_t columns = (size_t)(layout->own.end.along[0] - first);
    if (strip < columns) return (ns_fourier_place){first + (int)strip, 0};
    return (ns_fourier_place){first + (int)(strip % columns), (int)(strip / columns)};
}

static inline bool ns_fourier_is_nyquist(const ns_fourier_layout *layout, int axis, int mode) {
    return 2 * mode == layout->points[axis];
}

/* A mode along x whose opposite is not stored counts twice. */
static inline double ns_fourier_copies(const ns_fourier_layout *layout, int mode) {
    return mode == 0 || ns_fourier_is_nyquist(layout, 0, mode) ? 1 : 2;
}

/* The number of waves in the domain, with its sign. */
static inline int ns_fourier_waves(const ns_fourier_layout *layout, int axis, int mode) {
    return 2 * mode <= layout->points[axis] ? mode : mode - layout->points[axis];
}

static inline bool ns_fourier_owns(const ns_fourier_layout *layout, int mode_along_x) {
    return mode_along_x >= layout->own.first.along[0] && mode_along_x < layout->own.end.along[0];
}

static inline size_t ns_fourier_rows_in_plane(const ns_fourier_layout *layout) {
    return layout->dimension == 3 ? (size_t)layout->padded[1] : 1;
}

/* Whether a rate needs any constraint solved. */
static inline bool ns_fourier_reads_constraints(const ns_fourier_kernels *kernels) {
    bool any = false;
    for (int i = 0; i < kernels->constraints; i++) any |= !kernels->constraint[i].only_shown;
    return any;
}

static inline int ns_fourier_slopes(const ns_fourier_kernels *kernels) {
    return kernels->slopes ? kernels->slopes->outputs : 0;
}

/* layout.c. Sets the rest of a layout whose points, padded points and modes are set. */
void ns_fourier_lay_out(ns_fourier_layout *layout, ns_team team);

/* transform.c: between strips and the work arrays. */
ns_status ns_fourier_plan(ns_fourier *fourier);
void ns_fourier_destroy_plans(void *self);
/* `modes` has room for the padded strip, and is overwritten. */
void ns_fourier_scatter(const ns_fourier *fourier, size_t strip, double *modes, int transform);
void ns_fourier_gather(const ns_fourier *fourier, size_t strip, double *modes, int transform);
/* On several ranks: hands the work arrays of so many transforms from the strips' owners to the
 * planes', or back. */
void ns_fourier_transpose(const ns_fourier *fourier, int transforms, bool back);
/* Where a worker finds the rows of a plane, as modes along x. */
static inline double *ns_fourier_plane(const ns_fourier *fourier, const ns_fourier_worker *worker,
                                       size_t plane, int transform) {
    return fourier->transposition ? worker->plane[transform]
                                  : fourier->work[transform] + plane * fourier->layout.plane_step;
}
/* Between that place and the work array, with the transforms along y in 3D. */
void ns_fourier_plane_to_grid(const ns_fourier *fourier, const ns_fourier_worker *worker,
                              size_t plane, int transform);
void ns_fourier_plane_to_modes(const ns_fourier *fourier, const ns_fourier_worker *worker,
                               size_t plane, int transform);
/* Along x. */
void ns_fourier_row_to_grid(const ns_fourier *fourier, double *modes, double *grid);
void ns_fourier_row_to_modes(const ns_fourier *fourier, double *grid, double *modes);

/* nodes.c: between the modes of a field and its values on the unpadded grid. Neither is scaled. */
/* Overwrites `spare`. */
void ns_fourier_to_nodes(const ns_fourier *fourier, const double *modes, double *nodal);
void ns_fourier_from_nodes(const ns_fourier *fourier, double *nodal, double *modes);

/* halves.c: between the modes of a real row and those of its pairs of points, taken as complex
 * numbers. Both work in place, on points + 2 doubles. */
bool ns_fourier_halves_pay(int points);
void ns_fourier_fill_twiddles(int points, double *twiddle);
void ns_fourier_from_halves(const double *twiddle, int points, double *modes);
void ns_fourier_to_halves(const double *twiddle, int points, double *modes);

/* pipeline.c */
void ns_fourier_run(ns_fourier *fourier, const ns_fourier_pipeline *pipeline, ns_fourier_call call);
double ns_fourier_take_sample(ns_fourier *fourier, int index, double t, const double *state);

/* Gives every rank the first place at which any met a value that is not finite. */
void ns_fourier_share_undefined(ns_fourier *fourier);

/* operator.c */
ns_status ns_fourier_operators_create(ns_fourier *fourier);

double ns_fourier_constraint_bytes(const ns_fourier *fourier);
ns_status ns_fourier_solve_constraint(ns_fourier *fourier, int index, double t, double *state);

/* exponential.c */
double ns_fourier_exponential_numbers(const ns_fourier *fourier);
ns_status ns_fourier_exponential_create(ns_fourier *fourier);

/* values.c */
/* Makes the stored pairs of opposite modes exact conjugates. */
void ns_fourier_make_real(const ns_fourier_layout *layout, double *modes);
double ns_fourier_locate(const ns_space *space, size_t sample, double *x);
/* The value at x[0] of a function of x alone, from its modes; only this rank's count. */
double ns_fourier_line_value(const ns_fourier *fourier, const double *line, const double *x);
extern const ns_transfer_ops ns_fourier_transfer;

/* resolution.c */
extern const ns_resolution_ops ns_fourier_resolution;

/* fourier.c */
ns_status ns_fourier_remainder(ns_space *space, double t, double *state, double *out);
extern const ns_evolution_ops ns_fourier_evolution;
extern const ns_stabiliser_ops ns_fourier_stabiliser;
