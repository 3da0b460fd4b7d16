/* Runs a pipeline. Each pass is two sweeps, one over strips of modes and one over the grid, and
 * each sweep finishes the transforms that come before its kernel and starts those that come after.
 */
#include "fourier/fourier.h"

#include <string.h>

typedef struct {
    ns_fourier *fourier;
    const ns_fourier_call *call;
    ns_point at;
    int outputs;
    const ns_fourier_pass *pass;
    ns_fourier_list arriving; /* the products of the pass before */
    bool resumes;
} Sweep;

static void receive_products(const Sweep *sweep, const ns_fourier_worker *worker, size_t strip,
                             void **product) {
    const ns_fourier *fourier = sweep->fourier;
    size_t pitch = fourier->layout.pitch;
    for (int slot = 0; slot < fourier->kernels->products; slot++)
        product[slot] = fourier->kept_product[slot] ? fourier->kept_product[slot] + strip * pitch
                                                    : worker->product_modes[slot];
    for (int i = 0; i < sweep->arriving.count; i++) {
        int slot = sweep->arriving.item[i];
        ns_fourier_gather(fourier, strip, worker->product_modes[slot], i);
        if (fourier->kept_product[slot])
            memcpy(product[slot], worker->product_modes[slot], pitch * sizeof(double));
    }
}

static void sweep_modes(void *context, int index) {
    const Sweep *sweep = context;
    const ns_fourier *fourier = sweep->fourier;
    const ns_fourier_layout *layout = &fourier->layout;
    const ns_fourier_worker *worker = &fourier->worker[index];
    const ns_fourier_call *call = sweep->call;
    void *value[fourier->kernels->values + 1], *product[fourier->kernels->products + 1];
    void *out[sweep->outputs + 1];
    for (int slot = 0; slot < fourier->kernels->values; slot++)
        value[slot] = worker->value_modes[slot];
    ns_fourier_strip strip = {.at = &sweep->at,
                              .size = (int)layout->pitch,
                              .along = fourier->strip_wavenumber,
                              .value = value,
                              .product = product,
                              .out = out,
                              .stride = layout->stride,
                              .scale = call->scale,
                              .share = 1 / layout->grid_points};
    ns_share strips = ns_even_share(layout->strips, fourier->workers, index);
    for (size_t s = strips.first; s < strips.first + strips.count; s++) {
        size_t start = s * layout->pitch;
        receive_products(sweep, worker, s, product);
        ns_fourier_place place = ns_fourier_place_of(layout, s);
        strip.across[0] = fourier->wavenumber[0][place.x];
        strip.across[1] = fourier->wavenumber[1][place.y];
        strip.state = call->state ? call->state + start : fourier->spare;
        strip.steady = fourier->steady ? fourier->steady + start : NULL;
        strip.inverse = fourier->inverse + start;
        strip.plus = call->plus ? call->plus + start : NULL;
        for (int i = 0; i < sweep->outputs && call->out; i++)
            out[i] = call->out + (size_t)i * layout->stride + start;
        if (sweep->pass->modes) sweep->pass->modes(&strip);
        for (int i = 0; i < sweep->pass->values.count; i++)
            ns_fourier_scatter(fourier, s, value[sweep->pass->values.item[i]], i);
    }
}

/* The modes along x of one row of the grid. In 1D they are the strip itself. */
static double *row_modes(const ns_fourier *fourier, const ns_fourier_worker *worker, size_t y,
                         size_t z, int transform, double *own) {
    const ns_fourier_layout *layout = &fourier->layout;
    if (layout->dimension == 1) return own;
    if (layout->dimension == 2) return ns_fourier_plane(fourier, worker, y, transform);
    return ns_fourier_plane(fourier, worker, z, transform) + y * layout->work_pitch;
}

static void note_undefined(const ns_fourier_layout *layout, ns_fourier_worker *worker, size_t row,
                           const double *grid) {
    for (int i = 0; i < layout->padded[0] && worker->undefined == SIZE_MAX; i++)
        if (!isfinite(grid[i])) worker->undefined = row * layout->grid_pitch + (size_t)i;
}

static void run_row(const Sweep *sweep, ns_fourier_worker *worker, size_t y, size_t z) {
    const ns_fourier *fourier = sweep->fourier;
    const ns_fourier_layout *layout = &fourier->layout;
    const ns_fourier_pass *pass = sweep->pass;
    double *const *grid_out = sweep->call->grid_out;
    size_t row = z * (size_t)layout->padded[1] + y - layout->rows.first,
           start = row * layout->grid_pitch;
    void *value[fourier->kernels->values + 1], *product[fourier->kernels->products + 1];
    void *out[sweep->outputs + 1];
    for (int slot = 0; slot < fourier->kernels->values; slot++)
        value[slot] = fourier->kept_value[slot] ? fourier->kept_value[slot] + start
                                                : worker->value_grid[slot];
    for (int slot = 0; slot < fourier->kernels->products; slot++)
        product[slot] = worker->product_grid[slot];
    for (int i = 0; i < sweep->outputs && grid_out; i++)
        out[i] = grid_out[i] ? grid_out[i] + start : NULL;

    for (int i = 0; i < pass->values.count && !sweep->resumes; i++) {
        int slot = pass->values.item[i];
        ns_fourier_row_to_grid(
            fourier, row_modes(fourier, worker, y, z, i, worker->value_modes[slot]), value[slot]);
    }
    void *slope[ns_fourier_slopes(fourier->kernels) + 1];
    for (int i = 0; i < ns_fourier_slopes(fourier->kernels); i++)
        slope[i] = fourier->slope[i] + start;
    pass->grid(&(ns_fourier_strip){.at = &sweep->at,
                                   .slope = slope,
                                   .scale = sweep->call->scale,
                                   .size = (int)layout->grid_pitch,
                                   .along = fourier->position[0],
                                   .across = {0, fourier->position[1][y], fourier->position[2][z]},
                                   .value = value,
                                   .product = product,
                                   .out = out,
                                   .fixed = fourier->fixed +
                                            start * (size_t)fourier->kernels->fixed_columns});
    for (int i = 0; i < pass->products.count; i++) {
        int slot = pass->products.item[i];
        double *modes = row_modes(fourier, worker, y, z, i, worker->product_modes[slot]);
        ns_fourier_row_to_modes(fourier, product[slot], modes);
        if (!isfinite(modes[0])) note_undefined(layout, worker, row, product[slot]);
    }
    for (int i = 0; i < sweep->outputs && grid_out && !pass->products.count; i++)
        for (size_t pad = (size_t)layout->padded[0]; pad < layout->grid_pitch && out[i]; pad++)
            grid_out[i][start + pad] = 0;
}

static void sweep_grid(void *context, int index) {
    const Sweep *sweep = context;
    const ns_fourier *fourier = sweep->fourier;
    ns_fourier_worker *worker = &fourier->worker[index];
    const ns_fourier_layout *layout = &fourier->layout;
    bool deep = layout->dimension == 3, whole_planes = deep || fourier->transposition;
    ns_share planes = ns_even_share(layout->planes.count, fourier->workers, index);
    planes.first += layout->planes.first;
    for (size_t plane = planes.first; plane < planes.first + planes.count; plane++) {
        for (int i = 0; i < sweep->pass->values.count && whole_planes && !sweep->resumes; i++)
            ns_fourier_plane_to_grid(fourier, worker, plane, i);
        for (size_t y = 0; y < ns_fourier_rows_in_plane(layout); y++)
            run_row(sweep, worker, deep ? y : plane, deep ? plane : 0);
        for (int i = 0; i < sweep->pass->products.count && whole_planes; i++)
            ns_fourier_plane_to_modes(fourier, worker, plane, i);
    }
}

/* A transform spreads a NaN over every mode, so its place is noted on the way. */
static void collect_undefined(ns_fourier *fourier) {
    fourier->sweeps++;
    for (ns_fourier_worker *worker = fourier->worker; worker < fourier->worker + fourier->workers;
         worker++) {
        if (worker->undefined != SIZE_MAX && !fourier->undefined) {
            ns_fourier_locate(fourier->space, worker->undefined, fourier->undefined_at);
            fourier->undefined = true, fourier->undefined_in = fourier->sweeps;
        }
        worker->undefined = SIZE_MAX;
    }
}

void ns_fourier_share_undefined(ns_fourier *fourier) {
    ns_team team = fourier->space->team;
    ns_keep_best(team, fourier->undefined ? -fourier->undefined_in : -HUGE_VAL,
                 fourier->undefined_at, sizeof fourier->undefined_at);
    fourier->undefined = ns_on_any_rank(team, fourier->undefined);
}

// NOLINTNEXTLINE(misc-no-recursion): a sample's argument may hold other samples
double ns_fourier_take_sample(ns_fourier *fourier, int index, double t, const double *state) {
    const ns_fourier_sample *sample = &fourier->kernels->sample[index];
    ns_fourier_run(fourier, sample->argument, (ns_fourier_call){t, state, fourier->spare});
    if (!sample->place) {
        double mean = fourier->spare[0];
        ns_copy_from_root(fourier->space->team, &mean, sizeof mean);
        return mean;
    }
    double x[NS_AXES] = {0};
    sample->place(&fourier->space->at, x);
    return ns_fourier_line_value(fourier, fourier->spare, x);
}

// NOLINTNEXTLINE(misc-no-recursion)
void ns_fourier_run(ns_fourier *fourier, const ns_fourier_pipeline *pipeline,
                    ns_fourier_call call) {
    for (int i = 0; i < pipeline->samples.count; i++) {
        int index = pipeline->samples.item[i];
        fourier->sample[index] = ns_fourier_take_sample(fourier, index, call.t, call.state);
    }
    Sweep sweep = {fourier, &call, fourier->space->at, pipeline->outputs};
    sweep.at.t = call.t;
    if (call.level) sweep.at.level = call.level;
    for (int p = 0; p < pipeline->passes; p++) {
        sweep.pass = &pipeline->pass[p];
        sweep.resumes = call.resume && p == 0;
        if (!sweep.resumes && (sweep.pass->modes || sweep.arriving.count))
            ns_parallel(fourier->space->team, fourier->workers, sweep_modes, &sweep);
        if (!sweep.pass->grid) continue;
        fourier->held = NULL;
        if (!sweep.resumes) ns_fourier_transpose(fourier, sweep.pass->values.count, false);
        ns_parallel(fourier->space->team, fourier->workers, sweep_grid, &sweep);
        ns_fourier_transpose(fourier, sweep.pass->products.count, true);
        collect_undefined(fourier);
        sweep.arriving = sweep.pass->products;
    }
    if (!call.out || pipeline->passes == 1 || fourier->layout.dimension == 1) return;
    for (int i = 0; i < pipeline->outputs; i++)
        ns_fourier_make_real(&fourier->layout, call.out + (size_t)i * fourier->layout.stride);
}
