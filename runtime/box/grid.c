/* Grids of cells, and loops over them. */
#include "box/box.h"

#include <string.h>

enum { MOST_PIECES = 256, SMALLEST_PIECE = 1 << 13 };

ns_box_grid ns_box_grid_of(const ns_box_space *box, const int *cells) {
    ns_box_grid grid = {.blocks = 1};
    for (int axis = 0; axis < NS_AXES; axis++) {
        grid.cells[axis] = axis < box->dimension ? cells[axis] : 1;
        grid.count[axis] = axis ? grid.cells[axis] : (cells[0] - 1) / box->lanes + 1;
        grid.blocks *= grid.count[axis];
    }
    return grid;
}

/* Widths on an even mesh are all the same bits, so that the operator is exactly circulant. */
static double width_of(const ns_box_space *box, int axis, int cell) {
    int cells = box->grid.cells[axis];
    if (box->space->model->mesh[axis].function) return ns_box_width(box, axis, cell % cells);
    return (box->faces[axis][cells] - box->faces[axis][0]) / cells;
}

static void describe_cell(const ns_box_space *box, const ns_box_grid *grid, int axis, int place,
                          double *entry) {
    int cells = grid->cells[axis], cell = place < cells ? place : cells - 1;
    int known = box->grid.cells[axis];
    entry[NS_BOX_CENTRE] = ns_box_position(box, axis, cell % known, 0);
    entry[NS_BOX_WIDTH] = width_of(box, axis, cell);
    entry[NS_BOX_INVERSE_WIDTH] = 1 / entry[NS_BOX_WIDTH];
    entry[NS_BOX_LIVE] = place < cells;
    for (int end = 0; end < 2; end++) {
        int neighbour = ns_wrapped(cell + 2 * end - 1, cells);
        bool outermost = place == (end ? cells - 1 : 0);
        entry[NS_BOX_FACE + end] = box->faces[axis][cell % known + end];
        entry[NS_BOX_FACE_BEYOND + end] = box->faces[axis][neighbour % known + !end];
        entry[NS_BOX_WIDTH_BEYOND + end] = width_of(box, axis, neighbour);
        entry[NS_BOX_WALL + end] = outermost;
        entry[NS_BOX_EDGE + end] = outermost || (place + end) % box->lanes == 0;
    }
}

ns_status ns_box_grid_fill(const ns_box_space *box, ns_box_grid *grid) {
    ns_space *space = box->space;
    ptrdiff_t lanes = box->lanes;
    grid->stored = ns_allocate(space, (size_t)grid->blocks * (size_t)box->kernels->stored,
                               (size_t)(box->modes * lanes) * sizeof(double));
    for (int axis = 0; axis < box->dimension; axis++) {
        double *out = grid->geometry[axis] =
            NS_NEW(space, double, grid->count[axis] * lanes * NS_BOX_GEOMETRY);
        NS_TRY(ns_allocated(space));
        for (int block = 0; block < grid->count[axis]; block++, out += lanes * NS_BOX_GEOMETRY)
            for (int lane = 0; lane < lanes; lane++) {
                double entry[NS_BOX_GEOMETRY];
                describe_cell(box, grid, axis, axis ? block : block * box->lanes + lane, entry);
                for (int n = 0; n < NS_BOX_GEOMETRY; n++) out[n * lanes + lane] = entry[n];
            }
    }
    return NS_OK;
}

typedef struct {
    ns_range_task *task;
    void *context;
    long count, pieces;
} Sharing;

static void run_piece(void *context, int piece) {
    const Sharing *sharing = context;
    sharing->task(sharing->context, (int)(sharing->count * piece / sharing->pieces),
                  (int)(sharing->count * (piece + 1) / sharing->pieces));
}

void ns_box_share(const ns_box_space *box, int count, size_t cost, ns_range_task *task,
                  void *context) {
    int pieces = 1;
    while (pieces < MOST_PIECES && 2 * pieces <= count &&
           (size_t)count * cost / (size_t)pieces >= (size_t)2 * SMALLEST_PIECE)
        pieces *= 2;
    ns_parallel(box->space, pieces, run_piece, &(Sharing){task, context, count, pieces});
}

typedef struct {
    ns_box_pass *pass;
    const ns_box_call *call;
} Run;

static void run_pass(void *context, int first, int end) {
    const Run *run = context;
    run->pass(run->call, first, end);
}

void ns_box_run(const ns_box_space *box, ns_box_kernel kernel, const ns_box_call *call) {
    for (; *kernel; kernel++)
        ns_box_share(box, call->grid->blocks, (size_t)4 * (size_t)(box->modes * box->lanes),
                     run_pass, &(Run){*kernel, call});
}

ns_box_call ns_box_call_on(const ns_box_space *box, double t, const double *state, double *out) {
    ns_box_call call = {&box->grid,
                        box->space->at,
                        state,
                        .datum_start = box->datum_start,
                        .sampled = box->space->a1,
                        .scale = 1,
                        .keep = 1};
    call.at.t = t;
    call.data = state ? state + box->space->tail : NULL;
    call.out = out;
    return call;
}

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

double ns_box_mean(const ns_box_space *box, const double *field, int columns) {
    long double sum = 0, volume = 0;
    NS_EACH_INDEX(cell, box->grid.cells) {
        sum += ns_box_volume(box, cell) * field[ns_box_offset(box, &box->grid, cell, columns)];
        volume += ns_box_volume(box, cell);
    }
    return (double)(sum / volume);
}

void ns_box_remove_mean(const ns_box_space *box, double *field) {
    double mean = ns_box_mean(box, field, box->modes);
    NS_EACH_INDEX(cell, box->grid.cells)
    field[ns_box_offset(box, &box->grid, cell, box->modes)] -= mean;
}
