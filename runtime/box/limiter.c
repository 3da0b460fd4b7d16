/* The positivity limiter. It keeps the mass, and treats every axis and direction alike. */
#include "box/box.h"

typedef struct ns_box_limiter {
    const ns_box_space *box;
    double *state;
    double *demand; /* by cell: the share of its neighbours' mass that a negative cell takes */
    double *mass;
    double *before, *after; /* by row */
    double ratio;
    int grids;
    ns_axis_matrix basis[2][NS_AXES]; /* where extremes are measured, and the quadrature points */
} Limiter;

ns_status ns_box_limiter_create(ns_box_space *box) {
    ns_space *space = box->space;
    Limiter *self = box->limiter = NS_NEW(space, Limiter, 1);
    NS_TRY(ns_allocated(space));
    int rows = box->grid.cells[1] * box->grid.cells[2], nodes = box->kernels->nodes + 2;
    self->box = box;
    self->demand = NS_NEW(space, double, rows * box->grid.cells[0]);
    self->mass = NS_NEW(space, double, rows * box->grid.cells[0]);
    self->before = NS_NEW(space, double, rows);
    self->after = NS_NEW(space, double, rows);
    double xi[NS_BOX_MOST_POINTS];
    int count = ns_box_extreme_points(box, xi);
    self->grids = nodes == count || nodes > NS_BOX_MOST_POINTS ? 1 : 2;
    for (int axis = 0; axis < NS_AXES; axis++) {
        ns_box_basis_at(box, count, xi, &self->basis[0][axis]);
        if (self->grids > 1) ns_box_basis_at(box, nodes, box->node, &self->basis[1][axis]);
    }
    return ns_allocated(space);
}

static int number_of(const ns_box_space *box, ns_index cell) {
    return cell.along[0] +
           box->grid.cells[0] * (cell.along[1] + box->grid.cells[1] * cell.along[2]);
}

static double *modes_of(const Limiter *self, int field, ns_index cell) {
    const ns_box_space *box = self->box;
    return self->state + ns_box_offset(box, &box->grid, cell, box->columns) +
           (ptrdiff_t)field * box->modes * box->lanes;
}

typedef struct {
    Limiter *limiter;
    int field;
} Work;

/* The sum of the positive values in the cells across a cell's faces. */
static double sum_around(const Work *work, const double *values, ns_index cell) {
    const ns_box_space *box = work->limiter->box;
    double sum = 0;
    for (int face = 0; face < 2 * box->dimension; face++) {
        int axis = face / 2, cells = box->grid.cells[axis];
        ns_index other = cell;
        other.along[axis] += face % 2 ? 1 : -1;
        if (other.along[axis] < 0 || other.along[axis] == cells) {
            if (box->space->model->field[work->field].walled[axis]) continue;
            other.along[axis] = ns_wrapped(other.along[axis], cells);
        }
        sum += ns_max1(values[number_of(box, other)], 0);
    }
    return sum;
}

#define EACH_CELL_OF_ROWS(box, first, end)                                                         \
    for (int row = (first); row < (end); row++)                                                    \
        for (ns_index cell = ns_row_start((box)->grid.cells, row);                                 \
             cell.along[0] < (box)->grid.cells[0]; cell.along[0]++)

static void weigh(void *context, int first, int end) {
    const Work *work = context;
    Limiter *self = work->limiter;
    EACH_CELL_OF_ROWS(self->box, first, end) {
        double mass = *modes_of(self, work->field, cell) * ns_box_volume(self->box, cell);
        self->mass[number_of(self->box, cell)] = mass;
        self->before[row] = (cell.along[0] ? self->before[row] : 0) + mass;
    }
}

static void ask(void *context, int first, int end) {
    const Work *work = context;
    Limiter *self = work->limiter;
    EACH_CELL_OF_ROWS(self->box, first, end) {
        int own = number_of(self->box, cell);
        double offered = self->mass[own] < 0 ? sum_around(work, self->mass, cell) : 0;
        self->demand[own] = offered > 0 ? ns_min1(1, -self->mass[own] / offered) : 0;
    }
}

static void give(void *context, int first, int end) {
    const Work *work = context;
    Limiter *self = work->limiter;
    EACH_CELL_OF_ROWS(self->box, first, end) {
        double *mean = modes_of(self, work->field, cell);
        *mean = *mean < 0 ? 0 : *mean * ns_max1(0, 1 - sum_around(work, self->demand, cell));
        self->after[row] =
            (cell.along[0] ? self->after[row] : 0) + *mean * ns_box_volume(self->box, cell);
    }
}

static double lowest_value(const Limiter *self, const double *modes) {
    double values[NS_BOX_MOST_VALUES], lowest = 0;
    for (int n = 0; n < self->grids; n++) {
        int side = self->basis[n][0].rows,
            count = side * side * (self->box->dimension > 2 ? side : 1);
        ns_box_cell_values(self->box, modes, self->basis[n], values);
        for (int q = 0; q < count; q++) lowest = ns_min1(values[q], lowest);
    }
    return lowest;
}

/* Zhang and Shu's scaling towards the mean, with a margin for rounding. */
static void flatten(void *context, int first, int end) {
    const Work *work = context;
    const Limiter *self = work->limiter;
    ptrdiff_t lanes = self->box->lanes;
    EACH_CELL_OF_ROWS(self->box, first, end) {
        double *modes = modes_of(self, work->field, cell), mean = *modes *= self->ratio, swing = 0;
        for (int m = 1; m < self->box->modes; m++) swing += fabs(modes[m * lanes]);
        if (swing <= mean * (1 - 1e-14)) continue;
        double lowest = mean > 1e-280 ? lowest_value(self, modes) : -HUGE_VAL;
        double scale = (1 - 1e-13) * mean / (mean - lowest);
        for (int m = 1; m < self->box->modes; m++) modes[m * lanes] *= scale;
    }
}

/* A negative mean is made up by the cells around it, and what they lack by all the others. */
void ns_box_limit(ns_space *space, double *state) {
    const ns_box_space *box = space->self;
    Limiter *self = box->limiter;
    int rows = box->grid.cells[1] * box->grid.cells[2];
    size_t cost = (size_t)box->grid.cells[0] * 16;
    self->state = state;
    for (int f = 0; f < space->model->fields; f++) {
        if (space->model->field[f].constrained) continue;
        Work work = {self, f};
        ns_box_share(box, rows, cost, weigh, &work);
        ns_box_share(box, rows, cost, ask, &work);
        ns_box_share(box, rows, cost, give, &work);
        double before = 0, after = 0;
        for (int row = 0; row < rows; row++) before += self->before[row], after += self->after[row];
        self->ratio = after > 0 && before > 0 ? before / after : 1;
        ns_box_share(box, rows, cost, flatten, &work);
    }
}
