/* The Fourier pseudospectral method, in terms of its generated pipelines. */
#include "fourier/fourier.h"

#include <string.h>

static ns_status solve_constraints(ns_fourier *fourier, double t, double *state, bool all) {
    fourier->held = fourier->line_of = NULL;
    fourier->undefined = false;
    for (int i = 0; i < fourier->kernels->constraints; i++)
        if (all || !fourier->kernels->constraint[i].only_shown)
            NS_TRY(ns_fourier_solve_constraint(fourier, i, t, state));
    return NS_OK;
}

static ns_status complete(ns_space *space, double t, double *state) {
    return solve_constraints(space->self, t, state, true);
}

static void project(ns_space *space, double t, double *state) {
    ns_fourier *fourier = space->self;
    if (!fourier->projected) return;
    ns_fourier_run(fourier, fourier->kernels->projection,
                   (ns_fourier_call){t, state, fourier->projected});
    memcpy(state, fourier->projected, space->tail * sizeof *state);
    fourier->held = fourier->line_of = NULL;
}

/* The coefficient is taken just before or just after the rate of the same state. Whichever comes
 * second finds its values on the grid. */
static bool holds(const ns_fourier *fourier, double t, const double *state) {
    return fourier->held == state && fourier->held_at == t;
}

static void hold(ns_fourier *fourier, double t, const double *state, bool primed) {
    fourier->held = fourier->kernels->shares_values ? state : NULL;
    fourier->held_at = t;
    fourier->primed = primed;
}

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    ns_fourier *fourier = space->self;
    bool resume = fourier->primed && holds(fourier, t, state);
    if (!resume) NS_TRY(solve_constraints(fourier, t, state, false));
    ns_fourier_run(fourier, fourier->kernels->rate,
                   (ns_fourier_call){t, state, out, plus, scale, .resume = resume});
    hold(fourier, t, state, false);
    return NS_OK;
}

ns_status ns_fourier_remainder(ns_space *space, double t, double *state, double *out) {
    ns_fourier *fourier = space->self;
    NS_TRY(solve_constraints(fourier, t, state, false));
    ns_fourier_run(fourier, fourier->kernels->exponential.remainder,
                   (ns_fourier_call){t, state, out});
    return NS_OK;
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    ns_fourier *fourier = space->self;
    bool resume = holds(fourier, t, state);
    ns_fourier_run(fourier, fourier->kernels->coefficient,
                   (ns_fourier_call){t, state, .grid_out = c, .resume = resume});
    hold(fourier, t, state, !resume);
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    ns_fourier *fourier = space->self;
    ns_fourier_run(fourier, fourier->kernels->apply, (ns_fourier_call){0, state, out, NULL, scale});
}

static void mass(ns_space *space, double t, double *state, double *out) {
    ns_fourier *fourier = space->self;
    ns_fourier_run(fourier, fourier->kernels->mass, (ns_fourier_call){t, state, out});
}

static double integral(ns_space *space, int index, double t, double *state) {
    ns_fourier *fourier = space->self;
    return ns_volume(space) *
           ns_fourier_take_sample(fourier, fourier->kernels->integrand[index], t, state);
}

const ns_evolution_ops ns_fourier_evolution = {rate, complete, integral, .mass = mass,
                                               .project = project};
const ns_stabiliser_ops ns_fourier_stabiliser = {apply, NULL, coefficient, ns_fourier_locate};
