/* What a space offers the steppers. A state is a flat array whose layout only the space knows; the
 * steppers add multiples of states, and nothing else. Boundary data ride along in its tail. Any
 * padding must stay finite. */
#pragma once

#include "nullstep/model.h"

/* Sizes of states are multiples of this, so that loops over them need no remainder. */
enum { NS_BLOCK = 32, NS_MESSAGE = 512 };

typedef void ns_visitor(void *context, const double *x, double weight, const double *values);

typedef struct {
    double radius; /* of the bump */
    double reach;  /* of the running maximum taken first; zero for none */
} ns_smoothing;

/* Operations marked optional may be NULL. Those that take a state that is not const may bring its
 * copies of neighbours and its constrained fields up to date. */
typedef struct {
    void (*destroy)(ns_space *space);

    /* out = scale F(t, state) + plus. `plus` may be NULL or `out`. The tail of `out` is ignored. */
    ns_status (*rate)(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out);
    /* Writes c for each field that has an a1. The state has been through `rate` or `complete`. */
    void (*coefficient)(ns_space *space, double t, double *state, double *const *c);
    /* Prepares to solve with I - shift L, for the present a1. */
    ns_status (*factor)(ns_space *space, double shift);
    /* In place. The tail holds the boundary data of the solution, and is kept. */
    ns_status (*solve)(ns_space *space, double *vector);

    /* out = scale L state, with the state's boundary data. Optional unless a stage applies L. */
    void (*apply)(ns_space *space, double *state, double scale, double *out);
    /* Optional. Takes L at this state, which outlives the step. Returns whether L has changed. */
    bool (*freeze)(ns_space *space, double t, double *state);
    /* Optional. out = scale times the partial derivative of F in t. */
    void (*drift)(ns_space *space, double t, double *state, double scale, double *out);
    /* Optional. Solves the constraints, and does whatever else `rate` does first. */
    ns_status (*complete)(ns_space *space, double t, double *state);
    /* Optional. The spec's limiter. */
    void (*limit)(ns_space *space, double *state);
    /* With walls: writes `data` values of g, then of g', then of g''. */
    void (*boundary)(ns_space *space, double t, double *out);
    /* Optional. For each datum, what its condition measures of L applied to a smoothed `change`. */
    void (*wall_stiffness)(ns_space *space, double dt, const double *change, double *out);
    /* Optional. For each datum, the rate at which what L's condition measures drew away from the
     * datum over the last step, as it does where a flux is not linear in one derivative alone. */
    void (*wall_drift)(ns_space *space, double t, double last_dt, const double *state,
                       const double *previous, double *out);

    /* Optional. The root mean square of error / (1 + the size of its field in `state`), for a space
     * whose numbers are not local. */
    double (*relative_norm)(const ns_space *space, const double *error, const double *state);

    /* Gives the position of a sample of c. Returns its share of the volume: zero for one that only
     * repeats another, or lies on a face. */
    double (*locate)(const ns_space *space, size_t sample, double *x);
    /* Optional unless a1 is mollified or an envelope. Convolves c with a bump of unit mass. */
    ns_status (*smooth)(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                        double *out);

    /* Sets all of a state but its tail. */
    void (*project)(ns_space *space, ns_source *source, void *context, double *state);
    /* On a face, the mean of both sides. */
    void (*evaluate)(ns_space *space, const double *state, const double *x, double *values);
    /* Visits quadrature points within the box, with weights that sum to its volume. With `errors`,
     * visits those on which errors are measured, whose weights need only be in proportion. */
    void (*visit)(ns_space *space, const double *state, const ns_box *box, bool errors,
                  ns_visitor *visitor, void *context);
    /* Optional unless the spec has `integrals`. */
    void (*integrals)(ns_space *space, double t, double *state, double *out);
    /* Copy a state to and from `unknowns` numbers whose order is the same on every machine. */
    void (*pack)(const ns_space *space, const double *state, double *packed);
    void (*unpack)(const ns_space *space, const double *packed, double *state);
    /* Optional. Warns of what makes the result doubtful, such as a grid that is too coarse. */
    void (*review)(ns_space *space, double t, double *state);
} ns_space_ops;

struct ns_space {
    /* Set before create_space is called. */
    const ns_model *model;
    ns_options options; /* with cells and threads filled in */
    ns_box domain;
    ns_point at; /* the space sets h */

    /* Set by the space. */
    const ns_space_ops *ops;
    void *self;
    size_t size;       /* of a state, tail included */
    size_t tail, data; /* where the boundary data start, and their number */
    size_t unknowns;
    double *weight;    /* the sum of weight[i] u[i]^2 is the evolving fields' mean square */
    size_t samples;    /* of c, for each field */
    double wavenumber; /* the largest that one derivative multiplies by */

    /* Set by the stabiliser, by field. */
    double level[NS_MAX_FIELDS];
    double *a1[NS_MAX_FIELDS];

    char message[NS_MESSAGE];
    struct ns_allocation *allocations;
    bool out_of_memory;
};

#define NS_TRY(call)                                                                               \
    do {                                                                                           \
        ns_status tried = (call);                                                                  \
        if (tried != NS_OK) return tried;                                                          \
    } while (0)

/* Zeroed, aligned for any vector, and freed with the space. After a failure every later call fails
 * too, so one ns_allocated can check a whole group. */
void *ns_allocate(ns_space *space, size_t count, size_t size);
ns_status ns_allocated(ns_space *space);
#define NS_NEW(space, type, count) ((type *)ns_allocate(space, (size_t)(count), sizeof(type)))
/* Refuses a problem whose space needs `bytes`, beside states of `size` numbers, if the machine
 * lacks the memory. */
ns_status ns_check_memory(ns_space *space, double bytes, double size);

/* Sets the message, and returns `status`. */
ns_status ns_fail(ns_space *space, ns_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void ns_warn(ns_space *space, const char *format, ...) __attribute__((format(printf, 2, 3)));

static inline size_t ns_padded(size_t size) { return (size + NS_BLOCK - 1) / NS_BLOCK * NS_BLOCK; }

/* Allocates the cells + 1 faces along an axis, and lowers space->at.h to its smallest width. */
ns_status ns_mesh_faces(ns_space *space, int axis, double **faces);
/* The cell that holds x; on a face, the one to its right, if there is one. */
int ns_find_cell(const double *faces, int cells, double x);

void ns_gauss_rule(int count, double *node, double *weight);
/* P_0(x) to P_(count - 1)(x). */
void ns_legendre(int count, double x, double *value);
