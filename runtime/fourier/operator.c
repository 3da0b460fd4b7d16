/* The Fourier space's operators, for the solver layer. L acts on each mode alone. The generator has
 * divided each constraint by an operator that does, which also projects out its null space; unless
 * that was the constraint's own, GMRES does the rest. */
#include "fourier/fourier.h"

#include <string.h>

/* GMRES restarts as seldom as 64 MB allow, since that preconditioner can be poor. */
enum { FEWEST_VECTORS = 30, MOST_VECTORS = 400, ROOM_FOR_VECTORS = 1 << 23, MOST_CYCLES = 100 };
/* It must not spoil spectral accuracy. */
static const double tolerance = 1e-14;

typedef struct ns_fourier_solver {
    ns_fourier *fourier;
    const ns_fourier_constraint *constraint;
    double t, *state;
    double *solution; /* NULL if it is found in the field's own place */
    ns_newton newton;
} Solver;

static ns_status take_shift(void *self, double a, double b) {
    ((ns_fourier *)self)->shift = b / a;
    return NS_OK;
}

static ns_status invert(void *self, ns_factors *factors) {
    ns_fourier *fourier = self;
    ns_fourier_run(fourier, fourier->kernels->stabiliser.factor,
                   (ns_fourier_call){.out = fourier->inverse, .scale = fourier->shift});
    factors->accuracy = NS_EXACT;
    return NS_OK;
}

static void divide(void *self, void *kept, double *vector) {
    (void)kept;
    ns_fourier_run(self, ((ns_fourier *)self)->kernels->stabiliser.solve,
                   (ns_fourier_call){0, vector, vector});
}

static void add_slopes(void *context, size_t first, size_t end, double *out) {
    const ns_fourier *fourier = context;
    for (int i = 0; i < ns_fourier_slopes(fourier->kernels); i++) {
        ns_vec sum = {0};
        for (size_t at = first; at < end; at++) sum += ((const ns_vec *)fourier->slope[i])[at];
        out[i] = ns_lane_sum(sum) / fourier->layout.grid_points;
    }
}

static ns_status linearise(void *self, double t, double *state) {
    ns_fourier *fourier = self;
    fourier->linearised_at = t;
    if (!fourier->kernels->slopes) return NS_OK;
    ns_fourier_run(fourier, fourier->kernels->slopes,
                   (ns_fourier_call){t, state, .grid_out = fourier->slope});
    ns_reduction what = {ns_fourier_slopes(fourier->kernels), 0, fourier->layout.grid / NS_WIDTH};
    ns_reduce(fourier->space->team, what, add_slopes, fourier, fourier->mean_slope);
    return NS_OK;
}

static void apply_jacobian(void *self, double *in, double *out) {
    ns_fourier *fourier = self;
    ns_fourier_run(fourier, fourier->kernels->jacobian,
                   (ns_fourier_call){fourier->linearised_at, in, out, .scale = fourier->shift});
}

static ns_status invert_means(void *self, ns_factors *factors) {
    ns_fourier *fourier = self;
    const ns_fourier_kernels *kernels = fourier->kernels;
    ns_fourier_run(fourier, kernels->means.factor,
                   (ns_fourier_call){.out = fourier->inverse,
                                     .scale = fourier->shift,
                                     .level = fourier->mean_slope});
    bool exact = !kernels->slopes && !ns_fourier_reads_constraints(kernels) &&
                 !kernels->jacobian->samples.count;
    factors->accuracy = exact ? NS_EXACT : NS_APPROXIMATE;
    return NS_OK;
}

static void divide_by_means(void *self, void *kept, double *vector) {
    (void)kept;
    ns_fourier_run(self, ((ns_fourier *)self)->kernels->means.solve,
                   (ns_fourier_call){0, vector, vector});
}

static ns_status judge(void *self, ns_factors *factors) {
    factors->accuracy = ((const Solver *)self)->constraint->apply ? NS_APPROXIMATE : NS_EXACT;
    return NS_OK;
}

static void leave(void *self, void *kept, double *vector) { (void)self, (void)kept, (void)vector; }

static const ns_preconditioner division = {"division by the symbol", NULL, invert, divide};
static const ns_preconditioner by_means = {"division by the mean symbol", NULL, invert_means,
                                           divide_by_means};
static const ns_preconditioner divided_already = {"division by the symbol", NULL, judge, leave};

static double *field_of(const Solver *solver) {
    return solver->state + (size_t)solver->constraint->field * solver->fourier->layout.stride;
}

static void residual(void *self, const double *u, double *out) {
    (void)u;
    const Solver *solver = self;
    ns_fourier_run(solver->fourier, solver->constraint->right,
                   (ns_fourier_call){solver->t, solver->state, out});
}

/* The operator reads its argument in the field's own place. */
static void apply(void *self, double *in, double *out) {
    const Solver *solver = self;
    memcpy(field_of(solver), in, solver->fourier->layout.stride * sizeof *in);
    ns_fourier_run(solver->fourier, solver->constraint->apply,
                   (ns_fourier_call){solver->t, solver->state, out});
}

static int restart_of(const ns_fourier *fourier) {
    size_t fit = ROOM_FOR_VECTORS / fourier->layout.stride;
    return fit < FEWEST_VECTORS ? FEWEST_VECTORS : fit > MOST_VECTORS ? MOST_VECTORS : (int)fit;
}

double ns_fourier_constraint_bytes(const ns_fourier *fourier) {
    for (int i = 0; i < fourier->kernels->constraints; i++)
        if (fourier->kernels->constraint[i].apply)
            return (restart_of(fourier) + 3) * (double)fourier->layout.stride * sizeof(double);
    return 0;
}

ns_status ns_fourier_operators_create(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    int evolving = 0;
    while (space->model->field[evolving].constrained) evolving++;
    fourier->implicit.op =
        (ns_operator){fourier, space->states, take_shift, .preconditioner = {&division}};
    ns_add_solver(space, evolving, &fourier->implicit);
    fourier->jacobian =
        (ns_operator){fourier,
                      space->states,
                      take_shift,
                      ns_fourier_reads_constraints(fourier->kernels) ? NULL : apply_jacobian,
                      .preconditioner = {&by_means},
                      .linearise = linearise};
    if (fourier->kernels->jacobian) space->jacobian = &fourier->jacobian;
    fourier->solver = NS_NEW(space->arena, Solver, fourier->kernels->constraints);
    for (int i = 0; i < fourier->kernels->constraints && fourier->solver; i++) {
        Solver *solver = &fourier->solver[i];
        *solver = (Solver){fourier, &fourier->kernels->constraint[i]};
        if (solver->constraint->apply)
            solver->solution = NS_NEW(space->arena, double, fourier->layout.stride);
        solver->newton = (ns_newton){.residual = residual, .corrections = 1, .constant = true};
        solver->newton.linear.op = (ns_operator){solver,
                                                 {.size = fourier->layout.stride},
                                                 .apply = apply,
                                                 .preconditioner = {&divided_already},
                                                 .krylov = &ns_gmres,
                                                 .tolerance = tolerance,
                                                 .restart = restart_of(fourier),
                                                 .most_uses = MOST_CYCLES * restart_of(fourier),
                                                 .t = &solver->t};
        ns_add_solver(space, solver->constraint->field, &solver->newton.linear);
    }
    return ns_allocated(space->arena);
}

ns_status ns_fourier_solve_constraint(ns_fourier *fourier, int index, double t, double *state) {
    Solver *solver = &fourier->solver[index];
    solver->t = t, solver->state = state;
    NS_TRY(
        ns_newton_solve(&solver->newton, solver->solution ? solver->solution : field_of(solver)));
    if (solver->solution)
        memcpy(field_of(solver), solver->solution, fourier->layout.stride * sizeof *state);
    return NS_OK;
}
