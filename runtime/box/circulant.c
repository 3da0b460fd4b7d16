/* On an even periodic mesh a constant L is block-circulant: FFTW leaves one small system for each
 * wavenumber. */
#include "box/circulant.h"

#include <string.h>

static ns_box_forecast forecast(const ns_box_solver *solver) {
    double modes = solver->box->modes;
    return (ns_box_forecast){ns_box_expected_uses(solver, ns_box_balanced_contrast(solver)),
                             modes * (150 + 2 * modes * modes) / ns_box_unit_cost(solver),
                             1.1 * modes};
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
    const ns_box_space *box = self->solver->box;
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
    return ns_fail(box->space, NS_FAILED, "FFTW cannot plan for this mesh; use fewer cells");
}

static ns_status create(const ns_box_solver *solver, Circulant *self) {
    enum { MOST_PIECES = 64, SMALLEST_PIECE = 64 };
    const ns_box_space *box = solver->box;
    ns_space *space = box->space;
    const int *cells = box->grid.cells;
    size_t entries = (size_t)box->modes * (size_t)box->modes;
    *self = (Circulant){solver, .offsets = 1, .rows = cells[1] * cells[2], .pieces = 1};
    self->vectors = (int)fmax(cells[0], box->grid.count[0] * box->lanes - 1) / 2 / NS_WIDTH + 1;
    self->row_size = (ptrdiff_t)self->vectors * 2 * NS_WIDTH;
    self->mode_size = (ptrdiff_t)ns_padded((size_t)(self->row_size * self->rows)) + NS_BLOCK;
    for (int axis = 0; axis < NS_AXES; axis++) {
        self->span[axis] = 2 * solver->system->reach[axis] + 1;
        self->offsets *= self->span[axis];
        self->phases[axis] = axis ? cells[axis] : self->vectors * NS_WIDTH;
        self->phase[axis] = NS_NEW(space, double, 2 * self->span[axis] * self->phases[axis]);
        NS_TRY(ns_allocated(space));
        set_phases(self, axis, cells[axis]);
    }
    while (self->pieces < MOST_PIECES &&
           self->rows * self->vectors >= 2 * SMALLEST_PIECE * self->pieces)
        self->pieces *= 2;
    self->room_size =
        ns_padded(entries + (size_t)box->modes + entries * (size_t)self->span[0]) * sizeof(Complex);
    self->room = ns_allocate(space, (size_t)self->pieces, self->room_size);
    self->stencil = NS_NEW(space, double, entries *(size_t)self->offsets);
    self->used = NS_NEW(space, bool, self->offsets);
    self->spectrum = NS_NEW(space, double, self->mode_size * box->modes);
    NS_TRY(ns_box_miniature_create(box, self->span, -1, &self->miniature));
    return plan(self);
}

static ns_status prepare(ns_box_solver *solver, void **kept) {
    const ns_box_space *box = solver->box;
    if (!*kept) {
        *kept = NS_NEW(box->space, Circulant, 1);
        NS_TRY(ns_allocated(box->space));
        NS_TRY(create(solver, *kept));
    }
    Circulant *self = *kept;
    ns_index centre = {{self->span[0] / 2, self->span[1] / 2, self->span[2] / 2}};
    ptrdiff_t modes = box->modes;
    memset(self->used, 0, (size_t)self->offsets);
    for (int column = 0; column < modes; column++) {
        ns_box_respond(solver, &self->miniature, solver->level, centre, column);
        int offset = 0;
        NS_EACH_INDEX (cell, self->span) {
            const double *response =
                self->miniature.out + ns_box_offset(box, &self->miniature.grid, cell, box->modes);
            for (ptrdiff_t row = 0; row < modes; row++) {
                double entry = solver->scale * response[row * box->lanes];
                self->stencil[(offset * modes + row) * modes + column] = entry;
                self->used[offset] |= entry != 0;
            }
            offset++;
        }
    }
    if (!ns_box_a1_varies(solver)) solver->exact = &ns_box_circulant;
    return NS_OK;
}

NS_INLINE void copy_lanes(double *restrict to, const double *restrict from, int lanes) {

#pragma omp simd
    for (int lane = 0; lane < lanes; lane++) to[lane] = from[lane];
}

/* Copies rows of cells into the spectrum, or out of it. Its rows have room for whole blocks. */
static void exchange(void *context, int first, int end) {
    const Circulant *self = context;
    const ns_box_space *box = self->solver->box;
    ptrdiff_t lanes = box->lanes, cells = box->grid.cells[0], stride = box->modes * lanes;
    for (ptrdiff_t row = first; row < end; row++)
        for (ptrdiff_t mode = 0; mode < box->modes; mode++) {
            double *line = self->spectrum + mode * self->mode_size + row * self->row_size;
            ptrdiff_t at = row * box->grid.count[0] * stride + mode * lanes;
            memset(line + cells, 0, (size_t)(self->row_size - cells) * sizeof *line);
            for (ptrdiff_t x = 0; x < cells; x += lanes, at += stride)
                NS_WITH_LANES(box, copy_lanes, self->forwards ? line + x : self->out + at,
                              self->forwards ? self->in + at : line + x);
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

static void apply(const ns_box_solver *solver, void *kept, const double *in, double *out) {
    Circulant *self = kept;
    const ns_box_space *box = solver->box;
    self->in = in;
    self->out = out;
    size_t row_cost = (size_t)(self->row_size * box->modes),
           mode_cost = (size_t)(4 * self->mode_size);
    self->forwards = true;
    ns_box_share(box, self->rows, row_cost, exchange, self);
    ns_box_share(box, box->modes, mode_cost, transform, self);
    ns_parallel(box->space, self->pieces, ns_box_solve_wavenumbers, self);
    self->forwards = false;
    ns_box_share(box, box->modes, mode_cost, transform, self);
    ns_box_share(box, self->rows, row_cost, exchange, self);
    ns_box_balance(solver, out);
}

static void destroy(void *kept) {
    Circulant *self = kept;
    if (self->forward) fftw_destroy_plan(self->forward);
    if (self->backward) fftw_destroy_plan(self->backward);
}

const ns_box_method ns_box_circulant = {forecast, prepare, apply, destroy, .keeps_mass = true};
