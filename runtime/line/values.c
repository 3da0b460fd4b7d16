/* Between states and functions of x. */
#include "line/line.h"

static double combine_modes(const ns_line *line, const double *modes, const double *basis) {
    double sum = 0;
    for (int n = 0; n < line->kernels->modes; n++)
        sum += basis[n] * modes[(ptrdiff_t)n * line->layout.lanes];
    return sum;
}

double ns_polynomial(const ns_line *line, const double *modes, double xi) {
    double basis[NS_MOST_MODES];
    ns_legendre(line->kernels->modes, xi, basis);
    return combine_modes(line, modes, basis);
}

static void fields_from(const ns_line *line, const double *slot, const double *basis,
                        double *values) {
    for (int f = 0; f < line->space->model->fields; f++)
        values[f] = combine_modes(
            line, slot + (ptrdiff_t)f * line->kernels->modes * line->layout.lanes, basis);
}

static void fields_at(const ns_line *line, const double *state, int cell, double xi,
                      double *values) {
    double basis[NS_MOST_MODES];
    ns_legendre(line->kernels->modes, xi, basis);
    fields_from(line, state + ns_cell_offset(line, cell), basis, values);
}

static double position(const ns_line *line, int cell, double xi) {
    return (line->faces[cell] * (1 - xi) + line->faces[cell + 1] * (1 + xi)) / 2;
}

typedef struct {
    const ns_line *line;
    const double *mean, *share; /* the latter is zero in slots that repeat a cell */
} Column;

static void add_rows(void *context, size_t first, size_t end, double *out) {
    const Column *column = context;
    size_t lanes = (size_t)column->line->layout.lanes, row = (size_t)column->line->columns * lanes;
    long double sum = 0;
    for (size_t start = first * row; start < end * row; start += row)
        for (size_t at = start; at < start + lanes; at++)
            if (column->share[at] > 0) sum += column->share[at] * column->mean[at];
    *out = (double)sum;
}

double ns_line_mean(const ns_line *line, const double *state, int column) {
    const ns_space *space = line->space;
    ptrdiff_t lanes = line->layout.lanes, evolving = 0;
    while (space->model->field[evolving].constrained) evolving++;
    Column of = {line, state + column * lanes,
                 space->states.weight + evolving * line->kernels->modes * lanes};
    double mean = 0;
    ns_reduction what = {1, 0, space->tail / (size_t)(line->columns * lanes), (double)lanes};
    ns_reduce(space->team, what, add_rows, &of, &mean);
    return mean;
}

static void project(ns_space *space, ns_source *source, void *context, double *state) {
    const ns_line *line = space->self;
    const ns_line_kernels *kernels = line->kernels;
    for (int cell = 0; cell < line->layout.cells; cell++) {
        double values[NS_MAX_FIELDS] = {0}, *slot = state + ns_cell_offset(line, cell);
        for (ptrdiff_t column = 0; column < line->columns; column++)
            slot[column * kernels->lanes] = 0;
        for (int q = 0; q < kernels->fit_points; q++) {
            source(context, (double[NS_AXES]){position(line, cell, kernels->fit_point[q])}, values);
            double *mode = slot;
            for (int f = 0; f < space->model->fields; f++)
                for (int n = 0; n < kernels->modes; n++, mode += kernels->lanes)
                    *mode += kernels->fit[n * kernels->fit_points + q] * values[f];
        }
    }
}

static void evaluate(ns_space *space, const double *state, const double *x, double *values) {
    const ns_line *line = space->self;
    int cells = line->layout.cells, cell = ns_find_cell(line->faces, cells, *x);
    double xi = 2 * (*x - line->faces[cell]) / ns_cell_width(line, cell) - 1;
    fields_at(line, state, cell, xi, values);
    if (fabs(xi) < 1 - 1e-9) return;
    double other[NS_MAX_FIELDS] = {0};
    int neighbour = cell + (xi > 0 ? 1 : -1);
    fields_at(line, state, (neighbour + cells) % cells, -xi, other);
    for (int f = 0; f < space->model->fields; f++)
        if ((neighbour >= 0 && neighbour < cells) || !space->model->field[f].walled[0])
            values[f] = (values[f] + other[f]) / 2;
}

static void visit_chosen_points(const ns_line *line, const double *state, const ns_box *box,
                                ns_visitor *visitor, void *context) {
    const ns_model *model = line->space->model;
    for (int cell = 0; cell < line->layout.cells; cell++)
        for (int q = 0; q < model->measure_points; q++) {
            double x[NS_AXES] = {position(line, cell, model->measure_at[q])}, values[NS_MAX_FIELDS];
            if (x[0] < box->low[0] || x[0] > box->high[0]) continue;
            fields_at(line, state, cell, model->measure_at[q], values);
            visitor(context, x, 1, values);
        }
}

static void visit(ns_space *space, const double *state, const ns_box *box, bool errors,
                  ns_visitor *visitor, void *context) {
    const ns_line *line = space->self;
    if (errors && space->model->measure_points) {
        visit_chosen_points(line, state, box, visitor, context);
        return;
    }
    /* The two ends come last, with no weight: they count for the extremes. */
    double basis[NS_NORM_POINTS + 2][NS_MOST_MODES] = {0}, tabulated[2] = {0};
    for (int cell = 0; cell < line->layout.cells; cell++) {
        double left = line->faces[cell], right = line->faces[cell + 1],
               width = ns_cell_width(line, cell);
        double low = box->low[0] > left ? 2 * (box->low[0] - left) / width - 1 : -1;
        double high = box->high[0] < right ? 1 - 2 * (right - box->high[0]) / width : 1;
        if (high - low < 1e-9) continue;
        const double *slot = state + ns_cell_offset(line, cell);
        for (int q = 0; q < NS_NORM_POINTS + 2; q++) {
            double node = q < NS_NORM_POINTS ? line->node[q] : q == NS_NORM_POINTS ? -1 : 1;
            double xi = (low + high + (high - low) * node) / 2, values[NS_MAX_FIELDS];
            if (low != tabulated[0] || high != tabulated[1])
                ns_legendre(line->kernels->modes, xi, basis[q]);
            fields_from(line, slot, basis[q], values);
            visitor(context, (double[NS_AXES]){position(line, cell, xi)},
                    q < NS_NORM_POINTS ? line->weight[q] * (high - low) * width / 4 : 0, values);
        }
        tabulated[0] = low, tabulated[1] = high;
    }
}

/* Cell by cell, then field by field, then by Legendre mode. */
static void pack(const ns_space *space, double *state, double *packed, bool back) {
    const ns_line *line = space->self;
    for (int cell = 0; cell < line->layout.cells; cell++) {
        double *slot = state + ns_cell_offset(line, cell);
        for (ptrdiff_t column = 0; column < line->columns; column++)
            ns_pack_number(&slot[column * line->layout.lanes], packed++, back);
    }
}

const ns_transfer_ops ns_line_transfer = {project, evaluate, visit, pack};

double ns_line_locate(const ns_space *space, size_t sample, double *x) {
    const ns_line *line = space->self;
    const ns_layout *layout = &line->layout;
    size_t vector = sample / (size_t)layout->lanes;
    int point = (int)(vector % (size_t)line->kernels->samples),
        row = (int)(vector / (size_t)line->kernels->samples);
    ns_slot slot = {row / layout->rows, row % layout->rows, (int)(sample % (size_t)layout->lanes)};
    int cell = ns_cell_in(layout, slot);
    *x = position(line, cell, line->kernels->sample_point[point]);
    return ns_owns(layout, slot) ? line->kernels->sample_share[point] * ns_cell_width(line, cell)
                                 : 0;
}
