/* A fast solve between sweeps of the smoother. That solve is right for long waves. Short ones it
 * can miss by far: above second order, beside walls that give u, and where reactions or
 * coefficients vary. The smoother's blocks hold all of these. */
#include "box/levels.h"

enum { SWEEPS = 2 };
/* What the sweeps leave of the spectrum's ratio. */
static const double condition = 1.7;

typedef struct {
    ns_box_level level;
    ns_factors inner;
} Smoothed;

static ns_forecast forecast(const void *context) {
    const ns_box_operator *op = context;
    ns_forecast inner = op->system->smoothed->forecast(op);
    ns_forecast whole =
        ns_box_smoother_forecast(op, condition * ns_box_scaled_contrast(op), SWEEPS);
    return (ns_forecast){whole.uses, whole.cost + inner.cost, whole.bytes + inner.bytes};
}

static ns_status set_up(void *context, ns_factors *factors) {
    ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    Smoothed *self = factors->kept;
    if (!self) {
        self = NS_NEW(box->space->arena, Smoothed, 1);
        NS_TRY(ns_allocated(box->space->arena));
        self->level.grid = box->grid;
        ns_box_smoother_allocate(op, &self->level);
        NS_TRY(ns_allocated(box->space->arena));
        factors->kept = self;
    }
    NS_TRY(op->system->smoothed->set_up(op, &self->inner));
    self->level.call = op->call;
    self->level.solution = op->box->work[0];
    ns_box_smoother_set_up(op, &self->level);
    return NS_OK;
}

static void solve(void *context, void *kept, double *vector) {
    ns_box_operator *op = context;
    Smoothed *self = kept;
    ns_box_level *level = &self->level;
    ns_box_copy_vector(op, vector, level->residual);
    level->solution = vector;
    ns_box_presmooth(op, level, SWEEPS);
    ns_box_copy_vector(op, level->residual, level->change);
    op->system->smoothed->solve(op, self->inner.kept, level->change);
    ns_box_postsmooth(op, level, SWEEPS);
}

const ns_preconditioner ns_box_smoothed = {"smoothed diagonalisation", forecast, set_up, solve};
