/* A discretisation in space, as its clients see it. A state is a flat array whose layout only the
 * space knows; the steppers add multiples of states, and nothing else. Boundary data ride along in
 * its tail. Operations that take a state that is not const may bring its copies of neighbours and
 * its constrained fields up to date. Those marked optional may be NULL. */
#pragma once

#include "base/ranks.h"
#include "nullstep/model.h"
#include "solve/newton.h"
#include "space/partition.h"

typedef struct {
    int along[NS_AXES];
} ns_index;

/* A box of indices, from `first` to just before `end`. */
typedef struct {
    ns_index first, end;
} ns_indices;

/* out = scale F(t, from + sum_j moves[j] term[j]) + sum_j adds[j] term[j]. */
typedef struct {
    double t, scale;
    double *from;
    int terms,
        seen; /* `from` and the first so many are as they were in the last call; -1 for none */
    double *const *term;
    const double *moves, *adds; /* either may be NULL */
    double *state, *out;        /* the tail of `state` has the boundary data */
    bool keeps_state;           /* the rest of it must get the argument of F */
    bool solves;                /* the next solve is for `out`, with the present factors */
} ns_stage_rate;

/* The equations, for the steppers. */
typedef struct {
    /* out = scale F(t, state) + plus. `plus` may be NULL or `out`. The tail of `out` is ignored. */
    ns_status (*rate)(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out);
    /* Solves the constraints, and does whatever else `rate` does first. */
    ns_status (*complete)(ns_space *space, double t, double *state);
    double (*integral)(ns_space *space, int index, double t, double *state);
    /* Optional. out = scale times the partial derivative of F in t. */
    void (*time_derivative)(ns_space *space, double t, double *state, double scale, double *out);
    /* Optional. Warns of what makes the result doubtful, such as round-off. */
    void (*review)(ns_space *space, double t);
    /* For an implicit model: what the time derivative is taken of. The state is complete. */
    void (*mass)(ns_space *space, double t, double *state, double *out);
    /* Optional. Onto the constraints that hold no field of their own, as div(u) = 0. */
    void (*project)(ns_space *space, double t, double *state);
} ns_evolution_ops;

typedef struct {
    double radius; /* of the bump */
    double reach;  /* of the running maximum taken first; zero for none */
} ns_smoothing;

/* The linear operator L, and the coefficient c that it must cover. `implicit` solves with L. */
typedef struct {
    /* out = scale L state, with the state's boundary data. */
    void (*apply)(ns_space *space, double *state, double scale, double *out);
    /* Optional. Takes L at this state, which outlives the step. Sets *changed if L has. */
    ns_status (*linearise)(ns_space *space, double t, double *state, bool *changed);
    /* Writes c for each field that has an a1. The state has been through `rate` or `complete`. */
    void (*coefficient)(ns_space *space, double t, double *state, double *const *c);
    /* Gives the position of a sample of c. Returns its share of the volume: zero for one that only
     * repeats another, or lies on a face. */
    double (*locate)(const ns_space *space, size_t sample, double *x);
    /* Optional unless a1 is mollified or an envelope. Convolves c with a bump of unit mass. */
    ns_status (*mollify)(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                         double *out);
    /* Optional. Is told that a1 has new samples. */
    void (*renewed)(ns_space *space, double *sampled);
} ns_stabiliser_ops;

/* base + phi_0 start + scale sum weight[k - 1][j] phi_k vector[j], with phi_k taken of dt L for k
 * from 1 to `phis`. Either of the first two may be NULL. */
typedef struct {
    double dt, scale;
    const double *base, *start;
    int phis, vectors, stride; /* that of the weights' rows */
    double *const *vector;
    const double *weight;
} ns_phi_sum;

enum { NS_MOST_ESTIMATES = 3 };

/* Sums of the same vectors, whose sizes estimate the errors of a step of dt. */
typedef struct {
    double dt;
    int vectors, sums;
    double *const *vector;
    const double *weight[NS_MOST_ESTIMATES];
    double *first_sum; /* may be NULL, or one of the vectors */
} ns_differences;

/* For exponential methods. Their L holds all the linear terms, beside the stabiliser. */
typedef struct {
    /* out = F(t, state) - L state. */
    ns_status (*remainder)(ns_space *space, double t, double *state, double *out);
    /* `out` may be the base, but no other. Returns the largest magnitude, as ns_combine does. */
    double (*combine)(ns_space *space, const ns_phi_sum *sum, double *out);
    /* The norm of each field of each sum, less what L would damp within the step. What L only turns
     * counts in full: it may be in resonance, which the phi functions would hide. */
    void (*measure)(ns_space *space, const ns_differences *differences,
                    double (*norm)[NS_MAX_FIELDS]);
} ns_exponential_ops;

/* Dirichlet, Neumann, Robin and flux data, for step/stage_data.c. */
typedef struct {
    /* Writes `data` values of g, then of g', then of g''. */
    void (*data)(ns_space *space, double t, double *out);
    /* For each datum, what its condition measures of L applied to a smoothed `change`. */
    ns_status (*stiffness)(ns_space *space, double dt, const double *change, double *out);
    /* Optional. For each datum, the rate at which what L's condition measures drew away from the
     * datum over the last step, as it does where a flux is not linear in one derivative alone. */
    void (*mismatch)(ns_space *space, double t, double last_dt, const double *state,
                     const double *previous, double *out);
} ns_wall_ops;

/* What a state shows of its own error in space, beside what each field is allowed. */
typedef struct {
    double error[NS_MAX_FIELDS]; /* root mean squares */
    double excess;               /* the root of the sum of the squares of error / allowed */
    /* What a wave would lose, for each unit that it changes: of its amplitude, and of its energy.
     */
    double damping[NS_MAX_FIELDS], dissipation[NS_MAX_FIELDS];
    double cells[NS_AXES]; /* that would bring it to 1; unset where there is an indicator */

    /* Where it is worst. Grids leave the place to ns_locate_on_grid. */
    int field, axis;
    double place[NS_AXES];
    bool rough; /* as at a jump, where more cells gain little */
} ns_estimate;

/* For meshes that are judged, and changed. */
typedef struct {
    void (*estimate)(ns_space *space, const double *state, const double *allowed, ns_estimate *out);
    /* Sets all of a zeroed state but its tail, from one on another mesh of the same model. */
    void (*carry)(ns_space *space, ns_space *from, const double *old, double *state);
    /* Optional. Projects again the cells that these partitions cut, one piece at a time. */
    void (*project_cut)(ns_space *space, const ns_partition *cuts, ns_source *source, void *context,
                        double *state);
} ns_resolution_ops;

typedef struct ns_features ns_features;

typedef void ns_visitor(void *context, const double *x, double weight, const double *values);

/* A packed state has so many rounds, each of `whole` numbers. Each rank has one share of every
 * round. */
typedef struct {
    size_t rounds, whole;
    ns_share own;
} ns_packing;

/* Between states and the world outside. Each rank sees to its own slab. */
typedef struct {
    /* Sets all of a state but its tail. */
    void (*project)(ns_space *space, ns_source *source, void *context, double *state);
    /* On a face, the mean of both sides. The ranks' results add up to it; see ns_value_at. */
    void (*evaluate)(ns_space *space, const double *state, const double *x, double *values);
    /* Visits quadrature points within the box, with weights that sum to its volume. With `errors`,
     * visits those on which errors are measured, whose weights need only be in proportion. */
    void (*visit)(ns_space *space, const double *state, const ns_box *box, bool errors,
                  ns_visitor *visitor, void *context);
    /* Copies a state to `unknowns` numbers whose order is the same on every machine, or back. */
    void (*pack)(const ns_space *space, double *state, double *packed, bool back);
} ns_transfer_ops;

/* The stabiliser's coefficient, by field: one number, or else a value at each sample of c. */
typedef struct {
    double level[NS_MAX_FIELDS];
    double *sampled[NS_MAX_FIELDS];
} ns_a1_values;

struct ns_space {
    /* Set before create_space is called. */
    const ns_model *model;
    ns_options options;  /* with cells and threads filled in */
    bool adapts;         /* the run may move to another mesh */
    bool halved;         /* it has half the model's cells by default, and outputs as on them all */
    const double *faces; /* on a line, in place of the spec's mesh; NULL for that */
    const ns_features *features;
    ns_box domain;
    const ns_box *region; /* in which errors are measured */
    ns_point at;          /* the space sets h */
    ns_arena *arena;
    ns_fault *fault;
    ns_listener listener;
    ns_team team;
    ns_workspace *workspace;

    /* Set by the space. */
    void *self;
    const ns_evolution_ops *evolution;
    const ns_stabiliser_ops *stabiliser;
    const ns_exponential_ops *exponential; /* if the model has such a method */
    const ns_wall_ops *walls;              /* if there are any */
    const ns_transfer_ops *transfer;
    const ns_resolution_ops *resolution;
    void (*limit)(ns_space *space, double *state); /* if the spec has a limiter */
    void (*stage_rate)(ns_space *space,
                       const ns_stage_rate *stage); /* if one pass can take it all */
    ns_vectors states; /* whose squared norm sums the evolving fields' mean squares */
    size_t run;        /* a state holds so many numbers of each field in turn, again and again */
    size_t tail, data; /* where the boundary data start, and their number */
    /* Along each axis, cells + 1 faces, or the nodes of a spectral grid. */
    double *vertex[NS_AXES];
    bool last_is_first[NS_AXES]; /* so the axis has one node fewer */
    ns_indices own;  /* this rank's cells or nodes: all, unless the space narrows the last axis */
    size_t unknowns; /* of this rank */
    ns_packing packing;   /* unset if it is a single round */
    size_t samples;       /* of c, for each field */
    size_t sample_margin; /* the room that those of a1 need on either side */
    double wavenumber;    /* the largest that one derivative multiplies by */

    bool iterates_on_ranks; /* its solves use the ranks' own Krylov methods */

    /* Set by ns_add_solver: the blocks of I - shift L, and the constraints. */
    ns_linear_solver *implicit;
    const ns_linear_solver *constraint[NS_MAX_FIELDS];
    bool has_whole_jacobian; /* `implicit` solves with all of the Jacobian, if a method asks for it
                              */
    /* Otherwise, and optional: a M - b J on whole states. If it has no `apply`, step/jacobian.c
     * takes differences. */
    const ns_operator *jacobian;

    double *indicator; /* if cells adapt one by one: each one's share of the squared excess */

    /* Optional. The weights of the steps' errors, in place of those of `states`. */
    double *error_weight;

    struct ns_sampling *sampling; /* see sampling.c */
    bool told_of_background, told_of_sampling;
    ns_a1_values a1; /* set by step/stabiliser.c */
};

/* Refuses a problem whose space needs `bytes`, beside states of `size` numbers, if the machine
 * lacks the memory. */
ns_status ns_plan_memory(ns_space *space, double bytes, double size);
/* Completes a solver whose operator is set. Unless its field is constrained, it becomes a block of
 * `implicit`. */
void ns_add_solver(ns_space *space, int field, ns_linear_solver *solver);
/* The spec's settings, for the present parameters. */
ns_settings ns_settings_of(const ns_space *space);

/* The space's rates, counted. */
ns_status ns_rate(ns_space *space, double t, double *state, double scale, const double *plus,
                  double *out);
void ns_rate_of_stage(ns_space *space, const ns_stage_rate *stage);
ns_status ns_remainder(ns_space *space, double t, double *state, double *out);
/* Makes a new state one that the spec allows: limited, and projected. */
void ns_make_admissible(ns_space *space, double t, double *state);
/* Those that the spec names. */
void ns_integrals(ns_space *space, double t, double *state, double *out);
/* Of every field, on every rank. */
void ns_value_at(ns_space *space, const double *state, const double *x, double *values);
/* Warns of what makes a complete state doubtful. */
void ns_review(ns_space *space, double t, double *state);
/* Point n of a sequence that fills the domain evenly, and lines up with no mesh. */
void ns_scattered_point(const ns_space *space, int n, double *x);

/* Whether a field's constraint fixes it only up to a constant. */
static inline bool ns_is_singular(const ns_space *space, int field) {
    return ns_settings_of(space).singular[field] != 0;
}

/* What users see of the model's time t. */
static inline double ns_spec_time(const ns_space *space, double t) {
    return ns_turn_time(space->model->backwards, t);
}

static inline double ns_side(const ns_space *space, int axis) {
    return space->domain.high[axis] - space->domain.low[axis];
}

static inline ns_partition ns_mesh_of(const ns_space *space, int axis) {
    return (ns_partition){space->options.cells[axis] + 1, .at = space->vertex[axis]};
}

/* Whether cells adapt one by one, rather than by their count. */
static inline bool ns_adapts_locally(const ns_space *space) {
    const ns_model *model = space->model;
    return space->adapts && model->dimension == 1 && !model->spectral &&
           model->adaptivity != NS_FIXED && !ns_is_fragile(model);
}

static inline double ns_volume(const ns_space *space) {
    double volume = 1;
    for (int axis = 0; axis < space->model->dimension; axis++) volume *= ns_side(space, axis);
    return volume;
}

/* This rank's share of the last axis. */
static inline ns_share ns_slab_of(const ns_space *space) {
    int last = space->model->dimension - 1, first = space->own.first.along[last];
    return (ns_share){(size_t)first, (size_t)(space->own.end.along[last] - first)};
}

static inline void ns_take_slab(ns_space *space, ns_share slab) {
    int last = space->model->dimension - 1;
    space->own.first.along[last] = (int)slab.first;
    space->own.end.along[last] = (int)(slab.first + slab.count);
}

static inline bool ns_is_in_share(ns_share share, size_t item) {
    return item - share.first < share.count;
}

static inline ns_packing ns_packing_of(const ns_space *space) {
    return space->packing.rounds ? space->packing
                                 : (ns_packing){1, space->unknowns, {0, space->unknowns}};
}

/* For `pack`. */
static inline void ns_pack_number(double *number, double *packed, bool back) {
    *(back ? number : packed) = *(back ? packed : number);
}

typedef struct {
    double low, high;
} ns_range;

/* Steps a zeroed index through a box, x fastest. False, and back at zero, after the last. */
static inline bool ns_next_index(int *index, const int *count) {
    for (int axis = 0; axis < NS_AXES; axis++) {
        if (++index[axis] < count[axis]) return true;
        index[axis] = 0;
    }
    return false;
}

#define NS_EACH_INDEX(index, count)                                                                \
    for (ns_index index = {{0}}, *more_##index = &(index); more_##index;                           \
         more_##index = ns_next_index((index).along, count) ? more_##index : NULL)

static inline bool ns_is_empty(const ns_indices *box) {
    bool empty = false;
    for (int axis = 0; axis < NS_AXES; axis++)
        empty |= box->end.along[axis] <= box->first.along[axis];
    return empty;
}

static inline bool ns_next_within(int *index, const ns_indices *box) {
    for (int axis = 0; axis < NS_AXES; axis++) {
        if (++index[axis] < box->end.along[axis]) return true;
        index[axis] = box->first.along[axis];
    }
    return false;
}

#define NS_EACH_WITHIN(index, box)                                                                 \
    for (ns_index index = (box).first, *more_##index = ns_is_empty(&(box)) ? NULL : &(index);      \
         more_##index; more_##index = ns_next_within((index).along, &(box)) ? more_##index : NULL)
