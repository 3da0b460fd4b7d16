/* Finds the entries of L by applying it, to many cells at once (Curtis, Powell and Reid, 1974). */
#include "box/operator.h"

#include <stdint.h>
#include <string.h>

ns_status ns_box_patch_create(const ns_box_operator *op, const int *cells, int axis,
                              ns_box_patch *patch) {
    const ns_box_space *box = op->box;
    ns_box_grid *grid = &patch->grid;
    *grid = ns_box_grid_of(box, cells);
    if (axis >= 0) grid->walls[axis][0] = grid->walls[axis][1] = true;
    patch->in = ns_box_new_vector(op, grid);
    patch->out = ns_box_new_vector(op, grid);
    patch->a1 = ns_box_new_array(box, grid, box->kernels->samples);
    return ns_box_grid_fill(box, grid, NULL);
}

void ns_box_respond(const ns_box_operator *op, const ns_box_patch *patch, double level,
                    ns_index cell, int mode) {
    const ns_box_space *box = op->box;
    double levels[NS_MAX_FIELDS] = {0}, *sampled[NS_MAX_FIELDS] = {0};
    if (!ns_box_is_jacobian(op))
        levels[op->system->field] = level, sampled[op->system->field] = patch->a1;
    int samples = patch->grid.blocks * box->lanes * box->kernels->samples;
    if (patch->a1[0] != level)
        for (int i = 0; i < samples; i++) patch->a1[i] = level;
    ns_box_call call = {&patch->grid,       op->call.at, .change = patch->in,
                        .sampled = sampled, .scale = 1,  .out = patch->out};
    if (!ns_box_is_jacobian(op)) call.at.level = levels;
    double *unit = patch->in + ns_box_offset(box, &patch->grid, cell, op->columns) +
                   (ptrdiff_t)mode * box->lanes;
    *unit = 1;
    ns_box_run(box, op->system->averaged ? op->system->averaged : op->system->apply, &call);
    *unit = 0;
}

ns_status ns_box_stencil_create(const ns_box_operator *op, ns_box_stencil *stencil) {
    ns_arena *arena = op->box->space->arena;
    stencil->offsets = 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        stencil->span[axis] = 2 * op->system->reach[axis] + 1;
        stencil->offsets *= stencil->span[axis];
    }
    stencil->entry = NS_NEW(arena, double, (ptrdiff_t)op->columns * op->columns * stencil->offsets);
    stencil->used = NS_NEW(arena, bool, stencil->offsets);
    return ns_box_patch_create(op, stencil->span, -1, &stencil->patch);
}

void ns_box_measure_stencil(const ns_box_operator *op, const ns_box_stencil *stencil) {
    const ns_box_space *box = op->box;
    ns_index centre = {{stencil->span[0] / 2, stencil->span[1] / 2, stencil->span[2] / 2}};
    ptrdiff_t n = op->columns;
    if (op->system->averaged) ns_box_average_coefficients(op);
    memset(stencil->used, 0, (size_t)stencil->offsets);
    for (int column = 0; column < n; column++) {
        ns_box_respond(op, &stencil->patch, op->level, centre, ns_box_pivot(op, column));
        int offset = 0;
        NS_EACH_INDEX (cell, stencil->span) {
            const double *response =
                stencil->patch.out + ns_box_offset(box, &stencil->patch.grid, cell, op->columns);
            for (int row = 0; row < n; row++) {
                double entry = op->scale * response[(ptrdiff_t)ns_box_pivot(op, row) * box->lanes];
                stencil->entry[(offset * n + row) * n + column] = entry;
                stencil->used[offset] |= entry != 0;
            }
            offset++;
        }
    }
}

/* An axis is cut into runs, long enough to keep cells of one colour apart, also around a period. A
 * cell's colour is its place in its run. Where only cells on a line can meet, the colours along the
 * axes are added, as on a chessboard. */
static void choose_colours(ns_box_probe *probe) {
    const ns_box_system *system = probe->op->system;
    bool chessboard = !system->mixed && !probe->whole_columns;
    probe->colours = 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        long cells = ns_box_extent(probe->op->box, probe->call.grid, axis),
             apart = (1 + probe->whole_columns) * system->reach[axis] + 1;
        long runs = cells > apart ? cells / apart : 1;
        for (long cell = 0; cell < cells; cell++) {
            long run = ((cell + 1) * runs - 1) / cells;
            probe->op->box->colour[axis][cell] = (int)(cell - run * cells / runs);
        }
        int longest = (int)((cells - 1) / runs + 1);
        probe->weight[axis] = chessboard ? 1 : probe->colours;
        probe->colours = chessboard ? (int)fmax(probe->colours, longest) : probe->colours * longest;
    }
}

int ns_box_colour(const ns_box_probe *probe, ns_index cell) {
    int sum = 0;
    for (int axis = 0; axis < NS_AXES; axis++)
        sum += probe->weight[axis] * probe->op->box->colour[axis][cell.along[axis]];
    return sum % probe->colours;
}

static void set_units(void *context, int first, int end) {
    const ns_box_probe *probe = context;
    const ns_box_space *box = probe->op->box;
    const ns_box_grid *grid = probe->call.grid;
    ptrdiff_t size = probe->op->columns * box->lanes;
    memset(probe->units + first * size, 0, (size_t)((end - first) * size) * sizeof(double));
    for (int block = first; block < end; block++) {
        ns_index start =
            ns_box_in_mesh(box, grid, ns_row_start(grid->cells, block / grid->count[0]));
        const int *along_x = box->colour[0] + block % grid->count[0] * box->lanes;
        int wanted = ns_wrapped(probe->colour - ns_box_colour(probe, start), probe->colours);
        for (int lane = ns_box_live_lanes(box, grid, block); lane-- > 0;)
            probe->units[block * size + probe->mode * box->lanes + lane] = along_x[lane] == wanted;
    }
}

bool ns_box_probe_next(ns_box_probe *probe) {
    const ns_box_space *box = probe->op->box;
    if (!probe->colours)
        choose_colours(probe);
    else if (++probe->mode == probe->op->columns)
        probe->mode = 0, probe->colour++;
    if (probe->colour == probe->colours) return false;
    ns_parallel_for(box->space->team, probe->call.grid->blocks,
                    (size_t)probe->op->columns * (size_t)box->lanes, set_units, probe);
    ns_box_multiply(probe->op, probe->call, probe->units, probe->responses);
    return true;
}

/* Lehmer's generator. */
enum { MULTIPLIER = 48271 };

static uint64_t seed_after(uint64_t draws) {
    uint64_t seed = 1;
    for (uint64_t power = MULTIPLIER; draws; draws /= 2, power = power * power % INT32_MAX)
        if (draws % 2) seed = seed * power % INT32_MAX;
    return seed;
}

void ns_box_fill_rough(const ns_box_operator *op, const ns_box_grid *grid, double *field) {
    const ns_box_space *box = op->box;
    uint64_t seed = seed_after(
        (uint64_t)(ns_box_number(box, ns_box_in_mesh(box, grid, (ns_index){{0}})) * op->columns));
    NS_EACH_INDEX (cell, grid->cells) {
        double *modes = field + ns_box_offset(box, grid, cell, op->columns);
        for (ptrdiff_t m = 0; m < op->columns; m++) {
            seed = seed * MULTIPLIER % INT32_MAX;
            modes[m * box->lanes] = (double)seed / INT32_MAX - 0.5;
        }
    }
}
