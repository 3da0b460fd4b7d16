/* The inside of the Chebyshev space. A state is one array for each field, then the boundary data:
 * for each condition, an entry for each line that ends on its wall. */
#pragma once

#include "chebyshev/axis.h"
#include "chebyshev/schur.h"

/* Of iterations, which must not spoil spectral accuracy. */
#define NS_CHEB_TOLERANCE 1e-14

enum { NS_CHEB_FIXED = 2 * NS_CHEB_JET };

/* A flux condition. It drives one entry of each line by `lift` times g - G. */
typedef struct {
    int condition; /* -1 if the end has none */
    int entry;
    double lift;
} ns_cheb_flux;

/* One field's conditions along one axis. All but fluxes fix entries of a line, given the free ones.
 * Slots that only other fields need are fixed by keeping the degree down. */
typedef struct {
    int fixed_count, free_count;
    int fixed[NS_CHEB_FIXED], *free;
    int condition[NS_CHEB_FIXED]; /* -1 for one on the degree */
    ns_matrix measure;            /* gives the derivative, or coefficient, that each is about */
    ns_matrix correction;         /* from their defects to the fixed entries */
    ns_matrix extension;          /* from the free entries to a line that meets zero data */
    bool varies;                  /* a Robin condition does; the two maps above use its mean */
    bool values_only;             /* each fixed entry is simply its datum */
    bool mirrored;                /* both ends have the same conditions */
    ns_cheb_flux flux[2];
} ns_cheb_ends;

typedef enum {
    NS_CHEB_WHOLE,    /* 1D */
    NS_CHEB_BY_PARTS, /* 1D: the even and the odd part are reduced on their own */
    NS_CHEB_BY_AXES,  /* so are the terms along each axis */
    NS_CHEB_BY_LINES, /* one axis is made diagonal, and each of its modes is decomposed */
    NS_CHEB_BY_MODES, /* likewise all axes but one, in 3D or where some are periodic */
} ns_cheb_method;

/* The lines that hold one wavenumber, or one eigenvector, of each axis across them: a cosine and a
 * sine for each periodic axis. */
enum { NS_CHEB_MODE_LINES = 4 };

typedef struct {
    int lines;
    ns_index first[NS_CHEB_MODE_LINES]; /* entry of each */
    bool nyquist;
} ns_cheb_mode;

typedef struct {
    int along; /* the axis of the lines */
    int count;
    ns_cheb_mode *mode;
    bool paired;   /* an odd derivative couples cosines and sines, so a mode's lines act as one */
    bool alike;    /* the modes' matrices differ only by multiples of the identity */
    bool massless; /* some modes have no mass */
    ns_matrix *inverse_mass; /* by mode; without entries where the mass vanishes */
} ns_cheb_modes;

/* The Schur decompositions of an operator, which serve every shift. */
typedef struct {
    bool ready;
    double unit; /* the a1 for which its coefficients were mixed */
    ns_cheb_method method;
    bool direct; /* they hold all of it, rather than precondition it */
    ns_schur along[NS_AXES], *line;
    int across;        /* the diagonal axis */
    ns_matrix shifted; /* for LAPACK's Sylvester solver */
    double *offset;    /* by mode: the multiple of the identity that its decomposition leaves out */
    double *spectrum;  /* if all is diagonal: the eigenvalues as an array, infinite if Nyquist */
} ns_cheb_factors;

enum { NS_CHEB_OCTAVES = 8 };

/* A sum of derivatives with constant coefficients: `gain` times the terms. */
typedef struct {
    struct ns_cheb *grid;
    int field;
    const ns_cheb_system *system;
    double *parts, *coefficient, gain;
    ns_cheb_factors *factors, known[NS_CHEB_OCTAVES]; /* by the size of a1 */
    double alpha, shift; /* the factors solve with alpha I - shift times the terms */
    const double *data;  /* of the present solve */
    double *leading;     /* a constraint's highest coefficient, if it varies */
    ns_cheb_modes modes; /* none on a line, or between four walls */
    ns_newton newton;    /* L uses only its `linear` */
} ns_cheb_operator;

typedef struct {
    ns_cheb_ends ends[NS_AXES];
    double *is_free;     /* an array of ones and zeros */
    double *free_volume; /* for a singular constraint: the free nodes' shares of their volume */
    ns_cheb_operator solved;
    bool noisy, unbalanced; /* it has been warned of */
} ns_cheb_field;

/* A node that has slots: the places of its entries in an array and in a jet, its own first. */
typedef struct {
    double x[NS_AXES];
    int count;
    size_t *in_array, *in_jet;
} ns_cheb_wall_node;

enum { NS_CHEB_WORK = 4, NS_CHEB_PARTS = 4 };

typedef struct ns_cheb {
    ns_space *space;
    const ns_cheb_kernels *kernels;
    int dimension, fields, conditions;
    const ns_condition *condition;
    ns_cheb_axis axis[NS_AXES];       /* those beyond the dimension have one node */
    ns_matrix folded[NS_CHEB_JET][2]; /* 1D: the parts of each derivative, if it has them */
    size_t step[NS_AXES];             /* in an array, from one entry to the next along each axis */
    size_t area;                      /* of an array */
    int lines[NS_AXES];      /* along each axis; the lower of the other two axes counts fastest */
    size_t *origin[NS_AXES]; /* of each line */
    int first_axis;          /* whose conditions are imposed first; later ones decide the corners */
    ns_cheb_field *field;
    double *volume; /* quadrature weights, as an array */

    /* Boundary data. */
    size_t *start;             /* of each condition's line */
    double *robin, *old_robin; /* every a, then every b: now, and as the step began */
    double *mean_robin;        /* likewise, by condition */
    double *flux_slope;        /* as the step began */
    double *datum;             /* scratch: a tail, then one point's values */

    /* The whole Jacobian, and where it is taken. */
    ns_operator jacobian;
    const double *linearised;
    double linearised_at, a, b;

    /* Chains. */
    double **array, *place, *fixed, *sample;
    ns_cheb_jet *jet;
    ns_cheb_wall_node *wall_node;
    int wall_nodes;

    /* Scratch. No function keeps `work` arrays across a call that uses the same ones. */
    double *work[NS_CHEB_WORK], *line[NS_AXES], *part[NS_CHEB_PARTS];
    double *section; /* for interpolation: a plane and a row of each field */
} ns_cheb;

/* The `work` arrays, by the level that uses them. */
enum { NS_CHEB_INNER, NS_CHEB_INNER_TOO, NS_CHEB_INPUT, NS_CHEB_IMAGE };

static inline ns_matrix ns_cheb_view(const ns_cheb *grid, const double *array) {
    return (ns_matrix){grid->lines[0], grid->axis[0].size, (int)grid->step[1], (double *)array};
}

/* The first so many entries of an array along each axis. */
typedef struct {
    int count[NS_AXES];
    double *entry;
} ns_cheb_block;

static inline ns_cheb_block ns_cheb_whole(const ns_cheb *grid, const double *array) {
    return (ns_cheb_block){{grid->axis[0].size, grid->axis[1].size, grid->axis[2].size},
                           (double *)array};
}

static inline size_t ns_cheb_place(const ns_cheb *grid, ns_index entry) {
    return (size_t)entry.along[0] + (size_t)entry.along[1] * grid->step[1] +
           (size_t)entry.along[2] * grid->step[2];
}

/* The place in an array of entry `i` of the line `line` along an axis. */
static inline size_t ns_cheb_index(const ns_cheb *grid, int axis, int line, int i) {
    return grid->origin[axis][line] + (size_t)i * grid->step[axis];
}

/* The lower (0) or the higher (1) of the two other axes. */
static inline int ns_cheb_across(int axis, int which) { return which + (which >= axis); }

/* The inner work array that is not this one. */
static inline double *ns_cheb_other_inner(const ns_cheb *grid, const double *array) {
    return grid->work[array == grid->work[NS_CHEB_INNER] ? NS_CHEB_INNER_TOO : NS_CHEB_INNER];
}

static inline double *ns_cheb_array(const ns_cheb *grid, const double *state, int field) {
    return (double *)state + (size_t)field * grid->area;
}

/* The number of a condition's data. */
static inline int ns_cheb_wall_size(const ns_cheb *grid, int c) {
    return grid->lines[grid->condition[c].axis];
}

static inline bool ns_cheb_has_flux(const ns_cheb_ends *ends) {
    return ends->flux[0].condition >= 0 || ends->flux[1].condition >= 0;
}

/* arrays.c */
/* Sets the steps, the area and the lines, from the axes. */
ns_status ns_cheb_lay_out(ns_cheb *grid);
/* Applies a map along an axis. The result must not overlap the block. */
ns_cheb_block ns_cheb_along(const ns_cheb *grid, int axis, ns_matrix map, ns_cheb_block in,
                            double *out);
/* The line through the nodes to which a line belongs: itself, unless it runs through slots. */
int ns_cheb_nodal_line(const ns_cheb *grid, int axis, int line);
/* Sets from their nodes the slots of values on a wall of the axis, one for each line. */
void ns_cheb_fill_wall_slots(const ns_cheb *grid, int axis, double *values);
/* Gives a field's array the Nyquist modes of `factor` times the free entries of `by`; or none, if
 * that is NULL. */
void ns_cheb_replace_nyquist(const ns_cheb *grid, int field, double factor, const double *by,
                             double *array);

/* walls.c. `data` is a tail, or NULL for zeros; `robin` is one of the grid's two. */
ns_status ns_cheb_ends_create(ns_cheb *grid, int field, int along);
void ns_cheb_impose(ns_cheb *grid, int field, const double *data, const double *robin, double *u);
/* Adds `factor` times the flux conditions' drive along an axis. Either of `data` and `flux` may be
 * NULL; the latter holds G for the two ends. */
void ns_cheb_drive(const ns_cheb *grid, int field, int axis, const double *data,
                   const double *const *flux, double factor, double *rate);
/* out = factor rate + plus, but that entries which are not free take no rate. */
void ns_cheb_keep_free(const ns_cheb *grid, int field, double factor, const double *rate,
                       const double *plus, double *out);

/* data.c */
ns_status ns_cheb_data_create(ns_cheb *grid);
void ns_cheb_boundary(ns_space *space, double t, double *out);
/* Whether a tail, which may be NULL, holds anything but zeros for a field. */
bool ns_cheb_has_data(const ns_cheb *grid, int field, const double *data);
void ns_cheb_set_time(ns_cheb *grid, double t);

/* chain.c. The fields are taken from `grid->array`. */
ns_status ns_cheb_chains_create(ns_cheb *grid);
void ns_cheb_derive(ns_cheb *grid, int axis, int count, const double *in, double *out);
void ns_cheb_bind(ns_cheb *grid, const double *state);
void ns_cheb_run(ns_cheb *grid, const ns_cheb_chain *chain);
void ns_cheb_run_on(ns_cheb *grid, const ns_cheb_chain *chain, double t, const double *state);
/* After a run, and until the next: a field's equation, with the drive of its flux conditions. */
const double *ns_cheb_equation(ns_cheb *grid, const ns_cheb_chain *chain, int field,
                               const double *data);

/* operator.c */
ns_status ns_cheb_operator_create(ns_cheb *grid, int field);
/* For a whole stage: takes the means of the terms' coefficients at a complete state. */
void ns_cheb_freeze_slopes(ns_cheb_operator *op, double t, const double *state);
/* A field's L, for the present a1; NULL if it has none. */
ns_cheb_operator *ns_cheb_stabiliser(ns_cheb *grid, int field);
/* A derivative of `u` by its counts, in an inner array, at the two walls of an axis alone. */
const double *ns_cheb_derived_at_walls(ns_cheb *grid, int axis, const int *count, const double *u);
/* Without the gain. It imposes the conditions on `u`, and zeroes what is not free in `out`. */
void ns_cheb_apply(const ns_cheb_operator *op, const double *data, double *u, double *out);

/* flux.c. The slopes are taken from `grid->array`. */
void ns_cheb_find_flux_slopes(ns_cheb *grid);
/* Converts a tail to the data of L. The result lasts until the next call. */
const double *ns_cheb_data_for(const ns_cheb_operator *op, const double *data);
void ns_cheb_wall_mismatch(ns_space *space, double t, double last_dt, const double *state,
                           const double *previous, double *out);

/* separate.c. Makes the operator's present factors. */
ns_status ns_cheb_separate(const ns_cheb_operator *op);
/* Adds a multiple of a term's matrix along an axis, with one field's conditions, to `sum`. */
void ns_cheb_add_factor(const ns_cheb_operator *op, ns_cheb_term term, int along, double weight,
                        ns_matrix sum);
/* The most derivatives that any term takes along an axis. */
int ns_cheb_order_along(const ns_cheb_system *system, int axis);

/* modes.c */
ns_status ns_cheb_modes_create(ns_cheb_operator *op);
ns_status ns_cheb_separate_modes(const ns_cheb_operator *op);

/* mode_solve.c. Each acts on the free entries, in place. */
void ns_cheb_solve_by_modes(const ns_cheb_operator *op, double *u);
void ns_cheb_multiply_by_mass_inverse(const ns_cheb_operator *op, double *u);
/* Leaves only the modes that have no mass. */
void ns_cheb_keep_massless(const ns_cheb_operator *op, double *u);

/* solve.c. Solves for the free entries, with the terms that the factors hold. Only direct factors
 * in 1D take `data`. */
void ns_cheb_separated_solve(const ns_cheb_operator *op, const double *data, double *u);

/* constraint.c */
/* Turns the description of a stage's operator into that of a constraint. */
ns_status ns_cheb_constraint_create(ns_cheb_operator *op);
ns_status ns_cheb_constrain(ns_cheb *grid, int field, double *state);

/* wall_stiffness.c. The first kept[axis] coefficients along each axis, in an inner array. */
ns_cheb_block ns_cheb_series(ns_cheb *grid, const double *u, const int *kept);
ns_status ns_cheb_wall_stiffness(ns_space *space, double dt, const double *change, double *out);

/* resolution.c */
extern const ns_resolution_ops ns_cheb_resolution;

/* review.c */
void ns_cheb_review(ns_space *space, double t);

/* values.c */
/* Of `count` arrays in a row. `last` is NULL, or the point of the last call if that was on the same
 * arrays, which saves work where only x differs. */
void ns_cheb_interpolate(ns_cheb *grid, int count, const double *array, const double *x,
                         const double *last, double *values);
double ns_cheb_integral(const ns_cheb *grid, const double *volume, const double *array);
double ns_cheb_locate(const ns_space *space, size_t sample, double *x);
extern const ns_transfer_ops ns_cheb_transfer;

/* chebyshev.c */
void ns_cheb_offer_jacobian(ns_cheb *grid);
extern const ns_evolution_ops ns_cheb_evolution;
extern const ns_stabiliser_ops ns_cheb_stabiliser_ops;
extern const ns_wall_ops ns_cheb_walls;
