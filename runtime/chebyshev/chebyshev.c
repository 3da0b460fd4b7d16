/* Chebyshev collocation, for the steppers. Only the free entries of a state evolve; the others are
 * worked out from them and the tail whenever they are needed. */
#include "chebyshev/chebyshev.h"

#include <string.h>

static ns_status complete(ns_space *space, double t, double *state) {
    ns_cheb *grid = space->self;
    ns_cheb_set_time(grid, t);
    ns_cheb_bind(grid, state);
    for (int f = 0; f < grid->fields; f++)
        if (!space->model->field[f].constrained)
            ns_cheb_impose(grid, f, state + space->tail, grid->robin, grid->array[f]);
    for (int f = 0; f < grid->fields; f++)
        if (space->model->field[f].constrained) NS_TRY(ns_cheb_constrain(grid, f, state));
    return NS_OK;
}

/* Writes `scale` times a field's part of the chain that has just run. */
static void take_result(ns_cheb *grid, const ns_cheb_chain *chain, int f, const double *data,
                        double scale, const double *plus, double *out) {
    const double *equation = ns_cheb_equation(grid, chain, f, data);
    if (!grid->kernels->system[f].mass) {
        ns_cheb_keep_free(grid, f, scale, equation, plus, out);
        return;
    }
    double *divided = grid->work[NS_CHEB_IMAGE];
    ns_cheb_keep_free(grid, f, 1, equation, NULL, divided);
    ns_cheb_multiply_by_mass_inverse(&grid->field[f].solved, divided);
    ns_cheb_keep_free(grid, f, scale, divided, plus, out);
}

static void evaluate(ns_cheb *grid, const ns_cheb_chain *chain, const double *data, double scale,
                     const double *plus, double *out) {
    ns_cheb_run(grid, chain);
    for (int f = 0; f < grid->fields; f++) {
        double *own = ns_cheb_array(grid, out, f);
        if (grid->space->model->field[f].constrained) {
            memset(own, 0, grid->area * sizeof *own);
            continue;
        }
        take_result(grid, chain, f, data, scale, plus ? ns_cheb_array(grid, plus, f) : NULL, own);
        ns_cheb_replace_nyquist(grid, f, 1, chain == grid->kernels->mass ? grid->array[f] : NULL,
                                own);
    }
}

/* A field whose mass M the space inverts has the rate M^-1 F, and its L is M^-1 L. */
static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    ns_cheb *grid = space->self;
    NS_TRY(complete(space, t, state));
    evaluate(grid, grid->kernels->rate, state + space->tail, scale, plus, out);
    return NS_OK;
}

static void mass(ns_space *space, double t, double *state, double *out) {
    ns_cheb *grid = space->self;
    space->at.t = t;
    ns_cheb_bind(grid, state);
    evaluate(grid, grid->kernels->mass, NULL, 1, NULL, out);
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *chain = grid->kernels->coefficient;
    ns_cheb_run_on(grid, chain, t, state);
    for (int f = 0; f < grid->fields; f++) {
        if (chain->result[f] < 0) continue;
        const double *values = grid->array[chain->result[f]];
        for (size_t i = 0; i < grid->area; i++) c[f][i] = grid->volume[i] > 0 ? values[i] : 0;
    }
}

static double integral(ns_space *space, int index, double t, double *state) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *chain = grid->kernels->integrands;
    ns_cheb_run_on(grid, chain, t, state);
    return ns_cheb_integral(grid, grid->volume, grid->array[chain->result[index]]);
}

/* L takes its conditions from the start of the step. Its factors do not depend on them. */
static ns_status linearise(ns_space *space, double t, double *state, bool *changed) {
    (void)changed;
    ns_cheb *grid = space->self;
    ns_cheb_set_time(grid, t);
    if (grid->kernels->robin)
        memcpy(grid->old_robin, grid->robin, 2 * space->data * sizeof(double));
    for (int f = 0; f < grid->fields; f++)
        if (grid->kernels->system[f].slopes)
            ns_cheb_freeze_slopes(&grid->field[f].solved, t, state);
    if (!grid->kernels->flux_slope) return NS_OK;
    NS_TRY(complete(space, t, state));
    ns_cheb_find_flux_slopes(grid);
    return NS_OK;
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    ns_cheb *grid = space->self;
    memset(out, 0, space->tail * sizeof *out);
    for (int f = 0; f < grid->fields; f++) {
        const ns_cheb_operator *op = ns_cheb_stabiliser(grid, f);
        if (!op) continue;
        double *u = memcpy(grid->work[NS_CHEB_INPUT], ns_cheb_array(grid, state, f),
                           grid->area * sizeof *u);
        double *own = ns_cheb_array(grid, out, f);
        ns_cheb_apply(op, ns_cheb_data_for(op, state + space->tail), u, own);
        if (op->system->mass) ns_cheb_multiply_by_mass_inverse(op, own);
        ns_cheb_keep_free(grid, f, scale * op->gain, own, NULL, own);
    }
}

static ns_status take_jacobian(void *self, double t, double *state) {
    ns_cheb *grid = self;
    grid->linearised = state, grid->linearised_at = t;
    return linearise(grid->space, t, state, NULL);
}

static ns_status take_weights(void *self, double a, double b) {
    ns_cheb *grid = self;
    grid->a = a, grid->b = b;
    return NS_OK;
}

static void apply_jacobian(void *self, double *change, double *out) {
    ns_cheb *grid = self;
    const double *data = change + grid->space->tail;
    ns_cheb_set_time(grid, grid->linearised_at);
    ns_cheb_bind(grid, grid->linearised);
    for (int f = 0; f < grid->fields; f++) {
        double *own = grid->array[grid->fields + f];
        ns_cheb_impose(grid, f, data, grid->robin,
                       memcpy(own, ns_cheb_array(grid, change, f), grid->area * sizeof *own));
    }
    evaluate(grid, grid->kernels->jacobian, data, -grid->b, NULL, out);
    evaluate(grid, grid->kernels->mass_change, NULL, grid->a, out, out);
    for (int f = 0; f < grid->fields; f++)
        ns_cheb_replace_nyquist(grid, f, grid->a, grid->array[grid->fields + f],
                                ns_cheb_array(grid, out, f));
}

void ns_cheb_offer_jacobian(ns_cheb *grid) {
    grid->jacobian = (ns_operator){grid,           grid->space->states, take_weights,
                                   apply_jacobian, .cost = 2,           .linearise = take_jacobian};
    grid->space->jacobian = &grid->jacobian;
}

const ns_evolution_ops ns_cheb_evolution = {rate, complete, integral, .review = ns_cheb_review,
                                            .mass = mass};
const ns_stabiliser_ops ns_cheb_stabiliser_ops = {apply, linearise, coefficient, ns_cheb_locate};
const ns_wall_ops ns_cheb_walls = {ns_cheb_boundary, ns_cheb_wall_stiffness, ns_cheb_wall_mismatch};
