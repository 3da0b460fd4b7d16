/* The error in time stays within 10 times the tolerance, on every space. */
#include "support/support.h"

#define RING "domain = { 0, 2 * pi }, "
#define MADE "source = 'manufactured', "
#define WALLS "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }, "

enum { PROBES = 20 };

/* Where `in_space` is zero, the error in space is negligible and the exact solution is the
 * reference. Elsewhere a far tighter run is, and must be that close to the exact solution. */
static const struct {
    const char *spec;
    double in_space;
} problems[] = {
    /* Burgers' equation, by Cole and Hopf. */
    {"local phi = 1.05 + exp(-t / 10) * cos(x) return { u_t = -u * dx(u) + dxx(u) / 10, "
     "exact = -dx(phi) / phi / 5, " RING "cells = 128, t_end = 2 }",
     1e-4},
    /* A KdV soliton. */
    {"return { u_t = -6 * u * dx(u) - dxxx(u), exact = 2 * sech(x - 4 * t)^2, "
     "domain = { -15, 20 }, cells = 128, t_end = 1 }",
     1e-3},
    {"return { u_t = -dxx((1 + dx(u)^2) * dxx(u)), exact = sin(x + t), " MADE RING
     "space = 'sv', cells = 64, t_end = 2 }",
     1e-4},
    /* A stiff reaction, between walls. */
    {"return { u_t = dxx(u) - 1e5 * (u^3 + u), exact = sin(3 * x + 4 * t), " MADE WALLS
     "domain = { 0, 1 }, cells = 32, t_end = 1 }",
     1e-5},
    /* Cross-diffusion. */
    {"local v = field('v') return { u_t = dxx((0.1 + v) * u), v_t = dxx((0.1 + u) * v) - u * v, "
     "exact = { u = 2 + sin(x + 3 * t), v = 2 + cos(x - t) }, " MADE RING
     "degree = 1, cells = 64, t_end = 2 }",
     2e-3},
    /* A dispersion coefficient that changes sign. */
    {"return { u_t = sin(x) * dxxx(u) / 20 + dxx(u) / 10, exact = cos(x + t), " MADE RING
     "cells = 64, t_end = 2 }",
     1e-3},
    {"return { u_t = dx((1 + u^2) * dx(u)), exact = sin(x + t), " MADE RING
     "a1 = 'envelope', cells = 32, t_end = 1 }",
     1e-4},
    /* Step doubling. */
    {"return { u_t = dxx(u) + u - u^3, exact = sin(x + t), " MADE RING
     "tableau = 'ars443', cells = 32, t_end = 1 }",
     1e-4},
    {"return { u_t = div((1 + u^2) * grad(u)), exact = sin(x + t) * cos(y), " MADE
     "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, degree = 1, cells = 8, t_end = 0.3 }",
     0.1},
    /* Sixteen times round. */
    {"return { u_t = -dx(u), exact = exp(sin(x - t)), " RING
     "space = 'fourier', cells = 32, t_end = 100 }"},
    /* A film whose coefficient varies 700-fold. */
    {"return { u_t = -dx(u^3 * dxxx(u)), exact = 1 + 0.8 * cos(x + t), " MADE RING
     "space = 'fourier', cells = 32, t_end = 1 }"},
    /* A front of the Nagumo equation. */
    {"return { u_t = dxx(u) + 2 * u^2 * (1 - u), exact = 1 / (1 + exp(x - t)), " WALLS
     "domain = { -3, 5 }, space = 'chebyshev', cells = 40, t_end = 2 }"},
};

static Results run(const char *spec, const char *tolerance) {
    const Problem *problem = read_problem(spec, NULL);
    double low = default_value(problem, problem->domain.along[0].low);
    double high = default_value(problem, problem->domain.along[0].high);
    const char *options[2 * PROBES + 3] = {"--tolerance", tolerance};
    for (int p = 0; p < PROBES; p++) {
        double x = low + (high - low) * (p + 0.37) / PROBES;
        options[2 * p + 2] = "--probe";
        options[2 * p + 3] = problem->dimension == 1 ? text("%g", x) : text("%g,%g", x, high - x);
    }
    return solve(spec, NULL, options);
}

static double distance(const Results *a, const Results *b) {
    double sum = 0;
    for (int p = 0; p < PROBES; p++) {
        const char *probe = text("fields.u.probes.%d", p);
        sum += pow(result(a, 0, probe) - result(b, 0, probe), 2);
    }
    return sqrt(sum / PROBES);
}

START_TEST(the_error_follows_the_tolerance) {
    const char *spec = problems[_i].spec;
    Results reference = {0};
    if (problems[_i].in_space > 0) {
        reference = run(spec, "1e-11");
        ck_assert_double_lt(result(&reference, 0, "fields.u.L2"), problems[_i].in_space);
    }
    for (int digits = 3; digits <= 9; digits++) {
        Results results = run(spec, text("1e-%d", digits));
        double error =
            reference.rows ? distance(&results, &reference) : result(&results, 0, "fields.u.L2");
        double times = error * pow(10, digits);
        ck_assert_msg(times < 10, "%.3g times the tolerance of 1e-%d", times, digits);
        if (problems[_i].in_space < 0.01) ck_assert_str_eq(results.outcome.errors, "");
    }
}

void add_tests(TCase *tests) { ADD_LOOP(tests, the_error_follows_the_tolerance, problems); }
