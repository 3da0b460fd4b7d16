/* What generated code tells the runtime about a problem, whatever its space. */
#pragma once

#include "nullstep/nullstep.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

enum { NS_AXES = 3, NS_MAX_FIELDS = 32 };

/* Everything that a generated expression can depend on, but for the state. */
typedef struct {
    double x[NS_AXES], t;
    double h, cells;
    const double *parameter;
    const double *level;  /* by field: a1, where it is constant in space */
    const double *datum;  /* boundary values */
    const double *sample; /* the values of at() */
} ns_point;

typedef void ns_function(const ns_point *at, double *out);

typedef struct {
    double low[NS_AXES], high[NS_AXES];
} ns_box;

/* What the data do within a box, from at->t to `until`, along one of those variables. */
typedef int ns_look(const ns_point *at, const ns_box *box, double until);
enum { NS_NO_SWITCH, NS_MAY_SWITCH, NS_SWITCHED };

typedef struct {
    ns_look *switches; /* NULL if the data have no jump or kink */
    ns_look *pulses;   /* nonzero if a few samples could miss a pulse; NULL if none ever could */
} ns_reader;

/* Fixed steps from the command line keep a mesh that is automatic only by default. */
typedef enum { NS_FIXED, NS_AUTO_BY_DEFAULT, NS_AUTO } ns_adaptivity;

typedef struct {
    double t_start, t_end;
    double tolerance;
    double steady, absolute_tolerance[NS_MAX_FIELDS]; /* zero if unused */
    double a0[NS_MAX_FIELDS], c0[NS_MAX_FIELDS], delta[NS_MAX_FIELDS];
    double singular[NS_MAX_FIELDS]; /* nonzero if its constraint leaves a constant open */
} ns_settings;

typedef enum {
    NS_A1_NONE,
    NS_A1_LINEAR,
    NS_A1_JACOBIAN,
    NS_A1_GIVEN,
    NS_A1_CONSTANT,
    NS_A1_POINTWISE,
    NS_A1_STEP_MAX,
    NS_A1_MOLLIFIED,
    NS_A1_ENVELOPE,
} ns_a1_form;

typedef struct {
    const char *name;
    bool constrained, has_exact;
    bool auxiliary; /* it is a scalar, or hidden */
    int mass_order; /* the derivatives in its mass */
    bool own_mass;  /* its mass is neither the field itself nor zero */
    bool balanced;  /* its algebraic equation loses a background, as a singular constraint does */
    bool massless, algebraic; /* its equation has no mass; nor any time derivative */
    bool velocity;            /* it is the u_t of u_tt, or a hidden one */
    bool walled[NS_AXES];
    int order; /* of its equation */
    ns_a1_form form;
    int a1_order;
    double bound;            /* the smallest stable a1 / c */
    bool varies;             /* a1 varies in space */
    bool adjust;             /* redo a step in which a stage breaks the bound */
    bool steady_coefficient; /* c never changes */

    bool guarded;   /* nonlinear terms read it as max(u, 0) */
    bool fragile;   /* a loose tolerance could upset its equation */
    int background; /* if its constraint can be singular: the integral of the residual, which that
 of the source's size follows */
} ns_field;

static inline bool ns_has_a1(const ns_field *field) { return field->form >= NS_A1_GIVEN; }

/* A derivative of order 0 is a Dirichlet condition, and one of order 1 a Neumann condition. */
typedef enum { NS_DERIVATIVE, NS_FLUX, NS_ROBIN } ns_condition_kind;

typedef struct {
    int field, axis, end;
    ns_condition_kind kind;
    int derivatives;
    bool coupled; /* the kernels add a function of the solution to its datum */
} ns_condition;

/* Uniform if `function` is NULL. It gives `pattern` relative widths, or if that is zero the
 * position for s = x[0]. */
typedef struct {
    ns_function *function;
    int pattern;
} ns_mesh;

typedef enum {
    NS_ACTION_NONE,
    NS_ACTION_RATE,            /* dt F(t + time dt, u + sum_j state[j] v_j) */
    NS_ACTION_APPLY,           /* dt L sum_j state[j] v_j */
    NS_ACTION_APPLY_TO_START,  /* dt L u */
    NS_ACTION_TIME_DERIVATIVE, /* dt^2 times the partial derivative of F in t */
    NS_ACTION_REMAINDER,       /* F - L, at t + time dt and the state that its parts give */
} ns_action;

/* phi_0(z) = e^z, and phi_(k + 1)(z) = (phi_k(z) - 1 / k!) / z. */
enum { NS_PHIS = 10 };

/* A part of an exponential stage i: dt sum weight[k - 1][j] phi_k(at dt L) v_j, over k from 1 to
 * `phis` and j below i. The first part is at the stage's own time, and also adds phi_0(at dt L) u.
 */
typedef struct {
    double at;
    int phis;
    const double *weight;
} ns_phi_part;

/* Stage i solves (I - shift dt L) v_i = action + sum_j right[j] v_j. Moving boundary data g are
 * combined from g(t_j) - g(t) at each node, dt g'(t_j) at each node, and dt^2 times the curvature.
 */
typedef struct {
    ns_action action;
    double time, shift;
    const double *state, *right;
    const double *wall_state, *wall_result;
    int parts;
    const ns_phi_part *part;
} ns_stage;

/* A family of methods, each in its own file of step/. */
typedef struct ns_stepper ns_stepper;
typedef struct ns_step ns_step;
typedef ns_status ns_method(ns_stepper *stepper, const ns_step *step);
ns_method ns_runge_kutta, ns_leapfrog, ns_diagonally_implicit;

/* Some methods choose their own stages or order. */
typedef enum { NS_GIVEN_STAGES, NS_RUNGE_KUTTA_CHEBYSHEV, NS_ADAMS } ns_family;

typedef struct {
    const char *name;
    ns_method *method;
    int order, error_order;
    bool jacobian;      /* L is the Jacobian, or stages are solved whole */
    bool equal_steps;   /* a multistep method, whose stages serve only to start and to land, */
    double starting_a0; /* and then need at least this a0 */
    int stages;
    const ns_stage *stage;
    const double *result, *error; /* weights of the v_i; `error` may be NULL */
    int nodes;
    const double *node;
    bool stiff_curvature; /* the curvature is g'' less the boundary value of L u_t */
    /* Of an exponential method: the multiples of dt at which it takes phi functions; zero for any
     * other. Its result is one more stage, after the rest. */
    int phi_steps;
    ns_family family;
} ns_tableau;

/* The Runge-Kutta-Chebyshev method, which chooses its stages as it goes. */
extern const ns_tableau ns_rkc2;
/* Exponential Adams methods, which choose their order as they go. */
extern const ns_tableau ns_adams;

/* Zero if the tableau is explicit. */
static inline double ns_first_shift(const ns_tableau *tableau) {
    double shift = 0;
    for (int i = 0; i < tableau->stages && shift == 0; i++) shift = tableau->stage[i].shift;
    return shift;
}

typedef struct {
    const char *name;
    double value;
} ns_parameter;

typedef struct ns_space ns_space;

struct ns_model {
    const char *name, *variant;
    const char *space, *summary;
    const char *const *spec; /* its lines, ending in NULL */
    const double *identity;  /* of the problem, for checkpoints; see generator/spec/identity.h */
    int dimension, degree;
    bool spectral;     /* the space has one grid of points, rather than cells */
    bool interpolates; /* the spec asks for that, rather than a projection */
    ns_adaptivity adaptivity;
    bool halves_cells; /* a run that leaves the mesh and the step open takes half of `cells` */
    bool degree_is_open, tolerance_is_open; /* the spec leaves them to us */

    int fields, parameters, meshes, regions, conditions, assumptions, integrals, measure_points;
    /* The fields that users see come first. Then come the `scalar` unknowns, each stored as a field
     * that is the same everywhere, and last those that only the solver needs. */
    int shown_fields, scalars;
    bool implicit;  /* the equations are d/dt mass = F, and each stage is solved whole */
    bool backwards; /* the spec's t is minus that of the model, which always runs forwards */
    int curvature;  /* means and norms carry the weight x to this power */
    const ns_field *field;
    const ns_parameter *parameter;
    const int (*cells)[NS_AXES];
    const ns_condition *condition;
    const char *const *if_violated; /* by assumption */
    const char *const *integral;
    const double *measure_at;

    void (*boxes)(const ns_point *at, ns_box *box); /* the domain, then each error region */
    void (*settings)(const ns_point *at, ns_settings *out);
    ns_mesh mesh[NS_AXES];
    ns_function *initial, *exact, *given_a1; /* by field */
    ns_function *step;                       /* NULL if steps adapt */
    ns_function *boundary;                   /* every g, then every g', then every g'' */
    ns_function *assumed;                    /* each must not be negative */
    bool degenerates; /* a highest coefficient all but vanishes with the solution, in places */
    bool contracts;   /* it is one conservation law, with diffusion */
    bool moving_walls;
    bool time_dependent; /* the equations or the walls hold t */
    bool wall_fronts;    /* wall data switch at different times in different places */
    bool moving_data;    /* the terms' jumps or pulses move */
    ns_reader in_time, in_initial[NS_AXES], in_terms[NS_AXES];
    int known_parts;    /* of the terms: those that vary in space, and hold no unknown */
    int coefficients;   /* the first so many, rather than sources */
    ns_function *known; /* NULL unless they can jump or peak */
    /* NULL unless some diffusion on cells is oblique to the axes. For each field, its oblique part
     * and its weakest coefficient. */
    ns_function *anisotropy;
    ns_function *reaction; /* the largest rate, if the fields are `sample` and have no slopes */

    int a1_every;
    const ns_tableau *tableau;
    const ns_tableau *multistep; /* that adaptive steps take in its place; may be NULL */
    const ns_tableau *rival;     /* that adaptive steps take wherever it is cheaper; may be NULL */
    /* Completes a space whose common part is set; see runtime/space/space.h. */
    ns_status (*create_space)(ns_space *space);
};

static inline bool ns_is_hidden(const ns_model *model, int field) {
    return field >= model->shown_fields + model->scalars;
}

static inline bool ns_is_fragile(const ns_model *model) {
    for (int f = 0; f < model->fields; f++)
        if (model->field[f].fragile) return true;
    return false;
}

/* The command line of a generated solver. Unlike the rest of the runtime, it prints. */
int ns_main(const ns_model *model, int argc, char **argv);
/* The same on the ranks of MPI_COMM_WORLD. It is in libnullstep-mpi. */
int ns_mpi_main(const ns_model *model, int argc, char **argv);

/* The functions of the spec language that math.h lacks, on doubles. */
static inline double ns_lt1(double a, double b) { return a < b; }
static inline double ns_le1(double a, double b) { return a <= b; }
static inline double ns_where1(double condition, double a, double b) {
    return condition != 0 ? a : b;
}
static inline double ns_min1(double a, double b) { return a < b ? a : b; }
static inline double ns_max1(double a, double b) { return a > b ? a : b; }
static inline double ns_sign1(double a) { return (a > 0) - (a < 0); }
static inline double ns_sech1(double a) { return 1 / cosh(a); }
