/* An instability need not overflow before the run ends. So whenever the solution has grown much,
 * the step is repeated as two halves: the equation's growth stays the same, the method's does not.
 * Growth that comes from the scheme in space passes that test, and is told by its shape instead. */
#include "space/cells.h"
#include "step/stepper.h"

#include <string.h>

/* A check costs two steps, so it waits for this much growth. One that fails may be chance. */
enum { GROWTH = 4, FAILURES_TO_STOP = 3 };
/* Norms are taken again once the largest number has grown by this factor, */
static const double watched_growth = 1.2;
/* and a step that grows by less than this one is not judged: the ratio below would be noise. */
static const double least_growth = 1.0001;
/* Half steps confirm growth if theirs is within these multiples of it, and if they differ from the
 * whole step by less than this share of its change. */
static const double least_ratio = 0.6, most_ratio = 1.8, most_gap = 0.8;
/* Growth at the scale of the grid draws a warning, and then ends the run, after so many checks. */
enum { ROUGH_TO_WARN = 3, ROUGH_TO_STOP = 6 };
/* From a peak, falling by sqrt 2 each: down to the finest spacing of a graded or Chebyshev grid. */
enum { DISTANCES = 24 };
/* Exponential growth keeps this share of its rate between checks; a low power of t does not. */
static const double sustained = 0.8;
/* Reactions or data account for growth if they give this share of it. */
static const double explained = 0.25;
/* Each Legendre polynomial swings back by over 0.4 of its end value, within 6 / (degree + 1)^2 of a
 * cell. A resolved function does not. */
static const double backswing = 0.3, swing_reach = 6;

static ns_status check_by_halves(ns_stepper *stepper, double dt, double before, double after,
                                 bool *genuine) {
    const ns_progress progress = stepper->progress;
    double *result = stepper->stage;
    stepper->stage = stepper->spare;
    ns_status status = ns_half_steps(stepper, dt, stepper->scratch);
    stepper->stage = result;
    stepper->progress = progress;
    ns_stabiliser_forget(stepper);
    double ratio = (ns_norm(stepper->space->states, stepper->scratch) - before) / (after - before);
    /* An unstable wave may grow as fast in half steps, but not with the same phase. */
    double gap = ns_norm(stepper->space->states, ns_difference(stepper, stepper->scratch, result));
    double change = ns_norm(stepper->space->states, ns_difference(stepper, stepper->state, result));
    *genuine =
        status == NS_OK && ratio > least_ratio && ratio < most_ratio && gap < most_gap * change;
    return status == NS_DIVERGED ? NS_OK : status;
}

/* The largest magnitude off the faces, where sides are averaged, and each field's value there. */
typedef struct {
    int fields, dimension, field;
    double size, value[NS_MAX_FIELDS], x[NS_AXES];
} Peak;

static void keep_peak(void *context, const double *x, double weight, const double *values) {
    Peak *peak = context;
    for (int f = 0; f < peak->fields && weight > 0; f++) {
        if (!(fabs(values[f]) > peak->size)) continue;
        peak->field = f, peak->size = fabs(values[f]);
        memcpy(peak->value, values, (size_t)peak->fields * sizeof *values);
        memcpy(peak->x, x, (size_t)peak->dimension * sizeof *x);
    }
}

/* Whether the field swings to the other sign within the grid's spacing. */
static bool oscillates(ns_space *space, const double *state, const Peak *peak) {
    double modes = space->model->spectral ? 1 : space->model->degree + 1, values[NS_MAX_FIELDS];
    double reach = fmin(1, swing_reach / (modes * modes));
    for (int n = 0; n < 2 * DISTANCES * space->model->dimension; n++) {
        int axis = n / (2 * DISTANCES), rank = n / 2 % DISTANCES;
        double cells = (n % 2 ? reach : -reach) * pow(M_SQRT1_2, rank);
        double x[NS_AXES] = {peak->x[0], peak->x[1], peak->x[2]};
        double xi = 0;
        x[axis] += cells * (space->faces ? ns_width(space, 0, ns_find_cell(space, 0, x[0], &xi))
                                         : ns_side(space, axis) / space->options.cells[axis]);
        double laps = floor((x[axis] - space->domain.low[axis]) / ns_side(space, axis));
        if (laps != 0 && space->model->field[peak->field].walled[axis]) continue;
        x[axis] -= laps * ns_side(space, axis);
        ns_value_at(space, state, x, values);
        if (values[peak->field] / peak->value[peak->field] < -backswing) return true;
    }
    return false;
}

/* Whether the step's result grows at this rate through its derivatives, in the shortest waves. */
static bool is_grid_scale(ns_stepper *stepper, double t, double rate) {
    ns_space *space = stepper->space;
    double *state = memcpy(stepper->spare, stepper->stage, space->states.size * sizeof *state);
    if (space->evolution->complete(space, t, state) != NS_OK) return false;
    Peak peak = {space->model->fields, space->model->dimension};
    space->transfer->visit(space, state, &space->domain, false, keep_peak, &peak);
    ns_keep_best(space->team, peak.size, &peak, sizeof peak);
    ns_point at = space->at;
    at.t = t, at.sample = peak.value;
    memcpy(at.x, peak.x, sizeof at.x);
    double reaction = 0, least = explained * rate;
    space->model->reaction(&at, &reaction);
    if (reaction > least * peak.size || !oscillates(space, state, &peak)) return false;
    /* What is left of the rate at zero comes from the sources and the walls. */
    memset(state, 0, space->tail * sizeof *state);
    return ns_rate(space, t, state, 1, NULL, stepper->scratch) != NS_OK ||
           !(ns_norm(space->states, stepper->scratch) >
             least * ns_norm(space->states, stepper->stage));
}

static ns_status check_shape(ns_stepper *stepper, double t) {
    ns_progress *progress = &stepper->progress;
    double size = ns_starting_size(stepper) + stepper->largest, before = progress->peak_size;
    if (size < GROWTH * before) return NS_OK;
    double rate = before > 0 ? log(size / before) / (t - progress->peak_t) : 0;
    bool exponential = rate > sustained * progress->peak_rate;
    progress->peak_size = size, progress->peak_t = t, progress->peak_rate = rate;
    if (!exponential || !is_grid_scale(stepper, ns_data_time(stepper, t), rate)) return NS_OK;
    if (++progress->rough_checks == ROUGH_TO_WARN)
        ns_warn(stepper->space->listener,
                "waves at the scale of the grid are growing at t = %.6g; refine, and check the "
                "flux with gen analyze",
                ns_spec_time(stepper->space, t));
    return progress->rough_checks < ROUGH_TO_STOP
               ? NS_OK
               : ns_diverged(stepper, "the shortest waves grow, through an instability of the "
                                      "scheme or an ill-posed equation");
}

ns_status ns_check_growth(ns_stepper *stepper, double dt, bool last) {
    const ns_space *space = stepper->space;
    ns_progress *progress = &stepper->progress;
    double largest = stepper->largest;
    if (!isfinite(largest)) return ns_diverged(stepper, "the solution is no longer finite");
    NS_TRY(check_shape(stepper, progress->t + dt));
    /* The largest number of the state comes free with the step, and spares most steps the norms. */
    if (stepper->adaptive || (largest <= progress->watched_size && progress->failed_checks == 0))
        return NS_OK;
    progress->watched_size = watched_growth * largest;
    double before = ns_norm(space->states, stepper->state),
           after = ns_norm(space->states, stepper->stage);
    if (progress->trusted_norm == 0) progress->trusted_norm = 1 + before;
    if (after < GROWTH * progress->trusted_norm) progress->failed_checks = 0;
    if (after < GROWTH * progress->trusted_norm || after < least_growth * before) return NS_OK;
    bool genuine = false;
    NS_TRY(check_by_halves(stepper, dt, before, after, &genuine));
    progress->failed_checks = genuine ? 0 : progress->failed_checks + 1;
    if (genuine) progress->trusted_norm = after;
    /* A few steps may be all there are. */
    bool blown_up = last && after > pow(GROWTH, ROUGH_TO_STOP) * progress->trusted_norm;
    return progress->failed_checks < FAILURES_TO_STOP && !blown_up
               ? NS_OK
               : ns_diverged(stepper, "the solution grows through an instability of the steps");
}
