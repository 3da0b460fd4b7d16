/* Fast solves act along each axis in turn. A slab has whole lines along all but the last; for that
 * one the ranks share out each plane instead. In a serial run both ways are the same array. */
#pragma once

#include "box/box.h"

typedef struct {
    ns_slab_shape shape;
    ns_share own;          /* of the units */
    ns_exchange *exchange; /* NULL in a serial run */
} ns_box_transposition;

/* Sets the layers and the pitches of a shape. Each array has room for some more planes. */
ns_status ns_box_transposition_create(const ns_box_space *box, ns_slab_shape shape,
                                      int spare_planes, ns_box_transposition *transposition);

/* What a rank has of one row, after the transposition. */
typedef struct {
    int first, end;  /* among the row's units */
    ptrdiff_t start; /* where its unit 0 would lie in an array */
} ns_row_part;

/* Rows of `length` units count through all the planes. */
static inline ns_row_part ns_own_part(const ns_box_transposition *transposition, long row,
                                      long length) {
    long units = (long)transposition->shape.units, plane = row * length / units;
    long count = (long)transposition->own.count,
         first = (long)transposition->own.first - (row * length - plane * units);
    return (ns_row_part){(int)(first > 0 ? first : 0),
                         (int)(first + count < length ? first + count : length),
                         (plane * count - first) * (long)transposition->shape.unit};
}

static inline void ns_box_transpose(const ns_box_transposition *transposition, double *from,
                                    double *to, bool back) {
    if (transposition->exchange)
        transposition->exchange->run(transposition->exchange, from, to, back);
}
