/* Exponential Runge-Kutta methods (Hochbruck and Ostermann, 2010), whose stages runge_kutta.c runs.
 * Register i holds the remainder F - L at stage i. */
#include "step/stepper.h"

double ns_exponential_stage(ns_stepper *stepper, const ns_stage *stage, double dt,
                            const double *from, double *out) {
    double largest = 0;
    int known = (int)(stage - stepper->tableau->stage);
    for (const ns_phi_part *part = stage->part; part < stage->part + stage->parts; part++) {
        bool first = part == stage->part;
        ns_phi_sum sum = {part->at * dt, dt,    first ? NULL : out, first ? from : NULL, part->phis,
                          known,         known, stepper->value,     part->weight};
        largest = stepper->space->exponential->combine(stepper->space, &sum, out);
    }
    return largest;
}

void ns_finish_exponential_step(ns_stepper *stepper, const ns_step *step) {
    const ns_tableau *tableau = stepper->tableau;
    ns_space *space = stepper->space;
    stepper->largest = ns_exponential_stage(stepper, &tableau->stage[tableau->stages], step->dt,
                                            step->from, step->to);
    if (!step->error || !tableau->error) return;
    ns_differences estimate = {step->dt, tableau->stages, 1, stepper->value, {tableau->error}};
    space->exponential->measure(space, &estimate, &stepper->error);
    for (int f = 0; f < space->model->fields; f++) stepper->error[f] *= step->dt;
}
