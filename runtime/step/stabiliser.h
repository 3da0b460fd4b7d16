/* Keeps each field's a1 above its coefficient c. */
#pragma once

#include "core/solver.h"

ns_status ns_stabiliser_create(ns_solver *solver);

/* Sets a1 for a step from `state`, and marks the factors out of date if L has changed. */
ns_status ns_stabiliser_renew(ns_solver *solver, double t, double dt, double *state);
/* False if the step must be redone, after ns_stabiliser_raise. */
bool ns_stabiliser_holds(ns_solver *solver, double t, double dt, double *stage);
ns_status ns_stabiliser_raise(ns_solver *solver);
/* Every few steps, notes in the solver's progress how far a1 exceeded c in the step just taken. */
void ns_stabiliser_note_excess(ns_solver *solver);
/* Sets the least a0 of the steps that follow, whatever the spec gives. */
void ns_stabiliser_require(ns_solver *solver, double least_a0);
/* Makes the next step renew a1, whatever a1_every says. */
void ns_stabiliser_forget(ns_solver *solver);
/* What to change in the spec if the run has warned of the bound; otherwise NULL. */
const char *ns_stabiliser_remedy(const ns_solver *solver);
