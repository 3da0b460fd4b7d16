/* A constraint, for the solver layer. Its unknowns are the free entries of its field. */
#include "chebyshev/chebyshev.h"

#include <string.h>

/* Data make the first residual huge beside the walls. Two corrections of this accuracy then leave
 * less of its rounding than one of the finest. */
static const double tolerance_of_two = 1e-9;
/* The factors of a singular constraint are shifted by this share of its lowest other eigenvalue. */
static const double regularisation = 0.01;

/* Writes `factor` times a chain's equation, with u for the field. */
static void evaluate(const ns_cheb_operator *op, const ns_cheb_chain *chain, const double *data,
                     double factor, const double *u, double *out) {
    ns_cheb *grid = op->grid;
    double *field = grid->array[op->field];
    u ? memcpy(field, u, grid->area * sizeof *u) : memset(field, 0, grid->area * sizeof *u);
    ns_cheb_impose(grid, op->field, data, grid->robin, field);
    ns_cheb_run(grid, chain);
    ns_cheb_keep_free(grid, op->field, factor, ns_cheb_equation(grid, chain, op->field, data), NULL,
                      out);
    ns_cheb_replace_nyquist(grid, op->field, -factor, u, out);
}

static void residual(void *self, const double *u, double *out) {
    const ns_cheb_operator *op = self;
    evaluate(op, op->system->residual, op->data, 1, u, out);
}

static void apply(void *self, double *in, double *out) {
    evaluate(self, ((const ns_cheb_operator *)self)->system->linear, NULL, -1, in, out);
}

static ns_status set_up(void *self, double a, double b) {
    (void)a, (void)b;
    const ns_cheb_operator *op = self;
    const ns_cheb_chain *leading = op->system->leading;
    if (!leading) return NS_OK;
    ns_cheb_run(op->grid, leading);
    memcpy(op->leading, op->grid->array[leading->result[0]], op->grid->area * sizeof(double));
    return NS_OK;
}

static double mean(void *self, const double *u) {
    const ns_cheb_operator *op = self;
    return ns_dots_of(op->newton.linear.op.vectors, u, op->grid->field[op->field].free_volume)
        .product;
}

static void add_constant(void *self, double *u, double constant) {
    const ns_cheb_operator *op = self;
    const double *share = op->grid->field[op->field].free_volume;
#pragma omp simd
    for (size_t i = 0; i < op->grid->area; i++) u[i] += share[i] > 0 ? constant : 0;
}

/* About the size of the terms' lowest eigenvalue but zero, and of its sign. */
static double lowest_eigenvalue(const ns_cheb_operator *op) {
    const ns_cheb *grid = op->grid;
    int order = grid->space->model->field[op->field].order;
    double lowest = 0;
    for (int t = 0; t < op->system->terms; t++)
        for (int axis = 0; axis < grid->dimension; axis++) {
            double size = op->coefficient[t] * pow(grid->axis[axis].scale, order);
            if (op->system->term[t].count[axis] == order &&
                (lowest == 0 || fabs(size) < fabs(lowest)))
                lowest = size;
        }
    return order % 4 ? -lowest : lowest;
}

ns_status ns_cheb_constraint_create(ns_cheb_operator *op) {
    const ns_cheb *grid = op->grid;
    ns_arena *arena = grid->space->arena;
    ns_cheb_field *field = &grid->field[op->field];
    ns_operator *linear = &op->newton.linear.op;
    linear->set_up = set_up, linear->apply = apply, linear->gather = NULL, linear->scatter = NULL;
    linear->mean = mean, linear->add_constant = add_constant;
    op->newton.residual = residual;
    op->newton.constant = !op->system->leading;
    op->shift = 1;
    op->alpha =
        ns_is_singular(grid->space, op->field) ? -regularisation * lowest_eigenvalue(op) : 0;
    if (op->system->leading) op->leading = NS_NEW(arena, double, grid->area);
    field->free_volume = NS_NEW(arena, double, grid->area);
    NS_TRY(ns_allocated(arena));
    double total = ns_cheb_integral(grid, grid->volume, field->is_free);
    ns_cheb_keep_free(grid, op->field, 1 / total, grid->volume, NULL, field->free_volume);
    return NS_OK;
}

ns_status ns_cheb_constrain(ns_cheb *grid, int field, double *state) {
    ns_cheb_operator *op = &grid->field[field].solved;
    double *u = ns_cheb_array(grid, state, field), *solution = grid->work[NS_CHEB_IMAGE];
    op->data = state + grid->space->tail;
    op->newton.corrections = 1 + ns_cheb_has_data(grid, field, op->data);
    op->newton.linear.op.tolerance =
        op->newton.corrections > 1 ? tolerance_of_two : NS_CHEB_TOLERANCE;
    NS_TRY(ns_newton_solve(&op->newton, solution));
    ns_cheb_impose(grid, field, op->data, grid->robin, memcpy(u, solution, grid->area * sizeof *u));
    if (!op->newton.linear.op.singular) return NS_OK;
    /* The nodes on the walls count too in the mean that users see. */
    double level = ns_cheb_integral(grid, grid->volume, u) / ns_volume(grid->space);
    for (size_t i = 0; i < grid->area; i++) u[i] -= grid->volume[i] > 0 ? level : 0;
    return NS_OK;
}
