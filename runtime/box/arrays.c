/* Copies and sums over the arrays of the box. */
#include "box/box.h"

#include <string.h>

typedef struct {
    const double *from;
    double *to;
    ptrdiff_t from_stride, to_stride;
    size_t bytes;
} Copy;

static void copy_blocks(void *context, int first, int end) {
    const Copy *copy = context;
    for (int block = first; block < end; block++) {
        double *to = copy->to + block * copy->to_stride;
        if (copy->from)
            memcpy(to, copy->from + block * copy->from_stride, copy->bytes);
        else
            memset(to, 0, copy->bytes);
    }
}

void ns_box_copy(const ns_box_space *box, const double *from, int from_columns, double *to,
                 int to_columns) {
    ptrdiff_t lanes = box->lanes;
    size_t count = (size_t)(box->modes * lanes);
    Copy copy = {from, to, from_columns * lanes, to_columns * lanes, count * sizeof *to};
    if (from != to) ns_parallel_for(box->space->team, box->grid.blocks, count, copy_blocks, &copy);
}

typedef struct {
    const ns_box_space *box;
    const double *values;
} Survey;

static void add_rows(void *context, size_t first, size_t end, double *out) {
    const Survey *survey = context;
    const ns_box_space *box = survey->box;
    ptrdiff_t lanes = box->lanes, blocks = box->grid.count[0];
    long double total = 0;
    for (int row = (int)first; row < (int)end; row++) {
        const double *mean = survey->values + row * blocks * box->modes * lanes;
        const double *width = box->grid.geometry[0] + NS_BOX_WIDTH * lanes;
        double sum = 0;
        for (ptrdiff_t block = 0; block < blocks; block++) {
#pragma omp simd reduction(+ : sum)
            for (ptrdiff_t lane = 0; lane < lanes; lane++) sum += width[lane] * mean[lane];
            mean += box->modes * lanes, width += NS_BOX_GEOMETRY * lanes;
        }
        ns_index start = ns_row_start(box->grid.cells, row);
        total +=
            sum * ns_width(box->space, 1, start.along[1]) * ns_width(box->space, 2, start.along[2]);
    }
    *out = (double)total;
}

double ns_box_mean(const ns_box_space *box, const double *field) {
    double integral = 0;
    ns_reduction what = {1, 0, (size_t)ns_box_rows(&box->grid), box->grid.cells[0]};
    ns_reduce(box->space->team, what, add_rows, &(Survey){box, field}, &integral);
    return integral / ns_volume(box->space);
}

void ns_box_add_constant(const ns_box_space *box, double *field, double constant) {
    ptrdiff_t lanes = box->lanes;
    for (int block = 0; block < box->grid.blocks; block++, field += box->modes * lanes)
        for (int lane = ns_box_live_lanes(box, &box->grid, block); lane-- > 0;)
            field[lane] += constant;
}
