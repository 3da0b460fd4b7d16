/* at() and means: their values, and the border that they add to the Jacobian. Its columns come from
 * generated kernels. Its rows are central differences, which are exact for the usual arguments,
 * linear or quadratic in the fields. */
#include "line/line.h"
#include "space/measure.h"

#include <math.h>
#include <string.h>

/* Of a field's size, and of a step. */
static const double nudge = 1e-5, nudge_in_time = 1e-4;

static double value_at(const ns_line *line, int index, const ns_point *at, const double *state) {
    const ns_layout *layout = &line->layout;
    double x = line->point_place[index], xi = 0;
    if (!line->walled && x >= line->space->domain.high[0]) x = line->space->domain.low[0];
    int cell = ns_find_cell(line->space, 0, x, &xi);
    ns_slot slot = ns_slot_of(layout, cell), row = {slot.strip, slot.row};
    ns_strip strip = ns_line_strip(line, slot.strip, at, state, line->space->a1.sampled);
    strip.rows = 1;
    strip.geometry = line->geometry + ns_offset(layout, row, NS_GEOMETRY_COLUMNS);
    strip.fixed = line->fixed + ns_offset(layout, row, line->kernels->fixed_columns);
    strip.state = state + ns_offset(layout, row, line->columns);
    strip.out = line->scratch;
    line->kernels->point_value[index](&strip);
    return ns_polynomial(line, line->scratch + slot.lane, xi);
}

void ns_take_point_values(const ns_line *line, double t, const double *state) {
    ns_point at = ns_line_point(line, t, state);
    for (int i = 0; i < line->kernels->point_values; i++)
        line->point_value[i] = isinf(line->point_place[i])
                                   ? ns_line_mean(line, line->kernels->point_value[i], &at, state)
                                   : value_at(line, i, &at, state);
}

/* Adds a multiple of the point values of the state at which L was taken, plus `step` times a
 * change. */
static void add_point_values(const ns_line_operator *op, double t, double step,
                             const double *change, double weight, double *sum) {
    const ns_line *line = op->line;
    ns_update(line->space->states, (ns_sum){line->nudged, {1, step}, {op->first->state, change}});
    ns_copy_neighbours(line, line->nudged, 0, line->columns);
    ns_take_point_values(line, t, line->nudged);
    for (int i = 0; i < line->kernels->border; i++) sum[i] += weight * line->point_value[i];
}

static void restore(const ns_line *line, double *differences) {
    memcpy(line->point_value, line->frozen, (size_t)line->kernels->point_values * sizeof(double));
    for (int i = 0; i < line->kernels->border; i++)
        if (!isfinite(differences[i])) differences[i] = 0;
}

void ns_point_value_changes(void *self, const double *change, double *out) {
    const ns_line_operator *op = self;
    const ns_space *space = op->line->space;
    double size[NS_MAX_FIELDS], moved[NS_MAX_FIELDS], step = HUGE_VAL;
    ns_field_norms(space, op->first->state, NULL, size);
    ns_field_norms(space, change, NULL, moved);
    for (int f = 0; f < space->model->fields; f++)
        if (moved[f] > 0) step = fmin(step, nudge * (1 + size[f] / moved[f]));
    if (!isfinite(step)) step = nudge;
    memset(out, 0, (size_t)op->line->kernels->border * sizeof *out);
    for (int sign = -1; sign <= 1; sign += 2)
        add_point_values(op, op->first->at.t, sign * step, change, sign / (2 * step), out);
    restore(op->line, out);
}

void ns_add_point_value_rates(const ns_line_operator *op, double dt, double *out) {
    const ns_line *line = op->line;
    double rate[line->kernels->border], step = nudge_in_time * dt;
    memset(rate, 0, sizeof rate);
    /* One-sided, as the data may have just switched. */
    for (int n = 0; n < 3; n++)
        add_point_values(op, op->first->at.t + n * step, 0, NULL, (double[]){-1.5, 2, -0.5}[n],
                         rate);
    restore(line, rate);
    for (int i = 0; i < line->kernels->border; i++)
        ns_line_run(line, line->kernels->by_point_value[i], &op->first->at, op->first->state,
                    dt * dt * rate[i] / step, out, out);
}
