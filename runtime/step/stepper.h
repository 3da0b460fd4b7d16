/* Takes a state through time. It knows a space only by space/space.h. */
#pragma once

#include "space/space.h"
#include "step/progress.h"

struct ns_stepper {
    ns_space *space;
    ns_settings settings;
    bool adaptive;

    ns_progress progress;
    const ns_tableau *tableau; /* the model's, or its rival */
    ns_linear_solver *solver;  /* of that method's stages; NULL if it is explicit */
    double *state, *previous;
    double *earlier[NS_PAST_STATES - 1]; /* the states before that, for a multistep method */

    double **value;          /* the registers v_i */
    double *stage;           /* the state of a stage, then of the step's end */
    double *scratch;         /* free between steps */
    double *halfway, *spare; /* for half steps; most runs never touch them */
    bool lasting_factors;    /* only a change of dt calls for new ones */
    double factored;         /* the shift of the present factors; zero if they are out of date */
    double largest;          /* magnitude in the last step's result */
    double allowance;        /* of the adaptive step that is being tried */
    bool retries;            /* a longer one has failed */
    double earliest, latest; /* the times between which the step reads its data; see events.c */
    double size[NS_MAX_FIELDS], change[NS_MAX_FIELDS]; /* of the last try; see ns_measure_step */
    double
        error[NS_MAX_FIELDS]; /* of the last try; exponential methods set it, and leave no vector */
    ns_estimate estimate;     /* of the last try, if the mesh adapts */
    bool warned_of_undershoot, warned_of_freezing, warned_of_resolution;
    struct ns_stabiliser *stabiliser;
    struct ns_stage_data *stage_data;
    struct ns_implicit *implicit;
    struct ns_adams_work *adams;
    struct ns_jacobian *jacobian; /* NULL unless the space needs it */
};

/* What a method is asked for. It leaves the result's largest magnitude in the stepper. */
struct ns_step {
    double t, dt;
    double *from, *to; /* `to` may be the stepper's `stage` */
    double *error;     /* unless it is NULL, it gets the embedded estimate, if there is one */
    bool continues;    /* it is a whole fixed step from `state`, so `previous` may be used */
};

/* The time whose data serve for time t: on the step's own side of any jump at its ends. */
static inline double ns_data_time(const ns_stepper *stepper, double t) {
    return ns_max1(stepper->earliest, ns_min1(stepper->latest, t));
}

/* As against the model's rival. */
static inline const ns_tableau *ns_first_method(const ns_stepper *stepper) {
    const ns_model *model = stepper->space->model;
    return stepper->adaptive && model->multistep ? model->multistep : model->tableau;
}

/* The state n + 1 steps back. */
static inline double *ns_past_state(const ns_stepper *stepper, int n) {
    return n ? stepper->earlier[n - 1] : stepper->previous;
}

/* How many of them the next step may read. */
static inline int ns_past_states(const ns_stepper *stepper) {
    return stepper->adams && stepper->progress.last_dt > 0 ? (int)stepper->progress.past.count : 0;
}

static inline bool ns_is_damped(const ns_field *field) {
    return field->constrained || field->algebraic || field->auxiliary ||
           (field->a1_order == field->order && field->order > 0 && field->order % 2 == 0);
}

/* Whether a field carries its errors along, as waves do. */
static inline bool ns_keeps_errors(const ns_field *field) {
    return field->order > 0 && !ns_is_damped(field);
}

/* stepper.c. The first three members are set. */
ns_status ns_stepper_create(ns_stepper *stepper);
/* Forgets the run so far. The state is that at time t. */
void ns_stepper_reset(ns_stepper *stepper, double t);
/* Takes up the method that the progress names. */
void ns_use_method(ns_stepper *stepper);
/* The methods that the present tableau's solves use, or are about to. */
ns_word ns_linear_solver_name(const ns_stepper *stepper);
/* Gives the state its boundary data, and solves its constraints. */
ns_status ns_make_consistent(ns_stepper *stepper);
/* Writes a - b to the scratch state, and returns that. */
double *ns_difference(ns_stepper *stepper, const double *a, double *b);
/* Solves with I - shift L, factoring first if need be. */
ns_status ns_solve_shifted(ns_stepper *stepper, double shift, double *vector);
/* Damps the stiff part of a change over dt, as a step of first order would. */
ns_status ns_damp_change(ns_stepper *stepper, double dt, double *change);
/* By the tableau's method. */
ns_status ns_take_step(ns_stepper *stepper, ns_step step);
/* From the state, in two steps. */
ns_status ns_half_steps(ns_stepper *stepper, double dt, double *to);

/* sizes.c. The tolerance in time. */
double ns_tolerance(const ns_stepper *stepper);
/* In a field of that size. */
double ns_allowed_error(const ns_stepper *stepper, int field, double size, double tolerance);
/* Of a change or an error, given by field, beside the evolving fields' sizes. */
double ns_relative_size(const ns_stepper *stepper, const double *by_field);
/* Of an error in time, where each field's own easing counts. */
double ns_relative_error(const ns_stepper *stepper, const double *by_field);
/* How far the solution has travelled, beside its size. */
double ns_arc_length(const ns_stepper *stepper);
/* Its present size, or the one that it is about to reach. */
double ns_size_of(const ns_stepper *stepper, int field);
/* For the rest of the run, no field counts as smaller. */
void ns_hold_to_size(ns_stepper *stepper, double size);
void ns_start_sizes(ns_stepper *stepper);
/* What growth is measured from, in the units of the state. */
double ns_starting_size(const ns_stepper *stepper);
/* Sets `size` and `change` from `stage`. Its error by field may be NULL for none. */
void ns_measure_step(ns_stepper *stepper, double dt, const double *error);
/* Takes them in, for so many like steps, once the last is accepted. */
void ns_accept_sizes(ns_stepper *stepper, double steps);
/* Whether some field's allowed error is its noise. */
bool ns_rests_on_noise(const ns_stepper *stepper);
/* Over a step of dt from the state. Uses `spare` and `halfway`. */
ns_status ns_measure_noise(ns_stepper *stepper, double dt, double tolerance, double *noise);

/* adaptive.c: takes one accepted step into the stepper's `stage`. It goes at most to *stop, which
 * it brings forward to any switch nearby. */
ns_status ns_adaptive_step(ns_stepper *stepper, double *stop, double *dt);
/* Whether the steps' errors have been seen to fade, rather than add up. */
bool ns_forgets_errors(const ns_stepper *stepper);

/* events.c: the first jump or kink of the data after t, or `end` if none comes before. */
double ns_next_switch(ns_stepper *stepper, double t, double end);
/* Shortens a step until its stages cannot miss a pulse. */
double ns_step_for_pulses(const ns_space *space, double t, double dt);
/* Gives the next step the data from between now and `stop`. True if they have just switched. */
bool ns_keep_between_switches(ns_stepper *stepper, double stop);
/* Forecasts the sizes that the data alone will give to fields that are still nothing. */
ns_status ns_look_at_forcing(ns_stepper *stepper);
/* Whether no later data would move the state by as much as `steady`. */
bool ns_data_have_stopped(ns_stepper *stepper);

/* growth.c: judges the step that has just been taken into the stepper's `stage`. */
ns_status ns_check_growth(ns_stepper *stepper, double dt, bool last);

/* diverged.c: sets the message, with the place at which the trouble starts. */
ns_status ns_diverged(ns_stepper *stepper, const char *symptom);
/* Warns, once, if a guarded field has gone well below zero. */
void ns_check_undershoot(ns_stepper *stepper);

/* freezing.c: warns, once, if the stabiliser has held the last step far back. */
void ns_check_freezing(ns_stepper *stepper);

/* stage_data.c: the boundary data of each stage. */
ns_status ns_stage_data_create(ns_stepper *stepper);
void ns_set_wall_data(ns_stepper *stepper, double t, double *state);
/* Whether some datum changes between these times by more than its slopes account for. */
bool ns_wall_data_jump(ns_stepper *stepper, double from, double to);
ns_status ns_stage_data_prepare(ns_stepper *stepper, double t, double dt, double *from);
/* Sets a vector's tail to that of `base` plus a combination; either may be NULL for none. */
void ns_stage_data_set(const ns_stepper *stepper, const double *base, const double *weights,
                       double *vector);

/* race.c, for a model with a rival. One is called before each adaptive step. */
ns_status ns_choose_method(ns_stepper *stepper, double span);
/* The other takes the length of the accepted step, and the effort of all its tries. */
void ns_note_pace(ns_stepper *stepper, double dt, double effort);

/* Goes back to the other method, within a step. */
void ns_abandon_trial(ns_stepper *stepper);

/* rkc.c: the longest step that the present method can take from the state. */
ns_status ns_longest_step(ns_stepper *stepper, double *dt);
/* What that method would take for a step of dt. */
ns_status ns_rkc_stages(ns_stepper *stepper, double dt, double *stages);

/* exponential.c: the state of a stage of an exponential Runge-Kutta method. Returns its largest
 * magnitude. */
double ns_exponential_stage(ns_stepper *stepper, const ns_stage *stage, double dt,
                            const double *from, double *out);
/* The result and its error, from all the stages. */
void ns_finish_exponential_step(ns_stepper *stepper, const ns_step *step);

/* adams.c */
ns_status ns_adams_create(ns_stepper *stepper);
/* The order of the next try's estimate, for any method. */
int ns_error_order(const ns_stepper *stepper);
/* Given the relative error of a try, picks the order of the next, and returns the error that it
 * would have had. */
double ns_choose_order(ns_stepper *stepper, double error, double allowed);
/* Notes a step that is being accepted, by any method. Returns the state that is now free, in place
 * of `previous`. */
double *ns_remember_step(ns_stepper *stepper, double dt);

/* jacobian.c: M - shift J, wherever a space cannot solve with all of it. */
ns_status ns_jacobian_create(ns_stepper *stepper);
ns_linear_solver *ns_jacobian_solver(const ns_stepper *stepper);
static inline bool ns_iterates_on_jacobian(const ns_stepper *stepper) {
    return stepper->jacobian && stepper->tableau->jacobian;
}
/* A size for each field of a state, which is never zero. */
void ns_find_units(const ns_stepper *stepper, double dt, const double *state, double *unit);
/* Takes M and J at a copy of this state. Solves may then err by this share of the allowance. */
ns_status ns_take_jacobian(ns_stepper *stepper, double t, double dt, const double *state,
                           double share);
/* out = scale J change; or, with no change, scale times the partial derivative of F in t. */
ns_status ns_apply_jacobian(ns_stepper *stepper, double *change, double scale, double *out);

/* implicit.c, for an implicit model. */
ns_status ns_implicit_create(ns_stepper *stepper);
/* Moves a fresh state onto the equations that hold no time derivative, wherever there are any. It
 * keeps its masses, or takes those that are given. */
ns_status ns_meet_masses(ns_stepper *stepper, const double *masses);

/* stabiliser.c: keeps each field's a1 above its coefficient c. */
ns_status ns_stabiliser_create(ns_stepper *stepper);
/* Sets a1 for a step, with an a0 of at least `least_a0` whatever the spec gives. Marks the factors
 * out of date if L has changed. */
ns_status ns_stabiliser_renew(ns_stepper *stepper, const ns_step *step, double least_a0);
/* Whether the next reads the stage at all. */
bool ns_stabiliser_checks_stages(const ns_stepper *stepper);
/* False if the step must be redone, after ns_stabiliser_raise. */
bool ns_stabiliser_holds(ns_stepper *stepper, double t, double dt, double *stage);
ns_status ns_stabiliser_raise(ns_stepper *stepper);
/* Every few steps, notes in the progress how far a1 exceeded c in the step just taken. */
void ns_stabiliser_note_excess(ns_stepper *stepper);
/* Makes the next step renew a1, whatever a1_every says. */
void ns_stabiliser_forget(ns_stepper *stepper);
/* What to change in the spec if the run has warned of the bound; otherwise NULL. */
const char *ns_stabiliser_remedy(const ns_stepper *stepper);
