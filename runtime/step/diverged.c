/* Says where a run went wrong, and what is likely to help. */
#include "core/measure.h"
#include "step/stabiliser.h"
#include "step/stepper.h"

#include <string.h>

static const char *likely_remedy(const ns_solver *solver, bool undefined) {
    if (undefined)
        return "the equation is undefined there, as a root or a fractional power of a negative "
               "value is; guard it with max(u, 0)";
    if (solver->adaptive)
        return "the solution probably blows up there; stop earlier, or check the equation";
    if (ns_stabiliser_remedy(solver)) return ns_stabiliser_remedy(solver);
    return "take a smaller dt, or give a tolerance instead, and check the flux with gen analyze";
}

ns_status ns_diverged(ns_solver *solver, const char *symptom) {
    ns_space *space = solver->space;
    /* A solve spreads a NaN everywhere, but the rate of the last whole state shows its source. */
    double *rate = ns_stepper_scratch(solver), x[NS_AXES];
    memset(rate, 0, space->size * sizeof *rate);
    space->ops->rate(space, solver->progress.t, solver->state, 1, NULL, rate);
    bool undefined = !isfinite(ns_largest_value(space, rate, x)) &&
                     ns_largest_value(space, solver->state, (double[NS_AXES]){0}) < 1e30;
    return ns_fail(space, NS_DIVERGED, "diverged at t = %.9g near %s: %s%s; %s", solver->progress.t,
                   ns_place_text(space, x).text, symptom,
                   ns_stabiliser_remedy(solver) ? ", after a1 fell below the stability bound" : "",
                   likely_remedy(solver, undefined));
}

void ns_check_undershoot(ns_solver *solver) {
    ns_space *space = solver->space;
    for (int f = 0; f < space->model->fields && !space->ops->limit; f++) {
        const ns_field *field = &space->model->field[f];
        if (!field->guarded || solver->stepper->warned_of_undershoot) continue;
        ns_measures measures[NS_MAX_FIELDS];
        ns_measure(solver, measures);
        if (measures[f].min >= -0.02 * measures[f].max) continue;
        solver->stepper->warned_of_undershoot = true;
        ns_warn(space,
                "%s has fallen to %.3g by t = %.6g, but nonlinear terms read max(%s, 0); if it "
                "should stay positive, refine or set limiter = \"positive\", and if not, give a1 "
                "to have the equation as written",
                field->name, measures[f].min, solver->progress.t, field->name);
    }
}
