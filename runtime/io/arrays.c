/* The calls of nullstep.h that do in memory what a solver's command line does with files. */
#include "io/netcdf.h"
#include "io/samples.h"
#include "io/words.h"

#include <omp.h>
#include <stdio.h>
#include <string.h>

const char *ns_default_parameter(const ns_model *model, int parameter, double *value) {
    if (parameter < 0 || parameter >= model->parameters) return NULL;
    *value = model->parameter[parameter].value;
    return model->parameter[parameter].name;
}

void ns_last_mesh(const ns_model *model, int *cells) {
    for (int axis = 0; axis < NS_AXES; axis++)
        cells[axis] = model->meshes > 1 ? model->cells[model->meshes - 1][axis] : 0;
}

int ns_pause_at_intervals(void *context, const ns_solver *solver) {
    (void)solver;
    double *interval = context, *since = interval + 1, now = omp_get_wtime();
    if (*since == 0) *since = now;
    if (now - *since < *interval) return 0;
    *since = now;
    return 1;
}

int ns_field_is_required(const ns_solver *solver, int field) {
    return ns_field_name(solver, field) && !ns_is_optional(&solver->space->model->field[field]);
}

static ns_status take_axes(ns_input input, ns_grid *grid, const double *along) {
    for (int axis = 0; axis < grid->model->dimension; along += grid->count[axis++])
        for (size_t i = 0; i < grid->count[axis]; i++) {
            if (!isfinite(along[i]) || (i && along[i] <= along[i - 1]))
                return ns_refuse(input, 0, "its %s must be finite and rise; remove %.9g",
                                 ns_axis_name(axis), along[i]);
            grid->along[axis][i] = along[i];
        }
    return NS_OK;
}

ns_status ns_interpolate(ns_solver *solver, int field, const size_t *shape, const double *along,
                         const double *samples, size_t points, const double *x, double *values) {
    if (!ns_field_name(solver, field))
        return ns_fail(solver->fault, NS_BAD_INPUT, "the spec has no field %d", field);
    NS_SCRATCH(scratch, solver->fault);
    ns_input input = {ns_field_name(solver, field), &scratch};
    ns_model alone = *solver->space->model;
    alone.fields = 1, alone.field += field;
    ns_grid grid = {&alone, &scratch};
    for (int axis = 0; axis < alone.dimension; axis++) {
        if (!shape[axis]) return ns_refuse(input, 0, "it has no samples; give some");
        grid.count[axis] = shape[axis];
    }
    NS_TRY(ns_grid_allocate(&grid));
    NS_TRY(take_axes(input, &grid, along));
    memcpy(grid.value, samples, grid.points * sizeof *samples);
    NS_TRY(ns_cover_domain(input, &grid, NULL, &solver->space->domain));
    for (size_t point = 0; point < points; point++)
        ns_grid_interpolate(&grid, x + point * (size_t)alone.dimension, values + point);
    return NS_OK;
}

static ns_status make_grid(ns_grid *grid, const ns_solver *solver, int points, ns_arena *arena) {
    enum { MOST_POINTS = 1000 };
    if (points < 0 || points > MOST_POINTS)
        return ns_fail(solver->fault, NS_BAD_INPUT, "give from 1 to %d points", MOST_POINTS);
    return ns_grid_for_output(grid, solver->space, points, arena);
}

ns_status ns_record_shape(ns_solver *solver, int points, size_t *shape) {
    NS_SCRATCH(scratch, solver->fault);
    ns_grid grid;
    NS_TRY(make_grid(&grid, solver, points, &scratch));
    memcpy(shape, grid.count, (size_t)ns_dimension(solver) * sizeof *shape);
    return NS_OK;
}

ns_status ns_record(ns_solver *solver, int points, double *along, double *values) {
    NS_SCRATCH(scratch, solver->fault);
    ns_grid grid;
    NS_TRY(make_grid(&grid, solver, points, &scratch));
    NS_TRY(ns_grid_fill(&grid, solver));
    for (int axis = 0; axis < ns_dimension(solver); along += grid.count[axis++])
        memcpy(along, grid.along[axis], grid.count[axis] * sizeof *along);
    size_t shown = (size_t)ns_field_count(solver) * grid.points;
    memcpy(values, grid.value, shown * sizeof *values);
    ns_read_totals(solver, values + shown);
    return NS_OK;
}

int ns_record_is_coarse(const ns_solver *solver, int points) {
    return ns_output_is_coarse(solver->space, points);
}

const char *ns_record_name(const ns_solver *solver, int value, char *name, size_t size) {
    const ns_model *model = solver->space->model;
    int total = value - model->shown_fields;
    if (value < 0 || total >= ns_total_count(model)) return NULL;
    const char *own = total < 0 ? model->field[value].name : ns_total_name(model, total);
    snprintf(name, size, "%s", ns_netcdf_name(own).text);
    return own;
}

ns_status ns_netcdf_attributes(const ns_solver *solver, const ns_sweep *sweep,
                               void (*text)(void *context, const char *name, const char *value),
                               void (*number)(void *context, const char *name, double value),
                               void *context) {
    const ns_space *space = solver->space;
    const ns_model *model = space->model;
    NS_SCRATCH(scratch, solver->fault);
    const char *spec = ns_spec_text(model, &scratch);
    NS_TRY(ns_allocated(&scratch));
    ns_word cells = ns_cells_word(model->dimension, space->options.cells);
    const char *const texts[][2] = {{"Conventions", "CF-1.8"},
                                    {"title", model->name},
                                    {"source", "Nullstep " NS_VERSION},
                                    {"version", NS_VERSION},
                                    {"spec", spec},
                                    {"variant", model->variant},
                                    {"space", model->summary},
                                    {"cells", space->adapts ? "auto" : cells.text},
                                    {"tableau", ns_first_method(solver->stepper)->name}};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        if (*texts[i][1]) text(context, texts[i][0], texts[i][1]);
    if (solver->stepper->adaptive)
        number(context, "tolerance", solver->stepper->settings.tolerance);
    if (space->options.dt > 0) number(context, "dt", space->options.dt);
    for (int i = 0; i < model->parameters; i++)
        if (!sweep || !ns_is_swept(sweep, i))
            number(context,
                   ns_netcdf_name(ns_word_of("parameter_%s", model->parameter[i].name).text).text,
                   solver->parameter[i]);
    return NS_OK;
}

ns_status ns_record_attributes(ns_solver *solver,
                               void (*text)(void *context, const char *name, const char *value),
                               void (*number)(void *context, const char *name, double value),
                               void *context) {
    return ns_netcdf_attributes(solver, NULL, text, number, context);
}

void ns_review_result(ns_solver *solver) { ns_review_resolution(solver->stepper); }
