/* Crank-Nicolson beside leapfrog. In the second difference w = u+ - 2 u + u-, it reads
 *
 *     (I - dt L) w = 2 dt F(u) - 2 (u - u-)
 *
 * so L is never applied. A dt that drifts with t takes the form of Wang and Ruuth (2008). */
#include "core/vector.h"
#include "step/stabiliser.h"
#include "step/stepper.h"

bool ns_can_leap(const ns_solver *solver, double dt) {
    return solver->space->model->tableau->leapfrog &&
           fabs(solver->progress.last_dt - dt) < 0.1 * dt;
}

static bool is_implicit(const ns_tableau *tableau) {
    bool implicit = false;
    for (int i = 0; i < tableau->stages; i++) implicit |= tableau->stage[i].shift != 0;
    return implicit;
}

ns_status ns_leap(ns_solver *solver, double dt) {
    ns_space *space = solver->space;
    ns_stepper *stepper = solver->stepper;
    double t = solver->progress.t, ratio = dt / solver->progress.last_dt;
    double *now = solver->state, *before = solver->previous, *next = stepper->stage;
    double *rate = stepper->value[0], *terms[] = {now, before, next};
    ns_stabiliser_require(solver, 0);
    NS_TRY(ns_stabiliser_renew(solver, t, dt, now));

    double lag = (1 + ratio) * ratio;
    /* The rate comes first, as it brings the state's copies of neighbours up to date. */
    NS_TRY(space->ops->rate(space, t, now, (1 + ratio) * dt, NULL, rate));
    ns_combine(space, 2, terms, 1, &(ns_combination){next, rate, (double[]){-lag, lag}});
    ns_set_wall_data(solver, t + dt, next);
    for (size_t i = space->tail; i < space->tail + space->data; i++)
        next[i] = next[i] - now[i] - ratio * (now[i] - before[i]);
    if (is_implicit(space->model->tableau))
        NS_TRY(ns_solve_shifted(solver, dt * (1 + ratio) / (2 * ratio), next));

    stepper->largest =
        ns_combine(space, 3, terms, 1, &(ns_combination){next, now, (double[]){ratio, -ratio, 1}});
    ns_finish_step(solver, t + dt, next);
    return NS_OK;
}
