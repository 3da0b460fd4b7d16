/* Between two points, blends the quartics through the five points around each. The result has three
 * continuous derivatives and order five, on any spacing, and a bad sample spoils only its
 * neighbourhood. */
#include "io/grid.h"

#include <string.h>

enum { SPAN = 5, STENCIL = SPAN + 1 };
static const double misplaced = 0.05; /* of a spacing, as by a coordinate with few digits */

typedef struct {
    int count;
    size_t index[STENCIL];
    double weight[STENCIL];
} Stencil;

static void find_periods(ns_grid *grid, const ns_box *domain) {
    const ns_model *model = grid->model;
    for (int axis = 0; axis < model->dimension; axis++) {
        const double *along = grid->along[axis];
        size_t last = grid->count[axis] - 1;
        double length = domain->high[axis] - domain->low[axis];
        double seam = length - (along[last] - along[0]);
        double rounding = last ? misplaced * (along[last] - along[last - 1]) : 0;
        bool periodic = seam >= -rounding;
        for (int f = 0; f < model->fields; f++) periodic &= !model->field[f].walled[axis];
        grid->period[axis] = periodic ? length : 0;
        /* Samples at both ends need nothing from across the seam, where the data may jump. */
        grid->wraps[axis] = periodic && seam > rounding;
    }
}

void ns_grid_prepare(ns_grid *grid, const ns_box *domain) {
    find_periods(grid, domain);
    for (int f = 0; f < grid->model->fields; f++) {
        bool negative = false;
        for (size_t point = 0; point < grid->points; point++)
            negative |= !(grid->value[(size_t)f * grid->points + point] >= 0);
        grid->not_negative[f] = !ns_on_any_rank(grid->team, negative);
    }
}

static void add_polynomial(Stencil *stencil, const double *node, int first, int count, double x,
                           double share) {
    for (int i = first; i < first + count; i++) {
        double weight = share;
        for (int j = first; j < first + count; j++)
            if (j != i) weight *= (x - node[j]) / (node[i] - node[j]);
        stencil->weight[i] += weight;
    }
}

static Stencil stencil_at(const ns_grid *grid, int axis, double x) {
    const double *along = grid->along[axis];
    ptrdiff_t count = (ptrdiff_t)grid->count[axis];
    double period = grid->period[axis];
    if (count == 1) return (Stencil){1, {0}, {1}};
    if (period > 0) {
        double start = grid->wraps[axis] ? along[0] : (along[0] + along[count - 1] - period) / 2;
        if (x < start || x > start + period) x -= period * floor((x - start) / period);
    }
    ptrdiff_t left = (ptrdiff_t)ns_nearest_index(along, (size_t)count, x);
    left -= x < along[left];
    ptrdiff_t first = left - SPAN / 2;
    Stencil stencil = {STENCIL};
    if (!grid->wraps[axis] && (first < 0 || first + STENCIL > count)) {
        stencil.count = count < SPAN ? (int)count : SPAN;
        first = first < 0 ? 0 : count - stencil.count;
    }
    double node[STENCIL] = {0};
    for (int i = 0; i < stencil.count; i++) {
        ptrdiff_t index = ((first + i) % count + count) % count,
                  turns = (first + i - index) / count;
        stencil.index[i] = (size_t)index;
        node[i] = along[index] + (double)turns * period;
    }
    if (stencil.count < STENCIL) {
        add_polynomial(&stencil, node, 0, stencil.count, x, 1);
        return stencil;
    }
    double s = (x - node[SPAN / 2]) / (node[SPAN / 2 + 1] - node[SPAN / 2]);
    double share = s * s * s * (10 + s * (6 * s - 15));
    add_polynomial(&stencil, node, 0, SPAN, x, 1 - share);
    add_polynomial(&stencil, node, 1, SPAN, x, share);
    return stencil;
}

static void want_around(ns_grid *grid, double x) {
    Stencil stencil = stencil_at(grid, grid->model->dimension - 1, x);
    for (int i = 0; i < stencil.count; i++) grid->place[stencil.index[i]] = 0;
}

void ns_grid_want_planes(ns_grid *grid, const ns_box *domain) {
    int last = grid->model->dimension - 1;
    if (!grid->reader) {
        memset(grid->place, 0, grid->count[last] * sizeof *grid->place);
        return;
    }
    find_periods(grid, domain);
    const ns_space *space = grid->reader;
    double low = space->vertex[last][space->own.first.along[last]],
           high = space->vertex[last][space->own.end.along[last]];
    want_around(grid, low), want_around(grid, high);
    for (size_t plane = 0; plane < grid->count[last]; plane++) {
        double x = grid->along[last][plane], period = grid->period[last];
        if (period > 0) x -= period * floor((x - low) / period);
        if (x >= low && x <= high) want_around(grid, x);
    }
}

void ns_grid_interpolate(void *context, const double *x, double *values) {
    const ns_grid *grid = context;
    Stencil on[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++)
        on[axis] = stencil_at(grid, axis, axis < grid->model->dimension ? x[axis] : 0);
    Stencil *across = &on[grid->model->dimension - 1];
    for (int i = 0; i < across->count; i++) {
        ptrdiff_t place = grid->place[across->index[i]];
        across->index[i] = place < 0 ? 0 : (size_t)place;
        if (place < 0) across->weight[i] = 0;
    }
    for (int f = 0; f < grid->model->fields; f++) {
        double sum = 0;
        for (int k = 0; k < on[2].count && grid->points; k++)
            for (int j = 0; j < on[1].count; j++) {
                const double *row =
                    grid->value + (size_t)f * grid->points +
                    (on[2].index[k] * grid->count[1] + on[1].index[j]) * grid->count[0];
                for (int i = 0; i < on[0].count; i++)
                    sum +=
                        on[2].weight[k] * on[1].weight[j] * on[0].weight[i] * row[on[0].index[i]];
            }
        /* A density must not undershoot beside a front. */
        values[f] = grid->not_negative[f] && sum < 0 ? 0 : sum;
    }
}
