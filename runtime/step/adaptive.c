/* Chooses steps that keep the error near the tolerance. */
#include "core/vector.h"
#include "step/stepper.h"

#include <float.h>
#include <string.h>

static ns_status first_step(ns_solver *solver, double room) {
    ns_space *space = solver->space;
    double *rate = solver->stepper->value[0];
    NS_TRY(space->ops->rate(space, solver->progress.t, solver->state, 1, NULL, rate));
    double speed = ns_relative_norm(space, rate, solver->state, solver->state);
    double change =
        0.1 * pow(solver->settings.tolerance, 1.0 / (space->model->tableau->error_order + 1));
    solver->progress.next_dt = fmin(change / speed, isfinite(room) ? room / 100 : 1);
    return NS_OK;
}

/* Leaves the result in `stage`, and its error in `scratch`. */
static ns_status try_step(ns_solver *solver, double dt) {
    ns_space *space = solver->space;
    ns_stepper *stepper = solver->stepper;
    const ns_tableau *tableau = space->model->tableau;
    double t = solver->progress.t;
    if (tableau->error) {
        NS_TRY(ns_step(solver, t, dt, solver->state, stepper->stage));
        ns_combine(space, tableau->stages, stepper->value, 1,
                   &(ns_combination){stepper->scratch, NULL, tableau->error});
        return NS_OK;
    }
    NS_TRY(ns_step(solver, t, dt, solver->state, stepper->scratch));
    NS_TRY(ns_step(solver, t, dt / 2, solver->state, stepper->halfway));
    NS_TRY(ns_step(solver, t + dt / 2, dt / 2, stepper->halfway, stepper->stage));
    ns_combine(space, 1, &stepper->stage, 1,
               &(ns_combination){stepper->scratch, stepper->scratch, (double[]){-1}});
    return NS_OK;
}

static void clear_registers(ns_solver *solver) {
    size_t bytes = solver->space->size * sizeof(double);
    for (int i = 0; i < solver->space->model->tableau->stages; i++)
        memset(solver->stepper->value[i], 0, bytes);
}

ns_status ns_adaptive_step(ns_solver *solver, double room, double *dt) {
    ns_progress *progress = &solver->progress;
    ns_stepper *stepper = solver->stepper;
    double exponent = 1.0 / (solver->space->model->tableau->error_order + 1), most = 5;
    if (progress->next_dt == 0) NS_TRY(first_step(solver, room));
    for (;;) {
        double wanted = progress->next_dt;
        if (!(wanted > 64 * DBL_EPSILON * fabs(progress->t) && wanted > 1e-100))
            return ns_diverged(solver, "the step has collapsed");
        *dt = 1.05 * wanted >= room ? room : fmin(wanted, room / 2);
        ns_status status = try_step(solver, *dt);
        if (status != NS_OK && status != NS_DIVERGED) return status;
        double error =
            ns_relative_norm(solver->space, stepper->scratch, solver->state, stepper->stage) /
            solver->settings.tolerance;
        if (status == NS_OK && error <= 1 && isfinite(stepper->largest)) {
            error = fmax(error, 1e-6);
            double before = progress->last_error > 0 ? progress->last_error : error;
            double factor = 0.9 * pow(error, -0.8 * exponent) * pow(before, 0.3 * exponent);
            progress->next_dt = fmin(*dt * factor, most * wanted);
            progress->last_error = error;
            return NS_OK;
        }
        clear_registers(solver);
        progress->rejected++;
        progress->next_dt =
            *dt * (status == NS_OK && error > 1 ? fmax(0.1, 0.8 * pow(error, -exponent)) : 0.25);
        most = 1;
    }
}
