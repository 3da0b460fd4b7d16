/* The products are not left to BLAS, whose sums change with its number of threads. */
#include "chebyshev/matrix.h"

#include "nullstep/simd.h"

#include <lapacke.h>
#include <stdlib.h>

enum { TALL = 4, WIDE = NS_WIDTH == 8 ? 6 : 3, WIDEST = 12, BAND = 16, THREADED_WORK = 1 << 17 };

/* out = a b, where a(i, k) = a[i * down + k * across]. */
typedef struct {
    const double *a;
    ptrdiff_t down, across;
    ns_matrix b, out;
} Product;

ns_matrix ns_matrix_new(ns_arena *arena, int rows, int columns) {
    int stride = ns_row_stride(columns);
    return (ns_matrix){rows, columns, stride, NS_NEW(arena, double, (ptrdiff_t)rows *stride)};
}

/* The sums stay in registers only if both loops over them are unrolled. */
NS_INLINE void tile(const Product *p, int row, int vector, int tall, int wide) {
    ns_vec sum[TALL][WIDEST];
    NS_UNROLL
    for (int i = 0; i < tall; i++) {
        NS_UNROLL
        for (int j = 0; j < wide; j++) sum[i][j] = ns_splat(0);
    }
    const double *a = p->a + row * p->down;
    for (int k = 0; k < p->b.rows; k++, a += p->across) {
        const ns_vec *b = (const ns_vec *)ns_row(p->b, k) + vector;
        NS_UNROLL
        for (int i = 0; i < tall; i++) {
            NS_UNROLL
            for (int j = 0; j < wide; j++) sum[i][j] += a[i * p->down] * b[j];
        }
    }
    NS_UNROLL
    for (int i = 0; i < tall; i++) {
        NS_UNROLL
        for (int j = 0; j < wide; j++) ((ns_vec *)ns_row(p->out, row + i))[vector + j] = sum[i][j];
    }
}

/* Fills the rows from `first` to `end`. A narrow tile waits on its own sums, so the vectors are
 * shared out evenly. Going down the rows first keeps that part of b in the cache. */
NS_INLINE void tiles(const Product *p, int first, int end, int tall, int widest) {
    int vectors = ns_row_stride(p->b.columns) / NS_WIDTH;
    for (int at = 0, left = (vectors + widest - 1) / widest; left > 0; left--) {
        int wide = (vectors - at) / left;
        NS_UNROLL
        for (int known = 1; known <= widest; known++)
            for (int row = first; wide == known && row < end; row += tall)
                tile(p, row, at, tall, known);
        at += wide;
    }
}

static void multiply_row(const Product *p, int row) { tiles(p, row, row + 1, 1, WIDEST); }

static void multiply_band(void *context, int band) {
    const Product p = *(const Product *)context;
    int first = band * BAND, end = first + BAND < p.out.rows ? first + BAND : p.out.rows;
    int rest = end - end % TALL;
    tiles(&p, first, rest, TALL, WIDE);
    if (end - rest >= 2) tiles(&p, rest, rest + 2, 2, WIDEST / 2);
    if ((end - rest) % 2) multiply_row(&p, end - 1);
}

void ns_map_line(ns_matrix map, const double *in, double *out) {
    multiply_row(&(Product){in, 0, 1, map, {.entry = out}}, 0);
}

static void multiply(ns_team team, Product product) {
    int bands = (product.out.rows + BAND - 1) / BAND;
    if ((double)product.out.rows * product.b.rows * product.b.columns >= THREADED_WORK)
        ns_parallel(team, bands, multiply_band, &product);
    else
        for (int band = 0; band < bands; band++) multiply_band(&product, band);
}

ns_matrix ns_along(ns_team team, int axis, ns_matrix map, ns_matrix in, double *out) {
    ns_matrix result = {axis ? map.columns : in.rows, axis ? in.columns : map.columns, in.stride,
                        out};
    multiply(team, axis ? (Product){map.entry, 1, map.stride, in, result}
                        : (Product){in.entry, in.stride, 1, map, result});
    return result;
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
