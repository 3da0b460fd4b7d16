/* Diagonal scaling (Concus and Golub, 1973).
 *
 * It helps a method for a constant a1 to precondition a varying one. Its result is right for long
 * waves, and out by a1 / level for short ones. Dividing each cell by the root of that shares the
 * misfit between them, which leaves little more than the root of the contrast as the ratio of the
 * spectrum. */
#include "box/operator.h"

typedef struct {
    const ns_box_operator *op;
    double slight;
    double *field;
} Work;

NS_INLINE void weigh_block(const Work *work, ptrdiff_t block, int lanes) {
    const ns_box_operator *op = work->op;
    int samples = op->box->kernels->samples;
    const double *a1 = op->box->space->a1.sampled[op->system->field] + block * samples * lanes;
    double sum[NS_BOX_MOST_LANES] = {0};
    for (int q = 0; q < samples; q++, a1 += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) sum[lane] += a1[lane];
    }
    for (int lane = 0; lane < lanes; lane++)
        op->scaling[block * lanes + lane] =
            sqrt((op->level + work->slight) / (ns_max1(sum[lane], 0) / samples + work->slight));
}

NS_BLOCK_TASK(weigh, weigh_block)

/* Gives the largest value, and the largest of their negatives. */
static void find_range(void *context, size_t first, size_t end, double *out) {
    const ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    ptrdiff_t lanes = box->lanes, length = box->kernels->samples * lanes;
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (int block = (int)first; block < (int)end; block++) {
        const double *values = box->space->a1.sampled[op->system->field] + block * length;
        ptrdiff_t live = ns_box_live_lanes(box, &box->grid, block);
        ptrdiff_t run = live == lanes ? length : live;
        for (ptrdiff_t start = 0; start < length; start += live == lanes ? length : lanes) {
#pragma omp simd reduction(min : low) reduction(max : high)
            for (ptrdiff_t i = start; i < start + run; i++)
                low = ns_min1(values[i], low), high = ns_max1(values[i], high);
        }
    }
    out[0] = high, out[1] = -low;
}

/* An a1 too small to matter at the mesh's scale counts as that threshold. */
void ns_box_survey_a1(ns_box_operator *op) {
    const ns_box_space *box = op->box;
    double extreme[2];
    ns_reduction what = {0, 2, (size_t)box->grid.blocks, box->lanes * box->kernels->samples};
    ns_reduce(box->space->team, what, find_range, op, extreme);
    ns_range range = {-extreme[1], extreme[0]};
    double slight = 1 / fabs(op->scale * pow(box->space->wavenumber, op->system->order));
    op->contrast = (range.high + slight) / (range.low + slight);
    op->level = fmax(0, sqrt(range.high + slight) * sqrt(range.low + slight) - slight);
    ns_parallel_for(box->space->team, box->grid.blocks,
                    (size_t)box->kernels->samples * (size_t)box->lanes, weigh, &(Work){op, slight});
}

NS_INLINE void scale_block(const Work *work, ptrdiff_t block, int lanes) {
    int modes = work->op->box->modes;
    const double *scaling = work->op->scaling + block * lanes;
    double *values = work->field + block * modes * lanes;
    for (int m = 0; m < modes; m++, values += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) values[lane] *= scaling[lane];
    }
}

NS_BLOCK_TASK(scale, scale_block)

void ns_box_rescale(const ns_box_operator *op, double *field) {
    const ns_box_space *box = op->box;
    if (!op->scaling) return;
    ns_parallel_for(box->space->team, box->grid.blocks, (size_t)box->modes * (size_t)box->lanes,
                    scale, &(Work){op, 0, field});
}
