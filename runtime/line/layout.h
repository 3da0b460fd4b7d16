/* Where each cell of a line lives; nullstep/line.h has the picture.
 *
 * Lanes differ in length by at most one cell, the short ones first. With walls, the two end cells
 * belong to no lane: they sit just before the first lane and just after the last. */
#pragma once

#include "space/space.h"

typedef struct {
    int cells, lanes, strips;
    int walls;  /* 1 if the end cells are set apart */
    int length; /* of a long lane */
    int short_lanes;
    int rows, halo; /* rows that kernels compute, and those stored beyond each end */
} ns_layout;

/* `lane` counts within the strip. */
typedef struct {
    int strip, row, lane;
} ns_slot;

ns_layout ns_layout_of(int cells, int lanes, int halo, bool walled);
/* The cell that a slot holds or repeats. */
int ns_cell_in(const ns_layout *layout, ns_slot slot);
/* The slot that owns a cell. */
ns_slot ns_slot_of(const ns_layout *layout, int cell);
bool ns_owns(const ns_layout *layout, ns_slot slot);

/* The position of a slot's first column in an array with halo rows; columns are `lanes` apart. */
static inline size_t ns_offset(const ns_layout *layout, ns_slot slot, int columns) {
    size_t row = (size_t)slot.strip * (size_t)(layout->rows + 2 * layout->halo) +
                 (size_t)(layout->halo + slot.row);
    return row * (size_t)(columns * layout->lanes) + (size_t)slot.lane;
}

static inline size_t ns_array_size(const ns_layout *layout, int columns) {
    return ns_offset(layout, (ns_slot){layout->strips, -layout->halo, 0}, columns);
}
