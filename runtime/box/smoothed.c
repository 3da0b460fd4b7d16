/* Fast diagonalisation between sweeps of the smoother. Above second order it is right for long
 * waves but can be far out for short ones, in the total basis and beside walls that give u. */
#include "box/levels.h"

enum { SWEEPS = 2 };

/* What the sweeps leave of the spectrum's ratio. */
#define CONDITION 1.7

typedef struct {
    ns_box_level level;
    ns_factors eigenvectors;
} Smoothed;

static ns_forecast forecast(const void *op) {
    ns_forecast inner = ns_box_diagonalised.forecast(op);
    ns_forecast whole =
        ns_box_smoother_forecast(op, CONDITION * ns_box_scaled_contrast(op), SWEEPS);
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
    NS_TRY(ns_box_diagonalised.set_up(op, &self->eigenvectors));
    self->level.call = op->call;
    self->level.solution = op->box->work[0];
    ns_box_smoother_set_up(op, &self->level);
    return NS_OK;
}

static void solve(void *op, void *kept, double *vector) {
    Smoothed *self = kept;
    ns_box_level *level = &self->level;
    ns_box_copy_vector(op, vector, level->residual);
    level->solution = vector;
    ns_box_presmooth(op, level, SWEEPS);
    ns_box_diagonal_solve(op, self->eigenvectors.kept, level->residual, level->change);
    ns_box_postsmooth(op, level, SWEEPS);
}

const ns_preconditioner ns_box_smoothed = {"smoothed diagonalisation", forecast, set_up, solve};
