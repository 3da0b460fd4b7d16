/* Crank-Nicolson beside leapfrog. In the second difference w = u+ - 2 u + u-, it reads
 *
 *     (I - dt L) w = 2 dt F(u) - 2 (u - u-)
 *
 * so L is never applied. A dt that time_dependent with t takes the form of Wang and Ruuth (2008).
 */
#include "step/stepper.h"

/* A step that changes by more than this share could excite the parasitic root, so it starts afresh.
 */
static const double largest_change = 0.1;

ns_status ns_leapfrog(ns_stepper *stepper, const ns_step *step) {
    ns_space *space = stepper->space;
    double t = step->t, dt = step->dt, ratio = dt / stepper->progress.last_dt;
    if (!step->continues || !(fabs(stepper->progress.last_dt - dt) < largest_change * dt))
        return ns_runge_kutta(stepper, step);
    double *now = stepper->state, *before = stepper->previous, *next = step->to;
    double *rate = stepper->value[0], *terms[] = {now, before, next};
    NS_TRY(ns_stabiliser_renew(stepper, step, 0));

    double lag = (1 + ratio) * ratio;
    /* The rate comes first, as it brings the state's copies of neighbours up to date. */
    NS_TRY(ns_rate(space, t, now, (1 + ratio) * dt, NULL, rate));
    ns_combine(space->states, 2, terms, 1, &(ns_combination){next, rate, (double[]){-lag, lag}});
    ns_set_wall_data(stepper, t + dt, next);
    for (size_t i = space->tail; i < space->tail + space->data; i++)
        next[i] = next[i] - now[i] - ratio * (now[i] - before[i]);
    if (ns_first_shift(stepper->tableau) != 0)
        NS_TRY(ns_solve_shifted(stepper, dt * (1 + ratio) / (2 * ratio), next));

    stepper->largest = ns_combine(space->states, 3, terms, 1,
                                  &(ns_combination){next, now, (double[]){ratio, -ratio, 1}});
    return NS_OK;
}
