/* What generated code tells the runtime about a problem on a Chebyshev grid.
 *
 * Along an axis a function is held as its values at the Gauss-Lobatto nodes, followed by slots: an
 * end with k conditions adds the first k - 1 derivatives there. A periodic axis has evenly spaced
 * nodes, and no slots. An array is rows along x, each padded to whole vectors. */
#pragma once

#include "nullstep/model.h"
#include "nullstep/simd.h"

enum { NS_CHEB_ORDER = 6, NS_CHEB_JET = NS_CHEB_ORDER + 1 };

typedef struct {
    const ns_point *at;
    double *const *array; /* the fields, then the chain's own */
    const void *place;    /* x, y and z, by vector */
    void *fixed;          /* what depends on position alone, by vector */
    int vectors;
} ns_cheb_points;

typedef void ns_cheb_kernel(const ns_cheb_points *points);

/* An array's derivatives at one point of a wall, by their orders along x, y and z. */
typedef double ns_cheb_jet[NS_CHEB_JET][NS_CHEB_JET][NS_CHEB_JET];
typedef void ns_cheb_wall_kernel(const ns_point *at, ns_cheb_jet *jet);

typedef enum {
    NS_CHEB_POINTWISE, /* fills `count` arrays, starting with `to`, from earlier ones */
    NS_CHEB_DERIVE,    /* array `to` is derivative `count` of array `from` along `axis` */
    NS_CHEB_SAMPLE,    /* at->sample[to] is array `from` at `place`; its mean if that is infinite */
} ns_cheb_action;

typedef struct {
    ns_cheb_action action;
    int from, to, axis, count;
    ns_cheb_kernel *kernel;
    ns_cheb_wall_kernel *at_walls; /* the chain rule, for the slots; NULL if they are not read */
    const int *reads;              /* the arrays that it takes, and then -1 */
    ns_function *place;
} ns_cheb_step;

/* Evaluates expressions. `result` gives the array that holds each, or -1. Those of equations are
 * listed by field, and are followed by the flux G of each condition that sets one. */
typedef struct {
    int steps;
    const ns_cheb_step *step;
    const int *result;
} ns_cheb_chain;

typedef struct {
    int count[NS_AXES]; /* of derivatives */
    int outer;          /* the axis to whose flux it belongs, or -1 */
} ns_cheb_term;

/* What is solved with for one field: its stabiliser, or its constraint. */
typedef struct ns_cheb_system {
    int terms;
    const ns_cheb_term *term;
    ns_function *coefficients; /* each term's multiple of a1, then each term's constant */
    /* The terms of the field's mass M, if the space inverts it. */
    const struct ns_cheb_system *mass;
    /* A constraint's equation. If its coefficients vary the terms only precondition it; `linear` is
     * then its part in the field, and `leading` gives the coefficient of the highest derivative. */
    const ns_cheb_chain *residual, *linear, *leading;
    /* For a whole stage: each term's coefficient in the mass, and in the rate. */
    const ns_cheb_chain *slopes;
} ns_cheb_system;

typedef struct {
    int lanes, arrays, samples, fixed_columns;
    int order[NS_AXES]; /* the most derivatives that are taken at once */
    bool periodic[NS_AXES];
    ns_cheb_kernel *fixed;
    const ns_cheb_chain *rate, *mass, *coefficient, *integrands;
    /* Optional. Their first arrays are the fields, and then the changes in them. */
    const ns_cheb_chain *jacobian, *mass_change;
    const ns_cheb_chain *flux_slope; /* by condition: the coefficient of G's highest derivative */
    const ns_cheb_chain *flux_value; /* likewise G itself, where it is not a multiple of L's flux */
    const ns_cheb_system *system;    /* by field */
    ns_function *robin;              /* every a, then every b */
    const bool *robin_varies;        /* by condition: in time, or along the wall */
} ns_cheb_kernels;

ns_status ns_cheb_create(ns_space *space, const ns_cheb_kernels *kernels);
