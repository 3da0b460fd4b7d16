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

static void weigh(void *context, int first, int end) {
    const Work *work = context;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(work->op->box, weigh_block, work, block);
}

/* An a1 too small to matter at the mesh's scale counts as that threshold. */
void ns_box_survey_a1(ns_box_operator *op) {
    const ns_box_space *box = op->box;
    ns_range range = ns_box_sample_range(box, box->space->a1.sampled[op->system->field]);
    double slight = 1 / fabs(op->scale * pow(box->space->wavenumber, op->system->order));
    op->contrast = (range.high + slight) / (range.low + slight);
    op->level = fmax(0, sqrt(range.high + slight) * sqrt(range.low + slight) - slight);
    ns_parallel_for(box->space->team, box->grid.blocks,
                    (size_t)box->kernels->samples * (size_t)box->lanes, weigh, &(Work){op, slight});
}

NS_INLINE void scale_block(const Work *work, ptrdiff_t block, int lanes) {
    int modes = work->op->box->modes;
    const double *balance = work->op->scaling + block * lanes;
    double *values = work->field + block * modes * lanes;
    for (int m = 0; m < modes; m++, values += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) values[lane] *= balance[lane];
    }
}

static void scale(void *context, int first, int end) {
    const Work *work = context;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(work->op->box, scale_block, work, block);
}

void ns_box_rescale(const ns_box_operator *op, double *field) {
    const ns_box_space *box = op->box;
    if (!op->scaling) return;
    ns_parallel_for(box->space->team, box->grid.blocks, (size_t)box->modes * (size_t)box->lanes,
                    scale, &(Work){op, 0, field});
}
