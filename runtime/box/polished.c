/* Fast diagonalisation between sweeps of block Jacobi. Above second order it is right for long
 * waves but can be far out for short ones, in the total basis and beside walls that give u. */
#include "box/levels.h"

enum { SWEEPS = 2 };

/* What the sweeps leave of the spectrum's ratio. */
#define CONDITION 1.7

typedef struct {
    ns_box_level level;
    void *eigenvectors;
} Polished;

static ns_box_forecast forecast(const ns_box_solver *solver) {
    ns_box_forecast inner = ns_box_diagonalised.forecast(solver);
    ns_box_forecast whole = ns_box_sweeps_forecast(
        solver, ns_box_expected_uses(solver, CONDITION * ns_box_balanced_contrast(solver)), SWEEPS);
    return (ns_box_forecast){whole.uses, whole.cost + inner.cost, whole.numbers + inner.numbers};
}

static ns_status prepare(ns_box_solver *solver, void **kept) {
    const ns_box_space *box = solver->box;
    Polished *self = *kept;
    if (!self) {
        self = NS_NEW(box->space, Polished, 1);
        NS_TRY(ns_allocated(box->space));
        self->level.grid = box->grid;
        ns_box_sweeps_allocate(box, &self->level);
        NS_TRY(ns_allocated(box->space));
        *kept = self;
    }
    NS_TRY(ns_box_diagonalised.prepare(solver, &self->eigenvectors));
    self->level.call = solver->call;
    self->level.solution = solver->work[0];
    ns_box_sweeps_prepare(solver, &self->level);
    return NS_OK;
}

static void apply(const ns_box_solver *solver, void *kept, const double *in, double *out) {
    Polished *self = kept;
    ns_box_level *level = &self->level;
    ns_box_copy(solver->box, in, solver->box->modes, level->residual, solver->box->modes);
    level->solution = out;
    ns_box_sweep_before(solver, level, SWEEPS);
    ns_box_diagonalised.apply(solver, self->eigenvectors, level->residual, level->change);
    ns_box_sweep_after(solver, level, SWEEPS);
}

const ns_box_method ns_box_polished = {forecast, prepare, apply};
