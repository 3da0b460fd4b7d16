/* The products are not left to BLAS, whose sums change with its number of threads. */
#include "chebyshev/matrix.h"

#include "core/parallel.h"
#include "nullstep/simd.h"

#include <lapacke.h>
#include <stdlib.h>

enum { TALL = 4, WIDE = NS_WIDTH == 8 ? 4 : 2, WIDEST = 8, BAND = 16, THREADED_WORK = 1 << 17 };

/* out = a b, where a(i, k) = a[i * down + k * across]. */
typedef struct {
    const double *a;
    ptrdiff_t down, across;
    ns_matrix b, out;
} Product;

ns_matrix ns_matrix_new(ns_space *owner, int rows, int columns) {
    int stride = ns_row_stride(columns);
    return (ns_matrix){rows, columns, stride, NS_NEW(owner, double, (size_t)rows *(size_t)stride)};
}

NS_INLINE void tile(const Product *p, int row, int vector, int tall, int wide) {
    ns_vec sum[TALL][WIDEST];
    NS_UNROLL
    for (int n = 0; n < tall * wide; n++) sum[n / wide][n % wide] = ns_splat(0);
    const double *a = p->a + row * p->down;
    for (int k = 0; k < p->b.rows; k++, a += p->across) {
        const ns_vec *b = (const ns_vec *)ns_row(p->b, k) + vector;
        NS_UNROLL
        for (int n = 0; n < tall * wide; n++)
            sum[n / wide][n % wide] += a[n / wide * p->down] * b[n % wide];
    }
    NS_UNROLL
    for (int n = 0; n < tall * wide; n++)
        ((ns_vec *)ns_row(p->out, row + n / wide))[vector + n % wide] = sum[n / wide][n % wide];
}

NS_INLINE void strip(const Product *p, int row, int tall, int wide) {
    int vectors = ns_row_stride(p->b.columns) / NS_WIDTH, at = 0;
    for (; at + wide <= vectors; at += wide) tile(p, row, at, tall, wide);
    if (wide > 4 && at + 4 <= vectors) tile(p, row, at, tall, 4), at += 4;
    if (wide > 2 && at + 2 <= vectors) tile(p, row, at, tall, 2), at += 2;
    if (at < vectors) tile(p, row, at, tall, 1);
}

static void multiply_band(void *context, int band) {
    const Product p = *(const Product *)context;
    int row = band * BAND, end = row + BAND < p.out.rows ? row + BAND : p.out.rows;
    for (; row + TALL <= end; row += TALL) strip(&p, row, TALL, WIDE);
    for (; row < end; row++) strip(&p, row, 1, WIDEST);
}

static void multiply(const ns_space *space, Product product) {
    int bands = (product.out.rows + BAND - 1) / BAND;
    if ((double)product.out.rows * product.b.rows * product.b.columns >= THREADED_WORK)
        ns_parallel(space, bands, multiply_band, &product);
    else
        for (int band = 0; band < bands; band++) multiply_band(&product, band);
}

ns_matrix ns_along(const ns_space *space, int axis, ns_matrix map, ns_matrix in, double *out) {
    ns_matrix result = {axis ? map.columns : in.rows, axis ? in.columns : map.columns, in.stride,
                        out};
    multiply(space, axis ? (Product){map.entry, 1, map.stride, in, result}
                         : (Product){in.entry, in.stride, 1, map, result});
    return result;
}

void ns_compose(const ns_space *space, ns_matrix first, ns_matrix second, ns_matrix out) {
    multiply(space, (Product){first.entry, first.stride, 1, second, out});
}

/* The equations differ in size by many decades, so they are scaled before pivots are chosen. */
bool ns_matrix_invert(ns_matrix m) {
    int n = m.rows;
    double *scaled = calloc((size_t)n * (size_t)n + 1, sizeof *scaled);
    lapack_int *pivot = calloc((size_t)n + 1, sizeof *pivot);
    bool done = scaled && pivot;
    for (int i = 0; i < n && done; i++) {
        double largest = 0;
        for (int j = 0; j < n; j++) largest = fmax(largest, fabs(ns_row(m, j)[i]));
        double factor = isnormal(largest) ? ldexp(1, -ilogb(largest)) : 1;
        for (int j = 0; j < n; j++) {
            scaled[(ptrdiff_t)j * n + i] = factor * ns_row(m, j)[i];
            ns_row(m, j)[i] = i == j ? factor : 0;
        }
    }
    if (done && n)
        done = LAPACKE_dgesv(LAPACK_COL_MAJOR, n, n, scaled, n, pivot, m.entry, m.stride) == 0;
    free(scaled);
    free(pivot);
    return done;
}

/* NULL unless LAPACK is that of OpenBLAS. */
int openblas_get_num_threads(void) __attribute__((weak));
void openblas_set_num_threads(int threads) __attribute__((weak));

ns_status ns_with_serial_lapack(ns_status (*task)(void *context), void *context) {
    if (!openblas_get_num_threads || !openblas_set_num_threads) return task(context);
    ns_status status = NS_OK;
#pragma omp critical(ns_serial_lapack)
    {
        int threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
        status = task(context);
        openblas_set_num_threads(threads);
    }
    return status;
}
