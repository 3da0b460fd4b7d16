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
                              .share = 1 / ((double)layout->grid_strips * layout->padded[0])};
    for (size_t s = worker->strips.first; s < worker->strips.end; s++) {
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
static double *row_modes(const ns_fourier *fourier, size_t y, size_t z, int transform,
                         double *own) {
    const ns_fourier_layout *layout = &fourier->layout;
    if (layout->dimension == 1) return own;
    return fourier->work[transform] + z * layout->work_plane + y * layout->work_pitch;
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
    size_t row = z * (size_t)layout->padded[1] + y, start = row * layout->grid_pitch;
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
        ns_fourier_row_to_grid(fourier, row_modes(fourier, y, z, i, worker->value_modes[slot]),
                               value[slot]);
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
        double *modes = row_modes(fourier, y, z, i, worker->product_modes[slot]);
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
    bool planes = fourier->layout.dimension == 3;
    for (size_t z = worker->z.first; z < worker->z.end; z++) {
        for (int i = 0; i < sweep->pass->values.count && planes && !sweep->resumes; i++)
            ns_fourier_plane_to_grid(fourier, z, i);
        for (size_t y = worker->y.first; y < worker->y.end; y++) run_row(sweep, worker, y, z);
        for (int i = 0; i < sweep->pass->products.count && planes; i++)
            ns_fourier_plane_to_modes(fourier, z, i);
    }
}

/* A transform spreads a NaN over every mode, so its place is noted on the way. */
static void collect_undefined(ns_fourier *fourier) {
    for (ns_fourier_worker *worker = fourier->worker; worker < fourier->worker + fourier->workers;
         worker++) {
        if (worker->undefined != SIZE_MAX && !fourier->undefined) {
            ns_fourier_locate(fourier->space, worker->undefined, fourier->undefined_at);
            fourier->undefined = true;
        }
        worker->undefined = SIZE_MAX;
    }
}

// NOLINTNEXTLINE(misc-no-recursion): a sample's argument may hold other samples
double ns_fourier_take_sample(ns_fourier *fourier, int index, double t, const double *state) {
    const ns_fourier_sample *sample = &fourier->kernels->sample[index];
    ns_fourier_run(fourier, sample->argument, (ns_fourier_call){t, state, fourier->spare});
    if (!sample->place) return fourier->spare[0];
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
        ns_parallel(fourier->space->team, fourier->workers, sweep_grid, &sweep);
        collect_undefined(fourier);
        sweep.arriving = sweep.pass->products;
    }
    if (!call.out || pipeline->passes == 1 || fourier->layout.dimension == 1) return;
    for (int i = 0; i < pipeline->outputs; i++)
        ns_fourier_make_real(&fourier->layout, call.out + (size_t)i * fourier->layout.stride);
}
