/* Finds the entries of L by applying it. */
#include "box/operator.h"

#include <stdint.h>

ns_status ns_box_patch_create(const ns_box_space *box, const int *cells, int axis,
                              ns_box_patch *patch) {
    ns_box_grid *grid = &patch->grid;
    *grid = ns_box_grid_of(box, cells);
    if (axis >= 0) grid->walls[axis] = true;
    patch->in = ns_box_new_field(box, grid);
    patch->out = ns_box_new_field(box, grid);
    patch->a1 = ns_box_new_array(box, grid, box->kernels->samples);
    return ns_box_grid_fill(box, grid, NULL);
}

void ns_box_respond(const ns_box_operator *op, const ns_box_patch *patch, double level,
                    ns_index cell, int mode) {
    const ns_box_space *box = op->box;
    double levels[NS_MAX_FIELDS] = {0}, *sampled[NS_MAX_FIELDS] = {0};
    levels[op->system->field] = level;
    sampled[op->system->field] = patch->a1;
    int samples = patch->grid.blocks * box->lanes * box->kernels->samples;
    if (patch->a1[0] != level)
        for (int i = 0; i < samples; i++) patch->a1[i] = level;
    ns_box_call call = {&patch->grid,       op->call.at, .change = patch->in,
                        .sampled = sampled, .scale = 1,  .out = patch->out};
    call.at.level = levels;
    double *unit = patch->in + ns_box_offset(box, &patch->grid, cell, box->modes) +
                   (ptrdiff_t)mode * box->lanes;
    *unit = 1;
    ns_box_run(box, op->system->apply, &call);
    *unit = 0;
}

/* An axis is cut into runs of at least `apart` cells. A cell's colour is its place in its run. */
static int runs_of(int cells, int apart) { return cells > apart ? cells / apart : 1; }

int ns_box_colours(int cells, int apart) { return (cells - 1) / runs_of(cells, apart) + 1; }

int ns_box_colour(int cell, int cells, int apart) {
    long runs = runs_of(cells, apart), run = ((cell + 1) * runs - 1) / cells;
    return cell - (int)(run * cells / runs);
}

void ns_box_fill_rough(const ns_box_space *box, const ns_box_grid *grid, double *field) {
    uint32_t seed = 1;
    NS_EACH_INDEX (cell, grid->cells) {
        double *modes = field + ns_box_offset(box, grid, cell, box->modes);
        for (ptrdiff_t m = 0; m < box->modes; m++) {
            seed = (uint32_t)((uint64_t)seed * 48271 % INT32_MAX);
            modes[m * box->lanes] = (double)seed / INT32_MAX - 0.5;
        }
    }
}
