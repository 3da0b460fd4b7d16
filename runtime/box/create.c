/* Sets up the box space. */
#include "box/operator.h"

#include <limits.h>

static ns_status check_memory(ns_box_space *box) {
    const ns_box_kernels *kernels = box->kernels;
    const ns_model *model = box->space->model;
    const int *cells = box->space->options.cells;
    double slots = ceil((double)cells[0] / box->lanes) * box->lanes * cells[1] * cells[2];
    double own = slots / ns_rank_count(box->space->team);
    double numbers = box->modes * (kernels->stored + 1);
    for (int f = 0; f < model->fields; f++)
        if (ns_has_a1(&model->field[f])) numbers += kernels->samples * (2 + model->field[f].varies);
    NS_TRY(ns_plan_memory(box->space, sizeof(double) * own * numbers + ns_box_operator_bytes(box),
                          own * box->columns));
    if (slots < INT_MAX) return NS_OK;
    return ns_fail(box->space->fault, NS_FAILED, "a mesh can have at most %d cells; use fewer",
                   INT_MAX);
}

static size_t offset_of(const ns_space *space, ns_index cell) {
    const ns_box_space *box = space->self;
    return ns_box_offset(box, &box->grid, ns_box_in_slab(box, cell), box->columns);
}

/* Coarse meshes get more points in a cell, as long as they stay below the budget in all. */
static int points_within_budget(const ns_box_space *box, int most) {
    const double budget = 2e6;
    double affordable = pow(budget / ns_box_cells(box), 1.0 / box->dimension);
    return (int)fmax(box->space->model->degree + 2, fmin(most, affordable));
}

static ns_status set_polynomials(ns_box_space *box) {
    enum { ERROR_POINTS = 14, SPARE_FIT_POINTS = 5 };
    const ns_box_kernels *kernels = box->kernels;
    const ns_model *model = box->space->model;
    int line = model->degree + 1;
    box->piecewise = (ns_piecewise){
        box->space,
        box->lanes,
        box->modes,
        kernels->degree,
        offset_of,
        (size_t)box->grid.blocks,
        .norm_points = points_within_budget(box, 0),
        .error_points = points_within_budget(box, ERROR_POINTS),
        .fit_points =
            kernels->interpolate_at ? line : points_within_budget(box, line + SPARE_FIT_POINTS),
        .fit_point = kernels->interpolate_at,
        .fit = kernels->interpolation};
    return ns_piecewise_create(&box->piecewise);
}

static ns_status set_samples(ns_box_space *box) {
    int nodes = box->kernels->nodes, samples = 0;
    box->node = NS_NEW(box->space->arena, double, nodes + 2);
    box->share = NS_NEW(box->space->arena, double, nodes + 2);
    box->sample_node = NS_NEW(box->space->arena, ns_index, box->kernels->samples);
    NS_TRY(ns_allocated(box->space->arena));
    ns_gauss_rule(nodes, box->node, box->share);
    box->node[nodes] = -1, box->node[nodes + 1] = 1;
    for (int face = -1; face < 2 * box->dimension && box->kernels->samples > 1; face++) {
        if (face >= 0 && !box->kernels->sampled_faces[face / 2]) continue;
        int count[NS_AXES] = {nodes, nodes, box->dimension > 2 ? nodes : 1};
        if (face >= 0) count[face / 2] = 1;
        NS_EACH_INDEX (point, count) {
            box->sample_node[samples] = point;
            if (face >= 0) box->sample_node[samples].along[face / 2] = nodes + face % 2;
            samples++;
        }
    }
    return NS_OK;
}

static ns_status set_sizes(ns_box_space *box) {
    ns_space *space = box->space;
    const ns_box_kernels *kernels = box->kernels;
    box->grid = ns_box_grid_of(box, space->options.cells);
    if (space->team.ranks) NS_TRY(ns_box_take_slab(box));
    for (int axis = 0; axis < NS_AXES; axis++) {
        box->grid.walls[axis][0] = space->own.first.along[axis] == 0;
        box->grid.walls[axis][1] = space->own.end.along[axis] == space->options.cells[axis];
        box->colour[axis] = NS_NEW(space->arena, int, space->options.cells[axis]);
    }
    size_t slots = (size_t)box->grid.blocks * (size_t)box->lanes;
    box->datum_start = NS_NEW(space->arena, size_t, kernels->data);
    NS_TRY(ns_allocated(space->arena));
    for (int i = 0; i < kernels->data; i++) {
        box->datum_start[i] = space->data;
        space->data += ns_padded(ns_box_datum_size(box, kernels->datum[i].axis));
    }
    space->tail = ns_padded(slots * (size_t)box->columns);
    space->states.size = space->tail + space->data;
    space->samples = slots * (size_t)kernels->samples;
    box->scratch = ns_box_new_field(box, &box->grid);
    space->at.sample = box->mean = NS_NEW(space->arena, double, kernels->means);

    for (int n = 0; n < 2; n++)
        box->work[n] = ns_box_new_array(
            box, &box->grid, space->model->tableau->jacobian ? box->columns : box->modes);
    return ns_allocated(space->arena);
}

ns_status ns_box_create(ns_space *space, const ns_box_kernels *kernels) {
    ns_box_space *box = space->self = NS_NEW(space->arena, ns_box_space, 1);
    NS_TRY(ns_allocated(space->arena));
    *box = (ns_box_space){.space = space,
                          kernels,
                          space->model->dimension,
                          kernels->lanes,
                          kernels->modes,
                          space->model->fields * kernels->modes};
    space->evolution = &ns_box_evolution;
    space->stabiliser = &ns_box_stabiliser;
    NS_TRY(check_memory(box));
    NS_TRY(set_samples(box));
    NS_TRY(set_sizes(box));
    NS_TRY(set_polynomials(box));
    NS_TRY(ns_box_grid_fill(box, &box->grid, NULL));
    if (box->grid.is_slab) NS_TRY(ns_box_halos_create(box));
    if (kernels->limited) NS_TRY(ns_box_limiter_create(box));
    NS_TRY(ns_box_walls_create(box));
    return ns_box_operators_create(box);
}
