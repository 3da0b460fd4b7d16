/* Exponential Runge-Kutta methods (Hochbruck and Ostermann, 2010), whose stages runge_kutta.c runs.
 * Register i holds the remainder F - L at stage i. */
#include "step/stepper.h"

double ns_exponential_stage(ns_stepper *stepper, const ns_stage *stage, double dt, const double *from,
                            double *out) {
    ns_phi_term term[stage->phi_terms + 1];
    term[0] = (ns_phi_term){from, stage->time * dt, 1, {1}};
    for (int j = 0; j < stage->phi_terms; j++) {
        const ns_phi_coefficient *given = &stage->phi_term[j];
        ns_phi_term *own = &term[j + 1];
        *own = (ns_phi_term){stepper->value[given->stage], given->at * dt};
        for (int k = 0; k < NS_PHIS; k++)
            if (given->weight[k] != 0) own->weight[k] = dt * given->weight[k], own->phis = k + 1;
    }
    return stepper->space->exponential->combine(stepper->space, stage->phi_terms + 1, term, NULL, out);
}

void ns_finish_exponential_step(ns_stepper *stepper, const ns_step *step) {
    const ns_tableau *tableau = stepper->tableau;
    ns_space *space = stepper->space;
    stepper->largest =
        ns_exponential_stage(stepper, &tableau->stage[tableau->stages], step->dt, step->from, step->to);
    if (!step->error || !tableau->error) return;
    ns_differences estimate = {step->dt, tableau->stages, 1, stepper->value, {tableau->error}};
    space->exponential->measure(space, &estimate, &stepper->error);
    for (int f = 0; f < space->model->fields; f++) stepper->error[f] *= step->dt;
}
