/* Stages are less accurate than the step. Boundary data that are exact at the stages do not fit
 * them, and cost the method its order; these are made to err in the same way. */
#include "step/stepper.h"

#include "core/vector.h"

#include <string.h>

typedef struct ns_stage_data {
    double *now;    /* g, g' and g'' at one time */
    double *terms;  /* by the order of ns_stage's weights */
    double *change; /* u_t */
} StageData;

ns_status ns_stage_data_create(ns_solver *solver) {
    ns_space *space = solver->space;
    StageData *data = solver->stepper->stage_data = NS_NEW(space, StageData, 1);
    NS_TRY(ns_allocated(space));
    data->now = NS_NEW(space, double, 3 * space->data);
    data->terms =
        NS_NEW(space, double, (size_t)(2 * space->model->tableau->nodes + 1) * space->data);
    if (space->model->moving_walls) data->change = NS_NEW(space, double, space->size);
    return ns_allocated(space);
}

void ns_set_wall_data(ns_solver *solver, double t, double *state) {
    ns_space *space = solver->space;
    if (!space->data) return;
    space->ops->boundary(space, t, solver->stepper->stage_data->now);
    memcpy(state + space->tail, solver->stepper->stage_data->now, space->data * sizeof *state);
}

/* u_t comes from the last step. F is too rough at the walls to stand in for it, so the first step
 * goes without, which costs no order. */
static void stiffness_at_walls(ns_solver *solver, double dt, double *out) {
    ns_space *space = solver->space;
    double *change = solver->stepper->stage_data->change, last_dt = solver->progress.last_dt;
    if (!(last_dt > 0)) return;
    ns_combine(space, 2, (double *[]){solver->state, solver->previous}, 1,
               &(ns_combination){change, NULL, (double[]){1 / last_dt, -1 / last_dt}});
    space->ops->wall_stiffness(space, dt, change, out);
}

ns_status ns_stage_data_prepare(ns_solver *solver, double t, double dt, double *from) {
    ns_space *space = solver->space;
    const ns_tableau *tableau = space->model->tableau;
    if (!space->model->moving_walls) return NS_OK;
    StageData *data = solver->stepper->stage_data;
    size_t count = space->data, nodes = (size_t)tableau->nodes;
    double *curvature = data->terms + 2 * nodes * count;
    memset(curvature, 0, count * sizeof *curvature);
    if (tableau->stiff_curvature && space->ops->wall_stiffness)
        stiffness_at_walls(solver, dt, curvature);
    for (size_t j = 0; j < nodes; j++) {
        space->ops->boundary(space, t + tableau->node[j] * dt, data->now);
        for (size_t i = 0; i < count; i++) {
            double change = data->now[i] - from[space->tail + i], slope = dt * data->now[count + i];
            double bend = dt * dt * (data->now[2 * count + i] - curvature[i]);
            /* Data such as sqrt(t) have no slope at the start. */
            data->terms[j * count + i] = change;
            data->terms[(nodes + j) * count + i] = isfinite(slope) ? slope : 0;
            if (j == 0) curvature[i] = isfinite(bend) ? bend : 0;
        }
    }
    return NS_OK;
}

void ns_stage_data_set(const ns_solver *solver, const double *base, const double *weights,
                       double *vector) {
    const ns_space *space = solver->space;
    const double *terms = solver->stepper->stage_data->terms;
    size_t count = space->data, used = weights ? 2 * (size_t)space->model->tableau->nodes + 1 : 0;
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (size_t j = 0; j < used; j++) sum += weights[j] * terms[j * count + i];
        vector[space->tail + i] = base ? base[space->tail + i] + sum : sum;
    }
}
