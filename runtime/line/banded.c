/* Banded LU, from the cells' first-order equations as they stand. This is slow but
 * always accurate: it serves the cells at walls, and whole systems where the sweeps cannot. */
#include "line/line.h"

#include <string.h>

/* Far from any simple fraction, so that a spring cannot cancel a cell's own stiffness. */
static const double spring_ratio = 0.37;

/* Returns the lane of `factors->values` that holds the cell's entries. */
static const double *cell_values(const ns_line *line, const ns_line_factors *factors, int cell) {
    ns_slot slot = ns_slot_of(&line->layout, cell);
    ns_strip strip =
        ns_line_strip(line, slot.strip, &factors->at, factors->state, line->space->a1.sampled);
    strip.scale = factors->inverse_shift;
    factors->system->equations(&strip, slot.row, factors->values);
    return factors->values + slot.lane;
}

static double entry_value(const ns_line *line, const ns_entry *entry, const double *values) {
    return entry->factor * values[(ptrdiff_t)entry->value * line->layout.lanes];
}

static int outputs_of(const ns_line_system *system) {
    return system->modes + system->rightward + system->leftward;
}

/* A trace that arrives has the units of the one that leaves. Other inputs have no unknown. */
static int unknown_of(const ns_line_system *system, const ns_entry *entry) {
    int input = entry->column - system->unknowns;
    return input < 0                                              ? entry->column
           : input >= system->modes && input < outputs_of(system) ? input
                                                                  : -1;
}

static void start_magnitudes(const ns_line_factors *factors) {
    for (int e = 0; e < factors->system->entries; e++) {
        const ns_entry *entry = &factors->system->entry[e];
        int column = unknown_of(factors->system, entry);
        factors->magnitude[e] = (ns_magnitude){entry->row, column < 0 ? entry->row : column, 0};
    }
}

static void note_sizes(const ns_line *line, const ns_line_factors *factors, const double *values) {
    for (int e = 0; e < factors->system->entries; e++) {
        const ns_entry *entry = &factors->system->entry[e];
        if (unknown_of(factors->system, entry) < 0) continue;
        factors->magnitude[e].size =
            ns_max1(fabs(entry_value(line, entry, values)), factors->magnitude[e].size);
    }
}

/* The mean of the first constrained field, or -1. Row i and input i are the equation and the source
 * of mode i. */
static int constrained_mean(const ns_line *line, const ns_line_system *system) {
    for (int i = 0; i < system->fields; i++)
        if (line->space->model->field[system->field[i]].constrained)
            return i * line->kernels->modes;
    return -1;
}

/* Sets the cell's response, which is that with `spring` times its traces added to the source of the
 * constrained mean. False if its equations are singular. */
static bool reduce_cell(ns_line *line, ns_line_factors *factors, int cell, const double *spring,
                        double *response) {
    const ns_line_system *system = factors->system;
    int size = system->unknowns, outputs = outputs_of(system),
        inputs = outputs + (int)line->space->data;
    int right = ns_whole_vectors(size), pitch = right + ns_whole_vectors(inputs);
    double *matrix = factors->dense, weight[size], *row[size];
    const double *values = cell_values(line, factors, cell);
    memset(matrix, 0, (size_t)size * (size_t)pitch * sizeof *matrix);
    start_magnitudes(factors);
    note_sizes(line, factors, values);
    ns_equilibrate(size, factors->magnitude, system->entries, weight);
    for (const ns_entry *entry = system->entry; entry < system->entry + system->entries; entry++)
        matrix[entry->row * pitch + entry->column + (entry->column < size ? 0 : right - size)] =
            weight[entry->row] * entry_value(line, entry, values);
    for (int j = system->modes; spring && j < outputs; j++)
        for (int i = 0; i < size; i++)
            matrix[i * pitch + j] += spring[j - system->modes] *
                                     matrix[i * pitch + right + constrained_mean(line, system)];
    if (!ns_eliminate(size, inputs, matrix, row)) return false;
    for (int i = 0; i < outputs; i++)
        for (int j = 0; j < inputs; j++) response[i * inputs + j] = -row[i][j];
    return true;
}

/* Springs on a cell's outputs from `first` to `end`, about as stiff as the cell itself: each
 * opposes its output's response to a source. `response` is work space. */
static void choose_springs(ns_line *line, ns_line_factors *factors, int cell, int first, int end,
                           double *response, double *spring) {
    int inputs = outputs_of(factors->system) + (int)line->space->data;
    bool regular = reduce_cell(line, factors, cell, NULL, response);
    for (int j = first; j < end; j++) {
        double moved = regular ? response[j * inputs + constrained_mean(line, factors->system)] : 1;
        spring[j - first] = moved != 0 ? -spring_ratio / moved : 0;
    }
}

static bool has_value(const ns_model *model, int field, int end) {
    for (const ns_condition *at = model->condition; at < model->condition + model->conditions; at++)
        if (at->field == field && at->end == end && at->derivatives == 0) return true;
    return false;
}

/* Between a wall's flux and its neighbour's, a constraint fixes a cell's values only up to a
 * constant. So the cell gets a spring, whose force the interface takes away again. */
bool ns_reduce_wall_cell(ns_line *line, ns_line_factors *factors, int end) {
    ns_wall_cell *wall = &factors->wall[end];
    int cell = end ? line->layout.cells - 1 : 0;
    wall->held = constrained_mean(line, factors->system);
    if (wall->held >= 0 &&
        has_value(line->space->model, factors->system->field[wall->held / line->kernels->modes],
                  end))
        wall->held = -1;
    if (wall->held < 0) return reduce_cell(line, factors, cell, NULL, wall->response);
    choose_springs(line, factors, end ? cell - 1 : 1, factors->system->modes,
                   outputs_of(factors->system), wall->response, wall->spring);
    return reduce_cell(line, factors, cell, wall->spring, wall->response);
}

/* The mean of the middle cell, on which a singular constraint has a spring. */
static int pinned(const ns_cyclic *matrix) { return ns_cyclic_start(matrix, matrix->blocks / 2); }

double ns_banded_incompatibility(const ns_line_factors *factors) {
    return factors->cells.vector[pinned(&factors->cells)];
}

ns_status ns_banded_factor(ns_line *line, ns_line_factors *factors) {
    const ns_line_system *system = factors->system;
    ns_cyclic *matrix = &factors->cells;
    int cells = line->layout.cells, outputs = outputs_of(system), forced = 0;
    for (int e = 0; e < system->entries; e++) forced += system->entry[e].column >= system->unknowns;
    if (!matrix->entry) {
        factors->forcing = NS_NEW(line->space->arena, double, (size_t)cells *(size_t)forced);
        NS_TRY(ns_cyclic_create(line->space, cells, system->unknowns, false, matrix));
    }
    ns_cyclic_clear(matrix);
    double spring = 0;
    if (factors->singular)
        choose_springs(line, factors, cells / 2, 0, 1, factors->wall[0].response, &spring);
    start_magnitudes(factors);
    double *forcing = factors->forcing;
    for (int cell = 0; cell < cells; cell++) {
        const double *values = cell_values(line, factors, cell);
        note_sizes(line, factors, values);
        for (const ns_entry *entry = system->entry; entry < system->entry + system->entries;
             entry++) {
            int input = entry->column - system->unknowns,
                row = ns_cyclic_start(matrix, cell) + entry->row;
            double value = entry_value(line, entry, values);
            if (input >= 0) *forcing++ = value;
            int neighbour = input < system->modes + system->rightward ? cell - 1 : cell + 1;
            if (input == 0 && cell == cells / 2)
                *ns_cyclic_entry(matrix, row, pinned(matrix)) += value * spring;
            if (input < 0)
                *ns_cyclic_entry(matrix, row, ns_cyclic_start(matrix, cell) + entry->column) +=
                    value;
            else if (input >= system->modes && input < outputs)
                *ns_cyclic_entry(matrix, row, ns_cyclic_start(matrix, neighbour) + input) += value;
        }
    }
    ns_cyclic_equilibrate(matrix, factors->magnitude, system->entries);
    if (ns_cyclic_factor(matrix)) return NS_OK;
    return ns_fail(line->space->fault, NS_DIVERGED,
                   "the implicit system is singular at t = %g; check the boundary conditions and "
                   "the flux, or take a smaller step",
                   ns_spec_time(line->space, factors->at.t));
}

void ns_banded_solve(ns_line *line, ns_line_factors *factors, double *vector, const double *data) {
    const ns_line_system *system = factors->system;
    const ns_cyclic *matrix = &factors->cells;
    const double *forcing = factors->forcing;
    int outputs = outputs_of(system);
    for (int cell = 0; cell < line->layout.cells; cell++) {
        double *right = matrix->vector + ns_cyclic_start(matrix, cell),
               *own = vector + ns_cell_offset(line, cell);
        memset(right, 0, (size_t)system->unknowns * sizeof *right);
        for (const ns_entry *entry = system->entry; entry < system->entry + system->entries;
             entry++) {
            int input = entry->column - system->unknowns;
            if (input < 0) continue;
            if (input < system->modes)
                right[entry->row] -= *forcing * own[ns_mode_offset(line, system, input)];
            if (input >= outputs && data) right[entry->row] -= *forcing * data[input - outputs];
            forcing++;
        }
    }
    ns_cyclic_solve(matrix);
    for (int cell = 0; cell < line->layout.cells; cell++) {
        double *own = vector + ns_cell_offset(line, cell);
        for (int i = 0; i < system->modes; i++)
            own[ns_mode_offset(line, system, i)] =
                matrix->vector[ns_cyclic_start(matrix, cell) + i];
    }
}
