/* Fourier collocation along a periodic axis (Trefethen, 2000, chapter 3). Its maps are dense, as
 * those of the other axes are: on up to some hundred nodes a product is as fast as a transform. */
#include "chebyshev/axis.h"

#include <float.h>

double ns_cheb_symbol(const ns_cheb_axis *axis, int n, int from, int to) {
    int waves = ns_cheb_waves(from);
    if (n == 0) return from == to;
    if (waves != ns_cheb_waves(to) || 2 * waves == axis->size || (from != to) != n % 2) return 0;
    /* Each derivative turns a sine to a cosine, and a cosine to minus a sine. */
    int turns = n + from % 2;
    return (turns / 2 % 2 ? -1 : 1) * pow(M_PI * axis->scale * waves, n);
}

/* `turn` holds the cosine of each node's angle, and then its sine. */
static long double basis_at(const long double *turn, int size, int k, int i) {
    return turn[(k > 0 && k % 2 == 0 ? size : 0) + (long)ns_cheb_waves(k) * i % size];
}

/* The matrix is circulant, so the image of the first node gives it all. */
static void set_derivative(ns_cheb_axis *axis, const long double *turn, int n) {
    int size = axis->size;
    double *first = ns_row(axis->derivative[n], 0);
    for (int i = 0; i < size; i++) {
        long double sum = 0;
        for (int cosine = 1; cosine + 1 < size; cosine += 2)
            sum += ns_cheb_symbol(axis, n, cosine, cosine + n % 2) *
                   basis_at(turn, size, cosine + n % 2, i);
        first[i] = n ? (double)(2 * sum / size) : i == 0;
    }
    for (int from = 1; from < size; from++)
        for (int i = 0; i < size; i++)
            ns_row(axis->derivative[n], from)[(from + i) % size] = first[i];
}

ns_status ns_cheb_periodic_create(ns_space *space, ns_cheb_axis *axis, double low, double high,
                                  int order) {
    int size = axis->size = axis->degree + 1;
    axis->scale = 2 / (high - low);
    axis->node = NS_NEW(space->arena, double, size + 1);
    axis->weight = NS_NEW(space->arena, double, size);
    for (int n = 0; n <= order; n++) axis->derivative[n] = ns_matrix_new(space->arena, size, size);
    axis->to_series = ns_matrix_new(space->arena, size, size);
    axis->from_series = ns_matrix_new(space->arena, size, size);
    long double *turn = NS_NEW(space->arena, long double, 2 * size);
    NS_TRY(ns_allocated(space->arena));
    for (int i = 0; i < size; i++) {
        long double angle = 4 * acosl(0) * i / size;
        turn[i] = cosl(angle), turn[size + i] = sinl(angle);
        axis->node[i] = low + (high - low) * i / size;
        axis->weight[i] = (high - low) / size;
    }
    axis->node[size] = high;
    for (int k = 0; k < size; k++)
        for (int i = 0; i < size; i++) {
            long double value = basis_at(turn, size, k, i);
            bool alone = k == 0 || 2 * ns_cheb_waves(k) == size;
            ns_row(axis->from_series, k)[i] = (double)value;
            ns_row(axis->to_series, i)[k] = (double)((alone ? 1 : 2) * value / size);
        }
    for (int n = 0; n <= order; n++) set_derivative(axis, turn, n);
    return NS_OK;
}

/* The barycentric formula (Henrici, 1979). */
void ns_cheb_periodic_cardinals(const ns_cheb_axis *axis, double x, double *weight) {
    double sum = 0;
    for (int i = 0; i < axis->size; i++) {
        double half = M_PI_2 * axis->scale * (x - axis->node[i]), sine = sin(half);
        if (fabs(sine) < DBL_EPSILON) {
            for (int other = 0; other < axis->size; other++) weight[other] = other == i;
            return;
        }
        sum += weight[i] = (i % 2 ? -1 : 1) * (axis->size % 2 ? 1 : cos(half)) / sine;
    }
    for (int i = 0; i < axis->size; i++) weight[i] /= sum;
}
