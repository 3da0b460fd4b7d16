/* With N + 1 nodes and e slots, a polynomial is the interpolant of its nodes plus multiples of
 * T_(N+m) - T_(N-m) for m = 1 to e, which vanish at every node. Node i is -cos(pi i / N). */
#include "chebyshev/axis.h"

#include <float.h>

/* sin(pi k / 2N) for k below 4N, exactly symmetric. */
typedef struct {
    int degree;
    long double *value;
} Sines;

static long double sine(const Sines *sines, long k) {
    long period = 4L * sines->degree;
    return sines->value[(k % period + period) % period];
}

/* T_k at node i. */
static long double at_node(const Sines *sines, int k, int i) {
    return sine(sines, sines->degree + 2L * k * (sines->degree - i));
}

static long double end_halved(int i, int degree) { return i == 0 || i == degree ? 0.5L : 1; }

/* Coefficient k of the polynomial that is 1 at node i alone. */
static long double coefficient(const Sines *sines, int k, int i) {
    int n = sines->degree;
    return 2 * end_halved(k, n) * end_halved(i, n) * at_node(sines, k, i) / n;
}

double ns_cheb_end_derivative(int k, int n, int end) {
    double value = end || (k + n) % 2 == 0 ? 1 : -1;
    for (int j = 0; j < n; j++) value = value * ((double)k * k - j * j) / (2 * j + 1);
    return value;
}

static long double nodal_at_end(const Sines *sines, int i, int n, int end) {
    long double sum = 0;
    for (int k = 0; k <= sines->degree; k++)
        sum += ns_cheb_end_derivative(k, n, end) * coefficient(sines, k, i);
    return sum;
}

/* Derivative n of T_k at a node. Inside, Chebyshev's equation gives each from the two before. */
static long double derivative_at_node(const Sines *sines, int k, int n, int i) {
    if (i == 0 || i == sines->degree) return ns_cheb_end_derivative(k, n, i > 0);
    long angle = 2L * (sines->degree - i);
    long double x = at_node(sines, 1, i), y = sine(sines, angle);
    long double lower = at_node(sines, k, i), upper = k * sine(sines, k * angle) / y;
    for (int j = 0; j < n; j++) {
        long double next =
            ((2 * j + 1) * x * upper - ((long double)k * k - j * j) * lower) / (y * y);
        lower = upper, upper = next;
    }
    return lower;
}

/* The same for T_(N+m) - T_(N-m). */
static long double extra_at_node(const Sines *sines, int m, int n, int i) {
    return derivative_at_node(sines, sines->degree + m, n, i) -
           derivative_at_node(sines, sines->degree - m, n, i);
}

static void slot_meaning(const ns_cheb_axis *axis, int slot, int *end, int *n) {
    *end = slot >= axis->slots[0];
    *n = slot + 1 - *end * axis->slots[0];
}

static void set_nodes(ns_cheb_axis *axis, const Sines *sines, double low, double high) {
    int n = axis->degree;
    for (int i = 0; i <= n; i++) {
        long double position = at_node(sines, 1, i), weight = 0;
        axis->node[i] = (double)((1 - position) / 2 * low + (1 + position) / 2 * high);
        for (int k = 0; k <= n; k += 2)
            weight += 2 * coefficient(sines, k, i) / (1 - (long double)k * k);
        axis->weight[i] = (double)(weight / axis->scale);
    }
    for (int i = n + 1; i < axis->size; i++) axis->node[i] = i > n + axis->slots[0] ? high : low;
}

/* `extras` maps slots, less those of the nodes' interpolant, to the multiples. */
static void set_series(ns_cheb_axis *axis, const Sines *sines, ns_matrix extras) {
    int n = axis->degree;
    for (int i = 0; i < axis->size; i++) {
        double *series = ns_row(axis->to_series, i);
        for (int k = 0; k <= n && i <= n; k++) series[k] = (double)coefficient(sines, k, i);
        for (int m = 1; m <= extras.rows; m++) {
            for (int s = 0; s < extras.rows; s++)
                series[n + m] += ns_row(extras, s)[m - 1] *
                                 (i <= n ? -ns_row(axis->to_slots, s)[i] : i == n + 1 + s);
            series[n - m] -= series[n + m];
        }
    }
}

/* Turns the weights of the nodes in derivative n - 1 at node `to` into those in derivative n
 * (Welfert, 1997). Powers of the first derivative's matrix would lose many more digits. */
static void raise_weights(const Sines *sines, int n, int to, long double *weight) {
    int last = sines->degree;
    long double own = weight[to], sum = 0;
    for (int from = 0; from <= last; from++) {
        if (from == to) continue;
        long double ratio =
            ((from + to) % 2 ? -1 : 1) * end_halved(from, last) / end_halved(to, last);
        long double distance = 2 * sine(sines, to + from) * sine(sines, to - from);
        sum += weight[from] = n * (ratio * own - weight[from]) / distance;
    }
    weight[to] = -sum;
}

/* Makes entry `to` of a map take derivative n at its node, given the nodes' weights in that. The
 * weight on its own node is set so that a constant has no derivative. */
static void set_column(const ns_cheb_axis *axis, const Sines *sines, const long double *weight,
                       int n, ns_matrix map, int to) {
    int last = axis->degree, node = ns_cheb_node_of(axis, to);
    long double extra[2 * NS_CHEB_JET], unit = powl(axis->scale, n), sum = 0;
    for (int m = 1; last + m < axis->size; m++) extra[m] = extra_at_node(sines, m, n, node);
    for (int from = 0; from < axis->size; from++) {
        long double entry = from <= last ? weight[from] : 0;
        for (int m = 1; last + m < axis->size; m++)
            entry += ns_row(axis->to_series, from)[last + m] * extra[m];
        ns_row(map, from)[to] = (double)(unit * entry);
        if (from <= last && from != node) sum += ns_row(map, from)[to];
    }
    ns_row(map, node)[to] = (double)-sum;
}

/* `weight` is scratch for the nodes. */
static void set_derivatives(ns_cheb_axis *axis, const Sines *sines, int order,
                            long double *weight) {
    for (int to = 0; to < axis->size; to++) {
        int node = ns_cheb_node_of(axis, to), end = 0, held = 0;
        if (to > axis->degree) slot_meaning(axis, to - axis->degree - 1, &end, &held);
        ns_row(axis->derivative[0], to)[to] = 1;
        for (int from = 0; from <= axis->degree; from++) weight[from] = from == node;
        for (int n = 1; n <= held + order; n++) {
            raise_weights(sines, n, node, weight);
            if (n > held) set_column(axis, sines, weight, n, axis->derivative[n - held], to);
        }
    }
}

static bool set_slots(ns_cheb_axis *axis, const Sines *sines, ns_matrix extras) {
    for (int s = 0; s < extras.rows; s++) {
        int end = 0, order = 0;
        slot_meaning(axis, s, &end, &order);
        double unit = pow(axis->scale, order);
        for (int i = 0; i <= axis->degree; i++)
            ns_row(axis->to_slots, s)[i] = (double)(unit * nodal_at_end(sines, i, order, end));
        for (int m = 1; m <= extras.rows; m++)
            ns_row(extras, m - 1)[s] =
                unit * (double)extra_at_node(sines, m, order, end * axis->degree);
    }
    return ns_matrix_invert(extras);
}

ns_status ns_cheb_axis_create(ns_space *space, ns_cheb_axis *axis, double low, double high,
                              int order) {
    int n = axis->degree, slots = axis->slots[0] + axis->slots[1], size = n + 1 + slots;
    axis->size = size;
    axis->scale = 2 / (high - low);
    axis->node = NS_NEW(space->arena, double, size);
    axis->weight = NS_NEW(space->arena, double, size);
    if (order < 1) order = 1;
    for (int k = 0; k <= order; k++) axis->derivative[k] = ns_matrix_new(space->arena, size, size);
    axis->to_series = ns_matrix_new(space->arena, size, size);
    axis->to_slots = ns_matrix_new(space->arena, slots, n + 1);
    ns_matrix extras = ns_matrix_new(space->arena, slots, slots);
    long double *weight = NS_NEW(space->arena, long double, size);
    Sines sines = {n, NS_NEW(space->arena, long double, 4 * n)};
    NS_TRY(ns_allocated(space->arena));
    for (int k = 0; k < 4 * n; k++) {
        int folded = k % (2 * n) > n ? 2 * n - k % (2 * n) : k % (2 * n);
        sines.value[k] = (k < 2 * n ? 1 : -1) * sinl(acosl(0) * folded / n);
    }
    set_nodes(axis, &sines, low, high);
    if (!set_slots(axis, &sines, extras))
        return ns_fail(space->fault, NS_BAD_INPUT,
                       "the domain is too large or too small; rescale it");
    set_series(axis, &sines, extras);
    set_derivatives(axis, &sines, order, weight);
    return NS_OK;
}

void ns_cheb_fill_slots(const ns_cheb_axis *axis, double *line, ptrdiff_t stride) {
    for (int s = 0; s < axis->to_slots.rows; s++) {
        double sum = 0;
        for (int i = 0; i <= axis->degree; i++)
            sum += ns_row(axis->to_slots, s)[i] * line[i * stride];
        line[(axis->degree + 1 + s) * stride] = sum;
    }
}

/* The barycentric formula. */
void ns_cheb_cardinals(const ns_cheb_axis *axis, double x, double *weight) {
    int n = axis->degree, hit = -1;
    for (int i = 0; i <= n; i++)
        if (fabs(x - axis->node[i]) * axis->scale < DBL_EPSILON * DBL_EPSILON) hit = i;
    for (int i = 0; i < axis->size; i++) weight[i] = i == hit;
    if (hit >= 0) return;
    double sum = 0;
    for (int i = 0; i <= n; i++)
        sum += weight[i] = (i % 2 ? -1 : 1) * (double)end_halved(i, n) / (x - axis->node[i]);
    for (int i = 0; i <= n; i++) weight[i] /= sum;
    double angle = acos(fmax(-1, fmin(1, (x - axis->node[0]) * axis->scale - 1)));
    for (int m = 1; n + m < axis->size; m++) {
        double extra = -2 * sin(n * angle) * sin(m * angle);
        for (int i = 0; i < axis->size; i++) weight[i] += extra * ns_row(axis->to_series, i)[n + m];
    }
}
