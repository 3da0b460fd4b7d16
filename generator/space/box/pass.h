/* A kernel of the box is a few passes over the mesh, as a face value needs the neighbour's
 * variables. A pass is a list of steps: calls into nullstep/box_cell.h, and pointwise loops. */
#pragma once

#include "expr/walk.h"
#include "space/form/form.h"
#include "space/program.h"

/* Where a cell evaluates an expression. */
typedef struct {
    enum { SITE_VOLUME, SITE_FIT, SITE_FACE } kind;
    int axis, end; /* of a face */
} Site;

/* What the outputs need of a form. The arrays are by variable. */
typedef struct {
    const Form *form;
    int first_change; /* a field from here on is the unknown of a linear system */
    bool all_change;  /* each field does, so the unknown is laid out as a state */
    bool *needed;
    int *pass; /* that computes it; -1 for a field */
    int *slot; /* where it is kept for later passes; -1 if it is not */
    const char **name;
    int passes, slots;
    int reach[MAX_AXES];
    unsigned uses; /* the kinds of symbol in the needed expressions */
    bool reads_state;
    bool mixed; /* derivatives along two axes are nested */
    bool a1_on_faces[MAX_AXES];
} Plan;

Plan plan_passes(const Form *form, int first_change, ExprList outputs);

/* The length of an array of one cell; kernels.h has the numbers. */
typedef enum { MODES, FACE_MODES, POINTS, FIT_POINTS, FACE_POINTS, NODES } Extent;

/* An array of one cell, whose element is the one at a loop's q. */
typedef struct {
    Array array;
    Extent extent;
} Buffer;

/* templates/box/kernel.c.in has the C of each action, and so the members that it needs. */
typedef struct {
    const char *action;
    const Buffer *to, *from, *low, *high;
    Site site;
    int index, first, count;
} Step;

enum { SITES = 1 + 2 * MAX_AXES }; /* the volume, then the faces */

/* The buffers that steps have filled so far, by the symbol that each holds. */
typedef struct {
    ExprMap polynomials[SITES], values[SITES];
    ExprMap tabulated; /* the element that stands for a function of one coordinate */
} Scope;

typedef struct {
    const Plan *plan;
    Arena *arena;
    int index;
    const int *face_sample; /* by axis: the first sample of a1 on its low face */
    Value *steps;
    Scope scope;
    int temporaries;
} Pass;

void add_step(Pass *pass, Step step);
/* These add the steps that fill a buffer. */
const Buffer *modes_of(Pass *pass, int variable);
const Buffer *values_at(Pass *pass, Expr *e, Site site);
const Buffer *projection_of(Pass *pass, Expr *e, Site site);
void add_onto(Pass *pass, const Buffer *sum, const Buffer *term);
