/* Lays out a Fourier space, and fills the tables that last as long as it does. */
#include "fourier/fourier.h"

#include <limits.h>

enum { WIDEST_VECTOR = 8, FEWEST_POINTS_FOR_A_WORKER = 1 << 13 };

static size_t whole_vectors(size_t size) {
    return (size + WIDEST_VECTOR - 1) / WIDEST_VECTOR * WIDEST_VECTOR;
}

/* An odd number of cache lines, so that entries this far apart do not evict one another. */
static size_t odd_vectors(size_t size) { return whole_vectors(size) | WIDEST_VECTOR; }

static ns_status count_points(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    ns_fourier_layout *layout = &fourier->layout;
    const double rounding = 1e-9, beyond_memory = 1e15;
    double dealias = 1, total = 1;
    fourier->kernels->dealias(&space->at, &dealias);
    if (!(dealias >= 1 && dealias <= 8))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "with these parameters dealias is %g; keep it from 1 to 8", dealias);
    layout->dimension = space->model->dimension;
    layout->dealiased = dealias > 1;
    for (int axis = 0; axis < NS_AXES; axis++) {
        int points = space->options.cells[axis];
        double padded = axis < layout->dimension ? ceil(dealias * points - rounding) : 1;
        total *= padded;
        /* A first estimate, before any count can overflow. */
        NS_TRY(ns_plan_memory(space, 0, total > beyond_memory || padded > INT_MAX / 4 ? total : 0));
        if (padded > INT_MAX / 4)
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "%.0f points are too many for one axis; use fewer", padded);
        layout->points[axis] = points;
        layout->padded[axis] = (int)padded;
        layout->modes[axis] = axis ? points : points / 2 + 1;
    }
    return NS_OK;
}

static void lay_out(ns_fourier_layout *layout) {
    int last = layout->dimension - 1;
    layout->pitch = whole_vectors(2 * (size_t)layout->modes[last]);
    layout->strips = 1;
    for (int axis = 0; axis < last; axis++) {
        layout->step[axis] = layout->strips * layout->pitch;
        layout->strips *= (size_t)layout->modes[axis];
    }
    layout->step[last] = 2;
    layout->stride = ns_padded(layout->strips * layout->pitch);
    layout->grid_pitch = whole_vectors((size_t)layout->padded[0]);
    layout->grid_strips = (size_t)layout->padded[1] * (size_t)layout->padded[2];
    layout->grid = layout->grid_strips * layout->grid_pitch;
    layout->nodal = whole_vectors((size_t)layout->points[0] * (size_t)layout->points[1] *
                                  (size_t)layout->points[2]);
    layout->work_pitch = odd_vectors((size_t)layout->padded[0] + 2);
    layout->work_plane = odd_vectors((size_t)layout->padded[1] * layout->work_pitch);
    layout->work = last ? (size_t)layout->padded[2] * layout->work_plane : 0;
    layout->room =
        whole_vectors(2 * (size_t)(last ? layout->padded[last] : 0)) + layout->work_pitch;
}

static int slots_of(const ns_fourier_kernels *kernels) {
    return kernels->values > kernels->products ? kernels->values : kernels->products;
}

/* One division is in use at a time. */
static int inverse_entries(const ns_fourier_kernels *kernels) {
    return (int)fmax(kernels->stabiliser.factor->outputs,
                     kernels->jacobian ? kernels->means.factor->outputs : 0);
}

static ns_status check_memory(const ns_fourier *fourier) {
    const ns_fourier_kernels *kernels = fourier->kernels;
    const ns_model *model = fourier->space->model;
    const ns_fourier_layout *layout = &fourier->layout;
    int grids = kernels->fixed_columns + ns_fourier_slopes(kernels),
        spectra = 1 + inverse_entries(kernels);
    if (kernels->steady) spectra += kernels->steady->outputs;
    for (int slot = 0; slot < kernels->values; slot++) grids += kernels->keeps_value[slot];
    for (int slot = 0; slot < kernels->products; slot++) spectra += kernels->keeps_product[slot];
    for (int f = 0; f < model->fields; f++) grids += 2 * ns_has_a1(&model->field[f]);
    double stride = (double)layout->stride;
    double numbers =
        grids * (double)layout->grid + spectra * stride + model->fields * (double)layout->nodal +
        ns_fourier_exponential_numbers(fourier) + slots_of(kernels) * (double)layout->work +
        (2.0 * slots_of(kernels) * fourier->workers + 4) *
            (double)(layout->room + layout->grid_pitch);
    return ns_plan_memory(fourier->space,
                          numbers * sizeof(double) + ns_fourier_constraint_bytes(fourier),
                          model->fields * stride);
}

/* An array for each slot, or for each that is `wanted`. */
static double **new_arrays(ns_space *space, int slots, size_t size, const bool *wanted) {
    double **arrays = NS_NEW(space->arena, double *, slots + 1);
    for (int slot = 0; slot < slots && arrays; slot++)
        if (!wanted || wanted[slot]) arrays[slot] = NS_NEW(space->arena, double, size);
    return arrays;
}

static ns_fourier_range part_of(size_t count, int index, int parts) {
    return (ns_fourier_range){count * (size_t)index / (size_t)parts,
                              count * (size_t)(index + 1) / (size_t)parts};
}

static ns_status allocate(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    const ns_fourier_kernels *kernels = fourier->kernels;
    const ns_fourier_layout *layout = &fourier->layout;
    fourier->worker = NS_NEW(space->arena, ns_fourier_worker, fourier->workers);
    for (int i = 0; i < fourier->workers && fourier->worker; i++) {
        ns_fourier_worker *worker = &fourier->worker[i];
        worker->value_modes = new_arrays(space, slots_of(kernels), layout->room, NULL);
        worker->value_grid = new_arrays(space, slots_of(kernels), layout->room, NULL);
        worker->product_grid = worker->value_modes;
        worker->product_modes = worker->value_grid;
        worker->undefined = SIZE_MAX;
        size_t height = (size_t)layout->padded[1], depth = (size_t)layout->padded[2];
        bool planes = layout->dimension == 3;
        worker->strips = part_of(layout->strips, i, fourier->workers);
        worker->y = planes ? part_of(height, 0, 1) : part_of(height, i, fourier->workers);
        worker->z = planes ? part_of(depth, i, fourier->workers) : part_of(depth, 0, 1);
    }
    fourier->work = new_arrays(space, slots_of(kernels), layout->work, NULL);
    fourier->kept_value = new_arrays(space, kernels->values, layout->grid, kernels->keeps_value);
    fourier->kept_product =
        new_arrays(space, kernels->products, layout->stride, kernels->keeps_product);
    fourier->fixed = NS_NEW(space->arena, double, layout->grid *(size_t)kernels->fixed_columns);
    if (kernels->steady)
        fourier->steady =
            NS_NEW(space->arena, double, (size_t)kernels->steady->outputs * layout->stride);
    fourier->inverse =
        NS_NEW(space->arena, double, (size_t)inverse_entries(kernels) * layout->stride);
    fourier->slope = new_arrays(space, ns_fourier_slopes(kernels), layout->grid, NULL);
    fourier->mean_slope = NS_NEW(space->arena, double, ns_fourier_slopes(kernels) + 1);
    space->at.sample = fourier->sample = NS_NEW(space->arena, double, kernels->samples);
    fourier->spare = NS_NEW(space->arena, double, layout->stride);
    fourier->nodal = NS_NEW(space->arena, double, layout->nodal *(size_t)space->model->fields);
    fourier->phase = NS_NEW(space->arena, double,
                            2 * (size_t)(layout->modes[0] + layout->modes[1] + layout->modes[2]));
    fourier->line =
        NS_NEW(space->arena, double, 2 * (size_t)layout->modes[0] * (size_t)space->model->fields);
    fourier->strip_wavenumber = NS_NEW(space->arena, double, layout->pitch);
    for (int axis = 0; axis < NS_AXES; axis++) {
        fourier->wavenumber[axis] = NS_NEW(space->arena, double, layout->modes[axis]);
        fourier->energy[axis] = NS_NEW(space->arena, double, layout->modes[axis]);
        space->vertex[axis] = NS_NEW(space->arena, double, layout->points[axis] + 1);
        fourier->position[axis] =
            NS_NEW(space->arena, double, whole_vectors((size_t)layout->padded[axis]));
    }
    space->states.size = space->tail = (size_t)space->model->fields * layout->stride;
    space->states.weight = NS_NEW(space->arena, double, space->states.size);
    space->run = layout->stride;
    if (kernels->projection) fourier->projected = NS_NEW(space->arena, double, space->states.size);
    space->samples = layout->grid;
    space->unknowns = 2 * (size_t)space->model->fields * (size_t)layout->modes[0] *
                      (size_t)layout->modes[1] * (size_t)layout->modes[2];
    return ns_allocated(space->arena);
}

static void fill_axes(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    const ns_fourier_layout *layout = &fourier->layout;
    space->at.h = HUGE_VAL;
    for (int axis = 0; axis < layout->dimension; axis++) {
        double low = space->domain.low[axis], length = space->domain.high[axis] - low;
        space->at.h = fmin(space->at.h, length / layout->points[axis]);
        for (int i = 0; i <= layout->points[axis]; i++)
            space->vertex[axis][i] = low + length * i / layout->points[axis];
        for (int i = 0; i < layout->padded[axis]; i++)
            fourier->position[axis][i] = low + length * i / layout->padded[axis];
        for (int mode = 0; mode < layout->modes[axis]; mode++)
            if (!ns_fourier_is_nyquist(layout, axis, mode))
                fourier->wavenumber[axis][mode] =
                    2 * M_PI / length * ns_fourier_waves(layout, axis, mode);
    }
    for (int axis = 0; axis < NS_AXES; axis++) space->last_is_first[axis] = true;
    space->wavenumber = M_PI / space->at.h;
    int last = layout->dimension - 1;
    for (int i = 0; i < 2 * layout->modes[last]; i++)
        fourier->strip_wavenumber[i] = fourier->wavenumber[last][i / 2];
}

static void fill_weights(ns_fourier *fourier) {
    const ns_fourier_layout *layout = &fourier->layout;
    const ns_space *space = fourier->space;
    for (int f = 0; f < space->model->fields; f++) {
        if (space->model->field[f].constrained) continue;
        fourier->copies = space->states.weight + (size_t)f * layout->stride;
        NS_EACH_INDEX (mode, layout->modes) {
            double *weight = space->states.weight + (size_t)f * layout->stride +
                             ns_fourier_offset(layout, mode.along);
            weight[0] = weight[1] = ns_fourier_copies(layout, mode.along[0]);
        }
    }
}

ns_status ns_fourier_create(ns_space *space, const ns_fourier_kernels *kernels) {
    ns_fourier *fourier = space->self =
        ns_allocate_owner(space->arena, sizeof *fourier, ns_fourier_destroy_plans);
    NS_TRY(ns_allocated(space->arena));
    fourier->space = space;
    fourier->kernels = kernels;
    space->evolution = &ns_fourier_evolution;
    space->stabiliser = &ns_fourier_stabiliser;
    space->transfer = &ns_fourier_transfer;
    space->resolution = &ns_fourier_resolution;
    NS_TRY(count_points(fourier));
    lay_out(&fourier->layout);
    size_t most =
        space->model->dimension > 1 ? fourier->layout.grid / FEWEST_POINTS_FOR_A_WORKER : 1;
    fourier->workers = (int)fmax(1, fmin((double)most, space->options.threads));
    NS_TRY(check_memory(fourier));
    NS_TRY(allocate(fourier));
    NS_TRY(ns_fourier_operators_create(fourier));
    NS_TRY(ns_fourier_plan(fourier));
    fill_axes(fourier);
    fill_weights(fourier);
    if (kernels->exponential.remainder) NS_TRY(ns_fourier_exponential_create(fourier));
    ns_fourier_pipeline tabulate = {.passes = 1,
                                    .pass = &(ns_fourier_pass){.grid = kernels->fixed}};
    ns_fourier_run(fourier, &tabulate, (ns_fourier_call){0});
    if (kernels->steady)
        ns_fourier_run(fourier, kernels->steady, (ns_fourier_call){.out = fourier->steady});
    if (kernels->symbols)
        ns_fourier_run(fourier, kernels->symbols, (ns_fourier_call){.out = fourier->steady});
    if (!fourier->undefined) return NS_OK;
    return ns_fail(space->fault, NS_BAD_INPUT,
                   "a term that depends on position alone is not finite at the grid point %s; "
                   "guard it with where(), or move the domain",
                   ns_place_word(space->model->dimension, fourier->undefined_at).text);
}
