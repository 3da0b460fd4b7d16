/* What the spaces made of cells share: meshes, polynomials, the limiter and the mollifier. */
#pragma once

#include "space/space.h"

/* Along an axis of a cell: the modes of a field, and the points at which the runtime looks at it.
 */
enum { NS_MOST_MODES = 9, NS_MOST_POINTS = 18 };

static inline int ns_wrapped(int index, int count) { return (index % count + count) % count; }

/* mesh.c */
/* Sets the vertices and h. An axis that the problem lacks has one cell of width 1. */
ns_status ns_mesh_create(ns_space *space);
/* The cell that holds x, and the place there on [-1, 1]. On a face it is the cell to the right, if
 * there is one. */
int ns_find_cell(const ns_space *space, int axis, double x, double *xi);
/* On [-1, 1], with shares that sum to 1. */
void ns_gauss_rule(int count, double *node, double *share);
/* P_0(x) to P_(count - 1)(x). */
void ns_legendre(int count, double x, double *value);

static inline double ns_width(const ns_space *space, int axis, int cell) {
    return space->vertex[axis][cell + 1] - space->vertex[axis][cell];
}

static inline double ns_cell_volume(const ns_space *space, ns_index cell) {
    return ns_width(space, 0, cell.along[0]) * ns_width(space, 1, cell.along[1]) *
           ns_width(space, 2, cell.along[2]);
}

static inline double ns_position(const ns_space *space, int axis, int cell, double xi) {
    return (space->vertex[axis][cell] * (1 - xi) + space->vertex[axis][cell + 1] * (1 + xi)) / 2;
}

/* piecewise.c */
/* Points along an axis of a cell, with the Legendre polynomials at each. */
typedef struct {
    int count;
    double xi[NS_MOST_POINTS], share[NS_MOST_POINTS];
    double basis[NS_MOST_POINTS * NS_MOST_MODES];
} ns_rule;

/* How a state holds its polynomials. A space's `self` starts with this. */
typedef struct {
    ns_space *space;
    int lanes, modes;             /* a cell's coefficients are `lanes` apart, field after field */
    const int (*degree)[NS_AXES]; /* of each mode */
    size_t (*offset)(const ns_space *space, ns_index cell);
    size_t blocks; /* of `lanes` cells, some of which may be copies or empty */
    int norm_points, error_points, fit_points; /* along an axis; Gauss's, but for `fit_point` */
    const double *fit_point, *fit; /* modes = fit values(fit_point); NULL for the L2 projection */
    bool *at_jump[NS_AXES];        /* by face: the data jump there; NULL if they never do */
    /* For slabs. Finds the planes of a state that lie before and after this rank's; each is laid
     * out as the first. */
    void (*find_halo)(const ns_space *space, const double *state, const double **beyond);
    ns_rule rule[2];    /* for norms, and for errors; made when they are first needed */
    double *values;     /* scratch */
    size_t most_values; /* there, for each field */
} ns_piecewise;

/* Once the states' size is set, makes the mesh, the norm and the transfer. */
ns_status ns_piecewise_create(ns_piecewise *self);
/* Of one field over the domain, in an array with that many columns. */
double ns_mean(const ns_piecewise *self, const double *field, int columns);
/* The two ends come last, with no share: they count for the extremes. */
ns_rule ns_gauss_with_ends(const ns_piecewise *self, int points);
/* Of one field of a cell, given each degree's factor along each axis. */
double ns_sum_modes(const ns_piecewise *self, const double *mode, double (*factor)[NS_MOST_MODES]);
/* The least of zero and of one field of a cell, on the grid of a rule's points. */
double ns_lowest_value(const ns_piecewise *self, const double *mode, const ns_rule *rule);

/* estimate_cells.c and composite.c: the members of ns_resolution_ops. */
void ns_estimate_cells(ns_space *space, const double *state, const double *allowed,
                       ns_estimate *out);
void ns_carry_cells(ns_space *space, ns_space *from, const double *old, double *state);
void ns_project_cut_cells(ns_space *space, const ns_partition *cuts, ns_source *source,
                          void *context, double *state);

/* Keeps divisions finite in empty cells. */
#define NS_NEGLIGIBLE 1e-200

/* The limiter of Zhang and Shu (2010): what a cell's deviation from its mean is multiplied by, so
 * that it is nowhere negative. `dip` is the least deviation. Rounding must not undo that. */
static inline double ns_limiter_scale(double mean, double dip) {
    const double rounding = 1e-13;
    double room = mean > NS_NEGLIGIBLE ? (1 - rounding) * mean : 0;
    return room + dip > 0 ? 1 : room / (NS_NEGLIGIBLE - dip);
}

/* mollifier.c: lines of an even grid, onto which c has been spread by B-splines. All sums are of
 * positive terms, so unlike an FFT they keep values many decades below the largest. Lines have
 * room for NS_BLOCK more numbers. */
/* Friedrichs' bump, at the square of the distance over its radius. */
static inline double ns_bump(double square) { return square < 1 ? exp(1 / (square - 1)) : 0; }
/* The radius, in nodes, that has the effect of `radius` once the splines have widened the bump. */
double ns_narrowed_radius(int dimension, double radius);
/* Fills the margins of `count` values: by wrapping round a period, or if that is 0 with zeros. */
void ns_fill_margins(double *line, int count, int period, int margin);
/* Adds the convolution with a symmetric kernel, which is given from its middle outwards. */
void ns_add_convolution(const double *kernel, int taps, const double *line, int count, double *out);
/* Raises out[i] to line[i]. */
void ns_raise_to(const double *line, int count, double *out);
