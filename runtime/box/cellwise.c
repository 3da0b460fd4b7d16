/* For an operator that takes no derivative, and so leaves each cell to itself. */
#include "box/levels.h"

static ns_forecast forecast(const void *self) {
    const ns_box_operator *op = self;
    return (ns_forecast){
        1, 1, ns_box_own_cells(op->box) * sizeof(double) * op->columns * (op->columns + 2)};
}

static ns_status set_up(void *self, ns_factors *factors) {
    const ns_box_operator *op = self;
    ns_box_level *level = factors->kept;
    if (!level) {
        level = NS_NEW(op->box->space->arena, ns_box_level, 1);
        NS_TRY(ns_allocated(op->box->space->arena));
        level->grid = op->box->grid;
        ns_box_smoother_allocate(op, level);
        NS_TRY(ns_allocated(op->box->space->arena));
        *factors = (ns_factors){level, op->newton.linear.op.apply ? NS_EXACT : NS_APPROXIMATE};
    }
    level->call = op->call;
    ns_box_invert_blocks(op, level);
    return NS_OK;
}

static void solve(void *self, void *kept, double *vector) {
    ns_box_level *level = kept;
    ns_box_copy_vector(self, vector, level->residual);
    level->solution = vector;
    ns_box_relax(self, level, (ns_box_relaxation){0, 1, true});
}

const ns_preconditioner ns_box_cellwise = {"cell by cell", forecast, set_up, solve};
