/* The line's systems as operators of the solver layer. They act in place on whole states. */
#include "line/line.h"

#include <string.h>

/* Where L cannot be applied there is no refinement. So large an error is then put up with, as its
 * estimate is cautious and the banded solver far slower. */
static const double unrefined_tolerance = 1e3 * NS_SWEEP_TOLERANCE;

#define EACH_SYSTEM(factors, op)                                                                   \
    for (ns_line_factors *factors = (op)->first; /* NOLINT(bugprone-macro-parentheses) */          \
         (factors) < (op)->end; (factors)++)

static ns_status set_up(void *self, double a, double b) {
    ns_line_operator *op = self;
    op->shift = a > 0 ? b / a : 1;
    op->has_border = false;
    EACH_SYSTEM (factors, op) {
        factors->inverse_shift = 1 / op->shift;
        factors->banded = true;
        factors->swept = NULL;
    }
    return NS_OK;
}

static void apply(void *self, double *in, double *out) {
    const ns_line_operator *op = self;
    ns_line_add_stabiliser(op->line, in, -op->shift,
                           memcpy(out, in, op->line->space->states.size * sizeof *in), out);
}

static ns_status factor_by_sweeps(void *self, ns_factors *made) {
    const ns_line_operator *op = self;
    made->accuracy = NS_EXACT;
    EACH_SYSTEM (factors, op) {
        factors->banded = !ns_sweep_factor(op->line, factors);
        double error = factors->banded ? HUGE_VAL : ns_sweep_error(op->line, factors);
        bool refines = op->newton.linear.op.apply && !factors->banded;
        factors->inexact = error > (refines ? NS_SWEEP_TOLERANCE : unrefined_tolerance);
        if (factors->inexact && made->accuracy != NS_UNUSABLE)
            made->accuracy = refines ? NS_APPROXIMATE : NS_UNUSABLE;
        if (refines || !factors->inexact) ns_check_roundoff(op->line, factors, op->shift);
    }
    return NS_OK;
}

/* A system whose sweeps are exact keeps them. */
static ns_status factor_banded(void *self, ns_factors *made) {
    const ns_line_operator *op = self;
    made->accuracy = NS_EXACT;
    EACH_SYSTEM (factors, op) {
        factors->banded |= factors->inexact;
        if (factors->banded) NS_TRY(ns_banded_factor(op->line, factors));
        ns_check_roundoff(op->line, factors, op->shift);
    }
    return NS_OK;
}

/* Constrained fields take part in the exact linearisation, but have no increment of their own. */
static void clear_constrained(const ns_line *line, const ns_line_system *system, double *vector) {
    size_t field_size = (size_t)line->kernels->modes * (size_t)line->layout.lanes;
    size_t row = (size_t)line->columns * (size_t)line->layout.lanes;
    for (int i = 0; i < system->fields; i++) {
        if (!line->space->model->field[system->field[i]].constrained) continue;
        for (size_t at = (size_t)system->field[i] * field_size; at < line->space->tail; at += row)
            memset(vector + at, 0, field_size * sizeof *vector);
    }
}

static void solve_cells(const ns_line_operator *op, double *vector) {
    EACH_SYSTEM (factors, op)
        ns_line_solve(op->line, factors, vector,
                      op->constraint ? NULL : vector + op->line->space->tail);
}

static void solved_column(void *self, int index, double *out) {
    const ns_line_operator *op = self;
    const ns_line *line = op->line;
    ns_line_run(line, line->kernels->by_point_value[index], &op->first->at, op->first->state,
                op->shift, NULL, out);
    solve_cells(op, out);
}

static void solve(void *self, void *kept, double *vector) {
    (void)kept;
    ns_line_operator *op = self;
    solve_cells(op, vector);
    if (op->border.rank) {
        if (!op->has_border) ns_border_factor(&op->border);
        op->has_border = true;
        ns_border_correct(&op->border, vector);
    }
    EACH_SYSTEM (factors, op)
        if (!op->constraint) clear_constrained(op->line, factors->system, vector);
}

static const ns_preconditioner sweeps = {"trace sweep", NULL, factor_by_sweeps, solve};
static const ns_preconditioner banded = {"banded LU", NULL, factor_banded, solve, .slow = true};

static int first_column(const ns_line_operator *op) {
    return op->first->system->field[0] * op->line->kernels->modes;
}

static double mean(void *self, const double *vector) {
    const ns_line *line = ((const ns_line_operator *)self)->line;
    return ns_mean(&line->piecewise, vector + first_column(self) * line->layout.lanes,
                   line->columns);
}

static void add_constant(void *self, double *vector, double constant) {
    const ns_line *line = ((const ns_line_operator *)self)->line;
    size_t lanes = (size_t)line->layout.lanes, row = (size_t)line->columns * lanes;
    for (size_t at = (size_t)first_column(self) * lanes; at < line->space->tail; at += row)
        for (size_t lane = 0; lane < lanes; lane++) vector[at + lane] += constant;
}

static double incompatibility(void *self) {
    const ns_line_factors *factors = ((const ns_line_operator *)self)->first;
    return factors->banded ? ns_banded_incompatibility(factors)
                           : ns_pinned_value(&factors->interface);
}

static void add_operator(ns_line *line, ns_line_operator *op, int first, int end) {
    const ns_line_kernels *kernels = line->kernels;
    *op = (ns_line_operator){line, line->factors + first, line->factors + end};
    if (first < kernels->constraints) op->constraint = &kernels->constraint[first];
    const ns_line_system *system = op->first->system;
    bool sweepable = !kernels->banded && (!line->walled || line->layout.walls);
    EACH_SYSTEM (factors, op) sweepable &= factors->system->factor != NULL;
    op->newton = (ns_newton){.residual = ns_line_residual,
                             .corrections = 1,
                             .constant = !system->reads_state && !system->changes};
    op->newton.linear.op =
        (ns_operator){op,
                      line->space->states,
                      set_up,
                      kernels->apply && !op->constraint ? apply : NULL,
                      .preconditioner = {sweepable ? &sweeps : &banded, sweepable ? &banded : NULL},
                      .krylov = &ns_refinement,
                      .tolerance = NS_SWEEP_TOLERANCE,
                      .mean = mean,
                      .add_constant = add_constant,
                      .incompatibility = incompatibility,
                      .t = &op->first->at.t};
    int named = 0;
    while (!op->constraint && line->space->model->field[system->field[named]].constrained) named++;
    ns_add_solver(line->space, system->field[named], &op->newton.linear);
    op->first->singular = op->newton.linear.op.singular;
}

/* Each constraint has its own. All other systems form one, as L is applied to them all at once. */
ns_status ns_line_operators_create(ns_line *line) {
    int constraints = line->kernels->constraints, systems = line->kernels->systems;
    line->op = NS_NEW(line->space->arena, ns_line_operator, constraints + 1);
    NS_TRY(ns_allocated(line->space->arena));
    for (int i = 0; i <= constraints && i < systems; i++)
        add_operator(line, &line->op[i], i, i < constraints ? i + 1 : systems);
    ns_line_operator *stages = &line->op[constraints];
    stages->border = (ns_border){line->kernels->border, line->space->states, stages, solved_column,
                                 ns_point_value_changes};
    return stages->border.rank ? ns_border_create(&stages->border, line->space->arena) : NS_OK;
}
