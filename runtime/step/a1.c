/* The forms of a1. */
#include "step/a1.h"

#include "nullstep/simd.h"

/* An envelope's radius is so many cells, or this share of the domain if that is more. Smoothness
 * matters more to the error than a close fit does. Its running maximum reaches a share of that, and
 * the headroom makes up for what the bump takes off a peak. All four were found on the examples of
 * Tan, Cheng and Shu. */
static const double envelope_cells = 4, envelope_share = 1.0 / 12;
static const double envelope_reach = 0.3, envelope_headroom = 1.1;

static void tell_space(ns_space *space, int f) {
    if (space->stabiliser->renewed && space->a1.sampled[f])
        space->stabiliser->renewed(space, space->a1.sampled[f]);
}

static void set_given(ns_space *space, int f) {
    ns_point at = space->at;
    double value[NS_MAX_FIELDS];
    for (size_t i = 0; i < (space->a1.sampled[f] ? space->samples : 1); i++) {
        space->stabiliser->locate(space, i, at.x);
        space->model->given_a1(&at, value);
        *(space->a1.sampled[f] ? &space->a1.sampled[f][i] : &space->a1.level[f]) = value[f];
    }
    tell_space(space, f);
}

ns_status ns_a1_create(ns_stepper *stepper, int f, ns_a1 *a1) {
    ns_space *space = stepper->space;
    const ns_field *field = &space->model->field[f];
    const ns_settings *settings = &stepper->settings;
    size_t count = ns_padded(space->samples);
    a1->field = f;
    a1->c = NS_NEW(space->arena, double, count);
    a1->later = NS_NEW(space->arena, double, count);
    double *room =
        field->varies ? NS_NEW(space->arena, double, count + 2 * space->sample_margin) : NULL;
    NS_TRY(ns_allocated(space->arena));
    if (room) space->a1.sampled[f] = room + space->sample_margin;
    if (field->form == NS_A1_GIVEN) set_given(space, f);
    if (settings->a0[f] > 0 && space->a1.level[f] >= 0 &&
        (field->form != NS_A1_MOLLIFIED || (settings->c0[f] > 0 && settings->delta[f] > 0)))
        return NS_OK;
    return ns_fail(space->fault, NS_BAD_INPUT,
                   "with these parameters a1, a0, c0 or delta is not positive; choose others");
}

void ns_a1_cover_later(const ns_stepper *stepper, ns_a1 *a1) {
    ns_vec *c = (ns_vec *)a1->c;
    const ns_vec *later = (const ns_vec *)a1->later;
    for (size_t i = 0; i < ns_padded(stepper->space->samples) / NS_WIDTH; i++)
        c[i] = ns_max(later[i], c[i]);
}

/* Few radii are used, as each change costs the mollifier its tables. */
static ns_smoothing envelope_smoothing(const ns_space *space, double spread) {
    double length = HUGE_VAL, width = 0;
    for (int axis = 0; axis < space->model->dimension; axis++) {
        length = fmin(length, ns_side(space, axis));
        width = fmax(width, ns_side(space, axis) / space->options.cells[axis]);
    }
    double radius =
        exp2(round(2 * log2(spread)) / 2) * fmax(envelope_cells * width, envelope_share * length);
    return (ns_smoothing){radius, envelope_reach * radius};
}

enum { STAIRS_IN_OCTAVE = 4 };

ns_status ns_a1_shape(ns_stepper *stepper, const ns_a1 *a1, double a0) {
    ns_space *space = stepper->space;
    int f = a1->field;
    ns_a1_form form = ns_field_of(stepper, a1)->form;
    double factor = a0 * stepper->progress.margins.height[f];
    double spread = stepper->progress.margins.spread[f];
    if (!space->a1.sampled[f]) {
        double level = factor * ns_largest_sample(space, a1->c);
        /* Each change of L costs an exponential method its tables, so it comes in stairs. */
        if (stepper->adaptive && stepper->tableau->phi_steps)
            level = exp2(ceil(STAIRS_IN_OCTAVE * log2(level)) / STAIRS_IN_OCTAVE);
        if (level != space->a1.level[f]) stepper->factored = 0;
        space->a1.level[f] = level;
        return NS_OK;
    }
    const ns_vec *shape = (const ns_vec *)a1->c;
    ns_vec *out = (ns_vec *)space->a1.sampled[f];
    if (form == NS_A1_MOLLIFIED || form == NS_A1_ENVELOPE) {
        ns_smoothing smoothing = form == NS_A1_ENVELOPE
                                     ? envelope_smoothing(space, spread)
                                     : (ns_smoothing){spread * stepper->settings.delta[f], 0};
        NS_TRY(space->stabiliser->mollify(space, f, smoothing, a1->c, space->a1.sampled[f]));
        factor *= form == NS_A1_ENVELOPE ? envelope_headroom : stepper->settings.c0[f];
        shape = out;
    }
    for (size_t i = 0; i < ns_padded(space->samples) / NS_WIDTH; i++)
        out[i] = factor * ns_max(shape[i], ns_splat(0));
    tell_space(space, f);
    stepper->factored = 0;
    return NS_OK;
}
