/* A V-cycle for even orders, whatever the coefficient, the mesh and the walls. Coarse meshes keep
 * the degree and take L afresh, with a1 averaged. */
#include "box/levels.h"

/* The modes that the next mesh lacks span a range of eigenvalues that grows like the square of
 * this. */
static int sweeps_of(const ns_box_solver *solver) {
    int line = solver->box->space->model->degree + 1;
    return (int)pow(line, solver->system->order / 2.0) + solver->system->order / 2;
}

static ns_box_forecast forecast(const ns_box_solver *solver) {
    const ns_box_space *box = solver->box;
    double levels = 1 / (1 - exp2(-box->dimension));
    double uses = ns_box_expected_uses(solver, pow(1.25, pow(solver->system->order / 2.0, 2)));
    ns_box_forecast finest = ns_box_sweeps_forecast(solver, uses, sweeps_of(solver));
    return (ns_box_forecast){uses, levels * finest.cost,
                             levels * finest.numbers + 2 * box->modes + box->columns +
                                 box->kernels->samples};
}

static bool reads_state(const ns_box_solver *solver) {
    return solver->system->changes && solver->call.state;
}

static ns_status create(const ns_box_solver *solver, ns_box_level *finest) {
    const ns_box_space *box = solver->box;
    NS_TRY(ns_box_levels_create(box, finest));
    for (ns_box_level *level = finest; level; level = level->coarser) {
        const ns_box_grid *grid = &level->grid;
        if (level->smooths)
            ns_box_sweeps_allocate(box, level);
        else
            level->residual = ns_box_new_field(box, grid);
        if (level == finest) continue;
        level->solution = ns_box_new_field(box, grid);
        if (reads_state(solver)) level->state = ns_box_new_array(box, grid, box->columns);
        if (ns_box_a1_varies(solver))
            level->sampled[solver->system->field] =
                ns_box_new_array(box, grid, box->kernels->samples);
    }
    return ns_allocated(box->space);
}

static void pass_coefficients(const ns_box_solver *solver, const ns_box_level *level) {
    const ns_box_space *box = solver->box;
    ns_box_level *coarser = level->coarser;
    int field = solver->system->field;
    coarser->call = level->call;
    coarser->call.grid = &coarser->grid;
    coarser->call.state = coarser->state;
    coarser->call.data = NULL;
    coarser->call.sampled = coarser->sampled;
    if (coarser->state)
        ns_box_coarsen(box, level, &level->project, box->space->model->fields, level->call.state,
                       coarser->state);
    if (coarser->sampled[field])
        ns_box_coarsen(box, level, &level->average, 1, level->call.sampled[field],
                       coarser->sampled[field]);
}

static ns_status prepare(ns_box_solver *solver, void **kept) {
    ns_box_level *finest = *kept;
    if (!finest) {
        finest = NS_NEW(solver->box->space, ns_box_level, 1);
        NS_TRY(ns_allocated(solver->box->space));
        NS_TRY(create(solver, finest));
        *kept = finest;
    }
    finest->call = solver->call;
    finest->solution = solver->work[0];
    for (ns_box_level *level = finest; level; level = level->coarser) {
        if (level->smooths) ns_box_sweeps_prepare(solver, level);
        if (level->coarser) pass_coefficients(solver, level);
    }
    return NS_OK;
}

static void cycle(const ns_box_solver *solver, const ns_box_level *level) {
    const ns_box_space *box = solver->box;
    if (!level->coarser) {
        ns_box_relax(solver, level, (ns_box_relaxation){0, 1, true});
        return;
    }
    if (level->smooths) ns_box_sweep_before(solver, level, sweeps_of(solver));
    ns_box_coarsen(box, level, &level->project, 1, level->residual, level->coarser->residual);
    cycle(solver, level->coarser);
    ns_box_refine(box, level, level->coarser->solution,
                  level->smooths ? level->change : level->solution);
    if (level->smooths) ns_box_sweep_after(solver, level, sweeps_of(solver));
}

static void apply(const ns_box_solver *solver, void *kept, const double *in, double *out) {
    ns_box_level *finest = kept;
    ns_box_copy(solver->box, in, solver->box->modes, finest->residual, solver->box->modes);
    finest->solution = out;
    cycle(solver, finest);
}

const ns_box_method ns_box_multigrid = {forecast, prepare, apply};
