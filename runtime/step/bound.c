/* Compares a1 with the stability bound, a multiple of c. */
#include "nullstep/simd.h"
#include "step/a1.h"

/* Independent maxima, which hide one another's latency. */
enum { CHAINS = 4 };

/* A gap is stable even when it is treated explicitly, if its share of a step is below this. */
static const double harmless_gap = 0.1;
/* An a1 that was made to meet the bound may miss it by rounding. */
static const double rounding = 1e-9;

/* The largest of weight c - less, or zero, is sought. A NULL `less` is zero. */
typedef struct {
    double weight;
    const double *c, *less;
} Excess;

static void find_excess(void *context, size_t first, size_t end, double *out) {
    const Excess of = *(const Excess *)context;
    ns_vec largest[CHAINS] = {{0}};
    for (size_t i = first * NS_BLOCK / NS_WIDTH; i < end * NS_BLOCK / NS_WIDTH; i += CHAINS) {
        NS_UNROLL
        for (size_t k = 0; k < CHAINS; k++) {
            ns_vec excess = of.weight * ((const ns_vec *)of.c)[i + k];
            if (of.less) excess -= ((const ns_vec *)of.less)[i + k];
            largest[k] = ns_max(excess, largest[k]);
        }
    }
    for (int k = 1; k < CHAINS; k++) largest[0] = ns_max(largest[k], largest[0]);
    *out = ns_largest_lane(largest[0]);
}

static double largest_excess(const ns_space *space, Excess of) {
    double largest = 0;
    ns_reduction what = {.maxima = 1, ns_padded(space->samples) / NS_BLOCK, NS_BLOCK / 8.0};
    ns_reduce(space->team, what, find_excess, &of, &largest);
    return largest;
}

double ns_largest_sample(const ns_space *space, const double *c) {
    return largest_excess(space, (Excess){1, c});
}

bool ns_breaks_bound(const ns_stepper *stepper, const ns_a1 *a1, const double *c, double share,
                     double dt) {
    const ns_space *space = stepper->space;
    const ns_field *field = ns_field_of(stepper, a1);
    const double *varying = space->a1.sampled[a1->field];
    double bound = share * field->bound * (1 - rounding);
    double gap = varying ? largest_excess(space, (Excess){bound, c, varying})
                         : bound * ns_largest_sample(space, c) - space->a1.level[a1->field];
    double stiffness = dt;
    for (int n = 0; n < field->a1_order; n++) stiffness *= space->wavenumber;
    return gap > harmless_gap / stiffness && isfinite(gap);
}

typedef struct {
    const double *c, *varying;
    double level, most;
} Ratio;

static void find_ratio(void *context, size_t first, size_t end, double *out) {
    const Ratio of = *(const Ratio *)context;
    double ratio = 0;
    for (size_t i = first; i < end && ratio < of.most; i++) {
        double here = of.varying ? of.varying[i] : of.level, c = ns_max1(of.c[i], 0);
        if (here > ratio * c) ratio = c > 0 ? here / c : of.most;
    }
    *out = fmin(ratio, of.most);
}

double ns_largest_ratio(const ns_space *space, const ns_a1 *a1, double most) {
    Ratio of = {a1->c, space->a1.sampled[a1->field], space->a1.level[a1->field], most};
    ns_reduce(space->team, (ns_reduction){.maxima = 1, space->samples}, find_ratio, &of, &most);
    return most;
}

const char *ns_bound_remedy(const ns_field *field) {
    switch (field->form) {
    case NS_A1_GIVEN: return "raise a1, or leave it out";
    case NS_A1_MOLLIFIED: return "raise c0 and delta, or use a1 = \"envelope\"";
    case NS_A1_POINTWISE: return "raise a0, or use a1 = \"envelope\"";
    default: return "raise a0, or leave out both a0 and a1";
    }
}

void ns_warn_of_bound(ns_stepper *stepper, const ns_a1 *a1, double t) {
    ns_space *space = stepper->space;
    const ns_field *field = ns_field_of(stepper, a1);
    const double *varying = space->a1.sampled[a1->field];
    size_t sample = 0;
    double gap = -HUGE_VAL;
    struct {
        double a1, bound, x[NS_AXES];
    } worst = {0};
    for (size_t i = 0; i < space->samples; i++) {
        double own = varying ? varying[i] : space->a1.level[a1->field],
               bound = field->bound * a1->c[i];
        if (bound - own > gap) gap = bound - own, sample = i, worst.a1 = own, worst.bound = bound;
    }
    space->stabiliser->locate(space, sample, worst.x);
    ns_keep_best(space->team, gap, &worst, sizeof worst);
    ns_warn(space->listener,
            "a1 = %.4g is below the stability bound %.4g (%.5g c) for %s at t = %.6g near %s; if "
            "the run goes wrong, %s",
            worst.a1, worst.bound, field->bound, field->name, ns_spec_time(space, t),
            ns_place_word(space->model->dimension, worst.x).text, ns_bound_remedy(field));
}
