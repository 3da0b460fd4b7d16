/* Zhang and Shu's limiter. It keeps the mass, and treats every axis and direction alike. */
#include "box/box.h"

/* A finer quadrature would cost too much to check. */
enum { MOST_NODES = 14 };

typedef struct ns_box_limiter {
    const ns_box_space *box;
    double *state; /* with the field, the present task */
    int field;
    double *demand; /* by cell: the share of its neighbours' mass that a negative cell takes */
    double *mass;
    ns_exchange *halo; /* of those two, on a slab */
    ptrdiff_t plane;   /* its cells */
    double ratio;
    int rules;
    ns_rule rule[2]; /* where extremes are measured, and the quadrature points */
} Limiter;

static double *modes_of(const Limiter *self, ns_index cell) {
    const ns_box_space *box = self->box;
    return self->state + ns_box_offset(box, &box->grid, cell, box->columns) +
           (ptrdiff_t)self->field * box->modes * box->lanes;
}

/* The sum of the positive values in the cells across a cell's faces. */
static double sum_around(const Limiter *self, const double *values, ns_index cell) {
    const ns_box_space *box = self->box;
    double sum = 0;
    for (int face = 0; face < 2 * box->dimension; face++) {
        int axis = face / 2, cells = box->space->options.cells[axis];
        ns_index other = cell;
        other.along[axis] += face % 2 ? 1 : -1;
        int place = box->space->own.first.along[axis] + other.along[axis];
        if (place < 0 || place == cells) {
            if (box->space->model->field[self->field].walled[axis]) continue;
            if (!self->halo || axis < box->dimension - 1)
                other.along[axis] = ns_wrapped(place, cells);
        }
        sum += ns_max1(values[ns_box_number(box, other)], 0);
    }
    return sum;
}

static void weigh(void *context, size_t first, size_t end, double *total) {
    Limiter *self = context;
    *total = 0;
    NS_EACH_CELL_OF_ROWS(self->box, (int)first, (int)end) {
        double mass = *modes_of(self, cell) * ns_box_volume(self->box, cell);
        self->mass[ns_box_number(self->box, cell)] = mass;
        *total += mass;
    }
}

static void ask(void *context, int first, int end) {
    Limiter *self = context;
    NS_EACH_CELL_OF_ROWS(self->box, first, end) {
        ptrdiff_t own = ns_box_number(self->box, cell);
        double offered = self->mass[own] < 0 ? sum_around(self, self->mass, cell) : 0;
        self->demand[own] = offered > 0 ? ns_min1(1, -self->mass[own] / offered) : 0;
    }
}

static void give(void *context, size_t first, size_t end, double *total) {
    Limiter *self = context;
    *total = 0;
    NS_EACH_CELL_OF_ROWS(self->box, (int)first, (int)end) {
        double *mean = modes_of(self, cell);
        *mean = *mean < 0 ? 0 : *mean * ns_max1(0, 1 - sum_around(self, self->demand, cell));
        *total += *mean * ns_box_volume(self->box, cell);
    }
}

/* Most cells pass on the sum of their modes, which bounds the dip. */
static void flatten(void *context, int first, int end) {
    const Limiter *self = context;
    const double rounding = 1e-14;
    ptrdiff_t lanes = self->box->lanes;
    NS_EACH_CELL_OF_ROWS(self->box, first, end) {
        double *modes = modes_of(self, cell), mean = *modes *= self->ratio, swing = 0;
        for (int m = 1; m < self->box->modes; m++) swing += fabs(modes[m * lanes]);
        if (swing <= mean * (1 - rounding)) continue;
        double lowest = 0;
        for (int n = 0; n < self->rules && mean > NS_NEGLIGIBLE; n++)
            lowest = ns_min1(ns_lowest_value(&self->box->piecewise, modes, &self->rule[n]), lowest);
        double scale = mean > NS_NEGLIGIBLE ? ns_limiter_scale(mean, lowest - mean) : 0;
        for (int m = 1; m < self->box->modes; m++) modes[m * lanes] *= scale;
    }
}

static void share(const Limiter *self, double *values) {
    if (self->halo) self->halo->run(self->halo, values - self->plane, values - self->plane, false);
}

/* A negative mean is made up by the cells around it, and what they lack by all the others. */
static void limit(ns_space *space, double *state) {
    const ns_box_space *box = space->self;
    Limiter *self = box->limiter;
    int rows = ns_box_rows(&box->grid);
    size_t cost = (size_t)box->grid.cells[0] * 16;
    self->state = state;
    for (int f = 0; f < space->model->fields; f++) {
        if (space->model->field[f].constrained) continue;
        self->field = f;
        ns_reduction mass = {1, 0, (size_t)rows, (double)cost};
        double before = 0, after = 0;
        ns_reduce(space->team, mass, weigh, self, &before);
        share(self, self->mass);
        ns_parallel_for(space->team, rows, cost, ask, self);
        share(self, self->demand);
        ns_reduce(space->team, mass, give, self, &after);
        self->ratio = after > 0 && before > 0 ? before / after : 1;
        ns_parallel_for(box->space->team, rows, cost, flatten, self);
    }
}

ns_status ns_box_limiter_create(ns_box_space *box) {
    ns_space *space = box->space;
    Limiter *self = box->limiter = NS_NEW(space->arena, Limiter, 1);
    NS_TRY(ns_allocated(space->arena));
    int nodes = box->kernels->nodes, measured = box->piecewise.norm_points;
    self->box = box;
    space->limit = limit;
    int last = box->dimension - 1;
    self->plane = (ptrdiff_t)box->grid.cells[0] * ns_box_rows(&box->grid) / box->grid.cells[last];
    ptrdiff_t size = (box->grid.cells[last] + 2) * self->plane;
    double *room = NS_NEW(space->arena, double, 2 * size);
    NS_TRY(ns_allocated(space->arena));
    self->demand = room + self->plane, self->mass = self->demand + size;
    if (box->grid.is_slab)
        self->halo = space->team.ranks->halo(space->team.ranks, space->arena,
                                             space->options.cells[last], (int)self->plane, 1);
    self->rules = nodes == measured || nodes > MOST_NODES ? 1 : 2;
    for (int n = 0; n < self->rules; n++)
        self->rule[n] = ns_gauss_with_ends(&box->piecewise, n ? nodes : measured);
    return ns_allocated(space->arena);
}
