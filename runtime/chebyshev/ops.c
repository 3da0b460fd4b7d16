/* What the steppers ask of the space. Only the free entries of a state evolve; the others are
 * worked out from them and the tail whenever they are needed. */
#include "chebyshev/grid.h"

#include <string.h>

/* Below this share of L's coefficient, a flux says too little about the derivative in it. */
static const double degenerate = 1e-3;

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

static ns_status rate(ns_space *space, double t, double *state, double scale, const double *plus,
                      double *out) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *chain = grid->kernels->rate;
    NS_TRY(complete(space, t, state));
    ns_cheb_run(grid, chain);
    for (int f = 0; f < grid->fields; f++) {
        double *own = ns_cheb_array(grid, out, f);
        if (space->model->field[f].constrained)
            memset(own, 0, grid->area * sizeof *own);
        else
            ns_cheb_keep_free(grid, f, scale, ns_cheb_equation(grid, chain, f, state + space->tail),
                              plus ? ns_cheb_array(grid, plus, f) : NULL, own);
    }
    return NS_OK;
}

static void run_on(ns_cheb *grid, const ns_cheb_chain *chain, double t, const double *state) {
    grid->space->at.t = t;
    ns_cheb_bind(grid, state);
    ns_cheb_run(grid, chain);
}

static void coefficient(ns_space *space, double t, double *state, double *const *c) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *chain = grid->kernels->coefficient;
    run_on(grid, chain, t, state);
    for (int f = 0; f < grid->fields; f++) {
        if (chain->result[f] < 0) continue;
        const double *values = grid->array[chain->result[f]];
        for (size_t i = 0; i < grid->area; i++) c[f][i] = grid->volume[i] > 0 ? values[i] : 0;
    }
}

static void integrals(ns_space *space, double t, double *state, double *out) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *chain = grid->kernels->integrands;
    run_on(grid, chain, t, state);
    for (int i = 0; i < space->model->integrals; i++)
        out[i] = ns_cheb_integral(grid, grid->array[chain->result[i]]);
}

/* L takes its conditions from the start of the step. Its reductions do not depend on them. */
static bool freeze(ns_space *space, double t, double *state) {
    ns_cheb *grid = space->self;
    const ns_cheb_chain *slopes = grid->kernels->flux_slope;
    ns_cheb_set_time(grid, t);
    if (grid->kernels->robin)
        memcpy(grid->old_robin, grid->robin, 2 * space->data * sizeof(double));
    /* A failure here is met again, and reported, by the first rate. */
    if (!slopes || complete(space, t, state) != NS_OK) return false;
    ns_cheb_run(grid, slopes);
    for (int c = 0; c < grid->conditions; c++) {
        const ns_condition *condition = &space->model->condition[c];
        const ns_cheb_axis *wall = &grid->axis[!condition->axis];
        int node = ns_cheb_end(&grid->axis[condition->axis], condition->end, 0);
        for (int i = 0; i < wall->size && slopes->result[c] >= 0; i++) {
            int line = i <= wall->degree ? i : (i > wall->degree + wall->slots[0]) * wall->degree;
            grid->flux_slope[grid->start[c] + (size_t)i] =
                grid->array[slopes->result[c]][ns_cheb_index(grid, condition->axis, line, node)];
        }
    }
    return false;
}

/* The flux of L has a coefficient of its own, so a flux's data are rescaled to give it the same
 * derivative of u. */
static const double *data_for(ns_cheb *grid, const ns_cheb_operator *op, const double *data) {
    if (!grid->kernels->flux_slope) return data;
    double *own = memcpy(grid->datum, data, grid->space->data * sizeof *data);
    for (int c = 0; c < grid->conditions; c++) {
        const ns_condition *condition = &grid->space->model->condition[c];
        if (condition->field != op->field || condition->kind != NS_FLUX) continue;
        double lead = 0;
        for (int t = 0; t < op->system->terms; t++)
            if (op->system->term[t].count[condition->axis] == condition->derivatives + 1)
                lead += op->coefficient[t];
        size_t start = grid->start[c], end = start + (size_t)grid->axis[!condition->axis].size;
        for (size_t i = start; i < end; i++) {
            double slope = grid->flux_slope[i];
            own[i] *= fabs(slope) > degenerate * fabs(op->gain * lead) ? lead / slope : 0;
        }
    }
    return own;
}

/* NULL if the field has no stabiliser. */
static ns_cheb_operator *stabiliser_of(ns_cheb *grid, int field) {
    ns_cheb_operator *op = &grid->field[field].solved;
    if (grid->space->model->field[field].constrained || !op->system->terms) return NULL;
    ns_cheb_weigh(grid, op);
    return op;
}

static ns_status factor(ns_space *space, double shift) {
    ((ns_cheb *)space->self)->shift = shift;
    return NS_OK;
}

static ns_status solve(ns_space *space, double *vector) {
    ns_cheb *grid = space->self;
    for (int f = 0; f < grid->fields; f++) {
        ns_cheb_operator *op = stabiliser_of(grid, f);
        if (op)
            NS_TRY(ns_cheb_solve(grid, op, 1, grid->shift * op->gain,
                                 data_for(grid, op, vector + space->tail),
                                 ns_cheb_array(grid, vector, f)));
    }
    return NS_OK;
}

static void apply(ns_space *space, double *state, double scale, double *out) {
    ns_cheb *grid = space->self;
    memset(out, 0, space->tail * sizeof *out);
    for (int f = 0; f < grid->fields; f++) {
        const ns_cheb_operator *op = stabiliser_of(grid, f);
        if (!op) continue;
        double *u = memcpy(grid->work[NS_CHEB_INPUT], ns_cheb_array(grid, state, f),
                           grid->area * sizeof *u);
        double *own = ns_cheb_array(grid, out, f);
        ns_cheb_apply(grid, op, data_for(grid, op, state + space->tail), u, own);
        ns_cheb_keep_free(grid, f, scale * op->gain, own, NULL, own);
    }
}

const ns_space_ops *ns_cheb_ops(void) {
    static const ns_space_ops ops = {
        .rate = rate,
        .coefficient = coefficient,
        .factor = factor,
        .solve = solve,
        .apply = apply,
        .freeze = freeze,
        .complete = complete,
        .boundary = ns_cheb_boundary,
        .wall_stiffness = ns_cheb_wall_stiffness,
        .locate = ns_cheb_locate,
        .project = ns_cheb_project,
        .evaluate = ns_cheb_evaluate,
        .visit = ns_cheb_visit,
        .integrals = integrals,
        .pack = ns_cheb_pack,
        .unpack = ns_cheb_unpack,
        .review = ns_cheb_review,
    };
    return &ops;
}
