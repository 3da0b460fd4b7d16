/* Judges the mesh by the error in space, and chooses the next one if it may change. */
#pragma once

#include "step/stepper.h"

/* The mesh to move to. It starts zeroed, but for the arena, and has no cells if there is none. */
typedef struct {
    ns_arena *arena;
    int cells[NS_AXES];
    double *faces; /* NULL for the spec's own */
} ns_plan;

/* estimate.c: the local error, with what waves have lost on their way. */
/* Takes in the estimate of a step that has been accepted. */
void ns_note_estimate(ns_stepper *stepper, const ns_estimate *estimate);
/* After a further path. */
double ns_reported_drift(const ns_stepper *stepper, const ns_estimate *estimate, int field,
                         double path);
/* Of the state. */
ns_estimate ns_whole_estimate(ns_stepper *stepper, const double *allowed);
/* Whether a field is like the v of u_t = v, v_t = u_xx. */
bool ns_is_velocity(const ns_model *model, int field);

/* review.c: warnings. */
/* Whether the step that is about to be accepted is measured, and its mesh watched. */
bool ns_looks_at_step(const ns_stepper *stepper);
/* Once that step is accepted. */
void ns_watch_fixed_mesh(ns_stepper *stepper);
/* Warns if the error has been too large for long. Unless it is `suspect`, it is not. */
void ns_judge_lasting_error(ns_stepper *stepper, bool suspect);
/* Warns if the state, as a run's result, is too coarse. */
void ns_review_resolution(ns_stepper *stepper);
/* Once. */
void ns_warn_of_resolution(ns_stepper *stepper);
/* Of the state, by field. */
void ns_space_errors(ns_stepper *stepper, double *error);

/* easing.c: sets the tolerance in time by the error in space. */
bool ns_may_ease(const ns_stepper *stepper);
void ns_ease_tolerance(ns_stepper *stepper);
void ns_stop_easing(ns_stepper *stepper);
/* Before the first step: lets it tighten too, so that the order in space shows. */
void ns_join_study(ns_stepper *stepper);

/* plan.c. The first mesh has at least `fewest` cells, and misses no feature. */
void ns_first_plan(const ns_space *space, int fewest, ns_plan *plan);

/* control.c. Plans a finer mesh unless the state resolves the data, whose pieces these are.
 */
ns_status ns_plan_for_initial_data(ns_stepper *stepper, const ns_partition *pieces, ns_plan *plan);
/* Judges the measured step in `stage`. Unless the mesh holds, it is to be taken again. */
ns_status ns_judge_mesh(ns_stepper *stepper, double dt, double end, bool *holds, ns_plan *plan);
/* Once that step is accepted. */
void ns_watch_adapting_mesh(ns_stepper *stepper);

/* limits.c: what keeps the mesh from being finer. */
ns_word ns_limit_of_mesh(const ns_stepper *stepper);
/* masses.c: corrects a state that has been carried from the old mesh, so that it keeps its masses.
 */
ns_status ns_carry_masses(ns_stepper *stepper, ns_stepper *old);
