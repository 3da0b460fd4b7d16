#include "step/stabiliser.h"

#include "nullstep/simd.h"
#include "step/stepper.h"

#include <string.h>

/* An a1 that never changes is compared with c only this often, in steps. */
enum { CHECK_EVERY = 8, TIMES_IN_STEP = 6 };

typedef struct ns_stabiliser {
    double *c[NS_MAX_FIELDS];     /* at the start of the step */
    double *later[NS_MAX_FIELDS]; /* at a stage */
    bool short_of[NS_MAX_FIELDS]; /* a stage found a1 below the bound */
    bool any, adjusts, tracks;    /* whether any field has an a1, retries, or a c that changes */
    bool follows;                 /* whether any a1 is made from c */
    bool current, set, warned;
    double least_a0;
    size_t padded;
} Stabiliser;

static void set_given(ns_solver *solver, int f) {
    ns_space *space = solver->space;
    ns_point at = space->at;
    double value[NS_MAX_FIELDS];
    for (size_t i = 0; i < (space->a1[f] ? space->samples : 1); i++) {
        space->ops->locate(space, i, at.x);
        space->model->given_a1(&at, value);
        *(space->a1[f] ? &space->a1[f][i] : &space->level[f]) = value[f];
    }
}

static ns_status check_settings(ns_solver *solver, int f) {
    const ns_settings *settings = &solver->settings;
    bool mollified = solver->space->model->field[f].form == NS_A1_MOLLIFIED;
    if (settings->a0[f] > 0 && solver->space->level[f] >= 0 &&
        (!mollified || (settings->c0[f] > 0 && settings->delta[f] > 0)))
        return NS_OK;
    return ns_fail(solver->space, NS_BAD_INPUT,
                   "with these parameters a1, a0, c0 or delta is not positive; choose others");
}

ns_status ns_stabiliser_create(ns_solver *solver) {
    ns_space *space = solver->space;
    Stabiliser *stabiliser = solver->stabiliser = NS_NEW(space, Stabiliser, 1);
    NS_TRY(ns_allocated(space));
    stabiliser->padded = ns_padded(space->samples);
    for (int f = 0; f < space->model->fields; f++) {
        const ns_field *field = &space->model->field[f];
        if (!ns_has_a1(field)) continue;
        stabiliser->any = true;
        stabiliser->adjusts |= field->adjust;
        stabiliser->tracks |= !field->steady_coefficient;
        stabiliser->follows |= field->form != NS_A1_GIVEN;
        stabiliser->c[f] = NS_NEW(space, double, stabiliser->padded);
        stabiliser->later[f] = NS_NEW(space, double, stabiliser->padded);
        if (field->varies) space->a1[f] = NS_NEW(space, double, stabiliser->padded);
        NS_TRY(ns_allocated(space));
        if (field->form == NS_A1_GIVEN) set_given(solver, f);
        NS_TRY(check_settings(solver, f));
    }
    return NS_OK;
}

static double largest_of(const Stabiliser *stabiliser, const double *c) {
    ns_vec largest[2] = {{0}, {0}};
    for (size_t i = 0; i < stabiliser->padded; i += (size_t)2 * NS_WIDTH)
        for (int k = 0; k < 2; k++) largest[k] = ns_max(((const ns_vec *)(c + i))[k], largest[k]);
    return ns_largest_lane(ns_max(largest[0], largest[1]));
}

/* How far bound * c rises above a1, at most. */
static double shortfall(const ns_solver *solver, int f, const double *c) {
    const ns_space *space = solver->space;
    double bound = space->model->field[f].bound * (1 - 1e-9);
    if (!space->a1[f]) return bound * largest_of(solver->stabiliser, c) - space->level[f];
    ns_vec worst[2] = {{0}, {0}};
    for (size_t i = 0; i < solver->stabiliser->padded; i += (size_t)2 * NS_WIDTH)
        for (int k = 0; k < 2; k++)
            worst[k] = ns_max(bound * ((const ns_vec *)(c + i))[k] -
                                  ((const ns_vec *)(space->a1[f] + i))[k],
                              worst[k]);
    return ns_largest_lane(ns_max(worst[0], worst[1]));
}

/* A shortfall this small is stable even when treated explicitly. */
static double harmless(const ns_solver *solver, int f, double dt) {
    double stiffness = dt;
    for (int n = 0; n < solver->space->model->field[f].a1_order; n++)
        stiffness *= solver->space->wavenumber;
    return 0.1 / stiffness;
}

static void warn_of_bound(ns_solver *solver, int f, double t) {
    ns_space *space = solver->space;
    const ns_field *field = &space->model->field[f];
    const double *c = solver->stabiliser->c[f];
    size_t worst = 0;
    double gap = -HUGE_VAL, x[NS_AXES] = {0};
    for (size_t i = 0; i < space->samples; i++) {
        double here = field->bound * c[i] - (space->a1[f] ? space->a1[f][i] : space->level[f]);
        if (here > gap) gap = here, worst = i;
    }
    space->ops->locate(space, worst, x);
    solver->stabiliser->warned = true;
    ns_warn(space,
            "a1 = %.4g is below the stability bound %.4g (%.5g c) for %s at t = %.6g near %s; if "
            "the run goes wrong, raise a0 or a1, or use a1 = \"%s\"",
            field->bound * c[worst] - gap, field->bound * c[worst], field->bound, field->name, t,
            ns_place_text(space, x).text, field->varies ? "envelope" : "constant");
}

static void raise_to(const Stabiliser *stabiliser, double *c, const double *other) {
    for (size_t i = 0; i < stabiliser->padded; i += NS_WIDTH)
        *(ns_vec *)(c + i) = ns_max(*(const ns_vec *)(other + i), *(ns_vec *)(c + i));
}

static void look_ahead(ns_solver *solver, int f, double t, double dt, double *state) {
    ns_space *space = solver->space;
    const ns_tableau *tableau = space->model->tableau;
    for (int n = 1; n <= TIMES_IN_STEP + tableau->nodes; n++) {
        double time =
            n <= TIMES_IN_STEP ? (double)n / TIMES_IN_STEP : tableau->node[n - TIMES_IN_STEP - 1];
        if (n > TIMES_IN_STEP && fabs(remainder(time * TIMES_IN_STEP, 1)) < 1e-9) continue;
        space->ops->coefficient(space, t + time * dt, state, solver->stabiliser->later);
        raise_to(solver->stabiliser, solver->stabiliser->c[f], solver->stabiliser->later[f]);
    }
}

static ns_smoothing smoothing_of(const ns_solver *solver, int f) {
    const ns_space *space = solver->space;
    double spread = solver->progress.spread[f],
           length = space->domain.high[0] - space->domain.low[0];
    if (space->model->field[f].form == NS_A1_MOLLIFIED)
        return (ns_smoothing){spread * solver->settings.delta[f], 0};
    double radius = spread * fmax(2 * length / space->options.cells[0], length / 16);
    return (ns_smoothing){radius, radius};
}

/* Makes a1 from c. */
static ns_status shape(ns_solver *solver, int f) {
    ns_space *space = solver->space;
    const Stabiliser *stabiliser = solver->stabiliser;
    ns_a1_form form = space->model->field[f].form;
    double factor = fmax(solver->settings.a0[f], stabiliser->least_a0) * solver->progress.height[f],
           *a1 = space->a1[f];
    const double *c = stabiliser->c[f];
    if (!a1) {
        double level = factor * largest_of(stabiliser, c);
        if (level != space->level[f]) solver->stepper->factored = 0;
        space->level[f] = level;
        return NS_OK;
    }
    if (form == NS_A1_MOLLIFIED || form == NS_A1_ENVELOPE) {
        NS_TRY(space->ops->smooth(space, f, smoothing_of(solver, f), c, a1));
        factor *= form == NS_A1_MOLLIFIED ? solver->settings.c0[f] : 1.1;
        c = a1;
    }
    for (size_t i = 0; i < stabiliser->padded; i += NS_WIDTH)
        *(ns_vec *)(a1 + i) = factor * ns_max(*(const ns_vec *)(c + i), ns_splat(0));
    solver->stepper->factored = 0;
    return NS_OK;
}

/* A mollifier keeps what a retry gave it. The other forms cover the stage that broke the bound, and
 * give their margin back over the next steps. */
static void adjust(ns_solver *solver, int f, bool retry) {
    Stabiliser *stabiliser = solver->stabiliser;
    double *height = &solver->progress.height[f], *spread = &solver->progress.spread[f];
    bool mollified = solver->space->model->field[f].form == NS_A1_MOLLIFIED;
    if (retry && stabiliser->short_of[f]) {
        *height *= 1.2;
        *spread = fmin(*spread * (mollified ? 1.2 : 1.5), 1e3);
        if (!mollified || largest_of(stabiliser, stabiliser->c[f]) == 0)
            raise_to(stabiliser, stabiliser->c[f], stabiliser->later[f]);
    } else if (!retry && !mollified) {
        *height = fmax(1, 0.99 * *height);
        *spread = fmax(1, 0.99 * *spread);
    }
}

static ns_status renew_field(ns_solver *solver, int f, double t, double dt, double *state,
                             bool retry) {
    Stabiliser *stabiliser = solver->stabiliser;
    const ns_field *field = &solver->space->model->field[f];
    if (field->form == NS_A1_STEP_MAX && !retry) look_ahead(solver, f, t, dt, state);
    bool due = retry || !stabiliser->current ||
               (long)solver->progress.steps % solver->space->model->a1_every == 0;
    bool watched = !stabiliser->warned && !field->adjust;
    bool lagged = field->form != NS_A1_STEP_MAX && field->form != NS_A1_GIVEN && stabiliser->set &&
                  solver->space->model->a1_every == 1;
    if (watched && lagged && shortfall(solver, f, stabiliser->c[f]) > harmless(solver, f, dt))
        warn_of_bound(solver, f, t); /* the last step's a1 did not last to its end */
    if (field->form != NS_A1_GIVEN && (due || shortfall(solver, f, stabiliser->c[f]) > 0)) {
        adjust(solver, f, retry);
        NS_TRY(shape(solver, f));
    }
    bool made_safe = field->form != NS_A1_GIVEN && field->form != NS_A1_MOLLIFIED &&
                     solver->settings.a0[f] >= field->bound;
    if (!stabiliser->warned && !made_safe && (!field->adjust || field->form != NS_A1_MOLLIFIED) &&
        shortfall(solver, f, stabiliser->c[f]) >
            (field->varies ? 1e-6 * harmless(solver, f, dt) : 0))
        warn_of_bound(solver, f, t);
    return NS_OK;
}

ns_status ns_stabiliser_renew(ns_solver *solver, double t, double dt, double *state, bool retry) {
    ns_space *space = solver->space;
    Stabiliser *stabiliser = solver->stabiliser;
    bool looks = stabiliser->any &&
                 (!stabiliser->set || retry ||
                  (stabiliser->tracks &&
                   (stabiliser->follows ||
                    (!stabiliser->warned && (long)solver->progress.steps % CHECK_EVERY == 0))));
    if (looks && !retry) {
        if (space->ops->complete) NS_TRY(space->ops->complete(space, t, state));
        space->ops->coefficient(space, t, state, stabiliser->c);
    }
    for (int f = 0; f < space->model->fields && looks; f++)
        if (ns_has_a1(&space->model->field[f])) NS_TRY(renew_field(solver, f, t, dt, state, retry));
    stabiliser->set = stabiliser->current = true;
    if (space->ops->freeze && space->ops->freeze(space, t, state)) solver->stepper->factored = 0;
    return NS_OK;
}

bool ns_stabiliser_holds(ns_solver *solver, double t, double dt, double *stage) {
    ns_space *space = solver->space;
    Stabiliser *stabiliser = solver->stabiliser;
    if (!stabiliser->adjusts) return true;
    space->ops->coefficient(space, t, stage, stabiliser->later);
    bool holds = true;
    for (int f = 0; f < space->model->fields; f++) {
        if (!space->model->field[f].adjust) continue;
        double gap = shortfall(solver, f, stabiliser->later[f]);
        stabiliser->short_of[f] = gap > harmless(solver, f, dt) && isfinite(gap);
        holds &= !stabiliser->short_of[f];
    }
    return holds;
}

void ns_stabiliser_require(ns_solver *solver, double least_a0) {
    Stabiliser *stabiliser = solver->stabiliser;
    if (least_a0 != stabiliser->least_a0) stabiliser->set = stabiliser->current = false;
    stabiliser->least_a0 = least_a0;
}

void ns_stabiliser_forget(ns_solver *solver) { solver->stabiliser->current = false; }

bool ns_stabiliser_fell_short(const ns_solver *solver) { return solver->stabiliser->warned; }
