/* A thin Burgers front by BACOLI (Pew, Li and Muir, 2016), with compiled callbacks and exact
 * derivatives. Usage: bacoli_front KCOL TOLERANCE ESTIMATE, the last 0 for LOI or 1 for SCI. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double viscosity = 1e-4;
enum { MOST_INTERVALS = 500, FIRST_INTERVALS = 10, WORK = 1 << 21, POINTS = 400000 };

typedef void Callback();
void bacoli_(double *t0, double *t_end, double *absolute, double *relative, int *fields, int *kcol,
             int *most_intervals, int *intervals, double *mesh, int *flags, double *real_work,
             int *real_size, int *integer_work, int *integer_size, double *coefficients,
             int *status, Callback *f, Callback *f_of_vectors, Callback *f_slopes, Callback *left,
             Callback *left_slopes, Callback *right, Callback *right_slopes, Callback *initial,
             Callback *initial_of_vectors, int *by_vectors);
void values_(int *kcol, double *x, int *intervals, double *mesh, int *fields, int *points,
             int *derivatives, double *u, double *coefficients, double *work);

static double exact(double x, double t) {
    return (1 - tanh((x - t / 2 - 0.25) / (4 * viscosity))) / 2;
}

static void rate(const double *t, const double *x, const double *u, const double *u_x,
                 const double *u_xx, double *out) {
    (void)t, (void)x;
    *out = viscosity * *u_xx - *u * *u_x;
}

static void rate_slopes(const double *t, const double *x, const double *u, const double *u_x,
                        const double *u_xx, double *by_u, double *by_u_x, double *by_u_xx) {
    (void)t, (void)x, (void)u_xx;
    *by_u = -*u_x, *by_u_x = -*u, *by_u_xx = viscosity;
}

static void left(const double *t, const double *u, const double *u_x, double *out) {
    (void)u_x;
    *out = *u - exact(0, *t);
}

static void right(const double *t, const double *u, const double *u_x, double *out) {
    (void)u_x;
    *out = *u - exact(1, *t);
}

/* The front stays too far from the walls to move their values. */
static void wall_slopes(const double *t, const double *u, const double *u_x, double *by_u,
                        double *by_u_x, double *by_t) {
    (void)t, (void)u, (void)u_x;
    *by_u = 1, *by_u_x = *by_t = 0;
}

static void initial(const double *x, double *u) { *u = exact(*x, 0); }

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int count, char **word) {
    if (count != 4) return 2;
    static double mesh[MOST_INTERVALS + 1], work[WORK], coefficients[WORK], x[POINTS], u[POINTS];
    static int integer_work[WORK];
    int kcol = (int)strtol(word[1], NULL, 10), intervals = FIRST_INTERVALS, status = 0;
    double t = 0, t_end = 1, absolute = strtod(word[2], NULL), relative = absolute;
    /* Dirichlet walls, the estimate, and all derivatives given. */
    int flags[12] = {[4] = 1, [7] = (int)strtol(word[3], NULL, 10), [8] = 3};
    for (int i = 0; i <= intervals; i++) mesh[i] = (double)i / intervals;
    double start = now();
    bacoli_(&t, &t_end, &absolute, &relative, &(int){1}, &kcol, &(int){MOST_INTERVALS}, &intervals,
            mesh, flags, work, &(int){WORK}, integer_work, &(int){WORK}, coefficients, &status,
            rate, NULL, rate_slopes, left, wall_slopes, right, wall_slopes, initial, NULL,
            &(int){0});
    double seconds = now() - start, squares = 0;
    if (status <= 0) return 3;
    for (int i = 0; i < POINTS; i++) x[i] = (i + 0.5) / POINTS;
    values_(&kcol, x, &intervals, mesh, &(int){1}, &(int){POINTS}, &(int){0}, u, coefficients,
            work);
    for (int i = 0; i < POINTS; i++) squares += pow(u[i] - exact(x[i], t_end), 2);
    printf("{\"seconds\": %g, \"cells\": %d, \"fields\": {\"u\": {\"L2\": %g}}}\n", seconds,
           intervals, sqrt(squares / POINTS));
    return 0;
}
