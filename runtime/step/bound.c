/* Compares a1 with the stability bound, a multiple of c. */
#include "nullstep/simd.h"
#include "step/a1.h"

/* Independent maxima, which hide one another's latency. */
enum { CHAINS = 4 };

/* The largest value of weight c - less, or zero. A NULL `less` is zero. */
NS_INLINE double largest_excess(const ns_space *space, double weight, const double *c,
                                const double *less) {
    ns_vec largest[CHAINS] = {{0}};
    for (size_t i = 0; i < ns_padded(space->samples) / NS_WIDTH; i += CHAINS) {
        NS_UNROLL
        for (size_t k = 0; k < CHAINS; k++) {
            ns_vec excess = weight * ((const ns_vec *)c)[i + k];
            if (less) excess -= ((const ns_vec *)less)[i + k];
            largest[k] = ns_max(excess, largest[k]);
        }
    }
    for (int k = 1; k < CHAINS; k++) largest[0] = ns_max(largest[k], largest[0]);
    return ns_largest_lane(largest[0]);
}

double ns_largest_sample(const ns_space *space, const double *c) {
    return largest_excess(space, 1, c, NULL);
}

bool ns_breaks_bound(const ns_solver *solver, const ns_a1 *a1, const double *c, double share,
                     double dt) {
    const ns_space *space = solver->space;
    const ns_field *field = ns_field_of(solver, a1);
    const double *varying = space->a1[a1->field];
    double bound = share * field->bound * (1 - 1e-9);
    double gap = varying ? largest_excess(space, bound, c, varying)
                         : bound * ns_largest_sample(space, c) - space->level[a1->field];
    /* A small enough gap is stable even when it is treated explicitly. */
    double stiffness = dt;
    for (int n = 0; n < field->a1_order; n++) stiffness *= space->wavenumber;
    return gap > 0.1 / stiffness && isfinite(gap);
}

double ns_largest_ratio(const ns_space *space, const ns_a1 *a1, double most) {
    const double *varying = space->a1[a1->field];
    double ratio = 0;
    for (size_t i = 0; i < space->samples && ratio < most; i++) {
        double here = varying ? varying[i] : space->level[a1->field], c = ns_max1(a1->c[i], 0);
        if (here > ratio * c) ratio = c > 0 ? here / c : most;
    }
    return fmin(ratio, most);
}

const char *ns_bound_remedy(const ns_field *field) {
    switch (field->form) {
    case NS_A1_GIVEN: return "raise a1, or leave it out";
    case NS_A1_MOLLIFIED: return "raise c0 and delta, or use a1 = \"envelope\"";
    case NS_A1_POINTWISE: return "raise a0, or use a1 = \"envelope\"";
    default: return "raise a0, or leave out both a0 and a1";
    }
}

void ns_warn_of_bound(ns_solver *solver, const ns_a1 *a1, double t) {
    ns_space *space = solver->space;
    const ns_field *field = ns_field_of(solver, a1);
    const double *varying = space->a1[a1->field];
    size_t worst = 0;
    double gap = -HUGE_VAL, x[NS_AXES] = {0};
    for (size_t i = 0; i < space->samples; i++) {
        double here = field->bound * a1->c[i] - (varying ? varying[i] : space->level[a1->field]);
        if (here > gap) gap = here, worst = i;
    }
    space->ops->locate(space, worst, x);
    ns_warn(space,
            "a1 = %.4g is below the stability bound %.4g (%.5g c) for %s at t = %.6g near %s; if "
            "the run goes wrong, %s",
            varying ? varying[worst] : space->level[a1->field], field->bound * a1->c[worst],
            field->bound, field->name, t, ns_place_text(space, x).text, ns_bound_remedy(field));
}
