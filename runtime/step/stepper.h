/* One step of any one-step method; advance.c decides their sizes. */
#pragma once

#include "core/solver.h"

typedef struct ns_stepper {
    double **value;          /* the registers v_i */
    double *stage;           /* the state of a stage, then of the step's end */
    double *scratch;         /* free between steps */
    double *halfway, *spare; /* for half steps; most runs never touch them */
    bool lasting_factors;    /* only a change of dt calls for new ones */
    double factored;         /* the shift of the present factors; zero if they are out of date */
    double largest;          /* magnitude in the last step's result */
    bool warned_of_undershoot;
    struct ns_stage_data *stage_data;
} ns_stepper;

ns_status ns_stepper_create(ns_solver *solver);
double *ns_stepper_scratch(ns_solver *solver);

/* Writes a - b to the scratch state, and returns that. */
double *ns_difference(ns_solver *solver, const double *a, double *b);

/* Steps `from` at time t into `to`, redoing the step while a stage breaks a1's bound. `to` may be
 * the stepper's `stage`. Unless it is NULL, `error` gets the embedded estimate, if there is one. */
ns_status ns_step(ns_solver *solver, double t, double dt, double *from, double *to, double *error);
/* The same from the solver's state, in two steps. */
ns_status ns_half_steps(ns_solver *solver, double dt, double *to);
/* Gives the result of a step its boundary data, and limits it. */
void ns_finish_step(ns_solver *solver, double t, double *state);
/* Solves with I - shift L, factoring first if need be. */
ns_status ns_solve_shifted(ns_solver *solver, double shift, double *vector);

/* stage_data.c: the boundary data of each stage. */
ns_status ns_stage_data_create(ns_solver *solver);
void ns_set_wall_data(ns_solver *solver, double t, double *state);
ns_status ns_stage_data_prepare(ns_solver *solver, double t, double dt, double *from);
/* Sets a vector's tail to that of `base` plus a combination; either may be NULL for none. */
void ns_stage_data_set(const ns_solver *solver, const double *base, const double *weights,
                       double *vector);

/* leapfrog.c: steps from `state` and `previous` into the stepper's `stage`. */
bool ns_can_leap(const ns_solver *solver, double dt);
ns_status ns_leap(ns_solver *solver, double dt);

/* adaptive.c: takes one accepted step of at most `room` into the stepper's `stage`. */
ns_status ns_adaptive_step(ns_solver *solver, double room, double *dt);

/* growth.c: judges the step that has just been taken into the stepper's `stage`. */
ns_status ns_check_growth(ns_solver *solver, double dt);

/* diverged.c: sets the message, with the place at which the trouble starts. */
ns_status ns_diverged(ns_solver *solver, const char *symptom);
/* Warns, once, if a guarded field has gone well below zero. */
void ns_check_undershoot(ns_solver *solver);
