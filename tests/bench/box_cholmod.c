/* The peer of case_box.py: u_t = div((1 + u^2) grad u) on [0, 2 pi]^2 from sin x cos y, by the
 * scheme that gen writes (total degree 2, flux -+, ars443), with CHOLMOD's factors for the solves.
 *
 *     box_cholmod CELLS STEPS DT fixed|pointwise
 *
 * A fixed a1 is 2, and a pointwise one is 1 + u^2. The ordering, the symbolic analysis and the
 * factors of a fixed a1 are not timed. The basis is orthonormal, which makes the matrix symmetric.
 */
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/cholmod.h>
#include <time.h>

enum { MODES = 6, NODES = 4, POINTS = NODES * NODES, STAGES = 4, STENCIL = 5 };

typedef double Modes[MODES];
typedef double Block[MODES][MODES];

static const int degree[MODES][2] = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}};
static const double node[NODES] = {-0.8611363115940526, -0.3399810435848563, 0.3399810435848563,
                                   0.8611363115940526};
static const double share[NODES] = {0.1739274225687269, 0.3260725774312731, 0.3260725774312731,
                                    0.1739274225687269};
static const double explicit_a[STAGES][STAGES] = {
    {0.5}, {11.0 / 18, 1.0 / 18}, {5.0 / 6, -5.0 / 6, 0.5}, {0.25, 1.75, 0.75, -1.75}};
static const double implicit_a[STAGES][STAGES] = {
    {0}, {0, 1.0 / 6}, {0, -0.5, 0.5}, {0, 1.5, -1.5, 0.5}};

typedef struct {
    int side, cells;
    double h, dt;
    bool pointwise;
    double basis[POINTS][MODES], weighted[POINTS][MODES];
    Block slope[2][2]; /* by axis: from the cell itself, and from the one before it */
    Modes *u, *stage, *rate[STAGES], *stiff[STAGES];
    cholmod_common common;
    cholmod_sparse *matrix;
    cholmod_factor *factors;
    cholmod_dense *right, *change, *work[2];
} Peer;

static double legendre(int n, double x) {
    return sqrt(2 * n + 1) * (n == 0 ? 1 : n == 1 ? x : 1.5 * x * x - 0.5);
}

/* Place 0 of the stencil is the cell; then come those before and after it along each axis. */
static int beside(const Peer *peer, int cell, int place) {
    int n = peer->side, at[2] = {cell % n, cell / n};
    if (place) at[(place - 1) / 2] += place % 2 ? n - 1 : 1;
    return at[0] % n + n * (at[1] % n);
}

static void set_tables(Peer *peer) {
    for (int m = 0; m < MODES; m++) {
        for (int q = 0; q < POINTS; q++) {
            peer->basis[q][m] =
                legendre(degree[m][0], node[q % NODES]) * legendre(degree[m][1], node[q / NODES]);
            peer->weighted[q][m] = peer->basis[q][m] * share[q % NODES] * share[q / NODES];
        }
        for (int n = 0; n < 2 * MODES; n++) {
            int axis = n / MODES, other = n % MODES, i = degree[m][axis], j = degree[other][axis];
            if (degree[m][!axis] != degree[other][!axis]) continue;
            double size = legendre(i, 1) * legendre(j, 1) / peer->h;
            peer->slope[axis][0][m][other] = i > j && (i + j) % 2 ? -size : size;
            peer->slope[axis][1][m][other] = i % 2 ? size : -size;
        }
    }
}

static void to_points(const Peer *peer, const double *modes, double *values) {
    for (int q = 0; q < POINTS; q++) {
        values[q] = 0;
        for (int m = 0; m < MODES; m++) values[q] += peer->basis[q][m] * modes[m];
    }
}

static void set_rate(const Peer *peer, Modes *u, Modes *rate) {
    memset(rate, 0, (size_t)peer->cells * sizeof *rate);
    for (int cell = 0; cell < peer->cells; cell++) {
        double value[POINTS], gradient[POINTS];
        to_points(peer, u[cell], value);
        for (int axis = 0; axis < 2; axis++) {
            int pair[2] = {cell, beside(peer, cell, 2 * axis + 1)};
            Modes slope = {0}, flux = {0};
            for (int k = 0; k < 2; k++)
                for (int m = 0; m < MODES; m++)
                    for (int n = 0; n < MODES; n++)
                        slope[m] += peer->slope[axis][k][m][n] * u[pair[k]][n];
            to_points(peer, slope, gradient);
            for (int q = 0; q < POINTS; q++)
                for (int m = 0; m < MODES; m++)
                    flux[m] += peer->weighted[q][m] * ((1 + value[q] * value[q]) * gradient[q]);
            for (int k = 0; k < 2; k++)
                for (int m = 0; m < MODES; m++)
                    for (int n = 0; n < MODES; n++)
                        rate[pair[k]][n] -= peer->slope[axis][k][m][n] * flux[m];
        }
    }
}

/* Columns hold [place in the stencil][mode]. */
static double *column_of(const Peer *peer, int cell, int mode, int place) {
    return (double *)peer->matrix->x +
           (((size_t)cell * MODES + (size_t)mode) * STENCIL + (size_t)place) * MODES;
}

/* Adds what one cell's flux along an axis gives to I - dt L / 2. */
static void add_flux(const Peer *peer, int cell, int axis, Block mass) {
    int pair[2] = {cell, beside(peer, cell, 2 * axis + 1)};
    for (int from = 0; from < 2; from++)
        for (int n = 0; n < MODES; n++) {
            Modes flux = {0};
            for (int i = 0; i < MODES; i++)
                for (int m = 0; m < MODES; m++)
                    flux[m] += mass[i][m] * peer->slope[axis][from][i][n];
            for (int to = 0; to < 2; to++) {
                double *column =
                    column_of(peer, pair[from], n, to == from ? 0 : 2 * axis + 1 + from);
                for (int i = 0; i < MODES; i++)
                    for (int m = 0; m < MODES; m++)
                        column[m] += peer->slope[axis][to][i][m] * flux[i];
            }
        }
}

static void factorise(Peer *peer) {
    memset(peer->matrix->x, 0, peer->matrix->nzmax * sizeof(double));
    for (int cell = 0; cell < peer->cells; cell++) {
        double value[POINTS];
        Block mass = {{0}};
        to_points(peer, peer->u[cell], value);
        for (int q = 0; q < POINTS; q++) {
            double a1 = peer->dt / 2 * (peer->pointwise ? 1 + value[q] * value[q] : 2);
            for (int m = 0; m < MODES; m++)
                for (int n = 0; n < MODES; n++)
                    mass[m][n] += a1 * peer->weighted[q][m] * peer->basis[q][n];
        }
        for (int axis = 0; axis < 2; axis++) add_flux(peer, cell, axis, mass);
        for (int m = 0; m < MODES; m++) column_of(peer, cell, m, 0)[m] += 1;
    }
    cholmod_factorize(peer->matrix, peer->factors, &peer->common);
}

/* With that many unknowns in a cell. */
static cholmod_sparse *pattern(Peer *peer, int modes) {
    int size = peer->cells * modes, length = STENCIL * modes;
    cholmod_sparse *matrix =
        cholmod_allocate_sparse((size_t)size, (size_t)size, (size_t)size * (size_t)length, false,
                                true, 1, CHOLMOD_REAL, &peer->common);
    int *start = matrix->p, *row = matrix->i;
    for (int column = 0; column <= size; column++) start[column] = column * length;
    for (int column = 0; column < size; column++)
        for (int n = 0; n < length; n++)
            *row++ = beside(peer, column / modes, n / modes) * modes + n % modes;
    return matrix;
}

/* METIS dissects the graph of the cells. */
static void analyse(Peer *peer) {
    int *order = calloc((size_t)peer->cells * MODES, sizeof *order);
    cholmod_sparse *graph = pattern(peer, 1);
    cholmod_metis(graph, NULL, 0, true, order, &peer->common);
    for (int i = peer->cells * MODES - 1; i >= 0; i--)
        order[i] = order[i / MODES] * MODES + i % MODES;
    peer->common.nmethods = 1;
    peer->common.method[0].ordering = CHOLMOD_GIVEN;
    peer->matrix = pattern(peer, MODES);
    peer->factors = cholmod_analyze_p(peer->matrix, order, NULL, 0, &peer->common);
    cholmod_free_sparse(&graph, &peer->common);
    free(order);
}

/* Each stage solves for its change d, and keeps dt L d in `stiff`. */
static void step(Peer *peer) {
    int size = peer->cells * MODES;
    double *right = peer->right->x, *u = *peer->u, *stage = *peer->stage;
    if (peer->pointwise) factorise(peer);
    for (int s = 0; s < STAGES; s++) {
        set_rate(peer, s ? peer->stage : peer->u, peer->rate[s]);
        memset(right, 0, (size_t)size * sizeof *right);
        for (int l = 0; l <= s; l++) {
            const double *rate = *peer->rate[l], *stiff = *peer->stiff[l];
            for (int i = 0; i < size; i++)
                right[i] += peer->dt * explicit_a[s][l] * rate[i] +
                            (implicit_a[s][l] - explicit_a[s][l]) * stiff[i];
        }
        cholmod_solve2(CHOLMOD_A, peer->factors, peer->right, NULL, &peer->change, NULL,
                       &peer->work[0], &peer->work[1], &peer->common);
        const double *change = peer->change->x;
        for (int i = 0; i < size; i++) stage[i] = u[i] + change[i];
        if (s + 1 == STAGES) break;
        double *stiff = *peer->stiff[s + 1];
        for (int i = 0; i < size; i++) stiff[i] = 2 * (change[i] - right[i]);
    }
    memcpy(u, stage, (size_t)size * sizeof *u);
}

static void start(Peer *peer) {
    size_t cells = (size_t)peer->cells;
    peer->u = calloc(cells * (2 + 2 * STAGES), sizeof(Modes));
    peer->stage = peer->u + cells;
    for (size_t s = 0; s < STAGES; s++) {
        peer->rate[s] = peer->u + (2 + 2 * s) * cells;
        peer->stiff[s] = peer->rate[s] + cells;
    }
    set_tables(peer);
    for (int cell = 0; cell < peer->cells; cell++)
        for (int q = 0; q < POINTS; q++) {
            div_t place = div(cell, peer->side);
            double x = peer->h * (place.rem + (1 + node[q % NODES]) / 2);
            double y = peer->h * (place.quot + (1 + node[q / NODES]) / 2);
            for (int m = 0; m < MODES; m++)
                peer->u[cell][m] += peer->weighted[q][m] * sin(x) * cos(y);
        }
    cholmod_start(&peer->common);
    peer->right = cholmod_zeros(cells * MODES, 1, CHOLMOD_REAL, &peer->common);
    analyse(peer);
    if (!peer->pointwise) factorise(peer);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char **argv) {
    int side = argc == 5 ? (int)strtol(argv[1], NULL, 10) : 0;
    if (side < 3 || side > 1024) {
        fputs("usage: box_cholmod CELLS STEPS DT fixed|pointwise, with 3 to 1024 cells\n", stderr);
        return 2;
    }
    static Peer peer;
    peer = (Peer){side, side * side, 2 * M_PI / side, strtod(argv[3], NULL),
                  strcmp(argv[4], "pointwise") == 0};
    start(&peer);
    double began = now(), square = 0;
    for (long n = strtol(argv[2], NULL, 10); n > 0; n--) step(&peer);
    double seconds = now() - began;
    for (int cell = 0; cell < peer.cells; cell++)
        for (int m = 0; m < MODES; m++) square += peer.u[cell][m] * peer.u[cell][m];
    printf("{\"seconds\": %g, \"rms\": %.17g}\n", seconds, sqrt(square / peer.cells));
    return peer.common.status != CHOLMOD_OK;
}
