/* The small system of each wavenumber, formed and solved afresh each time, a vector of them at
 * once. That costs about as much as fetching their factors would, and makes a new shift or a1 free.
 */
#include "box/circulant.h"

#include <string.h>

/* Sums the stencil over y and z, for one row of wavenumbers: [x offset][re, im][entry]. */
static void fold_stencil(const Circulant *self, int row, ptrdiff_t entries, double *folded) {
    ns_index wave = ns_row_start(self->op->box->grid.cells, row);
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
    const ns_box_operator *op = self->op;
    double *values = self->spectrum + wave_row * self->row_size + (ptrdiff_t)vector * 2 * NS_WIDTH;
    const double normal = 1.0 / self->rows / op->box->grid.cells[0];
    for (ptrdiff_t i = 0; i < n; i++) {
        Complex *row = upper + i * (n + 1);
        form_row(self, n, folded, vector, i, row);
        row[i].re += op->identity;
        /* Any value serves as the mean, if A is singular. */
        if (i == 0 && op->newton.linear.op.singular && wave_row == 0 && vector == 0)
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

NS_INLINE void solve_rows(const Circulant *self, int piece, ptrdiff_t n) {
    Complex *upper = (Complex *)(self->room + (size_t)piece * self->room_size);
    double *folded = (double *)(upper + n * (n + 1));
    int end = (int)((long)self->rows * (piece + 1) / self->pieces);
    for (int row = (int)((long)self->rows * piece / self->pieces); row < end; row++) {
        fold_stencil(self, row, n * n, folded);
        for (int vector = 0; vector < self->vectors; vector++)
            solve_vector(self, n, folded, row, vector, upper);
    }
}

/* The small blocks of the total basis are worth unrolling. */
void ns_box_solve_wavenumbers(void *context, int piece) {
    const Circulant *self = context;
    switch (self->op->box->modes) {
    case 3: solve_rows(self, piece, 3); break;
    case 6: solve_rows(self, piece, 6); break;
    case 10: solve_rows(self, piece, 10); break;
    default: solve_rows(self, piece, self->op->box->modes);
    }
}
