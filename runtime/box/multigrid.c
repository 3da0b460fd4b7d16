/* Geometric multigrid: a V-cycle for even orders, whatever the coefficient, the mesh and the walls.
 * Coarse meshes keep the degree and take L afresh, with a1 averaged. */
#include "box/levels.h"

/* The modes that the next mesh lacks span a range of eigenvalues that grows like the square of
 * this. */
static int sweeps_of(const ns_box_operator *op) {
    int line = op->box->space->model->degree + 1;
    return (int)pow(line, op->system->order / 2.0) + op->system->order / 2;
}

static ns_forecast forecast(const void *context) {
    const double condition = 1.25; /* that a cycle leaves at second order */
    const ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    double levels = 1 / (1 - exp2(-box->dimension));
    ns_forecast finest = ns_box_smoother_forecast(
        op, pow(condition, pow(op->system->order / 2.0, 2)), sweeps_of(op));
    ns_forecast coarse =
        ns_box_forecast(op, 1, 0, 2 * op->columns + box->columns + box->kernels->samples);
    return (ns_forecast){finest.uses, levels * finest.cost, levels * finest.bytes + coarse.bytes};
}

static ns_status create(const ns_box_operator *op, ns_box_level *finest) {
    const ns_box_space *box = op->box;
    NS_TRY(ns_box_levels_create(box, finest));
    for (ns_box_level *level = finest; level; level = level->coarser) {
        const ns_box_grid *grid = &level->grid;
        if (level->smooths)
            ns_box_smoother_allocate(op, level);
        else
            level->residual = ns_box_new_vector(op, grid);
        if (level == finest) continue;
        level->solution = ns_box_new_vector(op, grid);
        if (op->system->changes && op->call.state)
            level->state = ns_box_new_array(box, grid, box->columns);
        if (ns_box_a1_varies(op))
            level->sampled[op->system->field] = ns_box_new_array(box, grid, box->kernels->samples);
    }
    return ns_allocated(box->space->arena);
}

static void pass_coefficients(const ns_box_operator *op, const ns_box_level *level) {
    const ns_box_space *box = op->box;
    ns_box_level *coarser = level->coarser;
    int field = op->system->field;
    coarser->call = level->call;
    coarser->call.grid = &coarser->grid;
    coarser->call.state = coarser->state;
    coarser->call.data = NULL;
    coarser->call.sampled = coarser->sampled;
    if (coarser->state)
        ns_box_move(box, level, &level->restriction, box->space->model->fields, level->call.state,
                    coarser->state);
    if (ns_box_a1_varies(op))
        ns_box_move(box, level, &level->average, 1, level->call.sampled[field],
                    coarser->sampled[field]);
}

static ns_status set_up(void *context, ns_factors *factors) {
    const ns_box_operator *op = context;
    ns_box_level *finest = factors->kept;
    if (!finest) {
        finest = NS_NEW(op->box->space->arena, ns_box_level, 1);
        NS_TRY(ns_allocated(op->box->space->arena));
        NS_TRY(create(op, finest));
        factors->kept = finest;
    }
    finest->call = op->call;
    finest->solution = op->box->work[0];
    for (ns_box_level *level = finest; level; level = level->coarser) {
        if (level->smooths) ns_box_smoother_set_up(op, level);
        if (level->coarser) pass_coefficients(op, level);
    }
    return NS_OK;
}

static void cycle(const ns_box_operator *op, const ns_box_level *level) {
    const ns_box_space *box = op->box;
    if (!level->coarser) {
        ns_box_relax(op, level, (ns_box_relaxation){0, 1, true});
        return;
    }
    if (level->smooths) ns_box_presmooth(op, level, sweeps_of(op));
    ns_box_move(box, level, &level->restriction, op->groups, level->residual,
                level->coarser->residual);
    cycle(op, level->coarser);
    ns_box_move(box, level, &level->prolongation, op->groups, level->coarser->solution,
                level->smooths ? level->change : level->solution);
    if (level->smooths) ns_box_postsmooth(op, level, sweeps_of(op));
}

static void solve(void *op, void *kept, double *vector) {
    ns_box_level *finest = kept;
    ns_box_copy_vector(op, vector, finest->residual);
    finest->solution = vector;
    cycle(op, finest);
}

const ns_preconditioner ns_box_multigrid = {"multigrid", forecast, set_up, solve,
                                            .on_ranks = &ns_box_algebraic_multigrid};
