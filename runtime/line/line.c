/* Local discontinuous Galerkin and spectral volumes on a line, by their generated kernels. */
#include "line/line.h"

#include <math.h>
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
    size_t skipped = ns_offset(&line->sample_layout, start, line->kernels->samples);
    for (int f = 0; f < line->space->model->fields; f++)
        strip.sampled[f] = sampled[f] ? sampled[f] + skipped : NULL;
    return strip;
}

typedef struct {
    const ns_line *line;
    ns_line_kernel *kernel;
    const double *state;
    double *out, scale;
    const double *plus;
    double *const *sampled;
    const ns_point *at;
} Call;

static void call_strip(void *context, int index) {
    const Call *call = context;
    ns_strip strip = ns_line_strip(call->line, index, call->at, call->state, call->sampled);
    size_t start = ns_offset(&call->line->layout, (ns_slot){index}, call->line->columns);
    strip.scale = call->scale;
    strip.plus = call->plus ? call->plus + start : NULL;
    strip.out = call->out ? call->out + start : NULL;
    call->kernel(&strip);
}

ns_point ns_line_point(const ns_line *line, double t, const double *state) {
    ns_point at = line->space->at;
    at.t = t;
    at.datum = state + line->space->tail;
    return at;
}

/* The kernel reads a1 unless the call has other samples. */
NS_INLINE void run(double t, Call call) {
    const ns_point at = ns_line_point(call.line, t, call.state);
    call.at = &at;
    if (!call.sampled) call.sampled = call.line->space->a1.sampled;
    ns_parallel(call.line->space->team, call.line->layout.strips, call_strip, &call);
}

void ns_copy_neighbours(const ns_line *line, double *state, int first, int end) {
    ptrdiff_t lanes = line->layout.lanes;
    for (const ns_copy *copy = line->copy; copy < line->copy + line->copies; copy++) {
        double *to = state + copy->to;
        const double *from = state + copy->from;
        for (ptrdiff_t at = first * lanes; at < end * lanes; at += lanes) to[at] = from[at];
    }
}

double ns_polynomial(const ns_line *line, const double *modes, double xi) {
    double basis[NS_MOST_MODES], sum = 0;
    ns_legendre(line->kernels->modes, xi, basis);
    for (int n = 0; n < line->kernels->modes; n++, modes += line->layout.lanes)
        sum += basis[n] * *modes;
    return sum;
}

void ns_line_run(const ns_line *line, ns_line_kernel *kernel, const ns_point *at,
                 const double *state, double scale, const double *plus, double *out) {
    Call call = {line, kernel, state, out, scale, plus, line->space->a1.sampled, at};
    ns_parallel(line->space->team, line->layout.strips, call_strip, &call);
}

double ns_line_mean(const ns_line *line, ns_line_kernel *kernel, const ns_point *at,
                    const double *state) {
    ns_line_run(line, kernel, at, state, 1, NULL, line->scratch);
    return ns_mean(&line->piecewise, line->scratch, line->columns);
}

void ns_line_residual(void *self, const double *u, double *out) {
    (void)u;
    const ns_line_operator *op = self;
    if (op->constraint->uses_samples) ns_take_point_values(op->line, op->first->at.t, out);
    run(op->first->at.t, (Call){op->line, op->constraint->residual, out, out, 1});
}

static ns_status complete(ns_space *space, double t, double *state) {
    ns_line *line = space->self;
    ns_copy_neighbours(line, state, 0, line->columns);
    for (ns_line_operator *op = line->op; op < line->op + line->kernels->constraints; op++) {
        int modes = line->kernels->modes, column = op->first->system->field[0] * modes;
        op->first->at = ns_line_point(line, t, state);
        op->first->state = state;
        NS_TRY(ns_newton_solve(&op->newton, state));
        ns_copy_neighbours(line, state, column, column + modes);
    }
    ns_take_point_values(line, t, state);
    return NS_OK;
}

typedef struct {
    const ns_line *line;
    ns_point at;
    double scale;
    ns_stage_sums sums;
} Rate;

static void rate_strip(void *context, int index) {
    const Rate *rate = context;
    const ns_line *line = rate->line;
    ns_strip strip = ns_line_strip(line, index, &rate->at, NULL, line->space->a1.sampled);
    ns_stage_sums sums = rate->sums;
    strip.scale = rate->scale;
    sums.start =
        (ptrdiff_t)(index * (line->layout.rows + 2 * line->layout.halo) + line->layout.halo) *
        line->columns;
    if (sums.sweep) sums.sweep += index;
    line->kernels->rate(&strip, &sums);
}

static void run_rate(const ns_line *line, Rate *rate) {
    if (line->kernels->sweeps) line->factors->swept = rate->sums.sweep ? rate->sums.out : NULL;
    ns_parallel(line->space->team, line->layout.strips, rate_strip, rate);
}

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    const ns_line *line = space->self;
    NS_TRY(complete(space, t, state));
    ns_term added = {plus, 1};
    run_rate(line, &(Rate){line,
                           ns_line_point(line, t, state),
                           scale,
                           {0, state, &added, &added, &added + (plus != NULL), .out = out}});
    return NS_OK;
}

/* Terms with no weight are left out, as they may not have been written. */
static ns_term *list_terms(const ns_stage_rate *stage, const double *weight, ns_term *term) {
    for (int j = 0; j < stage->terms && weight; j++)
        if (weight[j] != 0) *term++ = (ns_term){stage->term[j], weight[j]};
    return term;
}

void ns_line_stage_rate(ns_space *space, const ns_stage_rate *stage) {
    const ns_line *line = space->self;
    for (int j = stage->seen; j < stage->terms; j++)
        ns_copy_neighbours(line, j < 0 ? stage->from : stage->term[j], 0, line->columns);
    ns_term moves[2 * stage->terms + 1], *adds = list_terms(stage, stage->moves, moves);
    bool sweeps = stage->solves && line->kernels->sweeps && !line->factors->banded;
    run_rate(line, &(Rate){line,
                           ns_line_point(line, stage->t, stage->state),
                           stage->scale,
                           {0, stage->from, moves, adds, list_terms(stage, stage->adds, adds),
                            stage->keeps_state ? stage->state : NULL, stage->out,
                            sweeps ? line->factors->sweep : NULL}});
    if (stage->keeps_state) ns_copy_neighbours(line, stage->state, 0, line->columns);
}

/* The copies are listed by their places in a state. */
static void copy_neighbours_samples(const ns_line *line, double *samples) {
    size_t lanes = (size_t)line->layout.lanes, count = (size_t)line->kernels->samples * lanes,
           row = (size_t)line->columns * lanes;
    for (const ns_copy *copy = line->copy; copy < line->copy + line->copies; copy++)
        for (size_t at = 0; at < count; at += lanes)
            samples[copy->to / row * count + at + copy->to % lanes] =
                samples[copy->from / row * count + at + copy->from % lanes];
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    const ns_line *line = space->self;
    run(t, (Call){line, line->kernels->coefficient, state, NULL, 1, .sampled = c});
    for (int f = 0; f < space->model->fields && line->kernels->reads_a1_beyond; f++)
        if (c[f]) copy_neighbours_samples(line, c[f]);
}

void ns_line_add_stabiliser(const ns_line *line, double *state, double scale, const double *plus,
                            double *out) {
    ns_copy_neighbours(line, state, 0, line->columns);
    run(line->factors[line->kernels->systems - 1].at.t,
        (Call){line, line->kernels->apply, state, out, scale, plus});
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    ns_line_add_stabiliser(space->self, state, scale, NULL, out);
}

static void time_derivative(ns_space *space, double t, double *state, double scale, double *out) {
    const ns_line *line = space->self;
    run(t, (Call){line, line->kernels->time_derivative, state, out, scale});
    if (line->kernels->border)
        ns_add_point_value_rates(&line->op[line->kernels->constraints], sqrt(scale), out);
}

static void mass(ns_space *space, double t, double *state, double *out) {
    const ns_line *line = space->self;
    run(t, (Call){line, line->kernels->mass, state, out, 1});
}

static ns_status linearise(ns_space *space, double t, double *state, bool *changed) {
    ns_line *line = space->self;
    for (int i = line->kernels->constraints; i < line->kernels->systems; i++) {
        ns_line_factors *factors = &line->factors[i];
        factors->at = ns_line_point(line, t, state);
        factors->at.sample = line->frozen;
        factors->state = state;
        *changed |= factors->system->reads_state || factors->system->changes;
    }
    *changed |= line->kernels->border > 0;
    if (*changed || line->kernels->time_derivative) NS_TRY(complete(space, t, state));
    memcpy(line->frozen, line->point_value, (size_t)line->kernels->point_values * sizeof(double));
    return NS_OK;
}

static double integral(ns_space *space, int index, double t, double *state) {
    const ns_line *line = space->self;
    ns_point at = ns_line_point(line, t, state);
    return ns_line_mean(line, line->kernels->integrand[index], &at, state) * ns_side(space, 0);
}

static double locate(const ns_space *space, size_t sample, double *x) {
    const ns_line *line = space->self;
    const ns_layout *layout = &line->sample_layout;
    size_t vector = sample / (size_t)layout->lanes;
    int point = (int)(vector % (size_t)line->kernels->samples),
        row = (int)(vector / (size_t)line->kernels->samples);
    int rows = layout->rows + 2 * layout->halo;
    ns_slot slot = {row / rows, row % rows - layout->halo, (int)(sample % (size_t)layout->lanes)};
    int cell = ns_cell_in(layout, slot);
    *x = ns_position(space, 0, cell, line->kernels->sample_point[point]);
    return ns_owns(layout, slot) ? line->kernels->sample_share[point] * ns_cell_width(line, cell)
                                 : 0;
}

const ns_evolution_ops ns_line_evolution = {rate, complete, integral, time_derivative,
                                            .mass = mass};
const ns_stabiliser_ops ns_line_stabiliser = {apply, linearise, coefficient, locate,
                                              ns_line_mollify};
