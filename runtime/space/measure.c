#include "space/measure.h"

#include <string.h>

/* What a visit gathers: the volume, and by field the integrals of a value and of its square; then
 * by field the largest value, and the largest of its negative. */
enum { VOLUME, FIRST, SECOND = FIRST + NS_MAX_FIELDS, SUMS = SECOND + NS_MAX_FIELDS };
enum { HIGHEST = SUMS, LOWEST = HIGHEST + NS_MAX_FIELDS, RESULTS = LOWEST + NS_MAX_FIELDS };

typedef enum { VALUES, MAGNITUDES, ERRORS } Subject;

typedef struct {
    ns_space *space;
    const double *state;
    Subject subject;
    ns_point at;
    /* Sums run over millions of points, and mass is compared to round-off. */
    long double sum[SUMS];
    double *out;
    double peak, peak_at[NS_AXES];
} Tally;

/* Unlike fmax, it keeps a NaN. */
static void keep_larger(double *kept, double value) {
    if (value > *kept || isnan(value)) *kept = value;
}

static void add_point(void *context, const double *x, double weight, const double *values) {
    Tally *tally = context;
    const ns_model *model = tally->space->model;
    double exact[NS_MAX_FIELDS];
    if (tally->subject == ERRORS) {
        memcpy(tally->at.x, x, (size_t)model->dimension * sizeof *x);
        model->exact(&tally->at, memset(exact, 0, sizeof exact));
    }
    tally->sum[VOLUME] += weight;
    for (int f = 0; f < model->fields; f++) {
        double value = tally->subject == ERRORS ? values[f] - exact[f] : values[f];
        /* Such as sin(x) / x on a face. */
        if (tally->subject == ERRORS && weight == 0 && !isfinite(exact[f])) continue;
        if (tally->subject != VALUES) value = fabs(value);
        if (tally->subject == MAGNITUDES && isfinite(tally->peak) && !(value <= tally->peak)) {
            tally->peak = value;
            memcpy(tally->peak_at, x, (size_t)model->dimension * sizeof *x);
        }
        tally->sum[FIRST + f] += (long double)weight * value;
        tally->sum[SECOND + f] += (long double)weight * value * value;
        keep_larger(&tally->out[HIGHEST + f], value);
        keep_larger(&tally->out[LOWEST + f], -value);
    }
}

static void visit_regions(void *context, size_t first, size_t end, double *out) {
    Tally *tally = context;
    ns_space *space = tally->space;
    bool errors = tally->subject == ERRORS;
    for (int n = SUMS; n < RESULTS; n++) out[n] = -HUGE_VAL;
    tally->out = out;
    for (size_t r = first; r < end; r++)
        space->transfer->visit(space, tally->state,
                               errors && space->model->regions ? &space->region[r] : &space->domain,
                               errors, add_point, tally);
    for (int n = 0; n < SUMS; n++) out[n] = (double)tally->sum[n];
}

static Tally survey(ns_space *space, double t, const double *state, Subject subject, double *out) {
    Tally tally = {space, state, subject, space->at, .peak = -1};
    tally.at.t = t;
    size_t regions = subject == ERRORS && space->model->regions ? (size_t)space->model->regions : 1;
    ns_reduce(space->team, (ns_reduction){SUMS, RESULTS - SUMS, regions}, visit_regions, &tally,
              out);
    return tally;
}

void ns_measure(ns_space *space, double t, const double *state, ns_measures *measures) {
    double own[RESULTS], error[RESULTS] = {0};
    survey(space, t, state, VALUES, own);
    if (space->model->exact) survey(space, t, state, ERRORS, error);
    for (int f = 0; f < space->model->fields; f++)
        measures[f] = (ns_measures){.mean = own[FIRST + f] / own[VOLUME],
                                    .rms = sqrt(own[SECOND + f] / own[VOLUME]),
                                    .min = -own[LOWEST + f],
                                    .max = own[HIGHEST + f],
                                    .l1 = error[FIRST + f] / error[VOLUME],
                                    .l2 = sqrt(error[SECOND + f] / error[VOLUME]),
                                    .linf = ns_max1(0, error[HIGHEST + f])};
}

double ns_largest_value(ns_space *space, const double *state, double *x) {
    Tally tally = survey(space, 0, state, MAGNITUDES, (double[RESULTS]){0});
    memcpy(x, tally.peak_at, sizeof tally.peak_at);
    return tally.peak;
}

double ns_absolute_integral(ns_space *space, const double *state) {
    double all[RESULTS], sum = 0;
    survey(space, 0, state, MAGNITUDES, all);
    for (int f = 0; f < space->model->fields; f++)
        if (!space->model->field[f].constrained) sum += all[FIRST + f];
    return sum;
}
