/* On an even periodic mesh a constant L is block-circulant: FFTW leaves one small system for each
 * wavenumber. These are formed and solved afresh each time, a vector of wavenumbers at once. That
 * costs about as much as fetching their factors would, and makes a new shift or a1 free. */
#include "box/solver.h"

#include <fftw3.h>
#include <string.h>

typedef struct {
    ns_vec re, im;
} Complex;

typedef struct {
    const ns_box_solver *solver;
    ns_box_miniature miniature;
    int span[NS_AXES], offsets; /* of the stencil */
    double *stencil;            /* of A: [offset][row][column] */
    bool *used;                 /* by offset */
    int rows, vectors;          /* of wavenumbers; the latter along x */
    ptrdiff_t row_size, mode_size;
    double *spectrum;       /* [mode][row][wavenumber], transformed in place */
    double *phase[NS_AXES]; /* [offset][cos, sin][wavenumber] */
    int phases[NS_AXES];
    fftw_plan forward, backward;
    int pieces;
    char *room; /* for each piece's matrices */
    size_t room_size;
    const double *in;
    double *out;
} Circulant;

static ns_box_forecast forecast(const ns_box_solver *solver) {
    double modes = solver->box->modes;
    return (ns_box_forecast){ns_box_expected_uses(solver, solver->contrast),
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
    self->vectors = cells[0] / 2 / NS_WIDTH + 1;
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

/* Copies one mode of every cell between an array and the spectrum. */
static void exchange(const Circulant *self, int mode, const double *from, double *to) {
    const ns_box_space *box = self->solver->box;
    ptrdiff_t lanes = box->lanes, stride = box->modes * lanes, at = mode * lanes;
    for (int row = 0; row < self->rows; row++) {
        double *line = self->spectrum + mode * self->mode_size + row * self->row_size;
        for (ptrdiff_t x = 0; x < box->grid.cells[0]; x += lanes, at += stride) {
            ptrdiff_t live = box->grid.cells[0] - x;
            if (lanes == NS_WIDTH && live >= lanes) {
                *(ns_vec *)(to ? to + at : line + x) = *(const ns_vec *)(to ? line + x : from + at);
                continue;
            }
            for (ptrdiff_t lane = 0; lane < lanes; lane++)
                if (to)
                    to[at + lane] = lane < live ? line[x + lane] : 0;
                else if (lane < live)
                    line[x + lane] = from[at + lane];
        }
        if (!to)
            memset(line + box->grid.cells[0], 0,
                   (size_t)(self->row_size - box->grid.cells[0]) * sizeof *line);
    }
}

static void transform_forward(void *context, int first, int end) {
    const Circulant *self = context;
    for (int mode = first; mode < end; mode++) {
        double *values = self->spectrum + mode * self->mode_size;
        exchange(self, mode, self->in, NULL);
        fftw_execute_dft_r2c(self->forward, values, (fftw_complex *)values);
    }
}

static void transform_backward(void *context, int first, int end) {
    const Circulant *self = context;
    for (int mode = first; mode < end; mode++) {
        double *values = self->spectrum + mode * self->mode_size;
        fftw_execute_dft_c2r(self->backward, (fftw_complex *)values, values);
        exchange(self, mode, NULL, self->out);
    }
}

/* Sums the stencil over y and z, for one row of wavenumbers: [x offset][re, im][entry]. */
static void fold_stencil(const Circulant *self, int row, ptrdiff_t entries, double *folded) {
    ns_index wave = ns_row_start(self->solver->box->grid.cells, row);
    memset(folded, 0, (size_t)(2 * entries * self->span[0]) * sizeof *folded);
    int offset = -1;
    NS_EACH_INDEX (place, self->span) {
        if (!self->used[++offset]) continue;
        double re = 1, im = 0, *sum = folded + 2 * entries * place.along[0];
        for (int axis = 1; axis < NS_AXES; axis++) {
            const double *phase = self->phase[axis] + wave.along[axis] +
                                  (ptrdiff_t)2 * place.along[axis] * self->phases[axis];
            double turned = re * phase[0] - im * phase[self->phases[axis]];
            im = re * phase[self->phases[axis]] + im * phase[0];
            re = turned;
        }
        const double *block = self->stencil + offset * entries;
#pragma omp simd
        for (ptrdiff_t n = 0; n < entries; n++)
            sum[n] += re * block[n], sum[entries + n] += im * block[n];
    }
}

NS_INLINE Complex times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

NS_INLINE Complex minus_product(Complex c, Complex a, Complex b) {
    return (Complex){c.re - a.re * b.re + a.im * b.im, c.im - a.re * b.im - a.im * b.re};
}

/* Row i of the system for a vector of wavenumbers. */
NS_INLINE void form_row(const Circulant *self, ptrdiff_t n, const double *folded, int vector,
                        ptrdiff_t i, Complex *restrict row) {
    ptrdiff_t entries = n * n, reach = self->span[0] / 2;
    const double *centre = folded + 2 * entries * reach + i * n;
    NS_UNROLL
    for (ptrdiff_t j = 0; j < n; j++)
        row[j] = (Complex){ns_splat(centre[j]), ns_splat(centre[entries + j])};
    for (ptrdiff_t offset = 0; offset < self->span[0]; offset++) {
        if (offset == reach) continue;
        const ns_vec *phase = (const ns_vec *)self->phase[0] + 2 * offset * self->vectors + vector;
        const Complex turn = {-phase[0], -phase[self->vectors]};
        const double *block = folded + 2 * entries * offset + i * n;
        NS_UNROLL
        for (ptrdiff_t j = 0; j < n; j++)
            row[j] = minus_product(row[j], turn,
                                   (Complex){ns_splat(block[j]), ns_splat(block[entries + j])});
    }
}

/* A is positive real in the L2 product, so elimination needs no pivoting. Each row of `upper` ends
 * with its right-hand side, and is divided by its pivot. */
NS_INLINE void solve_vector(const Circulant *self, ptrdiff_t n, const double *folded, int wave_row,
                            int vector, Complex *restrict upper) {
    const ns_box_solver *solver = self->solver;
    double *values = self->spectrum + wave_row * self->row_size + (ptrdiff_t)vector * 2 * NS_WIDTH;
    const double normal = 1.0 / self->rows / solver->box->grid.cells[0];
    for (ptrdiff_t i = 0; i < n; i++) {
        Complex *row = upper + i * (n + 1);
        form_row(self, n, folded, vector, i, row);
        row[i].re += solver->identity;
        /* Any value serves as the mean of a field that floats. */
        if (i == 0 && solver->floats && wave_row == 0 && vector == 0)
            row[0].re[0] = fabs(folded[n * n * (self->span[0] - 1)]) + 1;
        const double *pairs = values + i * self->mode_size;
        NS_UNROLL
        for (ptrdiff_t lane = 0; lane < NS_WIDTH; lane++)
            row[n].re[lane] = pairs[2 * lane], row[n].im[lane] = pairs[2 * lane + 1];
        for (ptrdiff_t k = 0; k < i; k++) {
            const Complex multiple = row[k], *above = upper + k * (n + 1);
            for (ptrdiff_t j = k + 1; j <= n; j++)
                row[j] = minus_product(row[j], multiple, above[j]);
        }
        ns_vec size = row[i].re * row[i].re + row[i].im * row[i].im;
        ns_vec scale = ns_where(size, 1 / size, size);
        const Complex inverse = {row[i].re * scale, -row[i].im * scale};
        for (ptrdiff_t j = i + 1; j <= n; j++) row[j] = times(row[j], inverse);
    }
    for (ptrdiff_t i = n - 1; i >= 0; i--) {
        Complex *row = upper + i * (n + 1), x = row[n];
        for (ptrdiff_t j = n - 1; j > i; j--) x = minus_product(x, row[j], upper[j * (n + 1) + n]);
        row[n] = x;
        x.re *= normal, x.im *= normal;
        double *pairs = values + i * self->mode_size;
        NS_UNROLL
        for (ptrdiff_t lane = 0; lane < NS_WIDTH; lane++)
            pairs[2 * lane] = x.re[lane], pairs[2 * lane + 1] = x.im[lane];
    }
}

static void solve_piece(void *context, int piece) {
    const Circulant *self = context;
    ptrdiff_t n = self->solver->box->modes;
    Complex *upper = (Complex *)(self->room + (size_t)piece * self->room_size);
    double *folded = (double *)(upper + n * (n + 1));
    int end = (int)((long)self->rows * (piece + 1) / self->pieces);
    for (int row = (int)((long)self->rows * piece / self->pieces); row < end; row++) {
        fold_stencil(self, row, n * n, folded);
        for (int vector = 0; vector < self->vectors; vector++)
            solve_vector(self, n, folded, row, vector, upper);
    }
}

static void apply(const ns_box_solver *solver, void *kept, const double *in, double *out) {
    Circulant *self = kept;
    const ns_box_space *box = solver->box;
    self->in = in;
    self->out = out;
    ns_box_share(box, box->modes, (size_t)(4 * self->mode_size), transform_forward, self);
    ns_parallel(box->space, self->pieces, solve_piece, self);
    ns_box_share(box, box->modes, (size_t)(4 * self->mode_size), transform_backward, self);
}

static void destroy(void *kept) {
    Circulant *self = kept;
    if (self->forward) fftw_destroy_plan(self->forward);
    if (self->backward) fftw_destroy_plan(self->backward);
}

const ns_box_method ns_box_circulant = {forecast, prepare, apply, destroy, .keeps_mass = true};
