/* Solves with A = identity + scale L, on arrays of one field. L is only ever applied, by its
 * generated kernel; methods that need its entries find them by applying it to unit vectors. */
#pragma once

#include "box/box.h"

typedef struct ns_box_solver ns_box_solver;

/* `self` starts as NULL, and is the method's to keep. */
struct ns_box_method {
    ns_status (*prepare)(ns_box_solver *solver, void **self);
    /* out is about the inverse of A times `in`, which it may be. */
    void (*apply)(const ns_box_solver *solver, void *self, const double *in, double *out);
    void (*destroy)(void *self);                /* may be NULL */
    double (*numbers)(const ns_box_space *box); /* the doubles that it needs for each cell */
};

typedef struct {
    const ns_box_method *method;
    void *self;
    bool ready, current; /* prepared for some A, and for this one */
} ns_box_inverse;

enum { NS_BOX_WORK = 6 };

struct ns_box_solver {
    ns_box_space *box;
    const ns_box_system *system;
    ns_box_call call; /* holds the time and the state at which L is taken */
    double identity, scale;
    bool floats;
    double level;    /* a typical a1 */
    double contrast; /* between the stiffest and the softest place */
    bool exact;      /* the constant method has found that it needs no iteration */
    bool struggled;  /* iteration has failed before, so the direct method goes first */
    ns_box_inverse constant, varying, direct;
    double *work[NS_BOX_WORK];
};

double ns_box_solver_numbers(const ns_box_space *box);
ns_status ns_box_solvers_create(ns_box_space *box);
void ns_box_solver_destroy(ns_box_solver *solver);
ns_status ns_box_set_operator(ns_box_solver *solver, double identity, double scale);
/* In place, with zero boundary data. */
ns_status ns_box_solve(ns_box_solver *solver, double *vector);
/* out = A in. */
void ns_box_multiply(const ns_box_solver *solver, const double *in, double *out);
/* Whether L is the same in every cell, but for the mesh and the walls. */
bool ns_box_is_constant(const ns_box_solver *solver);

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
ns_box_dots ns_box_combine(const ns_box_space *box, ns_box_sum sum, const double *other);
/* Returns the iterations taken. If that is more than `limit`, it failed and `vector` is as it was.
 */
int ns_box_iterate(const ns_box_solver *solver, const ns_box_inverse *inverse, double *vector,
                   int limit);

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

typedef void ns_box_column(void *context, ns_index cell, int mode, const double *response);
/* Applies A to each mode of each cell, at once for cells that are `apart` along each axis. It uses
 * the first two work arrays. */
void ns_box_probe(const ns_box_solver *solver, const int *apart, ns_box_column *column,
                  void *context);
