/* Keeps each field's a1 above its coefficient c. */
#pragma once

#include "core/solver.h"

ns_status ns_stabiliser_create(ns_solver *solver);

/* Sets a1 for a step from `state`, and marks the factors out of date if L has changed. With
 * `retry`, a1 is raised where ns_stabiliser_holds found it short. */
ns_status ns_stabiliser_renew(ns_solver *solver, double t, double dt, double *state, bool retry);
/* False if the step must be redone. */
bool ns_stabiliser_holds(ns_solver *solver, double t, double dt, double *stage);
/* Sets the least a0 of the steps that follow, whatever the spec gives. */
void ns_stabiliser_require(ns_solver *solver, double least_a0);
/* Makes the next step renew a1, whatever a1_every says. */
void ns_stabiliser_forget(ns_solver *solver);
/* Whether the run has warned of the bound. */
bool ns_stabiliser_fell_short(const ns_solver *solver);
