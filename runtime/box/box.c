/* The local discontinuous Galerkin method on a box, in terms of its generated kernels. */
#include "box/operator.h"

static double mean_of(const ns_box_space *box, ns_box_kernel kernel, double t,
                      const double *state) {
    ns_box_call call = ns_box_call_on(box, t, state, box->scratch);
    ns_box_run(box, kernel, &call);
    return ns_mean(&box->piecewise, box->scratch, box->modes);
}

static void take_means(const ns_box_space *box, double t, const double *state) {
    for (int i = 0; i < box->kernels->means; i++)
        box->mean[i] = mean_of(box, box->kernels->mean[i], t, state);
}

static ns_status complete(ns_space *space, double t, double *state) {
    const ns_box_space *box = space->self;
    EACH_OPERATOR (op, box) {
        if (!op->system->residual) continue;
        take_means(box, t, state);
        op->call = ns_box_call_on(box, t, state, NULL);
        NS_TRY(ns_newton_solve(&op->newton, box->scratch));
        ns_box_copy(box, box->scratch, box->modes, state + ns_box_field_start(op), box->columns);
    }
    take_means(box, t, state);
    return NS_OK;
}

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    const ns_box_space *box = space->self;
    NS_TRY(complete(space, t, state));
    ns_box_call call = ns_box_call_on(box, t, state, out);
    call.scale = scale;
    call.plus = plus;
    ns_box_run(box, box->kernels->rate, &call);
    return NS_OK;
}

static void mass(ns_space *space, double t, double *state, double *out) {
    const ns_box_space *box = space->self;
    ns_box_call call = ns_box_call_on(box, t, state, out);
    ns_box_run(box, box->kernels->mass, &call);
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    const ns_box_space *box = space->self;
    ns_box_call call = ns_box_call_on(box, t, state, NULL);
    call.sampled = c;
    ns_box_run(box, box->kernels->coefficient, &call);
}

static ns_status linearise(ns_space *space, double t, double *state, bool *changed) {
    const ns_box_space *box = space->self;
    EACH_OPERATOR (op, box) {
        if (op->system->residual) continue;
        op->call = ns_box_call_on(box, t, state, NULL);
        *changed |= op->system->changes;
    }
    return NS_OK;
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    const ns_box_space *box = space->self;
    for (int f = 0; f < space->model->fields; f++)
        ns_box_copy(box, NULL, 0, out + (ptrdiff_t)f * box->modes * box->lanes, box->columns);
    EACH_OPERATOR (op, box) {
        if (op->system->residual) continue;
        ns_box_copy(box, state + ns_box_field_start(op), box->columns, box->work[0], box->modes);
        ns_box_apply(op, box->work[0], state + space->tail, scale, NULL, box->scratch);
        ns_box_copy(box, box->scratch, box->modes, out + ns_box_field_start(op), box->columns);
    }
}

static double integral(ns_space *space, int index, double t, double *state) {
    const ns_box_space *box = space->self;
    return mean_of(box, box->kernels->integrand[index], t, state) * ns_volume(space);
}

static double locate(const ns_space *space, size_t sample, double *x) {
    const ns_box_space *box = space->self;
    size_t vector = sample / (size_t)box->lanes, samples = (size_t)box->kernels->samples;
    int block = (int)(vector / samples);
    ns_index cell = ns_row_start(box->grid.count, block / box->grid.count[0]);
    cell.along[0] = block % box->grid.count[0] * box->lanes + (int)(sample % (size_t)box->lanes);
    double share = cell.along[0] < box->grid.cells[0];
    if (share == 0) cell.along[0] = box->grid.cells[0] - 1;
    cell = ns_box_in_mesh(box, &box->grid, cell);
    for (int axis = 0; axis < box->dimension; axis++) {
        int node = box->sample_node[vector % samples].along[axis];
        x[axis] = ns_position(space, axis, cell.along[axis], samples > 1 ? box->node[node] : 0);
        share *= samples > 1 ? box->share[node] : 1;
    }
    return share * ns_cell_volume(space, cell);
}

const ns_evolution_ops ns_box_evolution = {rate, complete, integral, .mass = mass};
const ns_stabiliser_ops ns_box_stabiliser = {apply,  linearise,      coefficient,
                                             locate, ns_box_mollify, ns_box_share_a1};
