/* A V-cycle for even orders, whatever the coefficient, the mesh and the walls. Coarse meshes keep
 * the degree and take L afresh, with a1 averaged. The smoother is block Jacobi, accelerated by
 * Chebyshev polynomials of the fourth kind (Lottes, 2023), which need only an upper bound. */
#include "box/levels.h"

enum { POWER_ITERATIONS = 8 };

/* The modes that the next mesh lacks span a range of eigenvalues that grows like the square of
 * this. */
static int sweeps_of(const ns_box_solver *solver) {
    int line = solver->box->space->model->degree + 1;
    return (int)pow(line, solver->system->order / 2.0) + solver->system->order / 2;
}

static ns_box_forecast forecast(const ns_box_solver *solver) {
    const ns_box_space *box = solver->box;
    double levels = 1 / (1 - exp2(-box->dimension));
    double sweep = 1 + 8.0 * box->modes * box->modes / ns_box_unit_cost(solver);
    double uses = ns_box_expected_uses(solver, pow(1.25, pow(solver->system->order / 2.0, 2)));
    double probes =
        solver->system->mixed ? pow(solver->system->order / 2.0 + 1, box->dimension) : 2;
    double setting_up = (probes * box->modes + POWER_ITERATIONS * sweep) / 4;
    return (ns_box_forecast){uses, levels * (2 * sweeps_of(solver) * sweep + setting_up / uses),
                             box->modes *
                                     (levels * box->modes + 2 * (3 + box->space->model->fields)) +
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
        level->residual = ns_box_new_field(box, grid);
        if (level->smooths) {
            level->change = ns_box_new_field(box, grid);
            level->blocks = ns_box_new_array(box, grid, box->modes * box->modes);
            level->colours =
                NS_NEW(box->space, int, grid->cells[0] + grid->cells[1] + grid->cells[2]);
        }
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

/* Power iteration approaches the largest eigenvalue from below. Blocks that act on one another make
 * it about 2 or more. */
static void bound_spectrum(const ns_box_solver *solver, ns_box_level *level) {
    const ns_box_space *box = solver->box;
    double size = 1;
    ns_box_fill_rough(box, &level->grid, level->change);
    for (int n = 0; n < POWER_ITERATIONS && size > 0; n++) {
        ns_box_multiply(solver, level->call, level->change, level->residual);
        ns_box_relax(solver, level, (ns_box_relaxation){0, 1 / size, true});
        size = ns_box_norm(box, &level->grid, level->change);
    }
    level->largest = fmax(2, 1.2 * size);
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
        if (level->smooths) ns_box_invert_blocks(solver, level);
        if (!level->coarser) break;
        /* With two colours the eigenvalues lie symmetrically about 1. */
        level->largest = 2.05;
        if (level->smooths && (solver->system->order > 2 || solver->system->mixed))
            bound_spectrum(solver, level);
        pass_coefficients(solver, level);
    }
    return NS_OK;
}

/* Takes L's part of A change from the residual. */
static void update_residual(const ns_box_solver *solver, const ns_box_level *level) {
    ns_box_call call = level->call;
    call.change = level->change;
    call.scale = -solver->scale;
    call.plus = call.out = level->residual;
    ns_box_run(solver->box, solver->system->apply, &call);
}

/* The residual lacks the last change. */
static void smooth(const ns_box_solver *solver, const ns_box_level *level, bool starts) {
    for (int n = 1; n <= sweeps_of(solver); n++) {
        if (n > 1) update_residual(solver, level);
        ns_box_relax(solver, level,
                     (ns_box_relaxation){n > 1 ? (2.0 * n - 3) / (2 * n + 1) : 0,
                                         (8.0 * n - 4) / (2 * n + 1) / level->largest,
                                         starts && n == 1});
    }
}

static void cycle(const ns_box_solver *solver, const ns_box_level *level) {
    const ns_box_space *box = solver->box;
    if (!level->coarser) {
        ns_box_relax(solver, level, (ns_box_relaxation){0, 1, true});
        return;
    }
    if (level->smooths) {
        smooth(solver, level, true);
        update_residual(solver, level);
    }
    ns_box_coarsen(box, level, &level->project, 1, level->residual, level->coarser->residual);
    cycle(solver, level->coarser);
    ns_box_refine(box, level, level->coarser->solution,
                  level->smooths ? level->change : level->solution);
    if (level->smooths) {
        ns_box_relax(solver, level, (ns_box_relaxation){0});
        update_residual(solver, level);
        smooth(solver, level, false);
    }
}

static void apply(const ns_box_solver *solver, void *kept, const double *in, double *out) {
    ns_box_level *finest = kept;
    ns_box_copy(solver->box, in, solver->box->modes, finest->residual, solver->box->modes);
    finest->solution = out;
    cycle(solver, finest);
}

const ns_box_method ns_box_multigrid = {forecast, prepare, apply};
