/* Runs the generated chains of pointwise kernels and derivatives. */
#include "chebyshev/chebyshev.h"

#include <string.h>

static ns_cheb_points points_of(const ns_cheb *grid) {
    return (ns_cheb_points){&grid->space->at, grid->array, grid->place, grid->fixed,
                            (int)(grid->area / (size_t)grid->kernels->lanes)};
}

static ns_status fold_derivatives(ns_cheb *grid) {
    const ns_cheb_axis *axis = &grid->axis[0];
    if (grid->dimension > 1 || !ns_cheb_can_fold(axis)) return NS_OK;
    for (int count = 1; count <= grid->kernels->order[0]; count++) {
        for (int odd = 0; odd < 2; odd++)
            grid->folded[count][odd] =
                ns_matrix_new(grid->space->arena, ns_cheb_half(axis), ns_cheb_half(axis));
        NS_TRY(ns_allocated(grid->space->arena));
        ns_cheb_fold_map(axis, axis->derivative[count], grid->folded[count]);
    }
    return NS_OK;
}

void ns_cheb_derive(ns_cheb *grid, int axis, int count, const double *in, double *out) {
    const ns_matrix *folded = grid->folded[count];
    if (!folded->entry) {
        ns_cheb_along(grid, axis, grid->axis[axis].derivative[count], ns_cheb_whole(grid, in), out);
        return;
    }
    double **part = grid->part;
    ns_cheb_fold(&grid->axis[0], in, part[0], part[1]);
    for (int odd = 0; odd < 2; odd++)
        ns_map_line(folded[odd], part[(odd + count) % 2], part[2 + odd]);
    ns_cheb_unfold(&grid->axis[0], part[2], part[3], out);
}

ns_status ns_cheb_chains_create(ns_cheb *grid) {
    ns_space *space = grid->space;
    const ns_cheb_kernels *kernels = grid->kernels;
    grid->array = NS_NEW(space->arena, double *, kernels->arrays);
    grid->jet = NS_NEW(space->arena, ns_cheb_jet, kernels->arrays);
    grid->place = NS_NEW(space->arena, double, NS_AXES * grid->area);
    grid->fixed = NS_NEW(space->arena, double, (size_t)kernels->fixed_columns * grid->area);
    space->at.sample = grid->sample = NS_NEW(space->arena, double, kernels->samples);
    NS_TRY(ns_allocated(space->arena));
    for (int n = grid->fields; n < kernels->arrays; n++)
        grid->array[n] = NS_NEW(space->arena, double, grid->area);
    NS_TRY(ns_allocated(space->arena));
    size_t lanes = (size_t)kernels->lanes;
    for (size_t i = 0; i < grid->area; i++) {
        double x[NS_AXES] = {0};
        ns_cheb_locate(space, i, x);
        for (size_t axis = 0; axis < NS_AXES; axis++)
            grid->place[(i / lanes * NS_AXES + axis) * lanes + i % lanes] = x[axis];
    }
    ns_cheb_points points = points_of(grid);
    if (kernels->fixed) kernels->fixed(&points);
    return fold_derivatives(grid);
}

void ns_cheb_bind(ns_cheb *grid, const double *state) {
    for (int f = 0; f < grid->fields; f++) grid->array[f] = ns_cheb_array(grid, state, f);
}

/* The entries of a line that belong to a node: itself, then its slots. Returns their number. */
static int entries_at(const ns_cheb_axis *axis, int node, int *entry) {
    int end = node > 0, count = node == end * axis->degree ? 1 + axis->slots[end] : 1;
    entry[0] = node;
    for (int n = 1; n < count; n++) entry[n] = ns_cheb_end(axis, end, n);
    return count;
}

static void fill_slots_at(ns_cheb *grid, const ns_cheb_step *step, ns_index node) {
    int entry[NS_AXES][NS_CHEB_JET], count[NS_AXES];
    ns_point at = grid->space->at;
    for (int axis = 0; axis < NS_AXES; axis++) {
        count[axis] = entries_at(&grid->axis[axis], node.along[axis], entry[axis]);
        at.x[axis] = grid->axis[axis].node[node.along[axis]];
    }
    for (int back = 0; back < 2; back++) {
        if (back) step->at_walls(&at, grid->jet);
        NS_EACH_INDEX (order, count) {
            int a = order.along[0], b = order.along[1], c = order.along[2];
            size_t i = ns_cheb_place(grid, (ns_index){{entry[0][a], entry[1][b], entry[2][c]}});
            for (int n = 0; n < step->to && !back; n++) grid->jet[n][a][b][c] = grid->array[n][i];
            for (int n = step->to; n < step->to + step->count && back && a + b + c; n++)
                grid->array[n][i] = grid->jet[n][a][b][c];
        }
    }
}

static bool has_slots(const ns_cheb_axis *axis, int node) {
    return (node == 0 && axis->slots[0]) || (node == axis->degree && axis->slots[1]);
}

static void run_pointwise(ns_cheb *grid, const ns_cheb_step *step) {
    ns_cheb_points points = points_of(grid);
    step->kernel(&points);
    const ns_cheb_axis *axis = grid->axis;
    for (int k = 0; k <= axis[2].degree && step->at_walls; k++)
        for (int j = 0; j <= axis[1].degree; j++) {
            bool on_wall = has_slots(&axis[1], j) || has_slots(&axis[2], k);
            for (int i = 0; i <= axis->degree; i += on_wall || !axis->degree ? 1 : axis->degree)
                if (on_wall || has_slots(axis, i)) fill_slots_at(grid, step, (ns_index){{i, j, k}});
        }
}

void ns_cheb_run(ns_cheb *grid, const ns_cheb_chain *chain) {
    for (const ns_cheb_step *step = chain->step; step < chain->step + chain->steps; step++) {
        double x[NS_AXES] = {0};
        switch (step->action) {
        case NS_CHEB_POINTWISE: run_pointwise(grid, step); break;
        case NS_CHEB_DERIVE:
            ns_cheb_derive(grid, step->axis, step->count, grid->array[step->from],
                           grid->array[step->to]);
            break;
        case NS_CHEB_SAMPLE:
            step->place(&grid->space->at, x);
            if (isinf(x[0])) {
                grid->sample[step->to] =
                    ns_cheb_integral(grid, grid->volume, grid->array[step->from]) /
                    ns_volume(grid->space);
                break;
            }
            x[0] = fmin(fmax(x[0], grid->space->domain.low[0]), grid->space->domain.high[0]);
            ns_cheb_interpolate(grid, 1, grid->array[step->from], x, NULL, &grid->sample[step->to]);
            break;
        }
    }
}

void ns_cheb_run_on(ns_cheb *grid, const ns_cheb_chain *chain, double t, const double *state) {
    grid->space->at.t = t;
    ns_cheb_bind(grid, state);
    ns_cheb_run(grid, chain);
}

const double *ns_cheb_equation(ns_cheb *grid, const ns_cheb_chain *chain, int field,
                               const double *data) {
    double *rate = grid->array[chain->result[field]], *driven = grid->work[NS_CHEB_INNER];
    for (int axis = 0; axis < grid->dimension; axis++) {
        const double *flux[2] = {NULL, NULL};
        for (int end = 0; end < 2; end++) {
            int condition = grid->field[field].ends[axis].flux[end].condition;
            if (condition >= 0) flux[end] = grid->array[chain->result[grid->fields + condition]];
        }
        if (!flux[0] && !flux[1]) continue;
        if (rate != driven) rate = memcpy(driven, rate, grid->area * sizeof *rate);
        ns_cheb_drive(grid, field, axis, data, flux, 1, rate);
    }
    return rate;
}
