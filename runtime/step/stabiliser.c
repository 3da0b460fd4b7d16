/* When a1 is renewed, checked and raised. */
#include "step/stabiliser.h"

#include "step/a1.h"
#include "step/stepper.h"

/* A given a1 is compared with c only this often, in steps. */
enum { CHECK_EVERY = 8, TIMES_IN_STEP = 6, MOST_RAISES = 60, MOST_EXCESS = 1000 };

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

ns_status ns_stabiliser_create(ns_solver *solver) {
    ns_space *space = solver->space;
    Stabiliser *stabiliser = solver->stabiliser = NS_NEW(space, Stabiliser, 1);
    NS_TRY(ns_allocated(space));
    stabiliser->stale = true;
    for (int f = 0; f < space->model->fields; f++) {
        const ns_field *field = &space->model->field[f];
        if (!ns_has_a1(field)) continue;
        ns_a1 *a1 = &stabiliser->a1[stabiliser->count++];
        NS_TRY(ns_a1_create(solver, f, a1));
        stabiliser->c[f] = a1->c;
        stabiliser->later[f] = a1->later;
        if (field->steady_coefficient) continue;
        stabiliser->adjusts |= field->adjust;
        *(field->form == NS_A1_GIVEN ? &stabiliser->watches : &stabiliser->follows) = true;
    }
    return NS_OK;
}

/* Raises c to its largest value over the step. */
static void look_ahead(ns_solver *solver, ns_a1 *a1, double t, double dt, double *state) {
    ns_space *space = solver->space;
    const ns_tableau *tableau = space->model->tableau;
    for (int n = 1; n <= TIMES_IN_STEP + tableau->nodes; n++) {
        double time =
            n <= TIMES_IN_STEP ? (double)n / TIMES_IN_STEP : tableau->node[n - TIMES_IN_STEP - 1];
        if (n > TIMES_IN_STEP && fabs(remainder(time * TIMES_IN_STEP, 1)) < 1e-9) continue;
        space->ops->coefficient(space, t + time * dt, state, solver->stabiliser->later);
        ns_a1_cover_later(solver, a1);
    }
}

static double a0_of(const ns_solver *solver, const ns_a1 *a1) {
    return fmax(solver->settings.a0[a1->field], solver->stabiliser->least_a0);
}

static ns_status raise_a1(ns_solver *solver, const ns_a1 *a1) {
    ns_margins *margins = &solver->progress.margins;
    margins->height[a1->field] *= 1.2;
    margins->spread[a1->field] = fmin(1.2 * margins->spread[a1->field], 1e3);
    return ns_a1_shape(solver, a1, a0_of(solver, a1));
}

/* A mollifier keeps what retries have given it. The other forms give it back over some steps. */
static void relax(ns_solver *solver, const ns_a1 *a1) {
    ns_margins *margins = &solver->progress.margins;
    const ns_field *field = ns_field_of(solver, a1);
    if (field->form == NS_A1_MOLLIFIED || field->steady_coefficient) return;
    margins->height[a1->field] = fmax(1, 0.99 * margins->height[a1->field]);
    margins->spread[a1->field] = fmax(1, 0.99 * margins->spread[a1->field]);
}

static void watch(ns_solver *solver, const ns_a1 *a1, double t, double share, double dt) {
    if (solver->stabiliser->warned || !ns_breaks_bound(solver, a1, a1->c, share, dt)) return;
    solver->stabiliser->warned = ns_field_of(solver, a1);
    ns_warn_of_bound(solver, a1, t);
}

static ns_status renew_field(ns_solver *solver, ns_a1 *a1, double t, double dt, double *state) {
    const Stabiliser *stabiliser = solver->stabiliser;
    const ns_field *field = ns_field_of(solver, a1);
    int every = solver->space->model->a1_every;
    if (field->form == NS_A1_GIVEN) {
        watch(solver, a1, t, 1, HUGE_VAL);
        return NS_OK;
    }
    /* Did the last step's a1 last to its end? Any growing c overtakes it a little, harmlessly. */
    if (field->form == NS_A1_STEP_MAX)
        look_ahead(solver, a1, t, dt, state);
    else if (!field->adjust && stabiliser->stepped)
        watch(solver, a1, t, 0.9, dt);

    if (!stabiliser->stale && (long)solver->progress.steps % every != 0 &&
        !ns_breaks_bound(solver, a1, a1->c, 1, HUGE_VAL))
        return NS_OK;
    relax(solver, a1);
    NS_TRY(ns_a1_shape(solver, a1, a0_of(solver, a1)));
    bool low_a0 = a0_of(solver, a1) < field->bound;
    if (!low_a0 && field->form != NS_A1_MOLLIFIED && field->form != NS_A1_ENVELOPE) return NS_OK;
    if (!field->adjust) watch(solver, a1, t, 1, low_a0 ? HUGE_VAL : dt);
    for (int n = 0; n < MOST_RAISES && field->adjust && ns_breaks_bound(solver, a1, a1->c, 1, dt);
         n++)
        NS_TRY(raise_a1(solver, a1));
    return NS_OK;
}

ns_status ns_stabiliser_renew(ns_solver *solver, double t, double dt, double *state) {
    ns_space *space = solver->space;
    Stabiliser *stabiliser = solver->stabiliser;
    bool checks = stabiliser->watches && (solver->adaptive || !stabiliser->warned) &&
                  (long)solver->progress.steps % CHECK_EVERY == 0;
    if (stabiliser->count && (stabiliser->stale || stabiliser->follows || checks)) {
        if (space->ops->complete) NS_TRY(space->ops->complete(space, t, state));
        space->ops->coefficient(space, t, state, stabiliser->c);
        for (int i = 0; i < stabiliser->count; i++)
            NS_TRY(renew_field(solver, &stabiliser->a1[i], t, dt, state));
    }
    stabiliser->stale = false;
    /* Adaptive steps answer a lagging a1 themselves. */
    stabiliser->stepped = !solver->adaptive;
    if (space->ops->freeze && space->ops->freeze(space, t, state)) solver->stepper->factored = 0;
    return NS_OK;
}

bool ns_stabiliser_holds(ns_solver *solver, double t, double dt, double *stage) {
    Stabiliser *stabiliser = solver->stabiliser;
    if (!stabiliser->adjusts) return true;
    solver->space->ops->coefficient(solver->space, t, stage, stabiliser->later);
    bool holds = true;
    for (ns_a1 *a1 = stabiliser->a1; a1 < stabiliser->a1 + stabiliser->count; a1++) {
        a1->too_low =
            ns_field_of(solver, a1)->adjust && ns_breaks_bound(solver, a1, a1->later, 1, dt);
        holds &= !a1->too_low;
    }
    return holds;
}

ns_status ns_stabiliser_raise(ns_solver *solver) {
    Stabiliser *stabiliser = solver->stabiliser;
    for (ns_a1 *a1 = stabiliser->a1; a1 < stabiliser->a1 + stabiliser->count; a1++) {
        if (!a1->too_low) continue;
        /* A mollifier changes only c0 and delta, unless there is nothing for them to act on. */
        if (ns_field_of(solver, a1)->form != NS_A1_MOLLIFIED ||
            ns_largest_sample(solver->space, a1->c) == 0)
            ns_a1_cover_later(solver, a1);
        NS_TRY(raise_a1(solver, a1));
    }
    return NS_OK;
}

void ns_stabiliser_note_excess(ns_solver *solver) {
    const Stabiliser *stabiliser = solver->stabiliser;
    ns_progress *progress = &solver->progress;
    if ((long)progress->steps % CHECK_EVERY != 0) return;
    progress->excess = 0;
    for (const ns_a1 *a1 = stabiliser->a1; a1 < stabiliser->a1 + stabiliser->count; a1++)
        progress->excess = fmax(progress->excess, ns_largest_ratio(solver->space, a1, MOST_EXCESS));
}

void ns_stabiliser_require(ns_solver *solver, double least_a0) {
    solver->stabiliser->stale |= least_a0 != solver->stabiliser->least_a0;
    solver->stabiliser->least_a0 = least_a0;
}

void ns_stabiliser_forget(ns_solver *solver) {
    solver->stabiliser->stale = true;
    solver->stabiliser->stepped = false;
}

const char *ns_stabiliser_remedy(const ns_solver *solver) {
    return solver->stabiliser->warned ? ns_bound_remedy(solver->stabiliser->warned) : NULL;
}
