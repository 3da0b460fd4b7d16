/* Block Jacobi: each cell solves with its own part of A. */
#include "box/levels.h"

typedef struct {
    const ns_box_operator *op;
    const ns_box_level *level;
    int mode; /* that is being probed */
    ns_box_relaxation how;
} Work;

NS_INLINE void read_block(const Work *work, ptrdiff_t block, int lanes) {
    const ns_box_level *level = work->level;
    ptrdiff_t n = work->op->columns;
    const double *marks = level->change + (block * n + work->mode) * lanes;
    for (ptrdiff_t row = block * n; row < (block + 1) * n; row++) {
        double *entry = level->blocks + (row * n + work->mode) * lanes;
        const double *response = level->residual + row * lanes;
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++)
            entry[lane] = ns_where1(marks[lane], response[lane], entry[lane]);
    }
}

NS_BLOCK_TASK(read_responses, read_block)

/* Gauss-Jordan in place. The blocks are definite, but for empty lanes and the mean of a singular
 * A, whose pivots are zero and stay so. */
NS_INLINE void invert_block(const Work *work, ptrdiff_t block, int lanes) {
    ptrdiff_t n = work->op->columns;
    double *matrix = work->level->blocks + block * n * n * lanes;
    for (int turn = 0; turn < n; turn++) {
        ptrdiff_t k = ns_box_pivot(work->op, turn);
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

NS_BLOCK_TASK(invert_range, invert_block)

void ns_box_invert_blocks(const ns_box_operator *op, ns_box_level *level) {
    const ns_box_space *box = op->box;
    size_t size = (size_t)op->columns * (size_t)box->lanes;
    ns_box_probe probe = {op, level->call, level->change, level->residual};
    while (ns_box_probe_next(&probe))
        ns_parallel_for(box->space->team, level->grid.blocks, 2 * size, read_responses,
                        &(Work){op, level, probe.mode});
    ns_parallel_for(box->space->team, level->grid.blocks, size * (size_t)op->columns, invert_range,
                    &(Work){op, level});
}

NS_INLINE void relax_block(const Work *work, ptrdiff_t block, int lanes) {
    const ns_box_level *level = work->level;
    const ns_box_relaxation how = work->how;
    const double identity = work->op->identity;
    ptrdiff_t n = work->op->columns, size = n * lanes;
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

NS_BLOCK_TASK(relax_range, relax_block)

void ns_box_relax(const ns_box_operator *op, const ns_box_level *level, ns_box_relaxation how) {
    const ns_box_space *box = op->box;
    ns_parallel_for(box->space->team, level->grid.blocks,
                    (size_t)(op->columns + 3) * (size_t)(op->columns * box->lanes), relax_range,
                    &(Work){op, level, .how = how});
}
