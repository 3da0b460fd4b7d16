/* Solves with A = identity + scale L, on arrays of one field. L is only ever applied, by its
 * generated kernel; methods that need its entries find them by applying it to unit vectors. */
#pragma once

#include "box/box.h"

typedef struct ns_box_solver ns_box_solver;

/* What a method expects a solve to take. */
typedef struct {
    double uses, cost; /* of the method; the cost of each, in applications of L */
    double numbers;    /* the doubles that it keeps for each cell */
} ns_box_forecast;

/* `self` starts as NULL, and is the method's to keep. */
struct ns_box_method {
    ns_box_forecast (*forecast)(const ns_box_solver *solver);
    ns_status (*prepare)(ns_box_solver *solver, void **self);
    /* out is about the inverse of A times `in`, which it may be. */
    void (*apply)(const ns_box_solver *solver, void *self, const double *in, double *out);
    void (*destroy)(void *self); /* may be NULL */
    bool keeps_mass;             /* to round-off, whenever A does */
};

typedef struct {
    const ns_box_method *method;
    void *self;
    bool ready, failed; /* for the present A */
} ns_box_inverse;

enum { NS_BOX_WORK = 6, NS_BOX_SOLVES_IN_STEP = 4 };

struct ns_box_solver {
    ns_box_space *box;
    const ns_box_system *system;
    ns_box_call call; /* holds the time and the state at which L is taken */
    double identity, scale;
    bool floats;
    double tolerance;
    double level;    /* a typical a1 */
    double contrast; /* between the stiffest and the softest place */
    double *balance; /* by cell; NULL unless a1 varies */
    double leak;     /* the mean of A applied to 1; zero until it is known */
    ns_box_inverse inverse[NS_BOX_METHODS];
    const ns_box_method *exact; /* one that has found that it needs no iteration */
    double *work[NS_BOX_WORK];
};

/* solver.c */
/* The doubles that solves need for each cell. Only the box's counts have to be set. */
double ns_box_solver_numbers(ns_box_space *box);
ns_status ns_box_solvers_create(ns_box_space *box);
void ns_box_solver_destroy(ns_box_solver *solver);
void ns_box_set_operator(ns_box_solver *solver, double identity, double scale);
/* In place, with zero boundary data. */
ns_status ns_box_solve(ns_box_solver *solver, double *vector);
/* out = scale L(change, data) + plus. The data and `plus` may be NULL. */
void ns_box_apply(const ns_box_solver *solver, const double *change, const double *data,
                  double scale, const double *plus, double *out);
/* out = A in, on the grid and with the coefficients of `call`. */
void ns_box_multiply(const ns_box_solver *solver, ns_box_call call, const double *in, double *out);
/* The floating-point operations that take as long as applying L in one cell. */
double ns_box_unit_cost(const ns_box_solver *solver);

/* Of its field in a state. */
static inline ptrdiff_t ns_box_field_start(const ns_box_solver *solver) {
    return (ptrdiff_t)solver->system->field * solver->box->modes * solver->box->lanes;
}

static inline bool ns_box_a1_varies(const ns_box_solver *solver) {
    const ns_field *field = &solver->box->space->model->field[solver->system->field];
    return ns_has_a1(field) && field->varies;
}

/* extrapolate.c: the space's operation, for an L of order 2. */
void ns_box_wall_stiffness(const ns_box_solver *solver, double dt, const double *change,
                           double *out);

/* balance.c */
/* Sets the level, the contrast and the balance. */
void ns_box_survey_a1(ns_box_solver *solver);
void ns_box_balance(const ns_box_solver *solver, double *field);
/* The balance works less well where a1 is rough, or the order odd. */
static inline double ns_box_balanced_contrast(const ns_box_solver *solver) {
    return pow(solver->contrast, 0.7);
}

/* krylov.c */
/* out = sum of weight[i] term[i]; NULL terms end the list. */
typedef struct {
    double *out;
    double weight[3];
    const double *term[3];
} ns_box_sum;
typedef struct {
    double square, product; /* of `out` with itself, and with another vector */
} ns_box_dots;
/* `out` and `other` may be NULL. */
ns_box_dots ns_box_combine(const ns_box_space *box, const ns_box_grid *grid, ns_box_sum sum,
                           const double *other);
double ns_box_norm(const ns_box_space *box, const ns_box_grid *grid, const double *field);
/* How often a preconditioner is used, if the spectrum that it leaves has this ratio. */
double ns_box_expected_uses(const ns_box_solver *solver, double condition);
/* Leaves the solution in the first work array. False if that takes more than `most_uses`. */
bool ns_box_iterate(const ns_box_solver *solver, const ns_box_inverse *inverse, const double *right,
                    int most_uses);

/* probe.c */
/* A small grid on which L, with a constant a1, stands for the whole. */
typedef struct {
    ns_box_grid grid;
    double *in, *out, *a1;
} ns_box_miniature;

/* It has walls along `axis` alone, which may be -1. */
ns_status ns_box_miniature_create(const ns_box_space *box, const int *cells, int axis,
                                  ns_box_miniature *miniature);
/* Leaves in `out` what L makes of one mode of one cell. */
void ns_box_respond(const ns_box_solver *solver, const ns_box_miniature *miniature, double level,
                    ns_index cell, int mode);
/* Cells of one colour are at least `apart` cells apart, also around a periodic axis. */
int ns_box_colours(int cells, int apart);
int ns_box_colour(int cell, int cells, int apart);
/* Data with every mode in them, the same on every machine. */
void ns_box_fill_rough(const ns_box_space *box, const ns_box_grid *grid, double *field);
