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
    if (from != to) ns_box_share(box, box->grid.blocks, count, copy_blocks, &copy);
}

/* Each row is surveyed on its own, so that no sum depends on the threads. */
typedef struct {
    const ns_box_space *box;
    const double *values;
} Survey;

static void weigh_rows(void *context, int first, int end) {
    const Survey *survey = context;
    const ns_box_space *box = survey->box;
    ptrdiff_t lanes = box->lanes, blocks = box->grid.count[0];
    for (int row = first; row < end; row++) {
        const double *mean = survey->values + row * blocks * box->modes * lanes;
        const double *width = box->grid.geometry[0] + NS_BOX_WIDTH * lanes;
        double sum = 0;
        for (ptrdiff_t block = 0; block < blocks; block++) {
#pragma omp simd reduction(+ : sum)
            for (ptrdiff_t lane = 0; lane < lanes; lane++) sum += width[lane] * mean[lane];
            mean += box->modes * lanes, width += NS_BOX_GEOMETRY * lanes;
        }
        box->by_row[row].low = sum;
    }
}

double ns_box_mean(const ns_box_space *box, const double *field) {
    ns_box_share(box, ns_box_rows(&box->grid), (size_t)box->grid.cells[0], weigh_rows,
                 &(Survey){box, field});
    long double sum = 0;
    for (int row = 0; row < ns_box_rows(&box->grid); row++) {
        ns_index start = ns_row_start(box->grid.cells, row);
        sum += box->by_row[row].low * ns_box_width(box, 1, start.along[1]) *
               ns_box_width(box, 2, start.along[2]);
    }
    return (double)sum / box->volume;
}

void ns_box_add_constant(const ns_box_space *box, double *field, double constant) {
    ptrdiff_t lanes = box->lanes;
    for (int block = 0; block < box->grid.blocks; block++, field += box->modes * lanes)
        for (int lane = ns_box_live_lanes(box, &box->grid, block); lane-- > 0;)
            field[lane] += constant;
}

static void range_of_rows(void *context, int first, int end) {
    const Survey *survey = context;
    const ns_box_space *box = survey->box;
    ptrdiff_t lanes = box->lanes, length = box->kernels->samples * lanes;
    for (int row = first; row < end; row++) {
        double low = HUGE_VAL, high = -HUGE_VAL;
        for (int block = row * box->grid.count[0]; block < (row + 1) * box->grid.count[0];
             block++) {
            const double *values = survey->values + block * length;
            ptrdiff_t live = ns_box_live_lanes(box, &box->grid, block);
            ptrdiff_t run = live == lanes ? length : live;
            for (ptrdiff_t start = 0; start < length; start += live == lanes ? length : lanes) {
#pragma omp simd reduction(min : low) reduction(max : high)
                for (ptrdiff_t i = start; i < start + run; i++)
                    low = ns_min1(values[i], low), high = ns_max1(values[i], high);
            }
        }
        box->by_row[row] = (ns_range){low, high};
    }
}

ns_range ns_box_sample_range(const ns_box_space *box, const double *samples) {
    ns_box_share(box, ns_box_rows(&box->grid),
                 (size_t)box->grid.cells[0] * (size_t)box->kernels->samples, range_of_rows,
                 &(Survey){box, samples});
    ns_range range = *box->by_row;
    for (int row = 1; row < ns_box_rows(&box->grid); row++)
        range = (ns_range){fmin(range.low, box->by_row[row].low),
                           fmax(range.high, box->by_row[row].high)};
    return range;
}
