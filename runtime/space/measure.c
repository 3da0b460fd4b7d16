#include "space/measure.h"

#include <string.h>

/* What a visit gathers: the volume, and by field the integrals of a value and of its square; then
 * by field the largest value, and the largest of its negative. */
enum { VOLUME, FIRST, SECOND = FIRST + NS_MAX_FIELDS, SUMS = SECOND + NS_MAX_FIELDS };
enum { HIGHEST = SUMS, LOWEST = HIGHEST + NS_MAX_FIELDS, RESULTS = LOWEST + NS_MAX_FIELDS };

typedef struct {
    ns_space *space;
    const double *state;
    bool errors;
    ns_point at;
    /* Sums run over millions of points, and mass is compared to round-off. */
    long double sum[SUMS];
    double *out;
} Tally;

/* Unlike fmax, it keeps a NaN. */
static void keep_larger(double *kept, double value) {
    if (value > *kept || isnan(value)) *kept = value;
}

static void add_point(void *context, const double *x, double weight, const double *values) {
    Tally *tally = context;
    const ns_model *model = tally->space->model;
    double exact[NS_MAX_FIELDS];
    if (tally->errors) {
        memcpy(tally->at.x, x, (size_t)model->dimension * sizeof *x);
        model->exact(&tally->at, memset(exact, 0, sizeof exact));
    }
    for (int n = 0; n < model->curvature; n++) weight *= x[0];
    tally->sum[VOLUME] += weight;
    for (int f = 0; f < model->fields; f++) {
        double value = tally->errors ? fabs(values[f] - exact[f]) : values[f];
        /* Such as sin(x) / x on a face. */
        if (tally->errors && weight == 0 && !isfinite(exact[f])) continue;
        tally->sum[FIRST + f] += (long double)weight * value;
        tally->sum[SECOND + f] += (long double)weight * value * value;
        keep_larger(&tally->out[HIGHEST + f], value);
        keep_larger(&tally->out[LOWEST + f], -value);
    }
}

static void visit_regions(void *context, size_t first, size_t end, double *out) {
    Tally *tally = context;
    ns_space *space = tally->space;
    for (int n = SUMS; n < RESULTS; n++) out[n] = -HUGE_VAL;
    tally->out = out;
    for (size_t r = first; r < end; r++)
        space->transfer->visit(space, tally->state,
                               tally->errors && space->model->regions ? &space->region[r]
                                                                      : &space->domain,
                               tally->errors, add_point, tally);
    for (int n = 0; n < SUMS; n++) out[n] = (double)tally->sum[n];
}

static void survey(ns_space *space, double t, const double *state, bool errors, double *out) {
    Tally tally = {space, state, errors, space->at};
    tally.at.t = t;
    size_t regions = errors && space->model->regions ? (size_t)space->model->regions : 1;
    ns_reduce(space->team, (ns_reduction){SUMS, RESULTS - SUMS, regions}, visit_regions, &tally,
              out);
}

void ns_measure(ns_space *space, double t, const double *state, ns_measures *measures) {
    double own[RESULTS], error[RESULTS] = {0};
    survey(space, t, state, false, own);
    if (space->model->exact) survey(space, t, state, true, error);
    for (int f = 0; f < space->model->fields; f++)
        measures[f] = (ns_measures){.mean = own[FIRST + f] / own[VOLUME],
                                    .rms = sqrt(own[SECOND + f] / own[VOLUME]),
                                    .min = -own[LOWEST + f],
                                    .max = own[HIGHEST + f],
                                    .l1 = error[FIRST + f] / error[VOLUME],
                                    .l2 = sqrt(error[SECOND + f] / error[VOLUME]),
                                    .linf = ns_max1(0, error[HIGHEST + f])};
}

void ns_field_means(ns_space *space, const double *state, double *out) {
    double own[RESULTS];
    survey(space, 0, state, false, own);
    for (int f = 0; f < space->model->fields; f++) out[f] = own[FIRST + f] / own[VOLUME];
}

static void weighted_norms(const ns_space *space, double *weight, const double *a, const double *b,
                           double *out) {
    const ns_model *model = space->model;
    int weighed_as[NS_MAX_FIELDS], evolving = 0;
    while (model->field[evolving].constrained) evolving++;
    for (int f = 0; f < model->fields; f++)
        weighed_as[f] = model->field[f].constrained ? evolving : f;
    size_t round = (size_t)model->fields * space->run;
    ns_parts parts = {model->fields, space->run, space->tail / round * round, weighed_as};
    ns_part_norms((ns_vectors){space->team, space->states.size, weight}, parts, a, b, out);
}

void ns_field_norms(const ns_space *space, const double *a, const double *b, double *out) {
    weighted_norms(space, space->states.weight, a, b, out);
}

void ns_error_norms(const ns_space *space, const double *error, double *out) {
    weighted_norms(space, space->error_weight ? space->error_weight : space->states.weight, error,
                   NULL, out);
}

typedef struct {
    ns_space *space;
    const double *state;
    double peak, *x, integral;
} Search;

static void note_magnitudes(void *context, const double *x, double weight, const double *values) {
    Search *search = context;
    const ns_model *model = search->space->model;
    for (int f = 0; f < model->fields; f++) {
        if (!model->field[f].constrained) search->integral += weight * fabs(values[f]);
        if (fabs(values[f]) <= search->peak || !isfinite(search->peak)) continue;
        search->peak = fabs(values[f]);
        memcpy(search->x, x, (size_t)model->dimension * sizeof *x);
    }
}

static void search_domain(void *context, size_t first, size_t end, double *out) {
    (void)first, (void)end;
    Search *search = context;
    search->space->transfer->visit(search->space, search->state, &search->space->domain, false,
                                   note_magnitudes, search);
    out[0] = search->integral, out[1] = search->peak;
}

/* With no `x`, the peak is not looked for. */
static void search(ns_space *space, const double *state, double *x, double *out) {
    Search own = {space, state, x ? -1 : HUGE_VAL, x};
    ns_reduce(space->team, (ns_reduction){1, 1, 1}, search_domain, &own, out);
    if (x) ns_keep_best(space->team, own.peak, x, NS_AXES * sizeof *x);
}

double ns_largest_value(ns_space *space, const double *state, double *x) {
    double out[2];
    search(space, state, memcpy(x, space->domain.low, sizeof space->domain.low), out);
    return out[1];
}

double ns_absolute_integral(ns_space *space, const double *state) {
    double out[2];
    search(space, state, NULL, out);
    return out[0];
}
