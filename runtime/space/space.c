#include "space/space.h"

ns_status ns_plan_memory(ns_space *space, double bytes, double size) {
    enum { OTHER_STATES = 5, LARGE_STATE = 2048 /* numbers: four pages */ };
    space->arena->large_mesh = size >= LARGE_STATE;
    const ns_model *model = space->model;
    int stages =
        (model->multistep && space->options.dt == 0 ? model->multistep : model->tableau)->stages;
    space->arena->reserved = size * sizeof(double) * (stages + OTHER_STATES);
    return ns_check_memory(space->arena, bytes);
}

void ns_integrals(ns_space *space, double t, double *state, double *out) {
    for (int i = 0; i < space->model->integrals; i++)
        out[i] = space->evolution->integral(space, i, t, state);
}

void ns_value_at(ns_space *space, const double *state, const double *x, double *values) {
    space->transfer->evaluate(space, state, x, values);
    ns_sum_over_ranks(space->team, values, (size_t)space->model->fields);
}

void ns_review(ns_space *space, double t, double *state) {
    /* A share of the source that a coarse mesh's errors stay under. */
    const double largest_background = 0.01;
    for (int f = 0; f < space->model->fields && !space->told_of_background; f++) {
        const ns_field *field = &space->model->field[f];
        if (!field->balanced && !(field->constrained && ns_is_singular(space, f))) continue;
        double excess = space->evolution->integral(space, field->background, t, state);
        double size = space->evolution->integral(space, field->background + 1, t, state);
        space->told_of_background = fabs(excess) > largest_background * size;
        if (space->told_of_background)
            ns_warn(space->listener,
                    "the constraint on %s has no solution at t = %.6g, as its source does not "
                    "balance, so a uniform %.4g was subtracted; do that in the spec if you mean "
                    "it, or give %s a value on a wall",
                    field->name, ns_spec_time(space, t), excess / ns_volume(space), field->name);
    }
    if (space->evolution->review) space->evolution->review(space, t);
}

ns_settings ns_settings_of(const ns_space *space) {
    ns_settings settings = {0};
    space->model->settings(&space->at, &settings);
    return settings;
}

void ns_add_solver(ns_space *space, int field, ns_linear_solver *solver) {
    const ns_field *own = &space->model->field[field];
    solver->workspace = space->workspace;
    solver->op.vectors.team = space->team;
    solver->op.unknown = own->name;
    solver->op.constraint = own->constrained;
    solver->op.singular = solver->op.mean && ns_is_singular(space, field);
    if (own->constrained) {
        solver->op.remedy = "check that it is elliptic everywhere, and has one solution";
        space->constraint[field] = solver;
        return;
    }
    ns_linear_solver **last = &space->implicit;
    while (*last) last = &(*last)->next;
    *last = solver;
}

static void count_rate(const ns_space *space) {
    space->workspace->work.rates++, space->workspace->work.effort++;
}

ns_status ns_rate(ns_space *space, double t, double *state, double scale, const double *plus,
                  double *out) {
    count_rate(space);
    return space->evolution->rate(space, t, state, scale, plus, out);
}

void ns_rate_of_stage(ns_space *space, const ns_stage_rate *stage) {
    count_rate(space);
    space->stage_rate(space, stage);
}

ns_status ns_remainder(ns_space *space, double t, double *state, double *out) {
    count_rate(space);
    return space->exponential->remainder(space, t, state, out);
}

/* A Kronecker sequence, on the fractional parts of the golden ratio, sqrt 2 and sqrt 3. */
void ns_scattered_point(const ns_space *space, int n, double *x) {
    static const double stride[NS_AXES] = {0.6180339887498949, 0.4142135623730951,
                                           0.7320508075688772};
    for (int axis = 0; axis < NS_AXES; axis++) {
        double turns = (n + 1) * stride[axis]; /* fmod would take longer than a small run */
        x[axis] = space->domain.low[axis] + ns_side(space, axis) * (turns - floor(turns));
    }
}

void ns_make_admissible(ns_space *space, double t, double *state) {
    if (space->limit) space->limit(space, state);
    if (space->evolution->project) space->evolution->project(space, t, state);
}
