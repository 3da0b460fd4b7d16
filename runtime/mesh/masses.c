/* What is conserved is the mass, not the field, so that is what a mesh of cells must resolve at the
 * start, and what must pass unchanged to the next one. */
#include "mesh/verdict.h"
#include "space/cells.h"
#include "space/measure.h"

#include <math.h>
#include <string.h>

/* The secant method starts with this share of the field's size. */
static const double first_nudge = 1e-12;
enum { SECANT_STEPS = 4 };

static ns_status find_masses(ns_stepper *stepper, double *state, double *out) {
    ns_space *space = stepper->space;
    double t = ns_data_time(stepper, stepper->progress.t);
    ns_set_wall_data(stepper, t, state);
    NS_TRY(space->evolution->complete(space, t, state));
    space->evolution->mass(space, t, state, out);
    return NS_OK;
}

static double mean_of(const ns_space *space, const double *masses, int field) {
    const ns_piecewise *cells = space->self;
    return ns_mean(cells, masses + (size_t)field * space->run, space->model->fields * cells->modes);
}

/* To each cell's mean, in proportion to its `share`. */
static void raise_means(const ns_space *space, double *state, int field, const double *share,
                        double amount) {
    const ns_piecewise *cells = space->self;
    NS_EACH_INDEX (cell, space->options.cells) {
        size_t at = cells->offset(space, cell) + (size_t)field * space->run;
        state[at] += amount * share[at];
    }
}

/* A projected mass may be one that no field has, as beside a saturated zone. So only its integral
 * is kept, by raising the field in the cells that miss theirs. */
static ns_status restore_integral(ns_stepper *stepper, int field, const double *carried,
                                  double *masses) {
    const ns_space *space = stepper->space;
    double *share = stepper->scratch, wanted = mean_of(space, carried, field);
    for (size_t i = 0; i < space->tail; i++) share[i] = fabs(carried[i] - masses[i]);
    double miss = mean_of(space, masses, field) - wanted, added = 0, best = 0, least = fabs(miss);
    double step = first_nudge * ns_size_of(stepper, field) / mean_of(space, share, field);
    for (int n = 0; n < SECANT_STEPS && miss != 0 && isfinite(step); n++) {
        raise_means(space, stepper->state, field, share, step);
        added += step;
        NS_TRY(find_masses(stepper, stepper->state, masses));
        double before = miss;
        miss = mean_of(space, masses, field) - wanted;
        if (fabs(miss) < least) least = fabs(miss), best = added;
        step *= miss / (before - miss);
    }
    if (added != 0) raise_means(space, stepper->state, field, share, best - added);
    return find_masses(stepper, stepper->state, masses);
}

ns_status ns_carry_masses(ns_stepper *stepper, ns_stepper *old) {
    ns_space *space = stepper->space;
    const ns_model *model = space->model;
    if (!model->implicit || model->spectral) return NS_OK;
    double *carried = stepper->halfway, *masses = stepper->spare;
    NS_TRY(find_masses(old, old->state, old->spare));
    NS_TRY(find_masses(stepper, stepper->state, masses));
    space->resolution->carry(space, old->space, old->spare, carried);
    bool differentiates = false;
    for (int f = 0; f < model->shown_fields; f++) {
        differentiates |= model->field[f].mass_order > 0;
        if (model->field[f].own_mass && !model->field[f].mass_order)
            NS_TRY(restore_integral(stepper, f, carried, masses));
    }
    if (!differentiates) return NS_OK;
    /* Such an equation would keep the jumps of a projected field for ever. */
    for (size_t i = 0; i < space->tail; i++)
        if (model->field[i / space->run % (size_t)model->fields].mass_order) masses[i] = carried[i];
    return ns_meet_masses(stepper, masses);
}

void ns_estimate_masses(ns_verdict *verdict) {
    ns_stepper *stepper = verdict->stepper;
    ns_space *space = stepper->space;
    const ns_model *model = space->model;
    double allowed[NS_MAX_FIELDS], *masses = stepper->spare;
    bool any = false;
    for (int f = 0; f < model->fields; f++)
        any |= model->field[f].own_mass && !model->field[f].mass_order;
    if (!any || !space->indicator) return;
    /* The next step starts with the same call, and reports its failure. */
    if (find_masses(stepper, stepper->state, masses) != NS_OK) return;
    ns_field_norms(space, masses, NULL, allowed);
    for (int f = 0; f < model->fields; f++) {
        bool counts = model->field[f].own_mass && !model->field[f].mass_order && allowed[f] > 0;
        allowed[f] = counts ? allowed[f] * stepper->settings.tolerance : HUGE_VAL;
    }
    int cells = space->options.cells[0];
    double *own = memcpy(stepper->halfway, space->indicator, (size_t)cells * sizeof *own);
    ns_estimate estimate;
    space->resolution->estimate(space, masses, allowed, &estimate);
    for (int cell = 0; cell < cells; cell++) space->indicator[cell] += own[cell];
    double excess = hypot(estimate.excess, verdict->estimate.excess);
    if (estimate.excess > verdict->estimate.excess) verdict->estimate = estimate;
    verdict->estimate.excess = excess;
}
