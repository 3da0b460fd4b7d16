/* When a1 is renewed, checked and raised. */

#include "step/a1.h"

enum {
    CHECK_EVERY = 8,    /* steps between comparisons of c with a given a1, which cost a pass */
    TIMES_IN_STEP = 6,  /* at which step_max looks, beside the stages' own */
    MOST_RAISES = 60,   /* they multiply a1 by 50,000 */
    MOST_EXCESS = 1000, /* of a1 over c, which is infinite where c vanishes */
};
/* A retry multiplies the margins by the first, and a step gives back a little by the second, so
 * that retries stay rare. A radius beyond the third covers any domain. */
static const double raising = 1.2, relaxing = 0.99, widest_spread = 1e3;
/* Any growing c overtakes the last step's a1 a little, harmlessly; so only this share counts. */
static const double lagging_share = 0.9;

/* What the solves of a stage may leave, if they iterate on the Jacobian. */
static const double share_of_allowance = 0.1;

typedef struct ns_stabiliser {
    int count;
    ns_a1 a1[NS_MAX_FIELDS];
    double *c[NS_MAX_FIELDS], *later[NS_MAX_FIELDS]; /* those of `a1`, by field */
    bool adjusts;                                    /* some field redoes steps */
    bool follows, watches; /* some c changes, under an a1 that is made from it or given */
    bool stale;            /* the next step must renew a1 */
    bool stepped;          /* a1 is that of the step before */
    const ns_field *warned;
    double least_a0;
} Stabiliser;

ns_status ns_stabiliser_create(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    Stabiliser *stabiliser = stepper->stabiliser = NS_NEW(space->arena, Stabiliser, 1);
    NS_TRY(ns_allocated(space->arena));
    stabiliser->stale = true;
    for (int f = 0; f < space->model->fields; f++) {
        const ns_field *field = &space->model->field[f];
        if (!ns_has_a1(field)) continue;
        ns_a1 *a1 = &stabiliser->a1[stabiliser->count++];
        NS_TRY(ns_a1_create(stepper, f, a1));
        stabiliser->c[f] = a1->c;
        stabiliser->later[f] = a1->later;
        if (field->steady_coefficient) continue;
        stabiliser->adjusts |= field->adjust;
        *(field->form == NS_A1_GIVEN ? &stabiliser->watches : &stabiliser->follows) = true;
    }
    return NS_OK;
}

/* Raises c to its largest value over the step. */
static void look_ahead(ns_stepper *stepper, ns_a1 *a1, double t, double dt, double *state) {
    ns_space *space = stepper->space;
    const ns_tableau *tableau = stepper->tableau;
    for (int n = 1; n <= TIMES_IN_STEP + tableau->nodes; n++) {
        double time =
            n <= TIMES_IN_STEP ? (double)n / TIMES_IN_STEP : tableau->node[n - TIMES_IN_STEP - 1];
        if (n > TIMES_IN_STEP && fabs(remainder(time * TIMES_IN_STEP, 1)) < 1e-9) continue;
        space->stabiliser->coefficient(space, ns_data_time(stepper, t + time * dt), state,
                                       stepper->stabiliser->later);
        ns_a1_cover_later(stepper, a1);
    }
}

static double a0_of(const ns_stepper *stepper, const ns_a1 *a1) {
    return fmax(stepper->settings.a0[a1->field], stepper->stabiliser->least_a0);
}

static ns_status raise_a1(ns_stepper *stepper, const ns_a1 *a1) {
    ns_margins *margins = &stepper->progress.margins;
    margins->height[a1->field] *= raising;
    margins->spread[a1->field] = fmin(raising * margins->spread[a1->field], widest_spread);
    return ns_a1_shape(stepper, a1, a0_of(stepper, a1));
}

/* A mollifier keeps what retries have given it. The other forms give it back over some steps. */
static void relax(ns_stepper *stepper, const ns_a1 *a1) {
    ns_margins *margins = &stepper->progress.margins;
    const ns_field *field = ns_field_of(stepper, a1);
    if (field->form == NS_A1_MOLLIFIED || field->steady_coefficient) return;
    margins->height[a1->field] = fmax(1, relaxing * margins->height[a1->field]);
    margins->spread[a1->field] = fmax(1, relaxing * margins->spread[a1->field]);
}

static void watch(ns_stepper *stepper, const ns_a1 *a1, double t, double share, double dt) {
    if (stepper->stabiliser->warned || !ns_breaks_bound(stepper, a1, a1->c, share, dt)) return;
    stepper->stabiliser->warned = ns_field_of(stepper, a1);
    ns_warn_of_bound(stepper, a1, t);
}

static ns_status renew_field(ns_stepper *stepper, ns_a1 *a1, double t, double dt, double *state) {
    const Stabiliser *stabiliser = stepper->stabiliser;
    const ns_field *field = ns_field_of(stepper, a1);
    int every = stepper->space->model->a1_every;
    if (field->form == NS_A1_GIVEN) {
        watch(stepper, a1, t, 1, HUGE_VAL);
        return NS_OK;
    }
    /* Did the last step's a1 last to its end? */
    if (field->form == NS_A1_STEP_MAX)
        look_ahead(stepper, a1, t, dt, state);
    else if (!field->adjust && stabiliser->stepped)
        watch(stepper, a1, t, lagging_share, dt);

    if (!stabiliser->stale && (long)stepper->progress.steps % every != 0 &&
        !ns_breaks_bound(stepper, a1, a1->c, 1, HUGE_VAL))
        return NS_OK;
    relax(stepper, a1);
    NS_TRY(ns_a1_shape(stepper, a1, a0_of(stepper, a1)));
    bool low_a0 = a0_of(stepper, a1) < field->bound;
    if (!low_a0 && field->form != NS_A1_MOLLIFIED && field->form != NS_A1_ENVELOPE) return NS_OK;
    if (!field->adjust) watch(stepper, a1, t, 1, low_a0 ? HUGE_VAL : dt);
    for (int n = 0; n < MOST_RAISES && field->adjust && ns_breaks_bound(stepper, a1, a1->c, 1, dt);
         n++)
        NS_TRY(raise_a1(stepper, a1));
    return NS_OK;
}

ns_status ns_stabiliser_renew(ns_stepper *stepper, const ns_step *step, double least_a0) {
    ns_space *space = stepper->space;
    Stabiliser *stabiliser = stepper->stabiliser;
    double t = ns_data_time(stepper, step->t);
    if (ns_iterates_on_jacobian(stepper))
        return ns_take_jacobian(stepper, t, step->dt, step->from, share_of_allowance);
    stabiliser->stale |= least_a0 != stabiliser->least_a0;
    stabiliser->least_a0 = least_a0;
    bool checks = stabiliser->watches && (stepper->adaptive || !stabiliser->warned) &&
                  (long)stepper->progress.steps % CHECK_EVERY == 0;
    if (stabiliser->count && (stabiliser->stale || stabiliser->follows || checks)) {
        NS_TRY(space->evolution->complete(space, t, step->from));
        space->stabiliser->coefficient(space, t, step->from, stabiliser->c);
        for (int i = 0; i < stabiliser->count; i++)
            NS_TRY(renew_field(stepper, &stabiliser->a1[i], t, step->dt, step->from));
    }
    stabiliser->stale = false;
    /* Adaptive steps answer a lagging a1 themselves. */
    stabiliser->stepped = !stepper->adaptive;
    bool changed = false;
    if (space->stabiliser->linearise)
        NS_TRY(space->stabiliser->linearise(space, t, step->from, &changed));
    if (changed) stepper->factored = 0;
    ns_work *work = &space->workspace->work;
    if (stepper->tableau->jacobian && (changed || work->jacobians == 0)) work->jacobians++;
    return NS_OK;
}

bool ns_stabiliser_checks_stages(const ns_stepper *stepper) {
    return stepper->stabiliser->adjusts && !stepper->tableau->jacobian;
}

bool ns_stabiliser_holds(ns_stepper *stepper, double t, double dt, double *stage) {
    Stabiliser *stabiliser = stepper->stabiliser;
    if (!ns_stabiliser_checks_stages(stepper)) return true;
    stepper->space->stabiliser->coefficient(stepper->space, ns_data_time(stepper, t), stage,
                                            stabiliser->later);
    bool holds = true;
    for (ns_a1 *a1 = stabiliser->a1; a1 < stabiliser->a1 + stabiliser->count; a1++) {
        a1->too_low =
            ns_field_of(stepper, a1)->adjust && ns_breaks_bound(stepper, a1, a1->later, 1, dt);
        holds &= !a1->too_low;
    }
    return holds;
}

ns_status ns_stabiliser_raise(ns_stepper *stepper) {
    Stabiliser *stabiliser = stepper->stabiliser;
    for (ns_a1 *a1 = stabiliser->a1; a1 < stabiliser->a1 + stabiliser->count; a1++) {
        if (!a1->too_low) continue;
        /* A mollifier changes only c0 and delta, unless there is nothing for them to act on. */
        if (ns_field_of(stepper, a1)->form != NS_A1_MOLLIFIED ||
            ns_largest_sample(stepper->space, a1->c) == 0)
            ns_a1_cover_later(stepper, a1);
        NS_TRY(raise_a1(stepper, a1));
    }
    return NS_OK;
}

void ns_stabiliser_note_excess(ns_stepper *stepper) {
    const Stabiliser *stabiliser = stepper->stabiliser;
    ns_progress *progress = &stepper->progress;
    if ((long)progress->steps % CHECK_EVERY != 0) return;
    progress->excess = 0;
    if (stepper->tableau == stepper->space->model->rival) return;
    for (const ns_a1 *a1 = stabiliser->a1; a1 < stabiliser->a1 + stabiliser->count; a1++)
        progress->excess =
            fmax(progress->excess, ns_largest_ratio(stepper->space, a1, MOST_EXCESS));
}

void ns_stabiliser_forget(ns_stepper *stepper) {
    stepper->stabiliser->stale = true;
    stepper->stabiliser->stepped = false;
}

const char *ns_stabiliser_remedy(const ns_stepper *stepper) {
    return stepper->stabiliser->warned ? ns_bound_remedy(stepper->stabiliser->warned) : NULL;
}
