/* Lays out a line, and fills its tables. */
#include "line/line.h"

enum { NORM_POINTS = 16 };
static const int degree[NS_MOST_MODES][NS_AXES] = {{0}, {1}, {2}, {3}, {4}, {5}, {6}, {7}, {8}};

static size_t offset_of(const ns_space *space, ns_index cell) {
    return ns_cell_offset(space->self, cell.along[0]);
}

static void describe_slot(ns_line *line, ns_slot slot) {
    const ns_layout *layout = &line->layout;
    int cell = ns_cell_in(layout, slot), reach = line->kernels->reach;
    ptrdiff_t lanes = layout->lanes;
    double *geometry = line->geometry + ns_offset(layout, slot, NS_GEOMETRY_COLUMNS);
    geometry[NS_CENTRE * lanes] = ns_position(line->space, 0, cell, 0);
    geometry[NS_CELL_WIDTH * lanes] = ns_cell_width(line, cell);
    geometry[NS_IS_FIRST * lanes] = cell == 0;
    geometry[NS_IS_LAST * lanes] = cell == layout->cells - 1;
    if (!ns_owns(layout, slot) && slot.row >= -reach && slot.row < layout->rows + reach)
        line->copy[line->copies++] =
            (ns_copy){ns_offset(layout, slot, line->columns), ns_cell_offset(line, cell)};
}

static void fill_tables(ns_line *line) {
    const ns_layout *layout = &line->layout;
    for (int index = 0; index < layout->strips; index++) {
        for (int row = -layout->halo; row < layout->rows + layout->halo; row++)
            for (int lane = 0; lane < layout->lanes; lane++)
                describe_slot(line, (ns_slot){index, row, lane});
        if (!line->kernels->fixed_columns) continue;
        ns_slot start = {index, -layout->halo};
        ns_strip strip = {.at = &line->space->at, .rows = layout->rows + 2 * layout->halo};
        strip.geometry = line->geometry + ns_offset(layout, start, NS_GEOMETRY_COLUMNS);
        strip.out = line->fixed + ns_offset(layout, start, line->kernels->fixed_columns);
        line->kernels->fixed(&strip);
    }
    for (int lane = 0; lane < layout->lanes * layout->strips; lane++)
        line->in_last_row[lane] = lane >= layout->short_lanes;
}

static ns_status place_point_values(ns_line *line) {
    ns_space *space = line->space;
    if (line->kernels->point_values)
        line->kernels->point_value_places(&space->at, line->point_place);
    for (int i = 0; i < line->kernels->point_values; i++)
        if (!isinf(line->point_place[i]) && !(line->point_place[i] >= space->domain.low[0] &&
                                              line->point_place[i] <= space->domain.high[0]))
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "at() looks at x = %g, outside the domain; move it inside",
                           line->point_place[i]);
    space->at.sample = line->point_value;
    return NS_OK;
}

static ns_status allocate(ns_line *line) {
    ns_space *space = line->space;
    const ns_line_kernels *kernels = line->kernels;
    const ns_layout *layout = &line->layout;
    double bytes =
        8.0 * layout->cells * (NS_GEOMETRY_COLUMNS + kernels->fixed_columns + 3 * kernels->samples);
    for (int i = 0; i < kernels->systems; i++)
        bytes += (double)kernels->system[i]->row_bytes * layout->length * layout->strips;
    NS_TRY(ns_plan_memory(space, bytes, (double)space->states.size));
    line->geometry = NS_NEW(space->arena, double, ns_array_size(layout, NS_GEOMETRY_COLUMNS));
    line->fixed = NS_NEW(space->arena, double, ns_array_size(layout, kernels->fixed_columns));
    line->in_last_row = NS_NEW(space->arena, double, layout->lanes * layout->strips);
    line->copy = NS_NEW(space->arena, ns_copy, ns_array_size(layout, 1) - (size_t)layout->cells);
    line->point_value = NS_NEW(space->arena, double, kernels->point_values);
    line->point_place = NS_NEW(space->arena, double, kernels->point_values);
    line->frozen = NS_NEW(space->arena, double, kernels->point_values);
    line->scratch = NS_NEW(space->arena, double, space->states.size);
    if (kernels->border) line->nudged = NS_NEW(space->arena, double, space->states.size);
    line->factors = NS_NEW(space->arena, ns_line_factors, kernels->systems);
    return ns_allocated(space->arena);
}

ns_status ns_line_create(ns_space *space, const ns_line_kernels *kernels) {
    const ns_model *model = space->model;
    ns_line *line = space->self = NS_NEW(space->arena, ns_line, 1);
    NS_TRY(ns_allocated(space->arena));
    *line = (ns_line){.space = space, kernels, .columns = model->fields * kernels->modes};

    space->evolution = &ns_line_evolution;
    space->stabiliser = &ns_line_stabiliser;
    space->walls = &ns_line_walls;
    space->has_whole_jacobian = true;
    if (!kernels->constraints && !kernels->point_values) space->stage_rate = ns_line_stage_rate;
    space->limit = kernels->limited ? ns_line_limit : NULL;
    for (int f = 0; f < model->fields; f++) line->walled |= model->field[f].walled[0];
    line->layout =
        ns_layout_of(space->options.cells[0], kernels->lanes, kernels->halo, line->walled);

    const ns_layout *layout = &line->layout;
    space->tail = ns_array_size(layout, line->columns);
    space->data = (size_t)model->conditions;
    space->states.size = ns_padded(space->tail + space->data);
    line->sample_layout = *layout;
    if (!kernels->reads_a1_beyond) line->sample_layout.halo = 0;
    space->samples = ns_array_size(&line->sample_layout, kernels->samples);
    NS_TRY(allocate(line));
    size_t blocks = ns_array_size(layout, 1) / (size_t)layout->lanes;
    line->piecewise = (ns_piecewise){space,
                                     kernels->lanes,
                                     kernels->modes,
                                     degree,
                                     offset_of,
                                     blocks,
                                     NORM_POINTS,
                                     NORM_POINTS,
                                     .fit_points = kernels->fit_points,
                                     .fit_point = kernels->fit_point,
                                     .fit = kernels->fit};
    NS_TRY(ns_piecewise_create(&line->piecewise));
    fill_tables(line);
    for (int i = 0; i < kernels->systems; i++)
        NS_TRY(ns_line_factors_create(line, kernels->system[i], &line->factors[i]));
    NS_TRY(ns_line_operators_create(line));
    return place_point_values(line);
}
