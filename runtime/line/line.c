/* The operations of the line space, in terms of its generated kernels. */
#include "line/line.h"

#include "core/parallel.h"

#include <string.h>

ns_strip ns_line_strip(const ns_line *line, int index, const ns_point *at, const double *state,
                       double *const *sampled) {
    const ns_layout *layout = &line->layout;
    ns_slot start = {index};
    ns_strip strip;
    strip.at = at;
    strip.rows = layout->rows;
    strip.geometry = line->geometry + ns_offset(layout, start, NS_GEOMETRY_COLUMNS);
    strip.fixed = line->fixed + ns_offset(layout, start, line->kernels->fixed_columns);
    strip.state = state ? state + ns_offset(layout, start, line->columns) : NULL;
    strip.scale = 1;
    strip.plus = strip.out = NULL;
    size_t skipped = (size_t)index * (line->space->samples / (size_t)layout->strips);
    for (int f = 0; f < line->space->model->fields; f++)
        strip.sampled[f] = sampled[f] ? sampled[f] + skipped : NULL;
    return strip;
}

typedef struct {
    const ns_line *line;
    ns_line_kernel *kernel;
    ns_point at;
    const double *state, *plus;
    double *const *sampled;
    double scale, *out;
} Call;

static void call_strip(void *context, int index) {
    const Call *call = context;
    ns_strip strip = ns_line_strip(call->line, index, &call->at, call->state, call->sampled);
    size_t start = ns_offset(&call->line->layout, (ns_slot){index}, call->line->columns);
    strip.scale = call->scale;
    strip.plus = call->plus ? call->plus + start : NULL;
    strip.out = call->out ? call->out + start : NULL;
    call->kernel(&strip);
}

static Call call_on(const ns_line *line, ns_line_kernel *kernel, double t, const double *state,
                    double *out) {
    Call call = {line, kernel, line->space->at, state, NULL, line->space->a1, 1, out};
    call.at.t = t;
    call.at.datum = state + line->space->tail;
    return call;
}

static void run(Call call) {
    ns_parallel(call.line->space, call.line->layout.strips, call_strip, &call);
}

static void copy_neighbours(const ns_line *line, double *state, int first, int end) {
    ptrdiff_t lanes = line->layout.lanes;
    for (const ns_copy *copy = line->copy; copy < line->copy + line->copies; copy++) {
        double *to = state + copy->to;
        const double *from = state + copy->from;
        for (ptrdiff_t at = first * lanes; at < end * lanes; at += lanes) to[at] = from[at];
    }
}

static void take_point_values(const ns_line *line, double t, const double *state) {
    const ns_layout *layout = &line->layout;
    for (int i = 0; i < line->kernels->point_values; i++) {
        double x = line->point_place[i];
        if (!line->walled && x >= line->faces[layout->cells]) x = line->faces[0];
        int cell = ns_find_cell(line->faces, layout->cells, x);
        ns_slot slot = ns_slot_of(layout, cell), row = {slot.strip, slot.row};
        Call call = call_on(line, NULL, t, state, NULL);
        ns_strip strip = ns_line_strip(line, slot.strip, &call.at, state, call.sampled);
        strip.rows = 1;
        strip.geometry = line->geometry + ns_offset(layout, row, NS_GEOMETRY_COLUMNS);
        strip.fixed = line->fixed + ns_offset(layout, row, line->kernels->fixed_columns);
        strip.state = state + ns_offset(layout, row, line->columns);
        strip.out = line->scratch;
        line->kernels->point_value[i](&strip);
        line->point_value[i] =
            ns_polynomial(line, line->scratch + slot.lane,
                          2 * (x - line->faces[cell]) / ns_cell_width(line, cell) - 1);
    }
}

static void add_to_means(const ns_line *line, double *state, int column, double amount) {
    size_t lanes = (size_t)line->layout.lanes, row = (size_t)line->columns * lanes;
    for (size_t at = (size_t)column * lanes; at < line->space->tail; at += row)
        for (size_t lane = 0; lane < lanes; lane++) state[at + lane] += amount;
}

static ns_status solve_constraint(ns_line *line, const ns_line_constraint *constraint, double t,
                                  double *state) {
    ns_line_factors *factors = &line->factors[constraint->system];
    const ns_line_system *system = factors->system;
    int modes = line->kernels->modes, column = system->field[0] * modes;
    bool floats = ns_floats(line, system);
    if (constraint->uses_samples) take_point_values(line, t, state);
    Call call = call_on(line, constraint->residual, t, state, state);
    if (!factors->ready || system->reads_state || system->changes) {
        factors->at = call.at;
        factors->state = state;
        NS_TRY(ns_line_factor(line, factors));
    }
    run(call);
    /* A uniform background makes up for a net source, which no such field could balance. */
    if (floats) add_to_means(line, state, column, -ns_line_mean(line, state, column));
    ns_line_solve(line, factors, state, NULL);
    if (floats) add_to_means(line, state, column, -ns_line_mean(line, state, column));
    copy_neighbours(line, state, column, column + modes);
    return NS_OK;
}

static ns_status complete(ns_space *space, double t, double *state) {
    ns_line *line = space->self;
    copy_neighbours(line, state, 0, line->columns);
    for (int i = 0; i < line->kernels->constraints; i++)
        NS_TRY(solve_constraint(line, &line->kernels->constraint[i], t, state));
    take_point_values(line, t, state);
    return NS_OK;
}

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    const ns_line *line = space->self;
    NS_TRY(complete(space, t, state));
    Call call = call_on(line, line->kernels->rate, t, state, out);
    call.scale = scale;
    call.plus = plus;
    run(call);
    return NS_OK;
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    const ns_line *line = space->self;
    Call call = call_on(line, line->kernels->coefficient, t, state, NULL);
    call.sampled = c;
    run(call);
}

void ns_line_apply(ns_space *space, double *state, double scale, double *out) {
    const ns_line *line = space->self;
    copy_neighbours(line, state, 0, line->columns);
    Call call = call_on(line, line->kernels->apply, line->factors[line->kernels->systems - 1].at.t,
                        state, out);
    call.scale = scale;
    run(call);
}

static void drift(ns_space *space, double t, double *state, double scale, double *out) {
    const ns_line *line = space->self;
    Call call = call_on(line, line->kernels->drift, t, state, out);
    call.scale = scale;
    run(call);
}

static bool freeze(ns_space *space, double t, double *state) {
    ns_line *line = space->self;
    bool changed = false;
    for (int i = line->kernels->constraints; i < line->kernels->systems; i++) {
        ns_line_factors *factors = &line->factors[i];
        factors->at = call_on(line, NULL, t, state, NULL).at;
        factors->at.sample = line->frozen;
        factors->state = state;
        changed |= factors->system->reads_state || factors->system->changes;
    }
    if (changed || line->kernels->drift) complete(space, t, state);
    memcpy(line->frozen, line->point_value, (size_t)line->kernels->point_values * sizeof(double));
    return changed;
}

static void boundary(ns_space *space, double t, double *out) {
    ns_point at = space->at;
    at.t = t;
    space->model->boundary(&at, out);
}

static void integrals(ns_space *space, double t, double *state, double *out) {
    const ns_line *line = space->self;
    for (int i = 0; i < space->model->integrals; i++) {
        run(call_on(line, line->kernels->integrand[i], t, state, line->scratch));
        out[i] =
            ns_line_mean(line, line->scratch, 0) * (space->domain.high[0] - space->domain.low[0]);
    }
}

ns_space_ops ns_line_operations(const ns_line_kernels *kernels) {
    return (ns_space_ops){.rate = rate,
                          .coefficient = coefficient,
                          .factor = ns_line_factor_all,
                          .solve = ns_line_solve_all,
                          .apply = ns_line_apply,
                          .freeze = freeze,
                          .drift = drift,
                          .complete = complete,
                          .limit = kernels->limited ? ns_line_limit : NULL,
                          .boundary = boundary,
                          .wall_stiffness = ns_line_wall_stiffness,
                          .wall_drift = kernels->wall_gaps ? ns_line_wall_drift : NULL,
                          .locate = ns_line_locate,
                          .smooth = ns_line_smooth,
                          .project = ns_line_project,
                          .evaluate = ns_line_evaluate,
                          .visit = ns_line_visit,
                          .integrals = integrals,
                          .pack = ns_line_pack,
                          .unpack = ns_line_unpack};
}
