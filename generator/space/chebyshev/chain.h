/* Turns expressions into a chain of nullstep/chebyshev.h: pointwise kernels and derivatives. */
#pragma once

#include "space/hoist.h"
#include "space/program.h"

/* What the chains of one solver share. */
typedef struct {
    const Problem *problem;
    Value *chains;
    FixedTable fixed;
    int slots[MAX_AXES]; /* the most at either end */
    int order[MAX_AXES]; /* the most derivatives that are taken at once */
    bool takes_changes;  /* field n + f is the change in field f, where n is their count */
    int arrays, samples; /* the most that a chain needs */
} Chains;

/* Adds the chain `name`, which evaluates `results`; these may be NULL, or hold jets. With
 * `in_slots`, their derivatives at the walls are found too. */
void add_chain(Chains *chains, const char *name, const char *purpose, ExprList results,
               bool in_slots);

/* G, where `e` is the derivative of G along the axis plus terms with no outer derivative. */
Expr *flux_along(Expr *e, int axis);
