/* Block Jacobi: each cell solves with its own part of A. */
#include "box/levels.h"

#include <string.h>

typedef struct {
    const ns_box_operator *op;
    const ns_box_level *level;
    int *colour_of[NS_AXES]; /* by place along the axis */
    int weight[NS_AXES], colours;
    int colour, mode;
} Probe;

/* Cells of one colour do not act on one another. Without mixed derivatives only cells on a line do,
 * and the colours along the axes can be added, as on a chessboard. */
static void choose_colours(Probe *probe, int *room) {
    const ns_box_system *system = probe->op->system;
    probe->colours = 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        int cells = probe->level->grid.cells[axis], apart = system->reach[axis] + 1;
        int own = ns_box_colours(cells, apart);
        probe->colour_of[axis] = room;
        for (int cell = 0; cell < cells; cell++) *room++ = ns_box_colour(cell, cells, apart);
        probe->weight[axis] = system->mixed ? probe->colours : 1;
        probe->colours = system->mixed ? probe->colours * own : (int)fmax(probe->colours, own);
    }
}

/* Sets the lanes of a block to 1 where the cell has the probe's colour. */
static void mark_lanes(const Probe *probe, int block, double *marks) {
    const ns_box_space *box = probe->op->box;
    const ns_box_grid *grid = &probe->level->grid;
    ns_index start = ns_row_start(grid->cells, block / grid->count[0]);
    const int *along_x = probe->colour_of[0] + (ptrdiff_t)(block % grid->count[0]) * box->lanes;
    int across = probe->weight[1] * probe->colour_of[1][start.along[1]] +
                 probe->weight[2] * probe->colour_of[2][start.along[2]];
    int wanted = ns_wrapped(probe->colour - across, probe->colours);
    int live = ns_box_live_lanes(box, grid, block);
    for (int lane = 0; lane < box->lanes; lane++)
        marks[lane] = lane < live && along_x[lane] == wanted;
}

static void set_units(void *context, int first, int end) {
    const Probe *probe = context;
    ptrdiff_t modes = probe->op->box->modes, lanes = probe->op->box->lanes;
    double *units = probe->level->change + first * modes * lanes;
    memset(units, 0, (size_t)((end - first) * modes * lanes) * sizeof *units);
    for (int block = first; block < end; block++, units += modes * lanes)
        mark_lanes(probe, block, units + probe->mode * lanes);
}

NS_INLINE void read_block(const Probe *probe, ptrdiff_t block, int lanes) {
    const ns_box_level *level = probe->level;
    ptrdiff_t n = probe->op->box->modes;
    const double *marks = level->change + (block * n + probe->mode) * lanes;
    for (ptrdiff_t row = block * n; row < (block + 1) * n; row++) {
        double *entry = level->blocks + (row * n + probe->mode) * lanes;
        const double *response = level->residual + row * lanes;
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++)
            entry[lane] = ns_where1(marks[lane], response[lane], entry[lane]);
    }
}

static void read_responses(void *context, int first, int end) {
    const Probe *probe = context;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(probe->op->box, read_block, probe, block);
}

/* Gauss-Jordan in place. The blocks are definite, but for empty lanes and the mean of a singular
 * A, whose pivots are zero and stay so. */
NS_INLINE void invert(double *matrix, ptrdiff_t n, int lanes) {
    for (ptrdiff_t k = 0; k < n; k++) {
        double *pivot_row = matrix + k * n * lanes, factor[NS_BOX_MOST_LANES];
        for (int lane = 0; lane < lanes; lane++) {
            double *pivot = pivot_row + k * lanes + lane;
            factor[lane] = *pivot != 0 ? 1 / *pivot : 0;
            *pivot = 1;
        }
        for (ptrdiff_t j = 0; j < n; j++) {
#pragma omp simd
            for (int lane = 0; lane < lanes; lane++) pivot_row[j * lanes + lane] *= factor[lane];
        }
        for (double *row = matrix; row < matrix + n * n * lanes; row += n * lanes) {
            if (row == pivot_row) continue;
            for (int lane = 0; lane < lanes; lane++)
                factor[lane] = row[k * lanes + lane], row[k * lanes + lane] = 0;
            for (ptrdiff_t j = 0; j < n; j++) {
#pragma omp simd
                for (int lane = 0; lane < lanes; lane++)
                    row[j * lanes + lane] -= factor[lane] * pivot_row[j * lanes + lane];
            }
        }
    }
}

static void invert_range(void *context, int first, int end) {
    const Probe *probe = context;
    const ns_box_space *box = probe->op->box;
    ptrdiff_t n = box->modes;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(box, invert, probe->level->blocks + block * n * n * box->lanes, n);
}

void ns_box_invert_blocks(const ns_box_operator *op, ns_box_level *level) {
    const ns_box_space *box = op->box;
    size_t size = (size_t)box->modes * (size_t)box->lanes;
    Probe probe = {op, level};
    choose_colours(&probe, level->colours);
    for (probe.colour = 0; probe.colour < probe.colours; probe.colour++)
        for (probe.mode = 0; probe.mode < box->modes; probe.mode++) {
            ns_parallel_for(box->space->team, level->grid.blocks, size, set_units, &probe);
            ns_box_multiply(op, level->call, level->change, level->residual);
            ns_parallel_for(box->space->team, level->grid.blocks, 2 * size, read_responses, &probe);
        }
    ns_parallel_for(box->space->team, level->grid.blocks, size * (size_t)box->modes, invert_range,
                    &probe);
}

typedef struct {
    const ns_box_operator *op;
    const ns_box_level *level;
    ns_box_relaxation how;
} Relax;

NS_INLINE void relax_block(const Relax *work, ptrdiff_t block, int lanes) {
    const ns_box_level *level = work->level;
    const ns_box_relaxation how = work->how;
    const double identity = work->op->identity;
    ptrdiff_t n = work->op->box->modes, size = n * lanes;
    const double *entry = level->blocks + block * n * size;
    double *restrict residual = level->residual + block * size;
    double *restrict change = level->change + block * size;
    double *restrict solution = level->solution + block * size;
    for (ptrdiff_t row = 0; row < size && how.gain != 0; row += lanes) {
        double sum[NS_BOX_MOST_LANES] = {0};
        for (ptrdiff_t column = 0; column < size; column += lanes, entry += lanes) {
#pragma omp simd
            for (int lane = 0; lane < lanes; lane++)
                sum[lane] += entry[lane] * residual[column + lane];
        }
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++)
            change[row + lane] = how.gain * sum[lane] +
                                 ns_where1(how.momentum, how.momentum * change[row + lane], 0);
    }
#pragma omp simd
    for (ptrdiff_t i = 0; i < size; i++) {
        solution[i] = change[i] + ns_where1(how.starts, 0, solution[i]);
        residual[i] -= identity * change[i];
    }
}

static void relax_range(void *context, int first, int end) {
    const Relax *work = context;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(work->op->box, relax_block, work, block);
}

void ns_box_relax(const ns_box_operator *op, const ns_box_level *level, ns_box_relaxation how) {
    const ns_box_space *box = op->box;
    ns_parallel_for(box->space->team, level->grid.blocks,
                    (size_t)(box->modes + 3) * (size_t)(box->modes * box->lanes), relax_range,
                    &(Relax){op, level, how});
}
