/* What the cells beside the walls give to the stages' boundary data (step/stage_data.c).
 *
 * For L u_t, high derivatives of the solution in one cell would feed its noise back into the step.
 * So u_t is fitted by one polynomial, over as many cells as it takes for dt L to be mild on it. */
#include "line/line.h"

#include <string.h>

/* One end of one field. */
typedef struct {
    const ns_line *line;
    int field, end;
} Wall;

static int cell_from(const Wall *wall, int distance) {
    return wall->end ? wall->line->layout.cells - 1 - distance : distance;
}

/* The n-th derivative of P_degree at 1. */
static double end_derivative(int degree, int n) {
    double value = 1;
    for (int k = 0; k < n; k++) value *= (degree - k) * (degree + k + 1) / (2.0 * (k + 1));
    return value;
}

static void a1_at_wall(const Wall *wall, double a1[2]) {
    const ns_line *line = wall->line;
    const double *sampled = line->space->a1.sampled[wall->field];
    if (!sampled) return;
    int cell = cell_from(wall, 0), samples = line->kernels->samples;
    ns_slot slot = ns_slot_of(&line->layout, cell);
    sampled += ns_offset(&line->sample_layout, slot, samples);
    double mean = 0, tilt = 0;
    for (int q = 0; q < samples; q++) {
        double part = line->kernels->sample_share[q] * sampled[(ptrdiff_t)q * line->layout.lanes];
        mean += part;
        tilt += 3 * line->kernels->sample_point[q] * part;
    }
    a1[0] = fmax(0, mean + (wall->end ? tilt : -tilt));
    a1[1] = 2 * tilt / ns_cell_width(line, cell);
}

/* For every wall: a varying a1 and its slope, and derivatives of zero. */
static void start_jets(const ns_line *line, ns_wall_jets *jets) {
    for (int w = 0; w < 2 * line->space->model->fields; w++) {
        jets[w] = (ns_wall_jets){0};
        a1_at_wall(&(Wall){line, w / 2, w % 2}, jets[w].a1);
    }
}

static void take_derivatives(const Wall *wall, const double *state, double *derivative) {
    const ns_line *line = wall->line;
    int cell = cell_from(wall, 0), modes = line->kernels->modes;
    ptrdiff_t lanes = line->layout.lanes;
    const double *mode = state + ns_cell_offset(line, cell) + lanes * wall->field * modes;
    double stretch = 1;
    for (int n = 0; n < modes; n++) {
        derivative[n] = 0;
        for (int i = n; i < modes; i++)
            derivative[n] += (wall->end || (i - n) % 2 == 0 ? stretch : -stretch) *
                             end_derivative(i, n) * mode[i * lanes];
        stretch *= 2 / ns_cell_width(line, cell);
    }
}

static void mismatch(ns_space *space, double t, double last_dt, const double *state,
                     const double *previous, double *out) {
    const ns_line *line = space->self;
    if (!line->kernels->wall_gaps) return;
    ns_wall_jets jets[2 * NS_MAX_FIELDS];
    start_jets(line, jets);
    ns_wall_gap gap[2][space->data];
    memset(gap, 0, sizeof gap);
    for (int later = 0; later < 2; later++) {
        ns_point at = space->at;
        at.t = later ? t : t - last_dt;
        for (int w = 0; w < 2 * space->model->fields; w++)
            take_derivatives(&(Wall){line, w / 2, w % 2}, later ? state : previous,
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

/* What dt L may magnify the fit by, before its noise would grow from step to step. */
#define LARGEST_GAIN 10.0

enum { SPARE_DEGREES = 2, CELL_POINTS = 12 };

/* The fit's derivatives at the wall, as weights of the modes of the cells beside it. */
typedef struct ns_wall_fit {
    int cells, degree, capacity;
    size_t *offset;
    double (*weight)[NS_WALL_DERIVATIVES];
} WallFit;

static double length_of(const Wall *wall, int cells) {
    const double *faces = wall->line->space->vertex[0];
    int all = wall->line->layout.cells;
    return wall->end ? faces[all] - faces[all - cells] : faces[cells] - faces[0];
}

static void add_cell_to_fit(const Wall *wall, WallFit *fit, int distance, const double *node,
                            const double *weight) {
    int modes = wall->line->kernels->modes, cell = cell_from(wall, distance);
    double length = length_of(wall, fit->cells), width = ns_cell_width(wall->line, cell);
    double outward = wall->end ? 1 : -1, moment[NS_MOST_MODES][NS_WALL_DERIVATIVES] = {0};
    for (int q = 0; q < CELL_POINTS; q++) {
        double depth = length_of(wall, distance) + width * (1 - outward * node[q]) / 2;
        double in_cell[NS_MOST_MODES], in_window[NS_WALL_DERIVATIVES];
        ns_legendre(modes, node[q], in_cell);
        ns_legendre(fit->degree + 1, 1 - 2 * depth / length, in_window);
        for (int i = 0; i < modes; i++)
            for (int p = 0; p <= fit->degree; p++)
                moment[i][p] +=
                    (2 * p + 1) * weight[q] * width / length * in_cell[i] * in_window[p];
    }
    fit->offset[distance] = ns_cell_offset(wall->line, cell);
    memset(fit->weight + (ptrdiff_t)distance * modes, 0, (size_t)modes * sizeof *fit->weight);
    for (int n = 0; n <= fit->degree; n++)
        for (int p = n; p <= fit->degree; p++) {
            double slope = pow(2 * outward / length, n) * end_derivative(p, n);
            for (int i = 0; i < modes; i++)
                fit->weight[distance * modes + i][n] += slope * moment[i][p];
        }
}

/* False if there is no memory for it. */
static bool set_fit(const Wall *wall, WallFit *fit, int cells, int degree) {
    if (cells == fit->cells && degree == fit->degree) return true;
    ns_space *space = wall->line->space;
    if (cells > fit->capacity) {
        size_t *offset = NS_NEW(space->arena, size_t, 2 * cells);
        void *weight =
            ns_allocate(space->arena, (size_t)2 * (size_t)(cells * wall->line->kernels->modes),
                        sizeof *fit->weight);
        if (!weight) return false;
        *fit = (WallFit){.capacity = 2 * cells, .offset = offset, .weight = weight};
    }
    fit->cells = cells;
    fit->degree = degree;
    double node[CELL_POINTS], weight[CELL_POINTS];
    ns_gauss_rule(CELL_POINTS, node, weight);
    for (int distance = 0; distance < cells; distance++)
        add_cell_to_fit(wall, fit, distance, node, weight);
    return true;
}

/* The window grows in jumps, so that a step or an a1 that creeps does not keep changing it. */
static bool choose_fit(const Wall *wall, WallFit *fit, double stiffness, int needed) {
    const ns_line *line = wall->line;
    int order = line->space->model->field[wall->field].a1_order, all = line->layout.cells;
    int degree = needed + SPARE_DEGREES < NS_WALL_DERIVATIVES ? needed + SPARE_DEGREES
                                                              : NS_WALL_DERIVATIVES - 1;
    for (; degree >= needed; degree--) {
        double length =
            2 * pow(stiffness * end_derivative(degree, order) / LARGEST_GAIN, 1.0 / order);
        int cells = 2 * (degree + 1) / line->kernels->modes + 1;
        while (cells < all && length_of(wall, cells) < length) cells += cells / 4 + 1;
        if (cells > all) cells = all;
        if (length_of(wall, cells) >= length && cells * line->kernels->modes > degree)
            return set_fit(wall, fit, cells, degree);
    }
    return false;
}

/* The highest derivative of u_t that the wall's conditions need; zero if there are none. */
static int derivatives_needed(const Wall *wall) {
    const ns_model *model = wall->line->space->model;
    int order = model->field[wall->field].a1_order, needed = 0;
    for (const ns_condition *c = model->condition; c < model->condition + model->conditions; c++)
        if (order && c->field == wall->field && c->end == wall->end &&
            order + c->derivatives > needed)
            needed = order + c->derivatives;
    return needed;
}

static void apply_fit(const Wall *wall, const WallFit *fit, const double *change,
                      double *derivative) {
    int modes = wall->line->kernels->modes, lanes = wall->line->layout.lanes;
    double sum[NS_WALL_DERIVATIVES] = {0};
    for (int distance = 0; distance < fit->cells; distance++)
        for (int i = 0; i < modes; i++) {
            double mode =
                change[fit->offset[distance] + (size_t)((wall->field * modes + i) * lanes)];
            for (int n = 0; n < NS_WALL_DERIVATIVES; n++)
                sum[n] += fit->weight[distance * modes + i][n] * mode;
        }
    memcpy(derivative, sum, sizeof sum);
}

static ns_status stiffness(ns_space *space, double dt, const double *change, double *out) {
    ns_line *line = space->self;
    int walls = 2 * space->model->fields;
    if (!line->wall_fit) line->wall_fit = NS_NEW(space->arena, WallFit, walls);
    if (!line->wall_fit || !line->kernels->wall_operator) return ns_allocated(space->arena);
    ns_wall_jets jets[2 * NS_MAX_FIELDS];
    double strength[2 * NS_MAX_FIELDS];
    start_jets(line, jets);
    const ns_point *at = &line->factors[line->kernels->systems - 1].at;
    line->kernels->wall_operator(at, jets, out, strength);
    for (int w = 0; w < walls; w++) {
        Wall wall = {line, w / 2, w % 2};
        int needed = derivatives_needed(&wall);
        if (needed && choose_fit(&wall, &line->wall_fit[w], dt * fabs(strength[w]), needed))
            apply_fit(&wall, &line->wall_fit[w], change, jets[w].derivative);
    }
    line->kernels->wall_operator(at, jets, out, strength);
    return ns_allocated(space->arena);
}

const ns_wall_ops ns_line_walls = {data, stiffness, mismatch};
