/* Lays out a Fourier space, and fills the tables that last as long as it does. */
#include "fourier/fourier.h"

#include <limits.h>
#include <string.h>

enum { FEWEST_POINTS_FOR_A_WORKER = 1 << 13 };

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
        NS_TRY(ns_plan_memory(space, 0,
                              total > beyond_memory || padded > INT_MAX / 4
                                  ? total / ns_rank_count(space->team)
                                  : 0));
        if (padded > INT_MAX / 4)
            return ns_fail(space->fault, NS_BAD_INPUT,
                           "%.0f points are too many for one axis; use fewer", padded);
        layout->points[axis] = points;
        layout->padded[axis] = (int)padded;
        layout->modes[axis] = axis ? points : points / 2 + 1;
    }
    return NS_OK;
}

/* The transforms to the nodes of a distributed grid need one. */
static int slots_of(const ns_fourier_kernels *kernels) {
    return (int)fmax(1, fmax(kernels->values, kernels->products));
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
        if (space->team.ranks)
            worker->plane = new_arrays(space, slots_of(kernels), layout->work_plane, NULL);
    }
    fourier->work = new_arrays(space, slots_of(kernels), layout->work, NULL);
    if (space->team.ranks) fourier->idle_work = new_arrays(space, 1, layout->work, NULL);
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
            NS_NEW(space->arena, double, ns_fourier_whole_vectors((size_t)layout->padded[axis]));
    }
    space->states.size = space->tail = (size_t)space->model->fields * layout->stride;
    space->states.weight = NS_NEW(space->arena, double, space->states.size);
    space->run = layout->stride;
    if (kernels->projection) fourier->projected = NS_NEW(space->arena, double, space->states.size);
    space->samples = layout->grid;
    /* Strips are packed with x fastest, so in 3D each y is a round. */
    int last = layout->dimension - 1;
    size_t rounds = (size_t)space->model->fields * (size_t)(last == 2 ? layout->modes[1] : 1);
    size_t each = 2 * (size_t)(last ? layout->modes[last] : 1);
    ns_share along_x = ns_own_share(space->team, (size_t)layout->modes[0]);
    space->packing = (ns_packing){
        rounds, each * (size_t)layout->modes[0], {each * along_x.first, each * along_x.count}};
    space->unknowns = rounds * space->packing.own.count;
    ns_take_slab(space, ns_block_share((size_t)layout->points[last], ns_rank_count(space->team),
                                       ns_own_rank(space->team)));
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
        NS_EACH_WITHIN (mode, layout->own) {
            double *weight = space->states.weight + (size_t)f * layout->stride +
                             ns_fourier_offset(layout, mode.along);
            weight[0] = weight[1] = ns_fourier_copies(layout, mode.along[0]);
        }
    }
}

static ns_status plan_unpadded(ns_fourier *fourier) {
    ns_space *space = fourier->space;
    ns_fourier *unpadded = fourier->unpadded =
        ns_allocate_owner(space->arena, sizeof *fourier, ns_fourier_destroy_plans);
    NS_TRY(ns_allocated(space->arena));
    *unpadded = (ns_fourier){space,
                             fourier->kernels,
                             fourier->layout,
                             .worker = fourier->worker,
                             .work = fourier->work,
                             .idle_work = fourier->idle_work};
    memcpy(unpadded->layout.padded, fourier->layout.points, sizeof fourier->layout.points);
    unpadded->layout.dealiased = false;
    ns_fourier_lay_out(&unpadded->layout, space->team);
    return ns_fourier_plan(unpadded);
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
    ns_fourier_lay_out(&fourier->layout, space->team);
    size_t most =
        space->model->dimension > 1 ? fourier->layout.grid / FEWEST_POINTS_FOR_A_WORKER : 1;
    fourier->workers = (int)fmax(1, fmin((double)most, space->options.threads));
    NS_TRY(check_memory(fourier));
    NS_TRY(allocate(fourier));
    NS_TRY(ns_fourier_operators_create(fourier));
    NS_TRY(ns_fourier_plan(fourier));
    if (space->team.ranks) NS_TRY(plan_unpadded(fourier));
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
    ns_fourier_share_undefined(fourier);
    if (!fourier->undefined) return NS_OK;
    return ns_fail(space->fault, NS_BAD_INPUT,
                   "a term that depends on position alone is not finite at the grid point %s; "
                   "guard it with where(), or move the domain",
                   ns_place_word(space->model->dimension, fourier->undefined_at).text);
}
