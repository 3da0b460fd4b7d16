/* On an even periodic mesh a constant L is block-circulant: FFTW leaves one small system for each
 * wavenumber. Those are formed and solved afresh each time, a vector of them at once, which costs
 * about as much as fetching their factors would, and makes a new shift or a1 free. */
#include "base/planner.h"
#include "box/operator.h"
#include "box/transposition.h"

#include <string.h>

typedef struct {
    ns_vec re, im;
} Complex;

typedef struct {
    const ns_box_operator *op;
    ns_box_stencil stencil;
    int rows, vectors; /* of wavenumbers; the latter along x */
    ptrdiff_t row_size, mode_size, transposed_size;
    double *spectrum;   /* [mode][row][wavenumber], transformed in place */
    double *transposed; /* the same, where the systems are solved */
    ns_box_transposition transposition;
    double *phase[NS_AXES]; /* [offset][cos, sin][wavenumber] */
    int phases[NS_AXES];
    fftw_plan plan[2][2]; /* on `spectrum` or, for slabs, on `transposed`; backward or forward */
    int pieces;
    char *room; /* for each piece's matrices */
    size_t room_size;
    double *vector;
    bool forwards;
} Circulant;

/* Each mode has two transforms and their copies, and each wavenumber an elimination. */
static ns_forecast forecast(const void *op) {
    const double transforms = 150, modes = ((const ns_box_operator *)op)->columns, padding = 1.1;
    return ns_box_forecast(op, ns_box_scaled_contrast(op), modes * (transforms + 2 * modes * modes),
                           padding * modes);
}

static void set_phases(Circulant *self, int axis, int cells) {
    double *phase = self->phase[axis];
    for (int offset = 0; offset < self->stencil.span[axis]; offset++)
        for (int part = 0; part < 2; part++)
            for (long k = 0; k < self->phases[axis]; k++) {
                long turns = k * (offset - self->stencil.span[axis] / 2) % cells;
                double angle = -2 * M_PI * (double)turns / cells;
                *phase++ = part ? sin(angle) : cos(angle);
            }
}

/* Plans are estimated, since measured ones would give other bits from run to run. */
static ns_status plan(Circulant *self) {
    const ns_box_space *box = self->op->box;
    bool slab = box->grid.is_slab;
    int size[NS_AXES], real[NS_AXES], half[NS_AXES], rank = box->dimension - slab, last = rank - 1;
    for (int i = 0; i <= last; i++) size[i] = real[i] = half[i] = box->grid.cells[last - i];
    real[last] = (int)self->row_size, half[last] = real[last] / 2;
    int planes = slab ? box->grid.cells[rank] : 1,
        plane = (int)self->transposition.shape.units * NS_WIDTH;
    fftw_complex *spectrum = (fftw_complex *)self->spectrum,
                 *transposed = (fftw_complex *)self->transposed;
    NS_PLAN(self->plan[0][1], fftw_plan_many_dft_r2c, rank, size, planes, self->spectrum, real, 1,
            2 * plane, spectrum, half, 1, plane);
    NS_PLAN(self->plan[0][0], fftw_plan_many_dft_c2r, rank, size, planes, spectrum, half, 1, plane,
            self->spectrum, real, 1, 2 * plane);
    int lines = (int)self->transposition.own.count * NS_WIDTH;
    for (int forwards = 0; forwards < 2 && slab; forwards++)
        NS_PLAN(self->plan[1][forwards], fftw_plan_many_dft, 1, &box->space->options.cells[rank],
                lines, transposed, NULL, lines, 1, transposed, NULL, lines, 1,
                forwards ? FFTW_FORWARD : FFTW_BACKWARD);
    if (self->plan[0][0] && self->plan[0][1] && self->plan[slab][0] && self->plan[slab][1])
        return NS_OK;
    return ns_fail(box->space->fault, NS_FAILED, "FFTW cannot plan for this mesh; use fewer cells");
}

static ns_status create(const ns_box_operator *op, Circulant *self) {
    enum { MOST_PIECES = 64, SMALLEST_PIECE = 64 };
    const ns_box_space *box = op->box;
    ns_space *space = box->space;
    const int *cells = space->options.cells;
    size_t entries = (size_t)op->columns * (size_t)op->columns;
    *self = (Circulant){op, .rows = cells[1] * cells[2], .pieces = 1};
    NS_TRY(ns_box_stencil_create(op, &self->stencil));
    self->vectors = (int)fmax(cells[0], box->grid.count[0] * box->lanes - 1) / 2 / NS_WIDTH + 1;
    self->row_size = (ptrdiff_t)self->vectors * 2 * NS_WIDTH;
    ns_slab_shape shape = {.depth = 1,
                           (size_t)self->vectors * (size_t)(self->rows / cells[box->dimension - 1]),
                           (size_t)2 * NS_WIDTH,
                           op->columns};
    NS_TRY(ns_box_transposition_create(box, shape, 0, &self->transposition));
    self->mode_size = (ptrdiff_t)self->transposition.shape.pitch[0];
    self->transposed_size = (ptrdiff_t)self->transposition.shape.pitch[1];
    for (int axis = 0; axis < NS_AXES; axis++) {

        self->phases[axis] = axis ? cells[axis] : self->vectors * NS_WIDTH;
        self->phase[axis] =
            NS_NEW(space->arena, double, 2 * self->stencil.span[axis] * self->phases[axis]);
        NS_TRY(ns_allocated(space->arena));
        set_phases(self, axis, cells[axis]);
    }
    while (self->pieces < MOST_PIECES &&
           self->rows * self->vectors >= 2 * SMALLEST_PIECE * self->pieces)
        self->pieces *= 2;
    self->room_size =
        ns_padded(entries + (size_t)self->op->columns + entries * (size_t)self->stencil.span[0]) *
        sizeof(Complex);
    self->room = ns_allocate(space->arena, (size_t)self->pieces, self->room_size);
    self->transposed = self->spectrum =
        NS_NEW(space->arena, double, self->mode_size * self->op->columns);
    if (box->grid.is_slab)
        self->transposed = NS_NEW(space->arena, double, self->transposed_size * op->columns);
    NS_TRY(ns_allocated(space->arena));
    return plan(self);
}

static void destroy(void *kept) {
    Circulant *self = kept;
    for (int n = 0; n < 4; n++)
        if (self->plan[n / 2][n % 2]) fftw_destroy_plan(self->plan[n / 2][n % 2]);
}

static ns_status set_up(void *context, ns_factors *factors) {
    const ns_box_operator *op = context;
    const ns_box_space *box = op->box;
    if (!factors->kept) {
        factors->kept = ns_allocate_owner(box->space->arena, sizeof(Circulant), destroy);
        NS_TRY(ns_allocated(box->space->arena));
        NS_TRY(create(op, factors->kept));
    }
    ns_box_measure_stencil(op, &((Circulant *)factors->kept)->stencil);
    bool exact = !ns_box_a1_varies(op) && !op->system->averaged && op->newton.linear.op.apply;
    factors->accuracy = exact ? NS_EXACT : NS_APPROXIMATE;
    return NS_OK;
}

/* Sums the stencil over y and z, for one row of wavenumbers: [x offset][re, im][entry]. */
static void fold_stencil(const Circulant *self, int row, ptrdiff_t entries, double *folded) {
    ns_index wave = ns_row_start(self->op->box->space->options.cells, row);
    memset(folded, 0, (size_t)(2 * entries * self->stencil.span[0]) * sizeof *folded);
    int offset = -1;
    NS_EACH_INDEX (place, self->stencil.span) {
        if (!self->stencil.used[++offset]) continue;
        double re = 1, im = 0, *sum = folded + 2 * entries * place.along[0];
        for (int axis = 1; axis < NS_AXES; axis++) {
            const double *phase = self->phase[axis] + wave.along[axis] +
                                  (ptrdiff_t)2 * place.along[axis] * self->phases[axis];
            double turned = re * phase[0] - im * phase[self->phases[axis]];
            im = re * phase[self->phases[axis]] + im * phase[0];
            re = turned;
        }
        const double *block = self->stencil.entry + offset * entries;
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
    ptrdiff_t entries = n * n, reach = self->stencil.span[0] / 2;
    const double *centre = folded + 2 * entries * reach + i * n;
    NS_UNROLL
    for (ptrdiff_t j = 0; j < n; j++)
        row[j] = (Complex){ns_splat(centre[j]), ns_splat(centre[entries + j])};
    for (ptrdiff_t offset = 0; offset < self->stencil.span[0]; offset++) {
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
                            int vector, double *values, Complex *restrict upper) {
    const ns_box_operator *op = self->op;
    const double normal = 1.0 / self->rows / op->box->grid.cells[0];
    for (ptrdiff_t i = 0; i < n; i++) {
        Complex *row = upper + i * (n + 1);
        form_row(self, n, folded, vector, i, row);
        row[i].re += op->identity;
        /* Any value serves as the mean, if A is singular. */
        if (i == 0 && op->newton.linear.op.singular && wave_row == 0 && vector == 0)
            row[0].re[0] = fabs(folded[n * n * (self->stencil.span[0] - 1)]) + 1;
        const double *pairs = values + i * self->transposed_size;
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
        double *pairs = values + i * self->transposed_size;
        NS_UNROLL
        for (ptrdiff_t lane = 0; lane < NS_WIDTH; lane++)
            pairs[2 * lane] = x.re[lane], pairs[2 * lane + 1] = x.im[lane];
    }
}

NS_INLINE void solve_rows(const Circulant *self, int piece, ptrdiff_t n) {
    Complex *upper = (Complex *)(self->room + (size_t)piece * self->room_size);
    double *folded = (double *)(upper + n * (n + 1));
    int end = (int)((long)self->rows * (piece + 1) / self->pieces);
    for (int row = (int)((long)self->rows * piece / self->pieces); row < end; row++) {
        ns_row_part part = ns_own_part(&self->transposition, row, self->vectors);
        if (part.first < part.end) fold_stencil(self, row, n * n, folded);
        for (int vector = part.first; vector < part.end; vector++)
            solve_vector(self, n, folded, row, vector,
                         self->transposed + (part.start + (ptrdiff_t)vector * 2 * NS_WIDTH), upper);
    }
}

static void solve_wavenumbers(void *context, int piece) {
    const Circulant *self = context;
    NS_WITH_COLUMNS(self->op, solve_rows, self, piece);
}

NS_INLINE void copy_lanes(double *restrict to, const double *restrict from, int lanes) {
#pragma omp simd
    for (int lane = 0; lane < lanes; lane++) to[lane] = from[lane];
}

/* Copies rows of cells into the spectrum, or out of it. Its rows have room for whole blocks. */
static void exchange(void *context, int first, int end) {
    const Circulant *self = context;
    const ns_box_space *box = self->op->box;
    ptrdiff_t lanes = box->lanes, cells = box->grid.cells[0], stride = self->op->columns * lanes;
    for (ptrdiff_t row = first; row < end; row++)
        for (ptrdiff_t mode = 0; mode < self->op->columns; mode++) {
            double *line = self->spectrum + mode * self->mode_size + row * self->row_size;
            ptrdiff_t at =
                row * box->grid.count[0] * stride + ns_box_pivot(self->op, (int)mode) * lanes;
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
            fftw_execute_dft_r2c(self->plan[0][1], values, (fftw_complex *)values);
        else
            fftw_execute_dft_c2r(self->plan[0][0], (fftw_complex *)values, values);
    }
}

static void transform_last_axis(void *context, int first, int end) {
    const Circulant *self = context;
    for (int mode = first; mode < end; mode++) {
        fftw_complex *values = (fftw_complex *)(self->transposed + mode * self->transposed_size);
        fftw_execute_dft(self->plan[1][self->forwards], values, values);
    }
}

static void solve(void *op, void *kept, double *vector) {
    Circulant *self = kept;
    const ns_box_space *box = self->op->box;
    self->vector = vector;
    size_t row_cost = (size_t)(self->row_size * self->op->columns),
           mode_cost = (size_t)(4 * self->mode_size);
    ns_team team = box->space->team;
    int rows = ns_box_rows(&box->grid), modes = self->op->columns;
    self->forwards = true;
    ns_parallel_for(team, rows, row_cost, exchange, self);
    ns_parallel_for(team, modes, mode_cost, transform, self);
    ns_box_transpose(&self->transposition, self->spectrum, self->transposed, false);
    if (box->grid.is_slab) ns_parallel_for(team, modes, mode_cost, transform_last_axis, self);
    ns_parallel(team, self->pieces, solve_wavenumbers, self);
    self->forwards = false;
    if (box->grid.is_slab) ns_parallel_for(team, modes, mode_cost, transform_last_axis, self);
    ns_box_transpose(&self->transposition, self->transposed, self->spectrum, true);
    ns_parallel_for(team, modes, mode_cost, transform, self);
    ns_parallel_for(team, rows, row_cost, exchange, self);
    ns_box_rescale(op, vector);
}

const ns_preconditioner ns_box_circulant = {"block-circulant FFT", forecast, set_up, solve};
