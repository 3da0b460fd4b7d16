/* Copies and constants in the arrays of the box. */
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

void ns_box_add_constant(const ns_box_space *box, double *field, double constant) {
    ptrdiff_t lanes = box->lanes;
    for (int block = 0; block < box->grid.blocks; block++, field += box->modes * lanes)
        for (int lane = ns_box_live_lanes(box, &box->grid, block); lane-- > 0;)
            field[lane] += constant;
}
