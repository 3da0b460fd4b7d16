#include "line/layout.h"

/* Below this, starting a second thread costs more than it saves. */
enum { CELLS_TO_SPLIT = 1 << 14, STRIPS = 2, MOST_STRIPS = 8 };

ns_layout ns_layout_of(int cells, int lanes, int halo, bool walled) {
    ns_layout layout = {cells, lanes, 1, walled && cells > 2, .halo = halo};
    if (cells >= CELLS_TO_SPLIT)
        layout.strips = cells >= MOST_STRIPS * CELLS_TO_SPLIT ? MOST_STRIPS : STRIPS;
    int inner = cells - 2 * layout.walls, all_lanes = lanes * layout.strips;
    layout.length = (inner + all_lanes - 1) / all_lanes;
    layout.short_lanes = layout.length * all_lanes - inner;
    layout.rows = layout.length + 2 * layout.walls;
    return layout;
}

int ns_cell_in(const ns_layout *layout, ns_slot slot) {
    int lane = slot.strip * layout->lanes + slot.lane;
    int cell = lane * layout->length - (lane < layout->short_lanes ? lane : layout->short_lanes) +
               slot.row;
    return (cell % layout->cells + layout->cells) % layout->cells;
}

ns_slot ns_slot_of(const ns_layout *layout, int cell) {
    if (layout->walls && cell == 0) return (ns_slot){0};
    if (layout->walls && cell == layout->cells - 1)
        return (ns_slot){layout->strips - 1, layout->rows - 1, layout->lanes - 1};
    int inner = cell - layout->walls, in_short = layout->short_lanes * (layout->length - 1);
    int length = inner < in_short ? layout->length - 1 : layout->length;
    if (inner >= in_short) inner += layout->short_lanes;
    int lane = inner / length;
    return (ns_slot){lane / layout->lanes, inner % length + layout->walls, lane % layout->lanes};
}

bool ns_owns(const ns_layout *layout, ns_slot slot) {
    ns_slot owner = ns_slot_of(layout, ns_cell_in(layout, slot));
    return owner.strip == slot.strip && owner.row == slot.row && owner.lane == slot.lane;
}
