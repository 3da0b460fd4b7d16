/* Ahead of a front that invades an unstable state, as in Fisher's equation, the solution is far
 * below any tolerance, and yet it sets the front's speed. So cells there must resolve the shortest
 * wave that grows, though they show no error. */
#include "mesh/verdict.h"
#include "space/cells.h"

#include <string.h>

/* Errors that grow by less than e to this power over the run do no harm. */
static const double harmless_growth = 3;
/* In that wave's length over 2 pi, for each mode of a cell. */
static const double width_for_mode = 0.4;
/* Of a field's size: small enough for a linear response. */
static const double nudge = 1e-6;
enum { MOST_EVEN_CELLS = 4096, LOOK_EVERY = 64 };

static size_t mean_at(const ns_space *space, int f, int cell) {
    const ns_piecewise *self = space->self;
    return self->offset(space, (ns_index){{cell}}) + (size_t)(f * self->modes * self->lanes);
}

/* The rate at which each cell's mean would grow, if all were raised, or else every other lowered.
 */
static ns_status find_growth(ns_stepper *stepper, int f, bool alternates, double *growth) {
    ns_space *space = stepper->space;
    double t = ns_data_time(stepper, stepper->progress.t), *rate = stepper->halfway;
    double peak = stepper->progress.sizes.peak[f], step = nudge * (peak > 0 ? peak : nudge);
    double *state = memcpy(stepper->spare, stepper->state, space->states.size * sizeof *state);
    NS_TRY(ns_rate(space, t, state, -1, NULL, rate));
    for (int cell = 0; cell < space->options.cells[0]; cell++)
        state[mean_at(space, f, cell)] += growth[cell] = alternates && cell % 2 ? -step : step;
    NS_TRY(ns_rate(space, t, state, 1, rate, rate));
    for (int cell = 0; cell < space->options.cells[0]; cell++)
        growth[cell] = rate[mean_at(space, f, cell)] / growth[cell];
    return NS_OK;
}

/* Only the widest cells are asked: a steep front may grow fast, but is resolved already. */
static ns_status narrow_for_field(ns_stepper *stepper, int f, double *widest) {
    const ns_space *space = stepper->space;
    int cells = space->options.cells[0];
    NS_SCRATCH(scratch, space->fault);
    double *even = NS_NEW(&scratch, double, 2 * cells), *ragged = even + cells, wide = 0;
    NS_TRY(ns_allocated(&scratch));
    /* A wall's datum is not raised, and the gap to it reaches so many cells. */
    const ns_field *field = &space->model->field[f];
    int margin = field->walled[0] ? field->order / 2 + 1 : 1;
    for (int cell = margin; cell < cells - margin; cell++)
        wide = fmax(wide, ns_width(space, 0, cell) / 3);
    double to_go = stepper->settings.t_end - stepper->progress.t;
    bool compared = false;
    NS_TRY(find_growth(stepper, f, false, even));
    for (int cell = margin; cell < cells - margin; cell++) {
        double width = ns_width(space, 0, cell);
        if (width < wide || !(even[cell] * to_go > harmless_growth)) continue;
        if (!compared) NS_TRY(find_growth(stepper, f, true, ragged));
        compared = true;
        /* Alternate means decay as a wave of wavenumber 2 modes / width would. */
        double ratio = pow(1 - ragged[cell] / even[cell], 1.0 / field->order);
        if (ratio > 0) *widest = fmin(*widest, width_for_mode * width * ratio / 2);
    }
    return NS_OK;
}

ns_status ns_bound_widths(ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    const ns_model *model = space->model;
    long steps = (long)stepper->progress.steps;
    /* A degenerate front has nothing ahead of it, and a contraction lets nothing grow. */
    if (!space->indicator || model->degenerates || model->contracts ||
        (steps % LOOK_EVERY != 0 && (steps & (steps - 1)) != 0))
        return NS_OK;
    double widest = HUGE_VAL;
    for (int f = 0; f < model->fields; f++) {
        const ns_field *field = &model->field[f];
        if (field->constrained || field->algebraic || field->order < 2 || !ns_is_damped(field))
            continue;
        ns_status status = narrow_for_field(stepper, f, &widest);
        if (status != NS_DIVERGED) NS_TRY(status);
    }
    stepper->progress.mesh.fewest = fmin(ns_side(space, 0) / widest, MOST_EVEN_CELLS);
    return NS_OK;
}

bool ns_exceeds_widths(const ns_stepper *stepper) {
    const ns_space *space = stepper->space;
    double fewest = stepper->progress.mesh.fewest;
    bool exceeds = false;
    for (int cell = 0; cell < space->options.cells[0] && fewest > 0; cell++)
        exceeds |= fewest * ns_width(space, 0, cell) > 2 * ns_side(space, 0);
    return exceeds;
}
