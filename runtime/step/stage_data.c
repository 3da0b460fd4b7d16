/* The correction of the stages' boundary data, against order reduction. Stages are less accurate
 * than the step, so data that are exact at the stages do not fit them; these are made to err in the
 * same way. A space supplies only its estimates at the walls. */
#include "step/stepper.h"

#include <string.h>

typedef struct ns_stage_data {
    double *now;      /* g, g' and g'' at one time, and then at another */
    double *terms;    /* by the order of ns_stage's weights */
    double *change;   /* u_t */
    double *mismatch; /* what L's data gain over the step, beside the change in g */
} StageData;

ns_status ns_stage_data_create(ns_stepper *stepper) {
    ns_space *space = stepper->space;
    StageData *data = stepper->stage_data = NS_NEW(space->arena, StageData, 1);
    NS_TRY(ns_allocated(space->arena));
    data->now = NS_NEW(space->arena, double, 6 * space->data);
    const ns_tableau *rival = space->model->rival;
    int nodes =
        rival && rival->nodes > stepper->tableau->nodes ? rival->nodes : stepper->tableau->nodes;
    data->terms = NS_NEW(space->arena, double, (size_t)(2 * nodes + 1) * space->data);
    data->mismatch = NS_NEW(space->arena, double, space->data);
    if (space->model->moving_walls) data->change = NS_NEW(space->arena, double, space->states.size);
    return ns_allocated(space->arena);
}

void ns_set_wall_data(ns_stepper *stepper, double t, double *state) {
    ns_space *space = stepper->space;
    if (!space->data) return;
    space->walls->data(space, ns_data_time(stepper, t), stepper->stage_data->now);
    memcpy(state + space->tail, stepper->stage_data->now, space->data * sizeof *state);
}

/* By the trapezoidal rule with end corrections. */
bool ns_wall_data_jump(ns_stepper *stepper, double from, double to) {
    size_t n = stepper->space->data;
    double *a = stepper->stage_data->now, *b = a + 3 * n, dt = to - from;
    double size = HUGE_VAL;
    for (int f = 0; f < stepper->space->model->fields; f++)
        size = fmin(size, ns_size_of(stepper, f));
    stepper->space->walls->data(stepper->space, from, a);
    stepper->space->walls->data(stepper->space, to, b);
    bool jumps = false;
    for (size_t i = 0; i < n; i++) {
        double smooth =
            dt * (a[n + i] + b[n + i]) / 2 + dt * dt * (a[2 * n + i] - b[2 * n + i]) / 12;
        jumps |= fabs(b[i] - a[i] - smooth) > stepper->settings.tolerance * (fabs(a[i]) + size);
    }
    return ns_on_any_rank(stepper->space->team, jumps);
}

/* At the start only F can stand in for u_t. It is exact for smooth data, but wild where the initial
 * data miss the walls' or the mesh makes it rough. So it counts only where a solve, which damps all
 * that, gives much the same. Going without costs no order. */
static ns_status starting_stiffness(ns_stepper *stepper, double t, double dt, double *from,
                                    double *out) {
    ns_space *space = stepper->space;
    StageData *data = stepper->stage_data;
    NS_TRY(ns_rate(space, t, from, 1, NULL, data->change));
    space->walls->data(space, t, data->now);
    for (size_t i = 0; i < space->data; i++) {
        double slope = data->now[space->data + i];
        data->change[space->tail + i] = isfinite(slope) ? slope : 0;
    }
    double *damped = data->now;
    NS_TRY(space->walls->stiffness(space, dt, data->change, out));
    NS_TRY(ns_solve_shifted(stepper, ns_first_shift(stepper->tableau) * dt, data->change));
    NS_TRY(space->walls->stiffness(space, dt, data->change, damped));
    for (size_t i = 0; i < space->data; i++)
        if (!(fabs(out[i] - damped[i]) < fabs(damped[i]))) out[i] = 0;
    return NS_OK;
}

/* What each condition measures of L u_t. */
static ns_status stiffness_at_walls(ns_stepper *stepper, double t, double dt, double *from,
                                    double *out) {
    ns_space *space = stepper->space;
    double *change = stepper->stage_data->change, last_dt = stepper->progress.last_dt;
    if (!(last_dt > 0)) return starting_stiffness(stepper, t, dt, from, out);
    ns_combine(space->states, 2, (double *[]){stepper->state, stepper->previous}, 1,
               &(ns_combination){change, NULL, (double[]){1 / last_dt, -1 / last_dt}});
    for (size_t i = 0; i < space->data; i++)
        change[space->tail + i] += stepper->stage_data->mismatch[i] / dt;
    return space->walls->stiffness(space, dt, change, out);
}

/* In a first-order method the mismatch would not cancel from the step, and mass would leak. */
static void find_mismatch(ns_stepper *stepper, double dt) {
    ns_space *space = stepper->space;
    const ns_progress *progress = &stepper->progress;
    double *mismatch = stepper->stage_data->mismatch;
    memset(mismatch, 0, space->data * sizeof *mismatch);
    if (!space->walls->mismatch || !(progress->last_dt > 0) || stepper->tableau->order < 2 ||
        stepper->tableau->jacobian)
        return;
    double span = stepper->adaptive ? progress->t - progress->last_t : progress->last_dt;
    space->walls->mismatch(space, progress->t, span, stepper->state, stepper->previous, mismatch);
    for (size_t i = 0; i < space->data; i++)
        mismatch[i] = isfinite(mismatch[i]) ? dt * mismatch[i] : 0;
}

ns_status ns_stage_data_prepare(ns_stepper *stepper, double t, double dt, double *from) {
    ns_space *space = stepper->space;
    const ns_tableau *tableau = stepper->tableau;
    if (!space->data) return NS_OK;
    find_mismatch(stepper, dt);
    if (!space->model->moving_walls) return NS_OK;
    StageData *data = stepper->stage_data;
    size_t count = space->data, nodes = (size_t)tableau->nodes;
    double *curvature = data->terms + 2 * nodes * count;
    memset(curvature, 0, count * sizeof *curvature);
    if (tableau->stiff_curvature)
        NS_TRY(stiffness_at_walls(stepper, ns_data_time(stepper, t), dt, from, curvature));
    for (size_t j = 0; j < nodes; j++) {
        space->walls->data(space, ns_data_time(stepper, t + tableau->node[j] * dt), data->now);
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

void ns_stage_data_set(const ns_stepper *stepper, const double *base, const double *weights,
                       double *vector) {
    const ns_space *space = stepper->space;
    const ns_tableau *tableau = stepper->tableau;
    const StageData *data = stepper->stage_data;
    size_t count = space->data,
           used = weights && space->model->moving_walls ? 2 * (size_t)tableau->nodes + 1 : 0;
    /* Only increments go to L. They grow for their share of the step. */
    double elapsed = 0;
    for (int j = 0; j < tableau->nodes && weights && !base; j++)
        elapsed += weights[j] * tableau->node[j] + weights[tableau->nodes + j];
    for (size_t i = 0; i < count; i++) {
        double sum = elapsed * data->mismatch[i];
        for (size_t j = 0; j < used; j++) sum += weights[j] * data->terms[j * count + i];
        vector[space->tail + i] = base ? base[space->tail + i] + sum : sum;
    }
}
