/* The Runge-Kutta-Chebyshev method of second order (Sommeijer, Shampine and Verwer, 1997). With s
 * stages it is stable for real eigenvalues down to -0.65 s^2 / dt, so diffusion of any kind costs
 * the root of its stiffness, and no solve. */
#include "space/measure.h"
#include "step/stepper.h"

#include <math.h>
#include <string.h>

/* It moves the stability region off the real axis, and shortens it to this times s^2 - 1. */
static const double damping = 2.0 / 13, reach = 0.653;
/* Round-off grows as the square of the stages. */
enum { MOST_STAGES = 400, MOST_FIXED_STAGES = 20000 };
/* Power iteration approaches the spectral radius from below, and ends once it gains so little. */
static const double margin = 1.2, settled = 0.01, nudge = 1e-7;
enum { FEWEST_ITERATIONS = 4, MOST_ITERATIONS = 40, STEPS_PER_RADIUS = 25 };
enum { FIRST_RATE, LAST, BEFORE_LAST, NEXT, REGISTERS };

/* The same on every machine. A field is nudged in its own unit. */
static void fill_rough(const ns_stepper *stepper, const double *unit, double *vector) {
    const ns_space *space = stepper->space;
    double *packed = stepper->value[BEFORE_LAST];
    ns_packing packing = ns_packing_of(space);
    memset(vector, 0, space->states.size * sizeof *vector);
    for (size_t i = 0; i < space->unknowns; i++) {
        size_t place =
            i / packing.own.count * packing.whole + packing.own.first + i % packing.own.count;
        uint64_t bits = (place + 1) * 0x9E3779B97F4A7C15U;
        packed[i] = (double)((bits ^ bits >> 29) * 0xD1342543DE82EF95U >> 11) / 0x1p53 - 0.5;
    }
    space->transfer->pack(space, vector, packed, true);
    memset(packed, 0, space->unknowns * sizeof *packed);
    for (size_t i = 0; i < space->tail; i++)
        vector[i] *= unit[i / space->run % (size_t)space->model->fields];
}

static double size_in_units(const ns_space *space, const double *vector, const double *unit) {
    double size[NS_MAX_FIELDS], total = 0;
    ns_field_norms(space, vector, NULL, size);
    for (int f = 0; f < space->model->fields; f++)
        if (!space->model->field[f].constrained) total = hypot(total, size[f] / unit[f]);
    return total;
}

/* By power iteration on differences of the rate. Where that is undefined, the last one stays. */
static ns_status estimate_radius(ns_stepper *stepper, double t, double *state) {
    ns_space *space = stepper->space;
    double *rate = stepper->value[FIRST_RATE], *direction = stepper->value[NEXT],
           *nudged = stepper->value[LAST];
    double unit[NS_MAX_FIELDS], radius = 0, before = 0;
    t = ns_data_time(stepper, t);
    ns_find_units(stepper, 1, state, unit);
    NS_TRY(ns_rate(space, t, state, -1, NULL, rate));
    fill_rough(stepper, unit, direction);
    double size = size_in_units(space, direction, unit);
    for (int n = 0; n < MOST_ITERATIONS && size > 0; n++) {
        memset(direction + space->tail, 0, space->data * sizeof *direction);
        ns_update(space->states, (ns_sum){nudged, {1, nudge / size}, {state, direction}});
        NS_TRY(ns_rate(space, t, nudged, 1, rate, direction));
        size = size_in_units(space, direction, unit);
        before = radius, radius = size / nudge;
        if (n >= FEWEST_ITERATIONS && fabs(radius - before) <= settled * radius) break;
    }
    if (isfinite(radius)) stepper->progress.radius = margin * fmax(radius, before);
    stepper->progress.radius_age = 1;
    return NS_OK;
}

/* A step that has failed may have been unstable. */
static ns_status renew_radius(ns_stepper *stepper) {
    const ns_progress *progress = &stepper->progress;
    bool fresh = progress->radius_age > 0 && progress->radius_age <= STEPS_PER_RADIUS &&
                 progress->last_dt > 0;
    if (progress->radius_age == 1 || (fresh && !stepper->retries)) return NS_OK;
    ns_set_wall_data(stepper, progress->t, stepper->state);
    return estimate_radius(stepper, progress->t, stepper->state);
}

static double stages_for(const ns_stepper *stepper, double dt) {
    return fmax(2, ceil(sqrt(1 + dt * stepper->progress.radius / reach)));
}

ns_status ns_rkc_stages(ns_stepper *stepper, double dt, double *stages) {
    NS_TRY(renew_radius(stepper));
    *stages = stages_for(stepper, dt);
    return NS_OK;
}

ns_status ns_longest_step(ns_stepper *stepper, double *dt) {
    if (stepper->tableau->family != NS_RUNGE_KUTTA_CHEBYSHEV) return NS_OK;
    NS_TRY(renew_radius(stepper));
    *dt = reach * MOST_STAGES * MOST_STAGES / stepper->progress.radius;
    return NS_OK;
}

/* A Chebyshev polynomial and its first two derivatives at one point. */
typedef struct {
    double value, slope, curvature;
} Chebyshev;

static Chebyshev next_degree(Chebyshev last, Chebyshev before, double w) {
    return (Chebyshev){2 * w * last.value - before.value,
                       2 * w * last.slope - before.slope + 2 * last.value,
                       2 * w * last.curvature - before.curvature + 4 * last.slope};
}

/* The stability polynomial is a + b T_s(w0 + w1 z). */
static double find_w1(int stages, double w0) {
    Chebyshev before = {1}, last = {w0, 1};
    for (int j = 2; j <= stages; j++) {
        Chebyshev next = next_degree(last, before, w0);
        before = last, last = next;
    }
    return last.slope / last.curvature;
}

/* Leaves the result in the register that it returns through `result`. */
static ns_status run_stages(ns_stepper *stepper, const ns_step *step, int stages, double **result) {
    ns_space *space = stepper->space;
    double w0 = 1 + damping / stages / stages, w1 = find_w1(stages, w0);
    double *first = stepper->value[FIRST_RATE], *const *free = stepper->value + LAST;
    double *y_before = step->from, *y_last = free[1];
    Chebyshev before = {1}, last = {w0, 1};
    double b_before = 1 / (4 * w0 * w0), b_last = b_before, time = w1 * b_last;
    NS_TRY(ns_rate(space, ns_data_time(stepper, step->t), step->from, step->dt, NULL, first));
    ns_update(space->states, (ns_sum){y_last, {1, time}, {step->from, first}});
    for (int j = 2; j <= stages; j++) {
        Chebyshev now = next_degree(last, before, w0);
        double b = now.curvature / (now.slope * now.slope), *y = free[j % 3];
        double mu = 2 * w0 * b / b_last, nu = -b / b_before, gain = mu * w1 / w0;
        double weight[] = {1 - mu - nu, mu, nu, -gain * (1 - b_last * last.value)};
        ns_combine(space->states, 4, (double *[]){step->from, y_last, y_before, first}, 1,
                   &(ns_combination){y, NULL, weight});
        ns_set_wall_data(stepper, step->t + time * step->dt, y_last);
        NS_TRY(ns_rate(space, ns_data_time(stepper, step->t + time * step->dt), y_last,
                       gain * step->dt, y, y));
        time = w1 * now.curvature / now.slope;
        before = last, last = now, b_before = b_last, b_last = b, y_before = y_last, y_last = y;
    }
    *result = y_last;
    return NS_OK;
}

static ns_status take_step(ns_stepper *stepper, const ns_step *step) {
    ns_space *space = stepper->space;
    /* No estimate of the error would tell a fixed step that the radius has grown. */
    if (!stepper->adaptive) NS_TRY(estimate_radius(stepper, step->t, step->from));
    double stages = stages_for(stepper, step->dt), *result = NULL;
    if (stages > MOST_FIXED_STAGES) return ns_diverged(stepper, "the step is too stiff for rkc2");
    NS_TRY(run_stages(stepper, step, (int)stages, &result));
    stepper->progress.radius_age++;
    stepper->largest =
        ns_combine(space->states, 1, &result, 1, &(ns_combination){step->to, NULL, (double[]){1}});
    if (!step->error) return NS_OK;
    /* Four fifths of the defect in the trapezoidal rule. */
    ns_set_wall_data(stepper, step->t + step->dt, result);
    ns_update(
        space->states,
        (ns_sum){step->error, {0.8, -0.8, 0.4}, {step->from, result, stepper->value[FIRST_RATE]}});
    return ns_rate(space, ns_data_time(stepper, step->t + step->dt), result, 0.4 * step->dt,
                   step->error, step->error);
}

const ns_tableau ns_rkc2 = {"rkc2",
                            take_step,
                            .order = 2,
                            .error_order = 2,
                            .stages = REGISTERS,
                            .stage = (const ns_stage[REGISTERS]){{0}},
                            .error = (const double[REGISTERS]){0},
                            .family = NS_RUNGE_KUTTA_CHEBYSHEV};
