/* What the parts of the control of a mesh share. An excess is an error over what is allowed. */
#pragma once

#include "mesh/mesh.h"

/* The excess that a new mesh aims for; and one that shows some limit to be in the way. */
#define NS_AIM 0.3
#define NS_FAR_EXCESS 10.0
/* A series gains so much from a few more terms that it keeps this far below the tolerance. */
#define NS_SPECTRAL_SHARE 0.1

/* Meshes are to last between so many steps. The fine cells ahead of a front see to that. */
enum { NS_SHORTEST_LIFE = 20, NS_LONGEST_LIFE = 80 };
/* The cells of an equation whose derivatives of order 3 or more vanish with the solution. */
enum { NS_FRAGILE_CELLS = 256 };

/* On one state. */
typedef struct {
    ns_stepper *stepper;
    const double *state;
    double allowed[NS_MAX_FIELDS];
    ns_estimate estimate;
    double lenient;               /* what the aim is multiplied by, for more cells */
    double removable;             /* the excess, but for what a limit leaves */
    ns_partition pieces[NS_AXES]; /* of the data */
} ns_verdict;

/* allowance.c. By field. */
void ns_allow_in_space(const ns_stepper *stepper, double *allowed);
/* For a step to t, on the way to an output at `end`. */
double ns_leniency(const ns_stepper *stepper, double t, double end);

/* limits.c. Along an axis. */
int ns_most_cells(const ns_model *model);
double ns_narrowest_allowed(const ns_stepper *stepper, int axis);
/* As a share of the domain. */
double ns_narrowest_cell(const ns_space *space);
/* Both may set the narrowest cell that is allowed. */
void ns_limit_singularity(ns_stepper *stepper, const ns_verdict *verdict);
void ns_limit_work(ns_stepper *stepper, const ns_verdict *verdict, double t, double end);

/* instability.c. Now and then sets the widest cell that is allowed. */
ns_status ns_bound_widths(ns_stepper *stepper);
bool ns_exceeds_widths(const ns_stepper *stepper);

/* plan.c. False, and no plan, if it would be the present mesh. */
bool ns_make_plan(const ns_verdict *verdict, bool merges, ns_plan *plan);
/* Whether some feature of the data could lie between the mesh's samples. */
bool ns_misses_data(const ns_verdict *verdict);
/* Whether a plan saves enough to be worth the move. */
bool ns_is_worth_merging(const ns_stepper *stepper, const ns_plan *plan);
/* masses.c: adds the error in the first state's masses to its estimate. */
void ns_estimate_masses(ns_verdict *verdict);
