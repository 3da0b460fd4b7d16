/* Between functions of position and states that hold Legendre series in each cell, in any
 * dimension. Values on a grid within a cell are found one axis at a time: sum factorisation. */
#include "space/cells.h"
#include "space/features.h"

#include <string.h>

enum { MOST_VALUES = NS_MOST_POINTS * NS_MOST_POINTS * NS_MOST_POINTS };
enum { MOST_IN_CUBE = NS_MOST_MODES * NS_MOST_MODES * NS_MOST_MODES };

/* On [-1, 1], a point this near a face is on it, and an overlap this short is rounding. */
static const double sliver = 1e-9;

typedef struct {
    int rows, columns;
    const double *entry;
} Matrix;

static int line_of(const ns_piecewise *self) { return self->space->model->degree + 1; }

static int columns_of(const ns_piecewise *self) { return self->space->model->fields * self->modes; }

static double *values_of(const ns_piecewise *self, int field) {
    return self->values + (size_t)field * self->most_values;
}

static int place_in_cube(const ns_piecewise *self, int mode) {
    const int *degree = self->degree[mode];
    return degree[0] + line_of(self) * (degree[1] + line_of(self) * degree[2]);
}

/* Each matrix acts along the slowest axis, which becomes the fastest. */
static void transform(int dimension, const Matrix *matrix, const double *in, double *out) {
    double spare[2][MOST_VALUES];
    int size = 1;
    for (int axis = 0; axis < dimension; axis++) size *= matrix[axis].columns;
    for (int axis = dimension - 1; axis >= 0; axis--) {
        const Matrix map = matrix[axis];
        double *result = axis ? spare[axis - 1] : out;
        int others = size / map.columns;
        for (int other = 0; other < others; other++)
            for (int row = 0; row < map.rows; row++) {
                double sum = 0;
                for (int n = 0; n < map.columns; n++)
                    /* NOLINTNEXTLINE(clang-analyzer-core.Undefined*): the axis before has set it */
                    sum += map.entry[row * map.columns + n] * in[n * others + other];
                result[other * map.rows + row] = sum;
            }
        size = others * map.rows;
        in = result;
    }
}

static void values_on_grid(const ns_piecewise *self, const double *mode, const Matrix *basis,
                           double *values) {
    double cube[MOST_IN_CUBE];
    int dimension = self->space->model->dimension, line = line_of(self);
    if (dimension > 1) memset(cube, 0, (size_t)(line * line * line) * sizeof *cube);
    for (int m = 0; m < self->modes; m++, mode += self->lanes) cube[place_in_cube(self, m)] = *mode;
    transform(dimension, basis, cube, values);
}

static void add_point(const ns_piecewise *self, ns_rule *rule, double xi, double share) {
    ns_legendre(line_of(self), xi, rule->basis + (ptrdiff_t)rule->count * line_of(self));
    rule->xi[rule->count] = xi;
    rule->share[rule->count++] = share;
}

ns_rule ns_gauss_with_ends(const ns_piecewise *self, int points) {
    ns_rule rule = {0};
    ns_gauss_rule(points, rule.xi, rule.share);
    for (int q = 0; q < points; q++) add_point(self, &rule, rule.xi[q], rule.share[q]);
    for (int end = -1; end <= 1; end += 2) add_point(self, &rule, end, 0);
    return rule;
}

double ns_lowest_value(const ns_piecewise *self, const double *mode, const ns_rule *rule) {
    double values[MOST_VALUES], lowest = 0;
    Matrix basis = {rule->count, line_of(self), rule->basis};
    values_on_grid(self, mode, (Matrix[]){basis, basis, basis}, values);
    int count = 1;
    for (int axis = 0; axis < self->space->model->dimension; axis++) count *= rule->count;
    for (int q = 0; q < count; q++) lowest = ns_min1(values[q], lowest);
    return lowest;
}

double ns_sum_modes(const ns_piecewise *self, const double *mode, double (*factor)[NS_MOST_MODES]) {
    double sum = 0;
    for (int m = 0; m < self->modes; m++, mode += self->lanes) {
        const int *degree = self->degree[m];
        sum += *mode * factor[0][degree[0]] * factor[1][degree[1]] * factor[2][degree[2]];
    }
    return sum;
}

typedef struct {
    const double *weight, *mean; /* the former is zero where no cell is */
    size_t lanes, weight_stride, mean_stride;
} Column;

static void add_blocks(void *context, size_t first, size_t end, double *out) {
    const Column column = *(const Column *)context;
    long double total = 0;
    for (size_t block = first; block < end; block++) {
        const double *weight = column.weight + block * column.weight_stride,
                     *mean = column.mean + block * column.mean_stride;
        double sum = 0;
        for (size_t lane = 0; lane < column.lanes; lane++)
            sum += weight[lane] > 0 ? weight[lane] * mean[lane] : 0;
        total += sum;
    }
    *out = (double)total;
}

double ns_mean(const ns_piecewise *self, const double *field, int columns) {
    const ns_space *space = self->space;
    size_t lanes = (size_t)self->lanes;
    Column column = {space->states.weight, field, lanes, (size_t)columns_of(self) * lanes,
                     (size_t)columns * lanes};
    for (int f = 0; space->model->field[f].constrained; f++)
        column.weight += self->modes * self->lanes;
    double sum = 0;
    ns_reduce(space->team, (ns_reduction){1, 0, self->blocks, self->lanes}, add_blocks, &column,
              &sum);
    return sum;
}

static void project(ns_space *space, ns_source *source, void *context, double *state) {
    const ns_piecewise *self = space->self;
    int dimension = space->model->dimension, line = line_of(self), points = self->fit_points;
    ns_rule gauss = ns_gauss_with_ends(self, self->fit ? 0 : points);
    double projection[NS_MOST_MODES * NS_MOST_POINTS], cube[MOST_IN_CUBE];
    for (int n = 0; n < line && !self->fit; n++)
        for (int q = 0; q < points; q++)
            projection[n * points + q] = (2 * n + 1) * gauss.share[q] * gauss.basis[q * line + n];
    const double *xi = self->fit ? self->fit_point : gauss.xi;
    Matrix fit = {line, points, self->fit ? self->fit : projection};
    int count[NS_AXES] = {points, dimension > 1 ? points : 1, dimension > 2 ? points : 1};
    NS_EACH_WITHIN (cell, space->own) {
        double x[NS_AXES] = {0}, values[NS_MAX_FIELDS] = {0};
        for (int k = 0, q = 0; k < count[2]; k++)
            for (int j = 0; j < count[1]; j++) {
                for (int axis = 1; axis < dimension; axis++)
                    x[axis] = ns_position(space, axis, cell.along[axis], xi[axis == 1 ? j : k]);
                for (int i = 0; i < points; i++, q++) {
                    x[0] = ns_position(space, 0, cell.along[0], xi[i]);
                    source(context, x, values);
                    for (int f = 0; f < space->model->fields; f++)
                        values_of(self, f)[q] = values[f];
                }
            }
        double *out = state + self->offset(space, cell);
        for (int f = 0; f < space->model->fields; f++) {
            transform(dimension, (Matrix[]){fit, fit, fit}, values_of(self, f), cube);
            for (int m = 0; m < self->modes; m++, out += self->lanes)
                *out = cube[place_in_cube(self, m)];
        }
    }
}

static void evaluate(ns_space *space, const double *state, const double *x, double *values) {
    const ns_piecewise *self = space->self;
    const ns_model *model = space->model;
    int home[NS_AXES] = {0};
    unsigned on_face = 0; /* it and `beyond` have a bit for each axis */
    double xi[NS_AXES] = {0}, basis[NS_AXES][NS_MOST_MODES];
    basis[1][0] = basis[2][0] = 1;
    for (int axis = 0; axis < model->dimension; axis++) {
        home[axis] = ns_find_cell(space, axis, x[axis], &xi[axis]);
        if (fabs(xi[axis]) >= 1 - sliver) on_face |= 1U << axis;
    }
    int met[NS_MAX_FIELDS];
    for (unsigned beyond = 0; beyond <= on_face; beyond++) {
        if (beyond & ~on_face) continue;
        ns_index cell = {{home[0], home[1], home[2]}};
        bool wraps[NS_AXES] = {0};
        for (int axis = 0; axis < model->dimension; axis++) {
            ns_legendre(line_of(self), beyond >> axis & 1 ? -xi[axis] : xi[axis], basis[axis]);
            if (!(beyond >> axis & 1)) continue;
            int index = home[axis] + (xi[axis] > 0 ? 1 : -1);
            cell.along[axis] = ns_wrapped(index, space->options.cells[axis]);
            wraps[axis] = cell.along[axis] != index;
        }
        bool own = ns_is_in_share(ns_slab_of(space), (size_t)cell.along[model->dimension - 1]);
        const double *mode = state + (own ? self->offset(space, cell) : 0);
        for (int f = 0; f < model->fields; f++, mode += self->modes * self->lanes) {
            const bool *walled = model->field[f].walled;
            double value = own ? ns_sum_modes(self, mode, basis) : 0;
            if (!beyond)
                values[f] = value, met[f] = 1;
            else if (!(wraps[0] && walled[0]) && !(wraps[1] && walled[1]) &&
                     !(wraps[2] && walled[2]))
                values[f] += (value - values[f]) / ++met[f];
        }
    }
}

typedef struct {
    const ns_piecewise *self;
    const double *state;
    const ns_box *region;
    ns_visitor *visitor;
    void *context;
    bool chosen; /* the points are the spec's, and count alike */
    ns_rule whole[NS_AXES], part[NS_AXES];
    ns_range within[NS_AXES]; /* what `part` covers of [-1, 1] */
} Visit;

/* Chosen points are kept or dropped; a Gauss rule shrinks to fit. Most cells are like the last. */
static void clip(Visit *visit, int axis, int cell) {
    const ns_space *space = visit->self->space;
    double left = space->vertex[axis][cell], width = ns_width(space, axis, cell);
    double low = ns_max1(-1, 2 * (visit->region->low[axis] - left) / width - 1);
    double high = ns_min1(1, 2 * (visit->region->high[axis] - left) / width - 1);
    if (low == visit->within[axis].low && high == visit->within[axis].high) return;
    visit->within[axis] = (ns_range){low, high};
    ns_rule *whole = &visit->whole[axis], *part = &visit->part[axis];
    part->count = 0;
    /* On a line, a chosen point at an end of the region counts from both sides. */
    bool meets = high - low >= sliver || (visit->chosen && space->model->dimension == 1);
    for (int q = 0; q < whole->count && meets; q++)
        if (!visit->chosen)
            add_point(visit->self, part, (low + high + (high - low) * whole->xi[q]) / 2,
                      whole->share[q] * (high - low) / 2);
        else if (whole->xi[q] >= low && whole->xi[q] <= high)
            add_point(visit->self, part, whole->xi[q], 1);
}

static void visit_cell(Visit *visit, ns_index cell) {
    const ns_piecewise *self = visit->self;
    const ns_space *space = self->space;
    const ns_rule *part = visit->part;
    double place[NS_AXES][NS_MOST_POINTS], values[NS_MAX_FIELDS];
    place[1][0] = place[2][0] = 0;
    for (int axis = 0; axis < space->model->dimension; axis++) {
        clip(visit, axis, cell.along[axis]);
        if (!part[axis].count) return;
        for (int q = 0; q < part[axis].count; q++)
            place[axis][q] = ns_position(space, axis, cell.along[axis], part[axis].xi[q]);
    }
    Matrix basis[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        basis[axis] = (Matrix){part[axis].count, line_of(self), part[axis].basis};
    const double *mode = visit->state + self->offset(space, cell);
    for (int f = 0; f < space->model->fields; f++, mode += self->modes * self->lanes)
        values_on_grid(self, mode, basis, values_of(self, f));
    double volume = visit->chosen ? 1 : ns_cell_volume(space, cell);
    for (int k = 0, q = 0; k < part[2].count; k++)
        for (int j = 0; j < part[1].count; j++)
            for (int i = 0; i < part[0].count; i++, q++) {
                for (int f = 0; f < space->model->fields; f++) values[f] = values_of(self, f)[q];
                visit->visitor(visit->context, (double[]){place[0][i], place[1][j], place[2][k]},
                               volume * part[0].share[i] * part[1].share[j] * part[2].share[k],
                               values);
            }
}

/* A long list of chosen points is visited in batches. */
static void visit(ns_space *space, const double *state, const ns_box *region, bool errors,
                  ns_visitor *visitor, void *context) {
    ns_piecewise *self = space->self;
    const ns_model *model = space->model;
    if (!self->rule[errors].count)
        self->rule[errors] =
            ns_gauss_with_ends(self, errors ? self->error_points : self->norm_points);
    Visit all = {self, state, region, visitor, context, errors && model->measure_points};
    int batches[NS_AXES] = {1, 1, 1};
    for (int axis = 0; axis < model->dimension && all.chosen; axis++)
        batches[axis] = (model->measure_points - 1) / NS_MOST_POINTS + 1;
    NS_EACH_INDEX (batch, batches) {
        for (int axis = 0; axis < NS_AXES; axis++) {
            ns_rule *whole = &all.whole[axis];
            *whole = all.chosen ? (ns_rule){0} : self->rule[errors];
            for (int q = batch.along[axis] * NS_MOST_POINTS;
                 all.chosen && q < model->measure_points && whole->count < NS_MOST_POINTS; q++)
                add_point(self, whole, model->measure_at[q], 1);
            all.part[axis] = (ns_rule){1, {0}, {1}};
            all.within[axis].low = (double)NAN;
        }
        NS_EACH_WITHIN (cell, space->own) visit_cell(&all, cell);
    }
}

/* Checkpoints hold this order: cells, with x running fastest and z slowest; in a cell, the fields;
 * in a field, the coefficients of P_i(x) P_j(y) P_k(z) in the basis, with i running fastest. */
static void pack(const ns_space *space, double *state, double *packed, bool back) {
    const ns_piecewise *self = space->self;
    NS_EACH_WITHIN (cell, space->own) {
        double *mode = state + self->offset(space, cell);
        for (int column = 0; column < columns_of(self); column++, mode += self->lanes)
            ns_pack_number(mode, packed++, back);
    }
}

static void mark_jumps(ns_piecewise *self, int axis) {
    const ns_space *space = self->space;
    const ns_partition *jumps = &space->features->jumps[axis];
    if (jumps->count <= 2) return;
    bool *at_jump = self->at_jump[axis] =
        NS_NEW(space->arena, bool, space->options.cells[axis] + 1);
    for (int i = 1; i + 1 < jumps->count && at_jump; i++) {
        double xi = 0;
        int cell = ns_find_cell(space, axis, jumps->at[i], &xi);
        if (fabs(xi) >= 1 - sliver) at_jump[cell + (xi > 0)] = true;
    }
}

/* A front into an empty region stalls unless the steps are accurate in its own narrow cells. It
 * would then steepen, and call for narrower ones still. So each cell counts alike. */
static void weigh_cells_alike(const ns_piecewise *self) {
    ns_space *space = self->space;
    double *weight = space->error_weight = NS_NEW(space->arena, double, space->states.size);
    for (int cell = 0; cell < space->options.cells[0] && weight; cell++) {
        double widening = ns_side(space, 0) / space->options.cells[0] / ns_width(space, 0, cell);
        size_t at = self->offset(space, (ns_index){{cell}});
        for (int column = 0; column < columns_of(self); column++, at += (size_t)self->lanes)
            weight[at] = fmax(1, widening) * space->states.weight[at];
    }
}

ns_status ns_piecewise_create(ns_piecewise *self) {
    static const ns_transfer_ops transfer = {project, evaluate, visit, pack};
    static const ns_resolution_ops resolution = {ns_estimate_cells, ns_carry_cells,
                                                 ns_project_cut_cells};
    ns_space *space = self->space;
    const ns_model *model = space->model;
    self->most_values = (size_t)pow(NS_MOST_POINTS, model->dimension);
    if (self->most_values < (size_t)self->fit_points) self->most_values = (size_t)self->fit_points;
    self->values = NS_NEW(space->arena, double, (size_t)model->fields * self->most_values);
    if (ns_adapts_locally(space))
        space->indicator = NS_NEW(space->arena, double, space->options.cells[0]);
    space->states.weight = NS_NEW(space->arena, double, space->states.size);
    NS_TRY(ns_mesh_create(space));
    space->transfer = &transfer;
    space->resolution = &resolution;
    space->run = (size_t)(self->modes * self->lanes);
    for (int axis = 0; axis < model->dimension; axis++) mark_jumps(self, axis);
    space->wavenumber =
        sqrt(space->model->dimension) * line_of(self) * (line_of(self) + 1) / space->at.h;
    NS_EACH_WITHIN (cell, space->own) {
        double *weight = space->states.weight + self->offset(space, cell);
        for (int column = 0; column < columns_of(self); column++, weight += self->lanes) {
            const int *degree = self->degree[column % self->modes];
            if (space->model->field[column / self->modes].constrained) continue;
            *weight = ns_cell_volume(space, cell) / (ns_volume(space) * (2 * degree[0] + 1) *
                                                     (2 * degree[1] + 1) * (2 * degree[2] + 1));
        }
        space->unknowns += (size_t)columns_of(self);
    }
    ns_share slab = ns_slab_of(space);
    size_t plane = space->unknowns / slab.count;
    space->packing = (ns_packing){1,
                                  plane * (size_t)space->options.cells[model->dimension - 1],
                                  {plane * slab.first, space->unknowns}};
    if (space->indicator && model->degenerates) weigh_cells_alike(self);
    return ns_allocated(space->arena);
}
