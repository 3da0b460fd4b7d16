/* Grids of cells, their arrays, and loops over them. */
#include "box/box.h"

#include <string.h>

ns_box_grid ns_box_grid_of(const ns_box_space *box, const int *cells) {
    ns_box_grid grid = {.blocks = 1};
    for (int axis = 0; axis < NS_AXES; axis++) {
        grid.cells[axis] = cells[axis];
        grid.count[axis] = axis ? grid.cells[axis] : (cells[0] - 1) / box->lanes + 1;
        grid.blocks *= grid.count[axis];
    }
    return grid;
}

/* The faces along an axis, which repeat if a grid has more cells. */
typedef struct {
    const double *face;
    int cells;
    bool even;
} Line;

/* Widths on an even mesh are all the same bits, so that the operator is exactly circulant. */
static double width_of(const Line *line, int cell) {
    if (line->even) return (line->face[line->cells] - line->face[0]) / line->cells;
    return line->face[cell % line->cells + 1] - line->face[cell % line->cells];
}

static void describe_cell(const Line *line, int cells, int place, int lanes, double *entry) {
    int cell = place < cells ? place : cells - 1;
    const double *face = line->face + cell % line->cells;
    entry[NS_BOX_CENTRE] = (face[0] + face[1]) / 2;
    entry[NS_BOX_WIDTH] = width_of(line, cell);
    entry[NS_BOX_INVERSE_WIDTH] = 1 / entry[NS_BOX_WIDTH];
    entry[NS_BOX_LIVE] = place < cells;
    for (int end = 0; end < 2; end++) {
        int neighbour = ns_wrapped(cell + 2 * end - 1, cells);
        bool outermost = place == (end ? cells - 1 : 0);
        entry[NS_BOX_FACE + end] = face[end];
        entry[NS_BOX_FACE_BEYOND + end] = line->face[neighbour % line->cells + !end];
        entry[NS_BOX_WIDTH_BEYOND + end] = width_of(line, neighbour);
        entry[NS_BOX_WALL + end] = outermost;
        entry[NS_BOX_EDGE + end] = outermost || (place + end) % lanes == 0;
    }
}

ns_status ns_box_grid_fill(const ns_box_space *box, ns_box_grid *grid, double *const *faces) {
    ns_space *space = box->space;
    ptrdiff_t lanes = box->lanes;
    ptrdiff_t halo = grid->is_slab ? ns_box_plane(box, grid) : 0, block_size = lanes * box->modes;
    grid->stored_blocks = grid->blocks + 1 + 2 * (int)halo;
    if (!grid->stored) {
        grid->stored =
            NS_NEW(space->arena, double,
                   ((ptrdiff_t)grid->stored_blocks * box->kernels->stored + halo) * block_size);
        NS_TRY(ns_allocated(space->arena));
        grid->stored += halo * block_size;
    }
    for (int axis = 0; axis < box->dimension; axis++) {
        Line line = {space->vertex[axis], space->options.cells[axis],
                     !space->model->mesh[axis].function};
        if (faces) line = (Line){faces[axis], grid->cells[axis], false};
        double *out = grid->geometry[axis] =
            NS_NEW(space->arena, double, grid->count[axis] * lanes * NS_BOX_GEOMETRY);
        NS_TRY(ns_allocated(space->arena));
        for (int block = 0; block < grid->count[axis]; block++, out += lanes * NS_BOX_GEOMETRY)
            for (int lane = 0; lane < lanes; lane++) {
                double entry[NS_BOX_GEOMETRY];
                int place = axis ? block : block * box->lanes + lane;
                if (axis == box->dimension - 1) place += grid->first_plane;
                describe_cell(&line, ns_box_extent(box, grid, axis), place, box->lanes, entry);
                for (int n = 0; n < NS_BOX_GEOMETRY; n++) out[n * lanes + lane] = entry[n];
            }
    }
    return NS_OK;
}

double *ns_box_new_array(const ns_box_space *box, const ns_box_grid *grid, int columns) {
    return NS_NEW(box->space->arena, double,
                  ns_padded((size_t)grid->blocks * (size_t)(columns * box->lanes)));
}

typedef struct {
    const ns_box_pass *pass;
    const ns_box_call *call;
    int first;
} Run;

static void run_pass(void *context, int first, int end) {
    const Run *run = context;
    run->pass->run(run->call, run->first + first, run->first + end);
}

void ns_box_run_blocks(const ns_box_space *box, const ns_box_pass *pass, const ns_box_call *call,
                       int first, int end) {
    ns_parallel_for(box->space->team, end - first, (size_t)4 * (size_t)(box->modes * box->lanes),
                    run_pass, &(Run){pass, call, first});
}

void ns_box_run(const ns_box_space *box, ns_box_kernel kernel, const ns_box_call *call) {
    if (call->grid->is_slab)
        ns_box_run_on_slab(box, kernel, call);
    else
        for (; kernel->run; kernel++) ns_box_run_blocks(box, kernel, call, 0, call->grid->blocks);
}

ns_box_call ns_box_call_on(const ns_box_space *box, double t, const double *state, double *out) {
    ns_box_call call = {&box->grid,
                        box->space->at,
                        state,
                        .datum_start = box->datum_start,
                        .sampled = box->space->a1.sampled,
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
    if (from != to) ns_parallel_for(box->space->team, box->grid.blocks, count, copy_blocks, &copy);
}

void ns_box_add_constant(const ns_box_space *box, double *field, int columns, double constant) {
    ptrdiff_t lanes = box->lanes;
    for (int block = 0; block < box->grid.blocks; block++, field += columns * lanes)
        for (int lane = ns_box_live_lanes(box, &box->grid, block); lane-- > 0;)
            field[lane] += constant;
}
