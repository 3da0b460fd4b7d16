/* Moves values into and out of a state. */
#include "chebyshev/chebyshev.h"

#include <string.h>

double ns_cheb_locate(const ns_space *space, size_t sample, double *x) {
    const ns_cheb *grid = space->self;
    size_t entry[NS_AXES] = {sample % grid->step[1], sample % grid->step[2] / grid->step[1],
                             sample / grid->step[2]};
    double weight = 1;
    for (int along = 0; along < NS_AXES; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        bool held = entry[along] < (size_t)axis->size;
        x[along] = axis->node[held ? entry[along] : 0];
        weight *= held ? axis->weight[entry[along]] : 0;
    }
    return weight;
}

static void add_products(void *context, size_t first, size_t end, double *out) {
    const double *const *pair = context, *volume = pair[0], *array = pair[1];
    long double sum = 0;
    for (size_t i = first; i < end; i++)
        if (volume[i] > 0) sum += (long double)volume[i] * array[i];
    *out = (double)sum;
}

double ns_cheb_integral(const ns_cheb *grid, const double *volume, const double *array) {
    double sum = 0;
    ns_reduce(grid->space->team, (ns_reduction){1, 0, grid->area}, add_products,
              (const double *[]){volume, array}, &sum);
    return sum;
}

/* Sums the slices of an array across an axis, by their weights. One that has none may be undefined.
 */
static void contract(const ns_cheb *grid, int axis, const double *restrict in,
                     double *restrict out) {
    size_t length = grid->step[axis];
    memset(out, 0, length * sizeof *out);
    for (int k = 0; k < grid->axis[axis].size; k++, in += length) {
        double weight = grid->line[axis][k];
        for (size_t i = 0; weight != 0 && i < length; i++) out[i] += weight * in[i];
    }
}

void ns_cheb_interpolate(ns_cheb *grid, int count, const double *array, const double *x,
                         const double *last, double *values) {
    int moved = grid->dimension - 1;
    while (last && moved > 0 && x[moved] == last[moved]) moved--;
    for (int along = 0; along <= moved; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        (axis->periodic ? ns_cheb_periodic_cardinals : ns_cheb_cardinals)(axis, x[along],
                                                                          grid->line[along]);
    }
    for (int n = 0; n < count; n++) {
        double *row = grid->section + (size_t)n * (grid->step[1] + grid->step[2]);
        double *section[NS_AXES + 1] = {&values[n], row, row + grid->step[1]};
        section[grid->dimension] = ns_cheb_array(grid, array, n);
        for (int axis = moved; axis >= 0; axis--)
            contract(grid, axis, section[axis + 1], section[axis]);
    }
}

static void evaluate(ns_space *space, const double *state, const double *x, double *values) {
    ns_cheb_interpolate(space->self, space->model->fields, state, x, NULL, values);
}

static void project(ns_space *space, ns_source *source, void *context, double *state) {
    ns_cheb *grid = space->self;
    memset(state, 0, space->tail * sizeof *state);
    for (size_t i = 0; i < grid->area; i++) {
        double x[NS_AXES] = {0}, values[NS_MAX_FIELDS] = {0};
        if (ns_cheb_locate(space, i, x) == 0) continue;
        source(context, x, values);
        for (int f = 0; f < grid->fields; f++) {
            /* Data such as sin(x) / x need no value where a condition gives one. */
            if (!isfinite(values[f]) && grid->field[f].is_free[i] == 0) values[f] = 0;
            ns_cheb_array(grid, state, f)[i] = values[f];
        }
    }
    for (int f = 0; f < grid->fields; f++) {
        double *u = ns_cheb_array(grid, state, f);
        ns_cheb_replace_nyquist(grid, f, 0, NULL, u);
        for (int axis = 0; axis < grid->dimension; axis++)
            for (int line = 0; line < grid->lines[axis]; line++)
                ns_cheb_fill_slots(&grid->axis[axis], u + ns_cheb_index(grid, axis, line, 0),
                                   (ptrdiff_t)grid->step[axis]);
    }
}

/* Errors are taken at the nodes in the box. For quadrature the grid is shrunk to fit it. */
static void visit(ns_space *space, const double *state, const ns_box *box, bool errors,
                  ns_visitor *visitor, void *context) {
    ns_cheb *grid = space->self;
    const ns_box *domain = &space->domain;
    for (size_t i = 0; i < grid->area; i++) {
        double x[NS_AXES] = {0}, values[NS_MAX_FIELDS], weight = ns_cheb_locate(space, i, x);
        bool inside = weight > 0, moved = false;
        for (int axis = 0; axis < grid->dimension && inside; axis++) {
            double low = fmax(box->low[axis], domain->low[axis]);
            double high = fmin(box->high[axis], domain->high[axis]);
            double share = (high - low) / (domain->high[axis] - domain->low[axis]);
            inside = errors ? x[axis] >= low && x[axis] <= high : share > 0;
            if (errors || share == 1) continue;
            x[axis] = low + share * (x[axis] - domain->low[axis]);
            weight *= share;
            moved = true;
        }
        if (!inside) continue;
        for (int f = 0; f < grid->fields; f++) values[f] = ns_cheb_array(grid, state, f)[i];
        if (moved) evaluate(space, state, x, values);
        visitor(context, x, errors ? 1 : weight, values);
    }
}

static void pack(const ns_space *space, double *state, double *packed, bool back) {
    const ns_cheb *grid = space->self;
    for (int f = 0; f <= grid->fields; f++) {
        ns_matrix part = f < grid->fields
                             ? ns_cheb_view(grid, ns_cheb_array(grid, state, f))
                             : (ns_matrix){1, (int)space->data, 0, state + space->tail};
        for (int j = 0; j < part.rows; j++)
            for (int i = 0; i < part.columns; i++)
                ns_pack_number(&ns_row(part, j)[i], packed++, back);
    }
}

const ns_transfer_ops ns_cheb_transfer = {project, evaluate, visit, pack};
