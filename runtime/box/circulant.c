/* On an even periodic mesh a constant L is block-circulant: FFTW leaves one small system for each
 * wavenumber. */
#include "box/circulant.h"

#include <string.h>

/* Each mode has two transforms and their copies, and each wavenumber an elimination. */
static ns_forecast forecast(const void *op) {
    const double transforms = 150, modes = ((const ns_box_operator *)op)->box->modes, padding = 1.1;
    return ns_box_forecast(op, ns_box_scaled_contrast(op), modes * (transforms + 2 * modes * modes),
                           padding * modes);
}

static void set_phases(Circulant *self, int axis, int cells) {
    double *phase = self->phase[axis];
    for (int offset = 0; offset < self->span[axis]; offset++)
        for (int part = 0; part < 2; part++)
            for (long k = 0; k < self->phases[axis]; k++) {
                long turns = k * (offset - self->span[axis] / 2) % cells;
                double angle = -2 * M_PI * (double)turns / cells;
                *phase++ = part ? sin(angle) : cos(angle);
            }
}

/* Plans are estimated, since measured ones would give other bits from run to run. */
static ns_status plan(Circulant *self) {
    const ns_box_space *box = self->op->box;
    int size[NS_AXES], real[NS_AXES], half[NS_AXES], last = box->dimension - 1;
    for (int i = 0; i <= last; i++) size[i] = real[i] = half[i] = box->grid.cells[last - i];
    real[last] = (int)self->row_size, half[last] = real[last] / 2;
    fftw_complex *spectrum = (fftw_complex *)self->spectrum;
    fftw_make_planner_thread_safe();
    self->forward = fftw_plan_many_dft_r2c(box->dimension, size, 1, self->spectrum, real, 1, 0,
                                           spectrum, half, 1, 0, FFTW_ESTIMATE);
    self->backward = fftw_plan_many_dft_c2r(box->dimension, size, 1, spectrum, half, 1, 0,
                                            self->spectrum, real, 1, 0, FFTW_ESTIMATE);
    if (self->forward && self->backward) return NS_OK;
    return ns_fail(box->space->fault, NS_FAILED, "FFTW cannot plan for this mesh; use fewer cells");
}

static ns_status create(const ns_box_operator *op, Circulant *self) {
    enum { MOST_PIECES = 64, SMALLEST_PIECE = 64 };
    const ns_box_space *box = op->box;
    ns_space *space = box->space;
    const int *cells = box->grid.cells;
    size_t entries = (size_t)box->modes * (size_t)box->modes;
    *self = (Circulant){op, .offsets = 1, .rows = cells[1] * cells[2], .pieces = 1};
    self->vectors = (int)fmax(cells[0], box->grid.count[0] * box->lanes - 1) / 2 / NS_WIDTH + 1;
    self->row_size = (ptrdiff_t)self->vectors * 2 * NS_WIDTH;
    self->mode_size = (ptrdiff_t)ns_padded((size_t)(self->row_size * self->rows)) + NS_BLOCK;
    for (int axis = 0; axis < NS_AXES; axis++) {
        self->span[axis] = 2 * op->system->reach[axis] + 1;
        self->offsets *= self->span[axis];
        self->phases[axis] = axis ? cells[axis] : self->vectors * NS_WIDTH;
        self->phase[axis] = NS_NEW(space->arena, double, 2 * self->span[axis] * self->phases[axis]);
        NS_TRY(ns_allocated(space->arena));
        set_phases(self, axis, cells[axis]);
    }
    while (self->pieces < MOST_PIECES &&
           self->rows * self->vectors >= 2 * SMALLEST_PIECE * self->pieces)
        self->pieces *= 2;
    self->room_size =
        ns_padded(entries + (size_t)box->modes + entries * (size_t)self->span[0]) * sizeof(Complex);
    self->room = ns_allocate(space->arena, (size_t)self->pieces, self->room_size);
    self->stencil = NS_NEW(space->arena, double, entries *(size_t)self->offsets);
    self->used = NS_NEW(space->arena, bool, self->offsets);
    self->spectrum = NS_NEW(space->arena, double, self->mode_size * box->modes);
    NS_TRY(ns_box_patch_create(box, self->span, -1, &self->patch));
    return plan(self);
}

static void destroy(void *kept) {
    Circulant *self = kept;
    if (self->forward) fftw_destroy_plan(self->forward);
    if (self->backward) fftw_destroy_plan(self->backward);
}

static ns_status set_up(void *context, ns_factors *factors) {
    const ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    if (!factors->kept) {
        factors->kept = ns_allocate_owner(box->space->arena, sizeof(Circulant), destroy);
        NS_TRY(ns_allocated(box->space->arena));
        NS_TRY(create(op, factors->kept));
    }
    Circulant *self = factors->kept;
    ns_index centre = {{self->span[0] / 2, self->span[1] / 2, self->span[2] / 2}};
    ptrdiff_t modes = box->modes;
    memset(self->used, 0, (size_t)self->offsets);
    for (int column = 0; column < modes; column++) {
        ns_box_respond(op, &self->patch, op->level, centre, column);
        int offset = 0;
        NS_EACH_INDEX (cell, self->span) {
            const double *response =
                self->patch.out + ns_box_offset(box, &self->patch.grid, cell, box->modes);
            for (ptrdiff_t row = 0; row < modes; row++) {
                double entry = op->scale * response[row * box->lanes];
                self->stencil[(offset * modes + row) * modes + column] = entry;
                self->used[offset] |= entry != 0;
            }
            offset++;
        }
    }
    factors->accuracy = ns_box_a1_varies(op) ? NS_APPROXIMATE : NS_EXACT;
    return NS_OK;
}

NS_INLINE void copy_lanes(double *restrict to, const double *restrict from, int lanes) {
#pragma omp simd
    for (int lane = 0; lane < lanes; lane++) to[lane] = from[lane];
}

/* Copies rows of cells into the spectrum, or out of it. Its rows have room for whole blocks. */
static void exchange(void *context, int first, int end) {
    const Circulant *self = context;
    const ns_box_space *box = self->op->box;
    ptrdiff_t lanes = box->lanes, cells = box->grid.cells[0], stride = box->modes * lanes;
    for (ptrdiff_t row = first; row < end; row++)
        for (ptrdiff_t mode = 0; mode < box->modes; mode++) {
            double *line = self->spectrum + mode * self->mode_size + row * self->row_size;
            ptrdiff_t at = row * box->grid.count[0] * stride + mode * lanes;
            memset(line + cells, 0, (size_t)(self->row_size - cells) * sizeof *line);
            for (ptrdiff_t x = 0; x < cells; x += lanes, at += stride)
                NS_WITH_LANES(box, copy_lanes, self->forwards ? line + x : self->vector + at,
                              self->forwards ? self->vector + at : line + x);
        }
}

static void transform(void *context, int first, int end) {
    const Circulant *self = context;
    for (int mode = first; mode < end; mode++) {
        double *values = self->spectrum + mode * self->mode_size;
        if (self->forwards)
            fftw_execute_dft_r2c(self->forward, values, (fftw_complex *)values);
        else
            fftw_execute_dft_c2r(self->backward, (fftw_complex *)values, values);
    }
}

static void solve(void *op, void *kept, double *vector) {
    Circulant *self = kept;
    const ns_box_space *box = self->op->box;
    self->vector = vector;
    size_t row_cost = (size_t)(self->row_size * box->modes),
           mode_cost = (size_t)(4 * self->mode_size);
    self->forwards = true;
    ns_parallel_for(box->space->team, self->rows, row_cost, exchange, self);
    ns_parallel_for(box->space->team, box->modes, mode_cost, transform, self);
    ns_parallel(box->space->team, self->pieces, ns_box_solve_wavenumbers, self);
    self->forwards = false;
    ns_parallel_for(box->space->team, box->modes, mode_cost, transform, self);
    ns_parallel_for(box->space->team, self->rows, row_cost, exchange, self);
    ns_box_rescale(op, vector);
}

const ns_preconditioner ns_box_circulant = {"block-circulant FFT", forecast, set_up, solve};
