/* The inside of a solver. */
#pragma once

#include "nullstep/space.h"

/* By field: what retries have multiplied a1 by, and the radius of its smoothing. */
typedef struct {
    double height[NS_MAX_FIELDS], spread[NS_MAX_FIELDS];
} ns_margins;

/* With `state` and `previous`, all that the next step depends on. Plain doubles, so that a
 * checkpoint can hold them as they are. */
typedef struct {
    double t;
    double steps, rejected;
    double last_dt;             /* from `previous` to `state`; zero if there is no history */
    double last_t;              /* of `previous` */
    double anchor, equal_steps; /* t = anchor + equal_steps * last_dt, which does not drift */
    double next_dt, last_error; /* the controller's */
    double travelled;           /* the sum of the steps' relative changes */
    double excess;              /* the largest a1 / c, when it was last looked at */
    double crawling_steps;      /* in a row, too short ever to finish the run */
    double watched_size, trusted_norm, doubts; /* see step/growth.c */
    double steady;                             /* nonzero once the spec's `steady` is met */
    ns_margins margins;
} ns_progress;

struct ns_solver {
    ns_space *space; /* it owns all memory, and the message */
    double *parameter;
    ns_box *region;
    ns_settings settings;
    bool adaptive;
    bool initial; /* the state is still the spec's initial data */

    ns_progress progress;
    double *state, *previous;
    struct ns_stepper *stepper;
    struct ns_stabiliser *stabiliser;
};

/* Call after writing to `state` or `progress` directly. */
ns_status ns_state_changed(ns_solver *solver);

/* Frees the space, and all that was allocated through it. */
void ns_space_destroy(ns_space *space);

/* As "x = 1.5" or "(x, y) = (1, 2)". */
typedef struct {
    char text[96];
} ns_place;
ns_place ns_place_text(const ns_space *space, const double *x);
