/* Lays out the Chebyshev space. */
#include "base/blas.h"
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
        axis->periodic = grid->kernels->periodic[along];
        axis->degree = space->options.cells[along] - axis->periodic;
        for (int end = 0; end < 2; end++) axis->slots[end] = slots_at(space->model, along, end);
        int least = 2 + axis->slots[0] + axis->slots[1];
        if (axis->degree < least && !axis->periodic)
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "on a Chebyshev grid cells is the degree, and this problem needs at "
                           "least %d along %c; use more than %d",
                           least, 'x' + along, axis->degree);
        double size = (double)axis->degree + least + NS_ROW_MULTIPLE;
        area *= size;
        entries += size * size * (MATRICES_PER_AXIS + MATRICES_PER_FIELD * grid->fields);
    }
    entries += area * (grid->kernels->arrays + grid->kernels->fixed_columns + 3 * NS_CHEB_WORK +
                       2 * grid->fields);
    return ns_plan_memory(space, entries * sizeof(double), area * grid->fields);
}

static ns_status create_axes(ns_cheb *grid) {
    ns_space *space = grid->space;
    double *point = NS_NEW(space->arena, double, 2);
    NS_TRY(ns_allocated(space->arena));
    point[1] = 1;
    for (int along = grid->dimension; along < NS_AXES; along++)
        grid->axis[along] = (ns_cheb_axis){.size = 1, .node = point, .weight = point + 1};
    space->at.h = HUGE_VAL;
    for (int along = 0; along < grid->dimension; along++) {
        ns_cheb_axis *axis = &grid->axis[along];
        NS_TRY((axis->periodic ? ns_cheb_periodic_create : ns_cheb_axis_create)(
            space, axis, space->domain.low[along], space->domain.high[along],
            grid->kernels->order[along]));
        space->vertex[along] = axis->node;
        space->last_is_first[along] = axis->periodic;
        double gap =
            axis->periodic ? *axis->weight : 2 * pow(sin(M_PI_2 / axis->degree), 2) / axis->scale;
        space->at.h = fmin(space->at.h, gap);
        space->wavenumber = fmax(space->wavenumber, (axis->periodic ? M_PI : 1.1) / gap);
    }
    return ns_cheb_lay_out(grid);
}

/* Corners are best left to axes whose data need not be differentiated for another's slots. */
static int choose_first_axis(const ns_cheb *grid) {
    int fewest = -1, with_slots = 0;
    for (int along = 0; along < grid->dimension; along++) {
        const ns_cheb_axis *axis = &grid->axis[along];
        with_slots += axis->to_slots.rows > 0;
        if (!axis->periodic &&
            (fewest < 0 || axis->to_slots.rows < grid->axis[fewest].to_slots.rows))
            fewest = along;
    }
    for (int c = 0; c < grid->conditions && with_slots > 1; c++)
        if (grid->kernels->robin_varies[c]) return grid->condition[c].axis;
    return fewest;
}

static ns_status create_field(ns_cheb *grid, int f) {
    ns_space *space = grid->space;
    ns_cheb_field *field = &grid->field[f];
    int count[NS_AXES] = {1, 1, 1};
    for (int axis = 0; axis < grid->dimension; axis++) {
        NS_TRY(ns_cheb_ends_create(grid, f, axis));
        count[axis] = field->ends[axis].free_count;
    }
    field->is_free = NS_NEW(space->arena, double, grid->area);
    NS_TRY(ns_allocated(space->arena));
    NS_EACH_INDEX (free, count) {
        ns_index entry = free;
        for (int axis = 0; axis < grid->dimension; axis++)
            entry.along[axis] = field->ends[axis].free[free.along[axis]];
        field->is_free[ns_cheb_place(grid, entry)] = 1;
    }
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
    size_t entries = (size_t)grid->axis[0].size * (size_t)grid->lines[0];
    space->tail = (size_t)grid->fields * grid->area;
    space->states.size = ns_padded(space->tail + space->data);
    space->unknowns = (size_t)grid->fields * entries + space->data;
    space->samples = space->run = grid->area;
    space->states.weight = NS_NEW(space->arena, double, space->states.size);
    grid->field = NS_NEW(space->arena, ns_cheb_field, grid->fields);
    grid->volume = NS_NEW(space->arena, double, grid->area);
    for (int n = 0; n < NS_CHEB_WORK; n++) grid->work[n] = NS_NEW(space->arena, double, grid->area);
    size_t longest = grid->step[1]; /* of the lines and the walls */
    for (int axis = 0; axis < grid->dimension; axis++)
        longest += (size_t)ns_row_stride(grid->lines[axis]);
    grid->section =
        NS_NEW(space->arena, double, (size_t)grid->fields *(grid->step[1] + grid->step[2]));
    for (int n = 0; n < NS_CHEB_PARTS; n++) grid->part[n] = NS_NEW(space->arena, double, longest);
    for (int axis = 0; axis < NS_AXES; axis++)
        grid->line[axis] = NS_NEW(space->arena, double, longest);
    NS_TRY(ns_allocated(space->arena));
    for (size_t i = 0; i < grid->area; i++)
        grid->volume[i] = ns_cheb_locate(space, i, (double[NS_AXES]){0});
    return NS_OK;
}

ns_status ns_cheb_create(ns_space *space, const ns_cheb_kernels *kernels) {
    const ns_model *model = space->model;
    NS_TRY(ns_blas_claim_buffer(space->fault));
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
    if (kernels->jacobian) ns_cheb_offer_jacobian(grid);
    return NS_OK;
}
