/* What generated code tells the runtime about a Fourier space. Include it before simd.h.
 *
 * A state holds each field's complex amplitudes, with real and imaginary parts side by side.
 * Kernels see one strip at a time: a line of modes along the last axis, or of grid points along x.
 */
#pragma once

/* A vector must hold whole complex numbers. */
#if defined(NS_WIDTH) && NS_WIDTH == 1
#undef NS_WIDTH
#define NS_WIDTH 2
#endif

#include "nullstep/model.h"
#include "nullstep/simd.h"

/* Every array that a strip points to is aligned, and padded to whole vectors of any width. */
typedef struct {
    const ns_point *at;
    int size;               /* in doubles */
    const void *along;      /* the wavenumber, or x, of each entry */
    double across[NS_AXES]; /* the wavenumbers or coordinates on the other axes */
    void *const *value;     /* by slot: what goes from modes to the grid */
    void *const *product;   /* by slot: what comes back */
    void *const *out;

    /* On the grid. */
    void *fixed;
    void *const *slope; /* the Jacobian's coefficients */

    /* On modes. In each array, one field follows another after `stride` doubles. */
    const double *state, *steady, *inverse, *plus;
    size_t stride;
    double scale;
    double share; /* of one grid point: it turns products into amplitudes */
} ns_fourier_strip;

typedef void ns_fourier_kernel(const ns_fourier_strip *strip);

typedef struct {
    int count;
    const int *item;
} ns_fourier_list;

/* One trip to the grid and back. Either kernel may be NULL. */
typedef struct {
    ns_fourier_kernel *modes;
    ns_fourier_list values;
    ns_fourier_kernel *grid;
    ns_fourier_list products;
} ns_fourier_pass;

/* Evaluates some expressions. The last kernel of its last pass writes them. */
typedef struct {
    int outputs, passes;
    const ns_fourier_pass *pass;
    ns_fourier_list samples; /* to take first */
} ns_fourier_pipeline;

/* The value of an expression at a point, or its mean if `place` is NULL. */
typedef struct {
    const ns_fourier_pipeline *argument;
    ns_function *place;
} ns_fourier_sample;

/* The field solves A phi = b. If `apply` is NULL, then A is the identity. */
typedef struct {
    int field;
    const ns_fourier_pipeline *right, *apply;
    bool only_shown; /* no rate reads the field */
} ns_fourier_constraint;

/* By an operator that acts on each mode alone. One writes `inverse`, and the other reads it. */
typedef struct {
    const ns_fourier_pipeline *factor, *solve;
} ns_fourier_division;

/* The part of an exponential method's L that acts on one group of coupled fields. Its entries are
 * outputs of a pipeline, from `first` on, row by row, each followed by its imaginary part if any
 * has one. Groups with the same entries share them. */
typedef struct {
    ns_fourier_list fields;
    int first;
    bool is_complex;
} ns_fourier_block;

typedef struct {
    const ns_fourier_pipeline *entries, *remainder; /* of L; and F - L */
    int blocks;
    const ns_fourier_block *block;
} ns_fourier_splitting;

typedef struct {
    ns_function *dealias;
    /* A slot is kept in full if it is read after the strip that made it is gone. */
    int values, products;
    const bool *keeps_value, *keeps_product;

    /* What depends on position alone: on the grid, and as modes. */
    int fixed_columns;
    ns_fourier_kernel *fixed;
    const ns_fourier_pipeline *steady;
    const ns_fourier_pipeline *symbols; /* then overwrites some outputs of `steady` */

    const ns_fourier_pipeline *rate, *mass, *apply;
    ns_fourier_division stabiliser;
    /* If there is a Jacobian. `slopes` writes its coefficients on the grid, and `means` reads their
     * means in at->level. */
    const ns_fourier_pipeline *jacobian, *slopes;
    ns_fourier_division means;
    ns_fourier_splitting exponential;       /* if there is such a method */
    const ns_fourier_pipeline *coefficient; /* its outputs are on the grid, by field */
    bool shares_values;                     /* its one pass has the values of the rate's first */

    int samples, constraints;
    const ns_fourier_sample *sample;
    const ns_fourier_constraint *constraint;
    const ns_fourier_pipeline *projection; /* if there is a pressure */
    const int *integrand;                  /* the samples that are their means */
} ns_fourier_kernels;

ns_status ns_fourier_create(ns_space *space, const ns_fourier_kernels *kernels);

/* Multiplies complex numbers by i. */
NS_INLINE ns_vec ns_times_i(ns_vec z) {
#if NS_WIDTH == 2
    return (ns_vec){z[1], z[0]} * (ns_vec){-1, 1};
#elif NS_WIDTH == 4
    return (ns_vec){z[1], z[0], z[3], z[2]} * (ns_vec){-1, 1, -1, 1};
#else
    return (ns_vec){z[1], z[0], z[3], z[2], z[5], z[4], z[7], z[6]} *
           (ns_vec){-1, 1, -1, 1, -1, 1, -1, 1};
#endif
}
