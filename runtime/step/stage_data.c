/* Stages are less accurate than the step. Boundary data that are exact at the stages do not fit
 * them, and cost the method its order; these are made to err in the same way. */
#include "step/stepper.h"

#include "core/vector.h"

#include <string.h>

typedef struct ns_stage_data {
    double *now;    /* g, g' and g'' at one time */
    double *terms;  /* by the order of ns_stage's weights */
    double *change; /* u_t */
    double *drift;  /* what L's data gain over the step, beside the change in g */
} StageData;

ns_status ns_stage_data_create(ns_solver *solver) {
    ns_space *space = solver->space;
    StageData *data = solver->stepper->stage_data = NS_NEW(space, StageData, 1);
    NS_TRY(ns_allocated(space));
    data->now = NS_NEW(space, double, 3 * space->data);
    data->terms =
        NS_NEW(space, double, (size_t)(2 * space->model->tableau->nodes + 1) * space->data);
    data->drift = NS_NEW(space, double, space->data);
    if (space->model->moving_walls) data->change = NS_NEW(space, double, space->size);
    return ns_allocated(space);
}

void ns_set_wall_data(ns_solver *solver, double t, double *state) {
    ns_space *space = solver->space;
    if (!space->data) return;
    space->ops->boundary(space, t, solver->stepper->stage_data->now);
    memcpy(state + space->tail, solver->stepper->stage_data->now, space->data * sizeof *state);
}

static double first_shift(const ns_tableau *tableau) {
    double shift = 0;
    for (int i = 0; i < tableau->stages && shift == 0; i++) shift = tableau->stage[i].shift;
    return shift;
}

/* At the start only F can stand in for u_t. It is exact for smooth data, but wild where the initial
 * data miss the walls' or the mesh makes it rough. So it counts only where a solve, which damps all
 * that, gives much the same. Going without costs no order. */
static ns_status starting_stiffness(ns_solver *solver, double t, double dt, double *from,
                                    double *out) {
    ns_space *space = solver->space;
    StageData *data = solver->stepper->stage_data;
    NS_TRY(space->ops->rate(space, t, from, 1, NULL, data->change));
    space->ops->boundary(space, t, data->now);
    for (size_t i = 0; i < space->data; i++) {
        double slope = data->now[space->data + i];
        data->change[space->tail + i] = isfinite(slope) ? slope : 0;
    }
    double *damped = data->now;
    space->ops->wall_stiffness(space, dt, data->change, out);
    NS_TRY(ns_solve_shifted(solver, first_shift(space->model->tableau) * dt, data->change));
    space->ops->wall_stiffness(space, dt, data->change, damped);
    for (size_t i = 0; i < space->data; i++)
        if (!(fabs(out[i] - damped[i]) < fabs(damped[i]))) out[i] = 0;
    return NS_OK;
}

/* What each condition measures of L u_t. */
static ns_status stiffness_at_walls(ns_solver *solver, double t, double dt, double *from,
                                    double *out) {
    ns_space *space = solver->space;
    double *change = solver->stepper->stage_data->change, last_dt = solver->progress.last_dt;
    if (!(last_dt > 0)) return starting_stiffness(solver, t, dt, from, out);
    ns_combine(space, 2, (double *[]){solver->state, solver->previous}, 1,
               &(ns_combination){change, NULL, (double[]){1 / last_dt, -1 / last_dt}});
    for (size_t i = 0; i < space->data; i++)
        change[space->tail + i] += solver->stepper->stage_data->drift[i] / dt;
    space->ops->wall_stiffness(space, dt, change, out);
    return NS_OK;
}

/* In a first-order method the drift would not cancel from the step, and mass would leak. */
static void find_drift(ns_solver *solver, double dt) {
    ns_space *space = solver->space;
    const ns_progress *progress = &solver->progress;
    double *drift = solver->stepper->stage_data->drift;
    memset(drift, 0, space->data * sizeof *drift);
    if (!space->ops->wall_drift || !(progress->last_dt > 0) || space->model->tableau->order < 2)
        return;
    space->ops->wall_drift(space, progress->t, progress->last_dt, solver->state, solver->previous,
                           drift);
    for (size_t i = 0; i < space->data; i++) drift[i] = isfinite(drift[i]) ? dt * drift[i] : 0;
}

ns_status ns_stage_data_prepare(ns_solver *solver, double t, double dt, double *from) {
    ns_space *space = solver->space;
    const ns_tableau *tableau = space->model->tableau;
    find_drift(solver, dt);
    if (!space->model->moving_walls) return NS_OK;
    StageData *data = solver->stepper->stage_data;
    size_t count = space->data, nodes = (size_t)tableau->nodes;
    double *curvature = data->terms + 2 * nodes * count;
    memset(curvature, 0, count * sizeof *curvature);
    if (tableau->stiff_curvature && space->ops->wall_stiffness)
        NS_TRY(stiffness_at_walls(solver, t, dt, from, curvature));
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
    const ns_tableau *tableau = space->model->tableau;
    const StageData *data = solver->stepper->stage_data;
    size_t count = space->data, used = weights ? 2 * (size_t)tableau->nodes + 1 : 0;
    /* Only increments go to L. They drift for their share of the step. */
    double elapsed = 0;
    for (int j = 0; j < tableau->nodes && weights && !base; j++)
        elapsed += weights[j] * tableau->node[j] + weights[tableau->nodes + j];
    for (size_t i = 0; i < count; i++) {
        double sum = elapsed * data->drift[i];
        for (size_t j = 0; j < used; j++) sum += weights[j] * data->terms[j * count + i];
        vector[space->tail + i] = base ? base[space->tail + i] + sum : sum;
    }
}
