/* Friedrichs' radial mollifier, on an even grid whose spacing follows the bump's radius rather
 * than the mesh. Its nodes are the centres of equal boxes. Samples reach it, and return from it,
 * through quadratic B-splines, so that a1 has no kinks. */
#include "box/box.h"

#include <string.h>

enum { SPLINE = 3, FEWEST_NODES = 4 };

/* How one coordinate of a sample lies on the grid. */
typedef struct {
    int node[SPLINE]; /* as offsets; the middle one is the nearest */
    double weight[SPLINE];
} Spline;

typedef struct ns_box_mollifier {
    const ns_box_space *box;
    const ns_field *field;
    ns_smoothing smoothing;
    int capacity[NS_AXES], nodes[NS_AXES], taps[NS_AXES], reach[NS_AXES];
    Spline *spline[NS_AXES]; /* [cell][node of the cell] */
    double *bump;            /* [z][y][x], from -taps to taps */
    double *grid, *smoothed, *volume;
    /* The present task. */
    const double *in;
    double *out;
} Mollifier;

typedef enum { DEPOSIT, DEPOSIT_MAXIMA, INTERPOLATE } Transfer;

/* A tuned mollifier must follow the bump into its tails. An envelope only has to be smooth. */
static int nodes_in_radius(const Mollifier *self) {
    bool plane = self->box->dimension == 2;
    if (self->field->form == NS_A1_ENVELOPE) return plane ? 8 : 4;
    return plane ? 32 : 6;
}

/* On a coarse mesh, more nodes than samples of c would cost more than the step. */
static int plane_nodes(int cells) { return (int)fmin(cells + 320, fmax(4 * cells, 256)); }

static size_t size_of(const int *count) { return (size_t)count[0] * (size_t)(count[1] * count[2]); }

static ns_status create(ns_box_space *box, int field) {
    ns_space *space = box->space;
    Mollifier *self = box->mollifier[field] = NS_NEW(space->arena, Mollifier, 1);
    NS_TRY(ns_allocated(space->arena));
    self->box = box;
    self->field = &space->model->field[field];
    for (int axis = 0; axis < NS_AXES; axis++) {
        int cells = space->options.cells[axis];
        self->capacity[axis] = axis >= box->dimension ? 1
                               : box->dimension == 2  ? plane_nodes(cells)
                                                      : cells + 32;
        self->spline[axis] = NS_NEW(space->arena, Spline, cells * (box->kernels->nodes + 2));
    }
    self->bump = NS_NEW(space->arena, double, pow(2 * nodes_in_radius(self) + 3, box->dimension));
    self->grid = NS_NEW(space->arena, double, size_of(self->capacity));
    self->smoothed = NS_NEW(space->arena, double, size_of(self->capacity));
    self->volume = NS_NEW(space->arena, double, size_of(self->capacity));
    return ns_allocated(space->arena);
}

static void set_splines(Mollifier *self, int axis, int stride) {
    const ns_box_space *box = self->box;
    double low = box->space->vertex[axis][0],
           length = box->space->vertex[axis][box->space->options.cells[axis]] - low;
    int nodes = self->nodes[axis];
    Spline *spline = self->spline[axis];
    for (int cell = 0; cell < box->space->options.cells[axis]; cell++)
        for (int q = 0; q < box->kernels->nodes + 2; q++, spline++) {
            double place =
                (ns_position(box->space, axis, cell, box->node[q]) - low) / length * nodes;
            int nearest = (int)fmin(place, nodes - 1);
            double s = place - nearest;
            *spline = (Spline){.weight = {(1 - s) * (1 - s) / 2, 0.5 + s * (1 - s), s * s / 2}};
            for (int n = 0; n < SPLINE; n++) {
                int node = nearest + n - 1;
                bool outside = self->field->walled[axis] && (node < 0 || node == nodes);
                int wrapped = node < 0 ? nodes - 1 : node == nodes ? 0 : node;
                spline->node[n] = stride * (outside ? nearest : wrapped);
            }
        }
}

/* One line of the grid serves all of a row's samples that share their y and z. */
static void transfer_line(const Mollifier *self, Transfer transfer, int row, int sample,
                          double *line) {
    const ns_box_space *box = self->box;
    int samples = box->kernels->samples, node = box->sample_node[sample].along[0];
    size_t at = ns_box_offset(box, &box->grid, ns_row_start(box->grid.cells, row), samples) +
                (size_t)(sample * box->lanes);
    const Spline *spline = self->spline[0] + node;
    for (int x = 0; x < box->grid.cells[0]; x++, spline += box->kernels->nodes + 2) {
        if (transfer == INTERPOLATE) {
            self->out[at] = 0;
            for (int n = 0; n < SPLINE; n++)
                self->out[at] += spline->weight[n] * line[spline->node[n]];
        } else if (transfer == DEPOSIT_MAXIMA) {
            line[spline->node[1]] = ns_max1(self->in[at], line[spline->node[1]]);
        } else {
            double mass = box->share[node] * ns_width(box->space, 0, x) *
                          (self->in ? ns_max1(self->in[at], 0) : 1);
            for (int n = 0; n < SPLINE; n++) line[spline->node[n]] += spline->weight[n] * mass;
        }
        ns_box_next_slot(&at, (size_t)box->lanes, (size_t)samples * (size_t)box->lanes);
    }
}

/* Spreads a line over the grid's lines around it, or gathers it from them. */
static void transfer_across(const Mollifier *self, Transfer transfer, int row, ns_index node,
                            double *line) {
    const ns_box_space *box = self->box;
    ns_index cell = ns_box_in_mesh(box, &box->grid, ns_row_start(box->grid.cells, row));
    const Spline *spline[NS_AXES];
    double share = ns_cell_volume(box->space, cell) / ns_width(box->space, 0, 0);
    for (int axis = 1; axis < NS_AXES; axis++) {
        spline[axis] =
            &self->spline[axis][cell.along[axis] * (box->kernels->nodes + 2) + node.along[axis]];
        if (axis < box->dimension) share *= box->share[node.along[axis]];
    }
    for (int n = 0; n < (box->dimension > 2 ? SPLINE * SPLINE : SPLINE); n++) {
        int j = n % SPLINE, k = box->dimension > 2 ? n / SPLINE : 1;
        double weight = spline[1]->weight[j] * (box->dimension > 2 ? spline[2]->weight[k] : 1);
        ptrdiff_t start = spline[1]->node[j] + spline[2]->node[k];
        double *grid = self->grid + start;
        const double *smoothed = self->smoothed + start;
        if (transfer == INTERPOLATE)
            for (int i = 0; i < self->nodes[0]; i++) line[i] += weight * smoothed[i];
        else if (transfer == DEPOSIT)
            for (int i = 0; i < self->nodes[0]; i++) grid[i] += share * weight * line[i];
        else if (j == 1 && k == 1)
            for (int i = 0; i < self->nodes[0]; i++) grid[i] = ns_max1(line[i], grid[i]);
    }
}

static void transfer_rows(const Mollifier *self, Transfer transfer, int first, int end) {
    const ns_box_space *box = self->box;
    double line[self->nodes[0]];
    for (int row = first; row < end; row++)
        for (int sample = 0; sample < box->kernels->samples;) {
            ns_index node = box->sample_node[sample];
            memset(line, 0, sizeof line);
            if (transfer == INTERPOLATE) transfer_across(self, transfer, row, node, line);
            do transfer_line(self, transfer, row, sample++, line);
            while (sample < box->kernels->samples &&
                   box->sample_node[sample].along[1] == node.along[1] &&
                   box->sample_node[sample].along[2] == node.along[2]);
            if (transfer != INTERPOLATE) transfer_across(self, transfer, row, node, line);
        }
}

static void interpolate_rows(void *context, int first, int end) {
    transfer_rows(context, INTERPOLATE, first, end);
}

/* Adds `in` to `grid`, or sets `out` from `smoothed`. A NULL `in` is 1. */
static void resample(Mollifier *self, Transfer transfer) {
    const ns_box_space *box = self->box;
    /* Rows deposit on nodes that they share, so only their reading is threaded. */
    if (transfer == INTERPOLATE)
        ns_parallel_for(box->space->team, ns_box_rows(&box->grid),
                        (size_t)box->grid.cells[0] * (size_t)box->kernels->samples,
                        interpolate_rows, self);
    else
        transfer_rows(self, transfer, 0, ns_box_rows(&box->grid));
}

/* Row (y, z) + offset of the grid, with `margin` nodes beyond either end. False past a wall. */
static bool fetch_row(const Mollifier *self, int row, ns_index offset, int margin, double *line) {
    ns_index place = ns_row_start(self->nodes, row);
    for (int axis = 1; axis < NS_AXES; axis++) {
        int index = place.along[axis] + offset.along[axis];
        place.along[axis] = ns_wrapped(index, self->nodes[axis]);
        if (place.along[axis] != index && self->field->walled[axis]) return false;
    }
    int count = self->nodes[0];
    const double *from =
        self->grid + (ptrdiff_t)count * (place.along[1] + self->nodes[1] * place.along[2]);
    memcpy(line, from, (size_t)count * sizeof *line);
    ns_fill_margins(line, count, self->field->walled[0] ? 0 : count, margin);
    return true;
}

/* The lines on either side in y meet the same line of the bump, so they are added first. */
static void convolve_rows(void *context, int first, int end) {
    const Mollifier *self = context;
    const int *taps = self->taps, count = self->nodes[0], length = count + 2 * taps[0] + NS_BLOCK;
    int span[NS_AXES] = {1, taps[1] + 1, 2 * taps[2] + 1};
    double pair[length], other[length], sum[length];
    for (int row = first; row < end; row++) {
        memset(sum, 0, sizeof sum);
        NS_EACH_INDEX (place, span) {
            int j = place.along[1], k = place.along[2] - taps[2];
            ptrdiff_t line = taps[1] + j + (2 * taps[1] + 1) * place.along[2];
            const double *bump = self->bump + line * (2 * taps[0] + 1) + taps[0];
            if (*bump == 0) continue;
            memset(pair, 0, sizeof pair);
            fetch_row(self, row, (ns_index){{0, j, k}}, taps[0], pair + taps[0]);
            if (j && fetch_row(self, row, (ns_index){{0, -j, k}}, taps[0], other + taps[0]))
                for (int i = 0; i < length - NS_BLOCK; i++) pair[i] += other[i];
            ns_add_convolution(bump, taps[0], pair + taps[0], count, sum);
        }
        memcpy(self->smoothed + (ptrdiff_t)row * count, sum, (size_t)count * sizeof *sum);
    }
}

/* The running maximum over a box, one axis at a time. */
static void widen_maxima(Mollifier *self) {
    int count = self->nodes[0];
    for (int axis = 0; axis < self->box->dimension; axis++) {
        int reach = self->reach[axis], margin = axis ? 0 : reach;
        double padded[count + 2 * margin], *line = padded + margin;
        memset(self->smoothed, 0, size_of(self->nodes) * sizeof(double));
        for (int row = 0; row < self->nodes[1] * self->nodes[2]; row++)
            for (int shift = -reach; shift <= reach; shift++) {
                ns_index offset = {{0}};
                offset.along[axis] = shift;
                if (!fetch_row(self, row, offset, margin, line)) continue;
                ns_raise_to(line + offset.along[0], count, self->smoothed + (ptrdiff_t)row * count);
            }
        memcpy(self->grid, self->smoothed, size_of(self->nodes) * sizeof(double));
    }
}

/* A NULL c is 1. */
static void convolve(Mollifier *self, const double *c) {
    const ns_box_space *box = self->box;
    bool maxima = self->smoothing.reach > 0;
    size_t size = size_of(self->nodes);
    self->in = c;
    for (size_t i = 0; i < size; i++) self->grid[i] = maxima && !c;
    if (c || !maxima) resample(self, maxima ? DEPOSIT_MAXIMA : DEPOSIT);
    /* Every rank has the whole grid, which is far coarser than the mesh. */
    ns_ranks *ranks = box->space->team.ranks;
    if (ranks) ranks->reduce(ranks, maxima ? 0 : (int)size, maxima ? (int)size : 0, self->grid);
    if (c && maxima) widen_maxima(self);
    ns_parallel_for(box->space->team, self->nodes[1] * self->nodes[2], (size_t)self->nodes[0] * 32,
                    convolve_rows, self);
}

/* Dividing by the convolved volume gives the bump unit mass, also beside a wall. */
static void set_bump(Mollifier *self, ns_smoothing smoothing) {
    const ns_box_space *box = self->box;
    double step[NS_AXES] = {0};
    int span[NS_AXES] = {1, 1, 1};
    self->smoothing = smoothing;
    self->nodes[2] = 1;
    for (int axis = 0, stride = 1; axis < box->dimension; stride *= self->nodes[axis++]) {
        double length = ns_side(box->space, axis);
        double wanted = fmax(ceil(nodes_in_radius(self) * length / smoothing.radius), FEWEST_NODES);
        self->nodes[axis] = (int)fmin(wanted, self->capacity[axis]);
        set_splines(self, axis, stride);
        double spacing = length / self->nodes[axis];
        double radius = fmin(ns_narrowed_radius(box->dimension, smoothing.radius / spacing),
                             nodes_in_radius(self) + 1);
        step[axis] = 1 / radius;
        self->taps[axis] = (int)radius;
        self->reach[axis] = (int)fmin(smoothing.reach / spacing + 1, self->nodes[axis]);
        span[axis] = 2 * self->taps[axis] + 1;
    }
    double *bump = self->bump;
    NS_EACH_INDEX (place, span) {
        double square = 0;
        for (int axis = 0; axis < NS_AXES; axis++)
            square += pow((place.along[axis] - self->taps[axis]) * step[axis], 2);
        *bump++ = ns_bump(square);
    }
    convolve(self, NULL);
    for (size_t i = 0; i < size_of(self->nodes); i++)
        self->volume[i] = self->smoothed[i] > 0 ? 1 / self->smoothed[i] : 0;
}

ns_status ns_box_mollify(ns_space *space, int field, ns_smoothing smoothing, const double *c,
                         double *out) {
    ns_box_space *box = space->self;
    if (!box->mollifier[field]) NS_TRY(create(box, field));
    Mollifier *self = box->mollifier[field];
    if (self->smoothing.radius != smoothing.radius) set_bump(self, smoothing);
    convolve(self, c);
    for (size_t i = 0; i < size_of(self->nodes); i++) self->smoothed[i] *= self->volume[i];
    self->out = out;
    resample(self, INTERPOLATE);
    return NS_OK;
}
