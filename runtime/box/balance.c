/* Helps a method for a constant a1 to precondition a varying one. Its result is right for long
 * waves, and out by a1 / level for short ones. Dividing each cell by the root of that shares the
 * misfit between them, which leaves little more than the root of the contrast as the ratio of the
 * spectrum. */
#include "box/solver.h"

typedef struct {
    const ns_box_solver *solver;
    double slight;
    double *field;
} Work;

NS_INLINE void weigh_block(const Work *work, ptrdiff_t block, int lanes) {
    const ns_box_solver *solver = work->solver;
    int samples = solver->box->kernels->samples;
    const double *a1 = solver->box->space->a1[solver->system->field] + block * samples * lanes;
    double sum[NS_BOX_MOST_LANES] = {0};
    for (int q = 0; q < samples; q++, a1 += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) sum[lane] += a1[lane];
    }
    for (int lane = 0; lane < lanes; lane++)
        solver->balance[block * lanes + lane] =
            sqrt((solver->level + work->slight) / (ns_max1(sum[lane], 0) / samples + work->slight));
}

static void weigh(void *context, int first, int end) {
    const Work *work = context;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(work->solver->box, weigh_block, work, block);
}

/* An a1 too small to matter at the mesh's scale counts as that threshold. */
void ns_box_survey_a1(ns_box_solver *solver) {
    const ns_box_space *box = solver->box;
    ns_range range = ns_box_sample_range(box, box->space->a1[solver->system->field]);
    double slight = 1 / fabs(solver->scale * pow(box->space->wavenumber, solver->system->order));
    solver->contrast = (range.high + slight) / (range.low + slight);
    solver->level = fmax(0, sqrt(range.high + slight) * sqrt(range.low + slight) - slight);
    ns_box_share(box, box->grid.blocks, (size_t)box->kernels->samples * (size_t)box->lanes, weigh,
                 &(Work){solver, slight});
}

NS_INLINE void scale_block(const Work *work, ptrdiff_t block, int lanes) {
    int modes = work->solver->box->modes;
    const double *balance = work->solver->balance + block * lanes;
    double *values = work->field + block * modes * lanes;
    for (int m = 0; m < modes; m++, values += lanes) {
#pragma omp simd
        for (int lane = 0; lane < lanes; lane++) values[lane] *= balance[lane];
    }
}

static void scale(void *context, int first, int end) {
    const Work *work = context;
    for (int block = first; block < end; block++)
        NS_WITH_LANES(work->solver->box, scale_block, work, block);
}

void ns_box_balance(const ns_box_solver *solver, double *field) {
    const ns_box_space *box = solver->box;
    if (!solver->balance) return;
    ns_box_share(box, box->grid.blocks, (size_t)box->modes * (size_t)box->lanes, scale,
                 &(Work){solver, 0, field});
}
