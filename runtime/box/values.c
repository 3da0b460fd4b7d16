/* Between states and functions of position. */
#include "box/box.h"

#include <string.h>

/* Coarse meshes get more points in a cell, as long as they stay below this many in all. */
#define POINT_BUDGET 2e6

typedef struct {
    int count;
    double xi[NS_BOX_MOST_POINTS], share[NS_BOX_MOST_POINTS];
} Rule;

static int line_of(const ns_box_space *box) { return box->space->model->degree + 1; }

static int axes_of(const ns_box_space *box) { return box->dimension > 2 ? 3 : 2; }

static double *values_of(const ns_box_space *box, int field) {
    return box->cell_values + (ptrdiff_t)field * NS_BOX_MOST_VALUES;
}

/* Acts along the slowest axis, which becomes the fastest. */
static void transform_axis(const ns_axis_matrix *matrix, int others, const double *in,
                           double *out) {
    for (int other = 0; other < others; other++)
        for (int row = 0; row < matrix->rows; row++) {
            double sum = 0;
            for (int n = 0; n < matrix->columns; n++)
                /* NOLINTNEXTLINE(clang-analyzer-core.Undefined*): the axis before has set it */
                sum += matrix->entry[row * matrix->columns + n] * in[n * others + other];
            *out++ = sum;
        }
}

static void transform(const ns_box_space *box, const ns_axis_matrix *matrix, double *values) {
    double spare[NS_BOX_MOST_VALUES], *in = values, *out = spare;
    int size = 1;
    int axes = axes_of(box);
    for (int axis = 0; axis < axes; axis++) size *= matrix[axis].columns;
    for (int axis = axes - 1; axis >= 0; axis--) {
        size /= matrix[axis].columns;
        transform_axis(&matrix[axis], size, in, out);
        size *= matrix[axis].rows;
        double *done = out;
        out = in, in = done;
    }
    if (in != values) memcpy(values, in, (size_t)size * sizeof *in);
}

static int place_in_cube(const ns_box_space *box, int mode) {
    const int *degree = box->kernels->degree[mode];
    return degree[0] + line_of(box) * (degree[1] + line_of(box) * degree[2]);
}

void ns_box_basis_at(const ns_box_space *box, int count, const double *xi, ns_axis_matrix *matrix) {
    matrix->rows = count;
    matrix->columns = line_of(box);
    for (ptrdiff_t q = 0; q < count; q++)
        ns_legendre(matrix->columns, xi[q], matrix->entry + q * matrix->columns);
}

void ns_box_cell_values(const ns_box_space *box, const double *modes, const ns_axis_matrix *basis,
                        double *values) {
    int line = line_of(box);
    memset(values, 0, (size_t)(line * line * line) * sizeof *values);
    for (int m = 0; m < box->modes; m++)
        values[place_in_cube(box, m)] = modes[(ptrdiff_t)m * box->lanes];
    transform(box, basis, values);
}

static void fields_on_grid(const ns_box_space *box, const double *state, ns_index cell,
                           const ns_axis_matrix *basis) {
    const double *modes = state + ns_box_offset(box, &box->grid, cell, box->columns);
    for (int f = 0; f < box->space->model->fields; f++)
        ns_box_cell_values(box, modes + (ptrdiff_t)f * box->modes * box->lanes, basis,
                           values_of(box, f));
}

static Rule gauss_within_budget(const ns_box_space *box, int most) {
    const int *cells = box->grid.cells;
    double each = POINT_BUDGET / cells[0] / cells[1] / cells[2];
    Rule rule = {(int)fmax(line_of(box) + 1, fmin(most, pow(each, 1.0 / box->dimension)))};
    ns_gauss_rule(rule.count, rule.xi, rule.share);
    for (int q = 0; q < rule.count; q++) rule.share[q] /= 2;
    return rule;
}

/* The two ends have no weight: they count for the extremes. */
static Rule with_ends(Rule rule) {
    rule.xi[rule.count++] = -1;
    rule.xi[rule.count++] = 1;
    return rule;
}

static Rule rule_at(int count, const double *xi) {
    Rule rule = {count};
    for (int q = 0; q < count; q++) rule.xi[q] = xi[q], rule.share[q] = 1;
    return rule;
}

static Rule fit_rule(const ns_box_space *box, ns_axis_matrix *fit) {
    const ns_box_kernels *kernels = box->kernels;
    int line = line_of(box);
    Rule rule = kernels->interpolate_at ? rule_at(line, kernels->interpolate_at)
                                        : gauss_within_budget(box, line + 5);
    *fit = (ns_axis_matrix){line, rule.count};
    for (int q = 0; q < rule.count; q++) {
        double basis[NS_BOX_LINE];
        ns_legendre(line, rule.xi[q], basis);
        for (int n = 0; n < line; n++)
            fit->entry[n * rule.count + q] = kernels->interpolate_at
                                                 ? kernels->interpolation[n * line + q]
                                                 : (2 * n + 1) * rule.share[q] * basis[n];
    }
    return rule;
}

static void project(ns_space *space, ns_source *source, void *context, double *state) {
    const ns_box_space *box = space->self;
    ns_axis_matrix fit[NS_AXES];
    Rule rule = fit_rule(box, fit);
    fit[1] = fit[2] = fit[0];
    int count[NS_AXES] = {rule.count, rule.count, box->dimension > 2 ? rule.count : 1};
    NS_EACH_INDEX (cell, box->grid.cells) {
        double x[NS_AXES] = {0}, values[NS_MAX_FIELDS] = {0};
        int q = 0;
        NS_EACH_INDEX (point, count) {
            for (int axis = 0; axis < box->dimension; axis++)
                x[axis] = ns_box_position(box, axis, cell.along[axis], rule.xi[point.along[axis]]);
            source(context, x, values);
            for (int f = 0; f < space->model->fields; f++) values_of(box, f)[q] = values[f];
            q++;
        }
        double *out = state + ns_box_offset(box, &box->grid, cell, box->columns);
        for (int f = 0; f < space->model->fields; f++) {
            transform(box, fit, values_of(box, f));
            for (int m = 0; m < box->modes; m++, out += box->lanes)
                *out = values_of(box, f)[place_in_cube(box, m)];
        }
    }
}

static void evaluate(ns_space *space, const double *state, const double *x, double *values) {
    const ns_box_space *box = space->self;
    int sides[NS_AXES] = {1, 1, 1}, home[NS_AXES] = {0}, met[NS_MAX_FIELDS] = {0};
    double xi[NS_AXES] = {0};
    for (int axis = 0; axis < axes_of(box); axis++) {
        home[axis] = ns_find_cell(box->faces[axis], box->grid.cells[axis], x[axis]);
        xi[axis] =
            2 * (x[axis] - box->faces[axis][home[axis]]) / ns_box_width(box, axis, home[axis]) - 1;
        sides[axis] += fabs(xi[axis]) >= 1 - 1e-9;
    }
    memset(values, 0, (size_t)space->model->fields * sizeof *values);
    NS_EACH_INDEX (side, sides) {
        ns_index cell = {{0}};
        ns_axis_matrix basis[NS_AXES];
        bool wraps[NS_AXES] = {0};
        for (int axis = 0; axis < axes_of(box); axis++) {
            int index = home[axis] + side.along[axis] * (xi[axis] > 0 ? 1 : -1);
            cell.along[axis] = ns_wrapped(index, box->grid.cells[axis]);
            wraps[axis] = cell.along[axis] != index;
            ns_box_basis_at(box, 1, &(double){side.along[axis] ? -xi[axis] : xi[axis]},
                            &basis[axis]);
        }
        fields_on_grid(box, state, cell, basis);
        for (int f = 0; f < space->model->fields; f++) {
            const bool *walled = space->model->field[f].walled;
            if ((wraps[0] && walled[0]) || (wraps[1] && walled[1]) || (wraps[2] && walled[2]))
                continue;
            values[f] += (*values_of(box, f) - values[f]) / ++met[f];
        }
    }
}

/* The part of a cell's side that lies in a region. */
typedef struct {
    int cell;
    Rule rule; /* whose shares are lengths */
    double x[NS_BOX_MOST_POINTS];
} Span;

/* Chosen points are kept or dropped; a Gauss rule shrinks to fit. */
static void clip(const ns_box_space *box, int axis, const ns_box *region, const Rule *rule,
                 bool chosen, Span *span) {
    double left = box->faces[axis][span->cell], width = ns_box_width(box, axis, span->cell);
    double low = fmax(-1, 2 * (region->low[axis] - left) / width - 1);
    double high = fmin(1, 2 * (region->high[axis] - left) / width - 1);
    Rule *part = &span->rule;
    part->count = 0;
    for (int q = 0; q < rule->count && high - low >= 1e-9; q++) {
        if (chosen && (rule->xi[q] < low || rule->xi[q] > high)) continue;
        double xi = chosen ? rule->xi[q] : (low + high + (high - low) * rule->xi[q]) / 2;
        span->x[part->count] = ns_box_position(box, axis, span->cell, xi);
        part->xi[part->count] = xi;
        part->share[part->count++] = chosen ? 1 : rule->share[q] * (high - low) * width / 2;
    }
}

static void visit_with(const ns_box_space *box, const double *state, const ns_box *region,
                       const Rule *rules, bool chosen, ns_visitor *visitor, void *context) {
    Span span[NS_AXES] = {{.cell = -1}, {.cell = -1}, {-1, {1, {0}, {1}}}};
    ns_axis_matrix basis[NS_AXES];
    NS_EACH_INDEX (cell, box->grid.cells) {
        for (int axis = 0; axis < box->dimension; axis++) {
            if (span[axis].cell == cell.along[axis]) continue;
            span[axis].cell = cell.along[axis];
            clip(box, axis, region, &rules[axis], chosen, &span[axis]);
            ns_box_basis_at(box, span[axis].rule.count, span[axis].rule.xi, &basis[axis]);
        }
        int count[NS_AXES] = {span[0].rule.count, span[1].rule.count, span[2].rule.count}, q = 0;
        if (!count[0] || !count[1] || !count[2]) continue;
        fields_on_grid(box, state, cell, basis);
        NS_EACH_INDEX (point, count) {
            double x[NS_AXES], values[NS_MAX_FIELDS], weight = 1;
            for (int axis = 0; axis < NS_AXES; axis++) {
                x[axis] = span[axis].x[point.along[axis]];
                weight *= span[axis].rule.share[point.along[axis]];
            }
            for (int f = 0; f < box->space->model->fields; f++) values[f] = values_of(box, f)[q];
            visitor(context, x, weight, values);
            q++;
        }
    }
}

int ns_box_extreme_points(const ns_box_space *box, double *xi) {
    Rule rule = with_ends(gauss_within_budget(box, 0));
    memcpy(xi, rule.xi, sizeof rule.xi);
    return rule.count;
}

/* A long list of chosen points is visited in parts. */
static void visit_chosen(const ns_box_space *box, const double *state, const ns_box *region,
                         ns_visitor *visitor, void *context) {
    const ns_model *model = box->space->model;
    int parts = (model->measure_points - 1) / NS_BOX_MOST_POINTS + 1;
    int count[NS_AXES] = {parts, parts, box->dimension > 2 ? parts : 1};
    NS_EACH_INDEX (part, count) {
        Rule rules[NS_AXES];
        for (int axis = 0; axis < NS_AXES; axis++) {
            int first = part.along[axis] * NS_BOX_MOST_POINTS;
            rules[axis] = rule_at((int)fmin(NS_BOX_MOST_POINTS, model->measure_points - first),
                                  model->measure_at + first);
        }
        visit_with(box, state, region, rules, true, visitor, context);
    }
}

static void visit(ns_space *space, const double *state, const ns_box *region, bool errors,
                  ns_visitor *visitor, void *context) {
    const ns_box_space *box = space->self;
    if (errors && space->model->measure_points) {
        visit_chosen(box, state, region, visitor, context);
        return;
    }
    Rule rule = with_ends(gauss_within_budget(box, errors ? NS_BOX_MOST_POINTS - 2 : 0));
    visit_with(box, state, region, (Rule[]){rule, rule, rule}, false, visitor, context);
}

/* Checkpoints hold this order: cells, with x running fastest and z slowest; in a cell, the fields;
 * in a field, the coefficients of P_i(x) P_j(y) P_k(z) that the basis has, with i running fastest.
 */
static void pack(const ns_space *space, double *state, double *packed, bool back) {
    const ns_box_space *box = space->self;
    NS_EACH_INDEX (cell, box->grid.cells) {
        double *slot = state + ns_box_offset(box, &box->grid, cell, box->columns);
        for (ptrdiff_t column = 0; column < box->columns; column++)
            ns_pack_number(&slot[column * box->lanes], packed++, back);
    }
}

const ns_transfer_ops ns_box_transfer_ops = {project, evaluate, visit, pack};

double ns_box_locate(const ns_space *space, size_t sample, double *x) {
    const ns_box_space *box = space->self;
    size_t vector = sample / (size_t)box->lanes, samples = (size_t)box->kernels->samples;
    int block = (int)(vector / samples);
    ns_index cell = ns_row_start(box->grid.count, block / box->grid.count[0]);
    cell.along[0] = block % box->grid.count[0] * box->lanes + (int)(sample % (size_t)box->lanes);
    double share = cell.along[0] < box->grid.cells[0];
    if (share == 0) cell.along[0] = box->grid.cells[0] - 1;
    for (int axis = 0; axis < box->dimension; axis++) {
        int node = box->sample_node[vector % samples].along[axis];
        x[axis] = ns_box_position(box, axis, cell.along[axis], samples > 1 ? box->node[node] : 0);
        share *= samples > 1 ? box->share[node] : 1;
    }
    return share * ns_box_volume(box, cell);
}
