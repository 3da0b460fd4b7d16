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

typedef struct {
    const Plan *plan;
    Arena *arena;
    int index;
    const int *face_sample; /* by axis: the first sample of a1 on its low face */
    Value *steps;
    ExprMap declared;
    int temporaries;
} Pass;

void add_step(Pass *pass, const char *format, ...) PRINTF_LIKE(2);
/* These add the steps that fill an array, and return its name. */
const char *modes_of(Pass *pass, int variable);
const char *values_at(Pass *pass, Expr *e, Site site);
const char *projection_of(Pass *pass, Expr *e, Site site);
/* Adds a loop over q that sets target[q]. */
void add_loop(Pass *pass, const char *count, const char *target, Expr *value);
Expr *element_of(Pass *pass, const char *array);
