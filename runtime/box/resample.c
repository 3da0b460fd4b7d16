/* Samples reach the smoother's grid, and return from it, through quadratic B-splines, so that a1
 * has no kinks. */
#include "box/mollifier.h"

#include <string.h>

void ns_box_set_splines(Mollifier *self, int axis, int stride) {
    const ns_box_space *box = self->box;
    double low = box->space->vertex[axis][0],
           length = box->space->vertex[axis][box->grid.cells[axis]] - low;
    int nodes = self->nodes[axis];
    Spline *spline = self->spline[axis];
    for (int cell = 0; cell < box->grid.cells[axis]; cell++)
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
    for (int x = 0, lane = 0; x < box->grid.cells[0];
         x++, at++, spline += box->kernels->nodes + 2) {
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
        if (++lane == box->lanes) lane = 0, at += (size_t)((samples - 1) * box->lanes);
    }
}

/* Spreads a line over the grid's lines around it, or gathers it from them. */
static void transfer_across(const Mollifier *self, Transfer transfer, int row, ns_index node,
                            double *line) {
    const ns_box_space *box = self->box;
    ns_index cell = ns_row_start(box->grid.cells, row);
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

void ns_box_resample(Mollifier *self, Transfer transfer) {
    const ns_box_space *box = self->box;
    /* Rows deposit on nodes that they share, so only their reading is threaded. */
    if (transfer == INTERPOLATE)
        ns_parallel_for(box->space->team, ns_box_rows(&box->grid),
                        (size_t)box->grid.cells[0] * (size_t)box->kernels->samples,
                        interpolate_rows, self);
    else
        transfer_rows(self, transfer, 0, ns_box_rows(&box->grid));
}
