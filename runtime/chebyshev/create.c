/* Lays out the Chebyshev space. */
#include "chebyshev/chebyshev.h"

/* The dense matrices that an axis and a field's decompositions need, at most. */
enum { MATRICES_PER_AXIS = 14, MATRICES_PER_FIELD = 5 };

static int slots_at(const ns_model *model, int axis, int end) {
    int count[NS_MAX_FIELDS] = {0}, most = 1;
    for (int c = 0; c < model->conditions; c++) {
        const ns_condition *condition = &model->condition[c];
        if (condition->axis == axis && condition->end == end && ++count[condition->field] > most)
            most++;
    }
    return most - 1;
}

static ns_status check_size(ns_cheb *grid) {
    ns_space *space = grid->space;
    double area = 1, entries = 0;
    for (int along = 0; along < grid->dimension; along++) {
        ns_cheb_axis *axis = &grid->axis[along];
        axis->degree = space->options.cells[along];
        for (int end = 0; end < 2; end++) axis->slots[end] = slots_at(space->model, along, end);
        int least = 2 + axis->slots[0] + axis->slots[1];
        if (axis->degree < least)
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "on a Chebyshev grid cells is the degree, and this problem needs at "
                           "least %d along %c; use more than %d",
                           least, 'x' + along, axis->degree);
        double size = (double)axis->degree + least + NS_ROW_MULTIPLE;
        area *= size;
        entries += size * size * (MATRICES_PER_AXIS + MATRICES_PER_FIELD * grid->fields);
    }
    entries += area * (grid->kernels->arrays + grid->kernels->fixed_columns + 3 * NS_CHEB_WORK);
    return ns_plan_memory(space, entries * sizeof(double), area * grid->fields);
}

static ns_status create_axes(ns_cheb *grid) {
    ns_space *space = grid->space;
    space->at.h = HUGE_VAL;
    for (int along = 0; along < grid->dimension; along++) {
        ns_cheb_axis *axis = &grid->axis[along];
        NS_TRY(ns_cheb_axis_create(space, axis, space->domain.low[along], space->domain.high[along],
                                   grid->kernels->order[along]));
        space->vertex[along] = axis->node;
        space->at.h = fmin(space->at.h, 2 * pow(sin(M_PI_2 / axis->degree), 2) / axis->scale);
    }
    if (grid->dimension == 1) {
        double *point = NS_NEW(space->arena, double, 2);
        NS_TRY(ns_allocated(space->arena));
        point[1] = 1;
        grid->axis[1] = (ns_cheb_axis){.size = 1, .node = point, .weight = point + 1};
    }
    space->wavenumber = 1.1 / space->at.h;
    grid->stride = ns_row_stride(grid->axis[0].size);
    grid->area = (size_t)grid->stride * (size_t)grid->axis[1].size;
    return NS_OK;
}

/* Corners are best left to an axis whose data need not be differentiated for the other's slots. */
static int choose_first_axis(const ns_cheb *grid) {
    for (int c = 0; c < grid->conditions; c++)
        if (grid->kernels->robin_varies[c] && grid->axis[0].to_slots.rows &&
            grid->axis[1].to_slots.rows)
            return grid->condition[c].axis;
    return grid->axis[0].to_slots.rows > grid->axis[1].to_slots.rows;
}

static ns_status create_field(ns_cheb *grid, int f) {
    ns_space *space = grid->space;
    ns_cheb_field *field = &grid->field[f];
    for (int axis = 0; axis < grid->dimension; axis++) NS_TRY(ns_cheb_ends_create(grid, f, axis));
    field->is_free = NS_NEW(space->arena, double, grid->area);
    NS_TRY(ns_allocated(space->arena));
    const ns_cheb_ends *x = &field->ends[0], *y = &field->ends[1];
    for (int j = 0; j < (y->free ? y->free_count : 1); j++)
        for (int i = 0; i < x->free_count; i++)
            field->is_free[ns_cheb_index(grid, 0, y->free ? y->free[j] : 0, x->free[i])] = 1;
    return ns_cheb_operator_create(grid, f);
}

static void set_weights(ns_cheb *grid) {
    const ns_space *space = grid->space;
    for (int f = 0; f < grid->fields; f++)
        if (!space->model->field[f].constrained)
            ns_cheb_keep_free(grid, f,
                              1 / ns_cheb_integral(grid, grid->volume, grid->field[f].is_free),
                              grid->volume, NULL, ns_cheb_array(grid, space->states.weight, f));
}

static ns_status allocate_arrays(ns_cheb *grid) {
    ns_space *space = grid->space;
    size_t entries = (size_t)grid->axis[0].size * (size_t)grid->axis[1].size;
    space->tail = (size_t)grid->fields * grid->area;
    space->states.size = ns_padded(space->tail + space->data);
    space->unknowns = (size_t)grid->fields * entries + space->data;
    space->samples = space->run = grid->area;
    space->states.weight = NS_NEW(space->arena, double, space->states.size);
    grid->field = NS_NEW(space->arena, ns_cheb_field, grid->fields);
    grid->volume = NS_NEW(space->arena, double, grid->area);
    for (int n = 0; n < NS_CHEB_WORK; n++) grid->work[n] = NS_NEW(space->arena, double, grid->area);
    int longest = grid->stride + ns_row_stride(grid->axis[1].size);
    for (int n = 0; n < NS_CHEB_PARTS; n++) grid->part[n] = NS_NEW(space->arena, double, longest);
    for (int axis = 0; axis < NS_CHEB_AXES; axis++)
        grid->line[axis] = NS_NEW(space->arena, double, longest);
    NS_TRY(ns_allocated(space->arena));
    for (size_t i = 0; i < grid->area; i++)
        grid->volume[i] = ns_cheb_locate(space, i, (double[NS_AXES]){0});
    return NS_OK;
}

ns_status ns_cheb_create(ns_space *space, const ns_cheb_kernels *kernels) {
    const ns_model *model = space->model;
    ns_cheb *grid = space->self = NS_NEW(space->arena, ns_cheb, 1);
    NS_TRY(ns_allocated(space->arena));
    *grid = (ns_cheb){space,         kernels,           model->dimension,
                      model->fields, model->conditions, model->condition};
    space->evolution = &ns_cheb_evolution;
    space->stabiliser = &ns_cheb_stabiliser_ops;
    space->walls = &ns_cheb_walls;
    space->transfer = &ns_cheb_transfer;
    space->resolution = &ns_cheb_resolution;
    NS_TRY(check_size(grid));
    NS_TRY(create_axes(grid));
    grid->first_axis = choose_first_axis(grid);
    NS_TRY(ns_cheb_data_create(grid));
    NS_TRY(allocate_arrays(grid));
    NS_TRY(ns_cheb_chains_create(grid));
    for (int f = 0; f < grid->fields; f++) NS_TRY(create_field(grid, f));
    set_weights(grid);
    return NS_OK;
}
