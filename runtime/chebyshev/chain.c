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

/* Adds a node to those at the walls, if it has slots. */
static ns_status note_node(ns_cheb *grid, ns_index index) {
    ns_cheb_wall_node node = {.count = 1};
    int orders[NS_AXES], n = 0;
    for (int along = 0; along < NS_AXES; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        int i = index.along[along];
        node.count *= orders[along] = 1 + (i == 0 || i == axis->degree ? axis->slots[i > 0] : 0);
        node.x[along] = axis->node[i];
    }
    if (node.count == 1) return NS_OK;
    node.in_array = NS_NEW(grid->space->arena, size_t, 2 * node.count);
    NS_TRY(ns_allocated(grid->space->arena));
    node.in_jet = node.in_array + node.count;
    NS_EACH_INDEX (order, orders) {
        ns_index entry = index;
        for (int axis = 0; axis < NS_AXES; axis++) {
            int held = order.along[axis];
            if (held)
                entry.along[axis] = ns_cheb_end(&grid->axis[axis], index.along[axis] > 0, held);
            node.in_jet[n] = node.in_jet[n] * NS_CHEB_JET + (size_t)held;
        }
        node.in_array[n++] = ns_cheb_place(grid, entry);
    }
    grid->wall_node[grid->wall_nodes++] = node;
    return NS_OK;
}

static ns_status find_wall_nodes(ns_cheb *grid) {
    int nodes[NS_AXES];
    for (int axis = 0; axis < NS_AXES; axis++) nodes[axis] = grid->axis[axis].degree + 1;
    grid->wall_node = NS_NEW(grid->space->arena, ns_cheb_wall_node,
                             2 * (grid->lines[0] + grid->lines[1] + grid->lines[2]));
    NS_TRY(ns_allocated(grid->space->arena));
    NS_EACH_INDEX (node, nodes) NS_TRY(note_node(grid, node));
    return NS_OK;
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
    NS_TRY(find_wall_nodes(grid));
    return fold_derivatives(grid);
}

void ns_cheb_bind(ns_cheb *grid, const double *state) {
    for (int f = 0; f < grid->fields; f++) grid->array[f] = ns_cheb_array(grid, state, f);
}

static void fill_slots(ns_cheb *grid, const ns_cheb_step *step) {
    ns_point at = grid->space->at;
    for (int w = 0; w < grid->wall_nodes; w++) {
        const ns_cheb_wall_node node = grid->wall_node[w];
        memcpy(at.x, node.x, sizeof at.x);
        for (const int *n = step->reads; *n >= 0; n++)
            for (int i = 0; i < node.count; i++)
                ((double *)grid->jet[*n])[node.in_jet[i]] = grid->array[*n][node.in_array[i]];
        step->at_walls(&at, grid->jet);
        for (int n = step->to; n < step->to + step->count; n++)
            for (int i = 1; i < node.count; i++)
                grid->array[n][node.in_array[i]] = ((double *)grid->jet[n])[node.in_jet[i]];
    }
}

static void run_pointwise(ns_cheb *grid, const ns_cheb_step *step) {
    ns_cheb_points points = points_of(grid);
    step->kernel(&points);
    if (step->at_walls) fill_slots(grid, step);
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
