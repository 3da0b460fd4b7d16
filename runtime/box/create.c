/* Sets up the box space. */
#include "box/operator.h"

#include <limits.h>

static ns_status check_memory(ns_box_space *box) {
    const ns_box_kernels *kernels = box->kernels;
    const ns_model *model = box->space->model;
    const int *cells = box->space->options.cells;
    double slots = ceil((double)cells[0] / box->lanes) * box->lanes;
    for (int axis = 1; axis < box->dimension; axis++) slots *= cells[axis];
    double numbers = box->modes * (kernels->stored + 1);
    for (int f = 0; f < model->fields; f++)
        if (ns_has_a1(&model->field[f])) numbers += kernels->samples * (2 + model->field[f].varies);
    NS_TRY(ns_plan_memory(box->space, sizeof(double) * slots * numbers + ns_box_operator_bytes(box),
                          slots * box->columns));
    if (slots < INT_MAX) return NS_OK;
    return ns_fail(box->space->fault, NS_FAILED, "a mesh can have at most %d cells; use fewer",
                   INT_MAX);
}

/* An axis that the problem lacks has one cell of width 1. */
static ns_status set_mesh(ns_box_space *box) {
    ns_space *space = box->space;
    box->grid = ns_box_grid_of(box, space->options.cells);
    for (int axis = 0; axis < NS_AXES; axis++) {
        box->grid.walls[axis] = true;
        if (axis < box->dimension) {
            NS_TRY(ns_mesh_faces(space, axis, &box->faces[axis]));
            continue;
        }
        box->faces[axis] = NS_NEW(space->arena, double, 2);
        NS_TRY(ns_allocated(space->arena));
        box->faces[axis][1] = 1;
    }
    return ns_box_grid_fill(box, &box->grid, NULL);
}

static ns_status set_samples(ns_box_space *box) {
    int nodes = box->kernels->nodes, samples = 0;
    box->node = NS_NEW(box->space->arena, double, nodes + 2);
    box->share = NS_NEW(box->space->arena, double, nodes + 2);
    box->sample_node = NS_NEW(box->space->arena, ns_index, box->kernels->samples);
    NS_TRY(ns_allocated(box->space->arena));
    ns_gauss_rule(nodes, box->node, box->share);
    for (int q = 0; q < nodes; q++) box->share[q] /= 2;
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
    const int *cells = box->grid.cells;
    size_t slots = (size_t)box->grid.blocks * (size_t)box->lanes;
    box->datum_start = NS_NEW(space->arena, size_t, kernels->data);
    NS_TRY(ns_allocated(space->arena));
    for (int i = 0; i < kernels->data; i++) {
        box->datum_start[i] = space->data;
        space->data += ns_padded(ns_box_datum_size(box, kernels->datum[i].axis));
    }
    space->tail = ns_padded(slots * (size_t)box->columns);
    space->states.size = space->tail + space->data;
    space->unknowns = (size_t)(cells[0] * cells[1] * cells[2]) * (size_t)box->columns;
    space->samples = slots * (size_t)kernels->samples;
    int line = space->model->degree + 1;
    space->wavenumber = sqrt(box->dimension) * line * (line + 1) / space->at.h;
    box->scratch = ns_box_new_field(box, &box->grid);
    for (int n = 0; n < 2; n++) box->work[n] = ns_box_new_field(box, &box->grid);
    box->cell_values =
        ns_allocate(space->arena, (size_t)space->model->fields, sizeof(double[NS_BOX_MOST_VALUES]));
    space->states.weight = NS_NEW(space->arena, double, space->states.size);
    return ns_allocated(space->arena);
}

static void set_weights(const ns_box_space *box) {
    const ns_model *model = box->space->model;
    double total = 0;
    for (int f = 0; f < model->fields; f++) total += !model->field[f].constrained;
    total *= ns_volume(box->space);
    NS_EACH_INDEX (cell, box->grid.cells) {
        double *weight =
            box->space->states.weight + ns_box_offset(box, &box->grid, cell, box->columns);
        for (int column = 0; column < box->columns; column++, weight += box->lanes) {
            const int *degree = box->kernels->degree[column % box->modes];
            if (model->field[column / box->modes].constrained) continue;
            *weight = ns_box_volume(box, cell) /
                      (total * (2 * degree[0] + 1) * (2 * degree[1] + 1) * (2 * degree[2] + 1));
        }
    }
}

ns_status ns_box_create(ns_space *space, const ns_box_kernels *kernels) {
    ns_box_space *box = space->self = NS_NEW(space->arena, ns_box_space, 1);
    NS_TRY(ns_allocated(space->arena));
    *box = (ns_box_space){space,          kernels,        space->model->dimension,
                          kernels->lanes, kernels->modes, space->model->fields * kernels->modes};
    space->evolution = &ns_box_evolution;
    space->stabiliser = &ns_box_stabiliser;
    space->transfer = &ns_box_transfer_ops;
    NS_TRY(check_memory(box));
    NS_TRY(set_mesh(box));
    NS_TRY(set_samples(box));
    NS_TRY(set_sizes(box));
    set_weights(box);
    if (kernels->limited) NS_TRY(ns_box_limiter_create(box));
    NS_TRY(ns_box_walls_create(box));
    return ns_box_operators_create(box);
}
