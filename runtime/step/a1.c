/* The forms of a1. */
#include "step/a1.h"

#include "nullstep/simd.h"
#include "step/stepper.h"

static void set_given(ns_space *space, int f) {
    ns_point at = space->at;
    double value[NS_MAX_FIELDS];
    for (size_t i = 0; i < (space->a1[f] ? space->samples : 1); i++) {
        space->ops->locate(space, i, at.x);
        space->model->given_a1(&at, value);
        *(space->a1[f] ? &space->a1[f][i] : &space->level[f]) = value[f];
    }
}

ns_status ns_a1_create(ns_solver *solver, int f, ns_a1 *a1) {
    ns_space *space = solver->space;
    const ns_field *field = &space->model->field[f];
    const ns_settings *settings = &solver->settings;
    size_t count = ns_padded(space->samples);
    a1->field = f;
    a1->c = NS_NEW(space, double, count);
    a1->later = NS_NEW(space, double, count);
    if (field->varies) space->a1[f] = NS_NEW(space, double, count);
    NS_TRY(ns_allocated(space));
    if (field->form == NS_A1_GIVEN) set_given(space, f);
    if (settings->a0[f] > 0 && space->level[f] >= 0 &&
        (field->form != NS_A1_MOLLIFIED || (settings->c0[f] > 0 && settings->delta[f] > 0)))
        return NS_OK;
    return ns_fail(space, NS_BAD_INPUT,
                   "with these parameters a1, a0, c0 or delta is not positive; choose others");
}

void ns_a1_cover_later(const ns_solver *solver, ns_a1 *a1) {
    ns_vec *c = (ns_vec *)a1->c;
    const ns_vec *later = (const ns_vec *)a1->later;
    for (size_t i = 0; i < ns_padded(solver->space->samples) / NS_WIDTH; i++)
        c[i] = ns_max(later[i], c[i]);
}

/* Smoothness matters more to the error than a close fit does; the sizes were found on the examples
 * of Tan, Cheng and Shu. Few radii are used, as each change costs the smoother its tables. */
static ns_smoothing envelope_smoothing(const ns_space *space, double spread) {
    double length = HUGE_VAL, width = 0;
    for (int axis = 0; axis < space->model->dimension; axis++) {
        double side = space->domain.high[axis] - space->domain.low[axis];
        length = fmin(length, side);
        width = fmax(width, side / space->options.cells[axis]);
    }
    double radius = exp2(round(2 * log2(spread)) / 2) * fmax(4 * width, length / 12);
    return (ns_smoothing){radius, 0.3 * radius};
}

ns_status ns_a1_shape(ns_solver *solver, const ns_a1 *a1, double a0) {
    ns_space *space = solver->space;
    int f = a1->field;
    ns_a1_form form = ns_field_of(solver, a1)->form;
    double factor = a0 * solver->progress.margins.height[f];
    double spread = solver->progress.margins.spread[f];
    if (!space->a1[f]) {
        double level = factor * ns_largest_sample(space, a1->c);
        if (level != space->level[f]) solver->stepper->factored = 0;
        space->level[f] = level;
        return NS_OK;
    }
    const ns_vec *shape = (const ns_vec *)a1->c;
    ns_vec *out = (ns_vec *)space->a1[f];
    if (form == NS_A1_MOLLIFIED || form == NS_A1_ENVELOPE) {
        ns_smoothing smoothing = form == NS_A1_ENVELOPE
                                     ? envelope_smoothing(space, spread)
                                     : (ns_smoothing){spread * solver->settings.delta[f], 0};
        NS_TRY(space->ops->smooth(space, f, smoothing, a1->c, space->a1[f]));
        factor *= form == NS_A1_ENVELOPE ? 1.1 : solver->settings.c0[f];
        shape = out;
    }
    for (size_t i = 0; i < ns_padded(space->samples) / NS_WIDTH; i++)
        out[i] = factor * ns_max(shape[i], ns_splat(0));
    solver->stepper->factored = 0;
    return NS_OK;
}
