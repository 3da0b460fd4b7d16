/* What a run remembers from step to step. */
#pragma once

#include "nullstep/model.h"

/* By field: what retries have multiplied a1 by, and the radius of its smoothing. */
typedef struct {
    double height[NS_MAX_FIELDS], spread[NS_MAX_FIELDS];
} ns_margins;

/* By field, as root mean squares; see sizes.c. */
typedef struct {
    double present[NS_MAX_FIELDS], peak[NS_MAX_FIELDS];
    double path[NS_MAX_FIELDS];  /* its variation at the start, and the sum of its changes since */
    double noise[NS_MAX_FIELDS]; /* what the other fields' errors do to it */
    double forced[NS_MAX_FIELDS], forced_by;     /* what the sources may make of it */
    double first;                                /* the norm of the first state that was not zero */
    double promised[NS_MAX_FIELDS], promised_by; /* a size that it is about to reach */
} ns_sizes;

/* What is known of the error in space; see mesh/estimate.c and easing.c. */
typedef struct {
    double error[NS_MAX_FIELDS], path[NS_MAX_FIELDS], steps; /* at the last look */
    double drift[NS_MAX_FIELDS], drift_rate[NS_MAX_FIELDS]; /* what waves have lost; along a path */
    double coarse_since;                                    /* infinite while the mesh serves */
    double easing;                                          /* multiplies the tolerance in time */
    double own_easing[NS_MAX_FIELDS];   /* what each field gains on that, less one */
    double trend, trend_t, trend_error; /* a power of t; when it was taken, and the error then */
    double trend_floor;                 /* the lesser of the two errors that gave it */
    double in_study;                    /* nonzero if the easing may be below 1 */
} ns_resolution;

/* Of a mesh that adapts; see mesh/control.c and limits.c. */
typedef struct {
    double retries;                 /* of the present step, on finer meshes */
    double born;                    /* the step at which it last gained cells */
    double refinements, merged;     /* their count; and nonzero if the last change was none */
    double lead;                    /* fine cells ahead of a front; with counts, lives to wait */
    double switched_at, after_jump; /* the latter is nonzero if that switch started a layer */
    double rough_at;                /* the last step that showed a jump */
    double work, work_since;        /* spent on a jump that moves */
    double narrowest;               /* the limit that this has set, as a share of the domain */
    double fewest;                  /* no cell is wider than so many even ones; 0 for no bound */
} ns_mesh_progress;

/* Of the race between two methods; see race.c. */
typedef struct {
    double rival;                /* nonzero while the model's rival takes the steps */
    double time, effort;         /* of the latest steps, with older ones fading */
    double spent, patience;      /* the effort since the last trial, and that before the next */
    double trial_steps;          /* zero between trials */
    double other_pace, other_dt; /* of the method that is not in use */
} ns_race;

enum { NS_HIGHEST_ADAMS_ORDER = NS_PHIS - 2, NS_PAST_STATES = NS_HIGHEST_ADAMS_ORDER - 1 };

/* What a multistep method knows of earlier steps, latest first; see adams.c. */
typedef struct {
    double count, order; /* the count holds only if there is a `last_dt` */
    double dt[NS_PAST_STATES], t[NS_PAST_STATES];
} ns_past;

/* With `state` and those before it, all that the next step depends on. Plain doubles, so that a
 * checkpoint can hold them as they are. */
typedef struct {
    double t;
    double steps, rejected;
    double last_dt;             /* from `previous` to `state`; zero if there is no history */
    double last_t;              /* of `previous` */
    double anchor, equal_steps; /* t = anchor + equal_steps * last_dt, which does not drift */
    double next_dt, last_error; /* the controller's */
    double last_change;         /* of the last step, beside the fields' sizes */
    double fading;              /* the share of a step's error that the next one damps */
    double excess;              /* the largest a1 / c, when it was last looked at */
    double tiny_steps;          /* in a row, too short ever to finish the run */
    double watched_size, trusted_norm, failed_checks;  /* see growth.c */
    double peak_size, peak_t, peak_rate, rough_checks; /* see growth.c */
    double steady;                                     /* nonzero once the spec's `steady` is met */
    double radius, radius_age; /* of the Jacobian's spectrum, and the steps since; see rkc.c */
    double avoided;            /* the preconditioners of the Jacobian that have lately failed */
    ns_race race;
    ns_past past;
    ns_margins margins;
    ns_sizes sizes;
    ns_resolution resolution;
    ns_mesh_progress mesh;
} ns_progress;
