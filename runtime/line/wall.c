/* What the cells beside the walls say of a1 and of the fields. */
#include "line/wall.h"

#include <string.h>

static void a1_at_wall(const ns_line_wall *wall, double a1[2]) {
    const ns_line *line = wall->line;
    const double *sampled = line->space->a1.sampled[wall->field];
    if (!sampled) return;
    int cell = ns_cell_from(wall, 0), samples = line->kernels->samples;
    ns_slot slot = ns_slot_of(&line->layout, cell);
    sampled +=
        (ptrdiff_t)(slot.strip * line->layout.rows + slot.row) * samples * line->layout.lanes +
        slot.lane;
    double mean = 0, tilt = 0;
    for (int q = 0; q < samples; q++) {
        double part = line->kernels->sample_share[q] * sampled[(ptrdiff_t)q * line->layout.lanes];
        mean += part;
        tilt += 3 * line->kernels->sample_point[q] * part;
    }
    a1[0] = fmax(0, mean + (wall->end ? tilt : -tilt));
    a1[1] = 2 * tilt / ns_cell_width(line, cell);
}

void ns_start_wall_jets(const ns_line *line, ns_wall_jets *jets) {
    for (int w = 0; w < 2 * line->space->model->fields; w++) {
        jets[w] = (ns_wall_jets){0};
        a1_at_wall(&(ns_line_wall){line, w / 2, w % 2}, jets[w].a1);
    }
}

static void take_derivatives(const ns_line_wall *wall, const double *state, double *derivative) {
    const ns_line *line = wall->line;
    int cell = ns_cell_from(wall, 0), modes = line->kernels->modes;
    ptrdiff_t lanes = line->layout.lanes;
    const double *mode = state + ns_cell_offset(line, cell) + lanes * wall->field * modes;
    double stretch = 1;
    for (int n = 0; n < modes; n++) {
        derivative[n] = 0;
        for (int i = n; i < modes; i++)
            derivative[n] += (wall->end || (i - n) % 2 == 0 ? stretch : -stretch) *
                             ns_end_derivative(i, n) * mode[i * lanes];
        stretch *= 2 / ns_cell_width(line, cell);
    }
}

static void mismatch(ns_space *space, double t, double last_dt, const double *state,
                     const double *previous, double *out) {
    const ns_line *line = space->self;
    if (!line->kernels->wall_gaps) return;
    ns_wall_jets jets[2 * NS_MAX_FIELDS];
    ns_start_wall_jets(line, jets);
    ns_wall_gap gap[2][space->data];
    memset(gap, 0, sizeof gap);
    for (int later = 0; later < 2; later++) {
        ns_point at = space->at;
        at.t = later ? t : t - last_dt;
        for (int w = 0; w < 2 * space->model->fields; w++)
            take_derivatives(&(ns_line_wall){line, w / 2, w % 2}, later ? state : previous,
                             jets[w].derivative);
        line->kernels->wall_gaps(&at, jets, gap[later]);
    }
    for (size_t i = 0; i < space->data; i++)
        out[i] = last_dt < gap[1][i].longest_step ? (gap[1][i].flux - gap[0][i].flux) / last_dt
                                                  : gap[1][i].robin_rate;
}

static void data(ns_space *space, double t, double *out) {
    ns_point at = space->at;
    at.t = t;
    space->model->boundary(&at, out);
}

const ns_wall_ops ns_line_walls = {data, ns_line_wall_stiffness, mismatch};
