/* A cut as thick as the operator's reach parts a block of cells in two, and comes after both. The
 * mesh tells where to cut. METIS would find out from the matrix, but it takes over SIGTERM while it
 * runs, and reseeds rand. */
#include "box/dissection.h"

typedef struct {
    int first[NS_AXES], count[NS_AXES];
    bool wraps[NS_AXES];
} Block;

static int64_t *list_rows(const ns_box_operator *op, Block block, int64_t *order) {
    NS_EACH_INDEX (offset, block.count) {
        ns_index cell;
        for (int axis = 0; axis < NS_AXES; axis++)
            cell.along[axis] = block.first[axis] + offset.along[axis];
        for (int m = 0; m < op->columns; m++)
            *order++ = ns_box_number(op->box, cell) * op->columns + m;
    }
    return order;
}

/* That of the smallest cut; -1 if none can be cut. */
static int axis_to_cut(const ns_box_operator *op, Block block) {
    int best = -1;
    double longest = 0;
    for (int axis = 0; axis < NS_AXES; axis++) {
        int reach = op->system->reach[axis];
        double length = block.count[axis] / fmax(reach, 0.5) / (1 + block.wraps[axis]);
        if (block.count[axis] >= reach + 2 && length > longest) best = axis, longest = length;
    }
    return best;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level halves the block. */
static int64_t *dissect(const ns_box_operator *op, Block block, int64_t *order) {
    int axis = axis_to_cut(op, block);
    if (axis < 0) return list_rows(op, block, order);
    int reach = op->system->reach[axis];
    /* A ring is first opened, by a cut at its start. */
    int before = block.wraps[axis] ? 0 : (block.count[axis] - reach) / 2;
    block.wraps[axis] = false;
    Block low = block, cut = block, high = block;
    low.count[axis] = before;
    cut.first[axis] += before, cut.count[axis] = reach;
    high.first[axis] += before + reach, high.count[axis] -= before + reach;
    if (before) order = dissect(op, low, order);
    order = dissect(op, high, order);
    return reach ? list_rows(op, cut, order) : order;
}

void ns_box_dissect(const ns_box_operator *op, int64_t *order) {
    const ns_space *space = op->box->space;
    Block whole = {0};
    for (int axis = 0; axis < NS_AXES; axis++) {
        whole.count[axis] = space->options.cells[axis];
        for (int f = 0; f < space->model->fields; f++)
            whole.wraps[axis] |= !space->model->field[f].walled[axis];
    }
    dissect(op, whole, order);
}
