/* noise { ... }, against its definition and against exact solutions that hold it. */
#include "support/support.h"

#include "expr/bounds.h"

#include <complex.h>

static double value_of(const Problem *problem, Expr *e, double x, double y) {
    return evaluate(e, probe_value, &(Probe){problem, {x, y}});
}

START_TEST(a_random_start_has_mean_0_and_rms_1) {
    Results results = solve_quietly(
        "return { u_t = 0, initial = noise { length = 8, seed = 3 }, domain = {{0, 64}, {0, 64}}, "
        "t_end = 1, cells = 64, space = 'fourier' }",
        NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), 0, 1e-14);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.rms"), 1, 1e-14);
}

/* By a plain Fourier transform of samples. The mode (3, 4) has just the least length. */
START_TEST(it_has_every_long_wave_and_no_short_one) {
    enum { N = 20 };
    Problem *problem = read_problem("return { u_t = 0, initial = noise { length = 0.2 }, t_end = 1,"
                                    "domain = {{0.1, 1.1}, {-0.7, 0.3}} }",
                                    NULL);
    double sample[N][N];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            sample[i][j] =
                value_of(problem, problem->fields.item->initial, 1.0 * i / N, 1.0 * j / N);
    for (int p = 0; p < N / 2; p++)
        for (int q = -N / 2; q < N / 2; q++) {
            double complex mode = 0;
            for (int i = 0; i < N; i++)
                for (int j = 0; j < N; j++)
                    mode += sample[i][j] * cexp(CMPLX(0, 2 * M_PI * (p * i + q * j) / N)) / N / N;
            bool wanted = (p || q) && p * p + q * q <= 25;
            ck_assert_msg(wanted ? cabs(mode) > 1e-4 : cabs(mode) < 1e-14, "%d, %d", p, q);
        }
}

#define LINE "domain = {0, 10}, t_end = 1 }"

/* Users' results and checkpoints rest on these draws, so no release may change them. */
START_TEST(a_seed_always_gives_the_same_function) {
    const double c[] = {0.138, 0.013, -0.442, -0.731}, a = 2 * M_PI * 0.13;
    double sum = c[0] * cos(a) + c[1] * sin(a) + c[2] * cos(2 * a) + c[3] * sin(2 * a);
    double rms = hypot(hypot(c[0], c[1]), hypot(c[2], c[3])) / sqrt(2);
    Problem *problem =
        read_problem("return { u_t = 0, initial = noise { length = 5, seed = 7 }," LINE, NULL);
    ck_assert_double_eq_tol(value_of(problem, problem->fields.item->initial, 1.3, 0), sum / rms,
                            1e-14);
}

START_TEST(seeds_tell_functions_apart) {
    Problem *problem = read_problem(
        "local function n(seed) return noise { length = 0.01, seed = seed } end "
        "return { u_t = 0, initial = 0, integrals = { a = n(1) - n(1), b = n(1) * n(2), "
        "c = n() * n(), d = n(1)^4 }," LINE,
        NULL);
    /* Means of 1,000 independent values or more; a normal variable has the fourth moment 3. */
    const double expected[] = {0, 0, 0, 3}, within[] = {1e-300, 0.1, 0.1, 0.4};
    for (int n = 0; n < 4; n++) {
        double mean = 0;
        for (int i = 0; i < 4001; i++)
            mean += value_of(problem, problem->integrals.item[n].integrand, i / 400.1, 0) / 4001;
        ck_assert_double_eq_tol(mean, expected[n], within[n]);
    }
}

START_TEST(bounds_hold_it_and_its_slope) {
    Problem *problem =
        read_problem(_i ? "return { u_t = 0, initial = dx(noise { length = 1 })," LINE
                        : "return { u_t = 0, initial = noise { length = 1 }," LINE,
                     NULL);
    Graph *graph = problem->graph;
    Expr *e = problem->fields.item->initial;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        double low = random_between(&seed, 0, 10), width = pow(10, random_between(&seed, -3, 1));
        Region region = {0};
        set_range(&region, symbol(graph, SYM_COORDINATE, 0),
                  (Bounds){number(graph, low), number(graph, low + width)});
        Bounds bounds = bounds_of(&region, e);
        for (int i = 0; i <= 20; i++) {
            double value = value_of(problem, e, low + width * i / 20, 0);
            ck_assert(bounds.low->value <= value && value <= bounds.high->value);
        }
    }
}

#define WALLS "boundary = { left = { u = 'exact' }, right = { u_x = 'exact' } }"
#define PLANE "domain = {{0, 2}, {1, 4}}"

static const struct {
    const char *keys, *cells;
    double order, error; /* least and most */
} spaces[] = {
    {"domain = {0, 3}," WALLS, "32,64", 2.8, 1e-3},
    {"domain = {0, 3}, space = 'sv'", "32,64", 2.8, 1e-3},
    {"domain = {0, 3}, space = 'chebyshev'," WALLS, "40", 0, 1e-7},
    {PLANE ", space = 'fourier'", "32", 0, 1e-7},
    {PLANE ", degree = 1," WALLS, "16,32", 1.8, 0.1},
    {"domain = {{0, 1.5}, {0, 2}, {0, 1.5}}, space = 'fourier'", "16", 0, 1e-7},
};

/* The source is right only if the noise's derivatives agree with those that the mesh takes. */
START_TEST(it_serves_as_solution_and_coefficient) {
    const char *spec =
        text("local k = 1 + 0.1 * noise { length = 1.5, seed = 2 } "
             "return { u_t = div(k * grad(u)), exact = cos(t) * noise { length = 1, seed = 1 }, "
             "source = 'manufactured', t_end = 0.02, tolerance = 1e-8, cells = 8, %s }",
             spaces[_i].keys);
    Results results = solve(spec, NULL, WORDS("--cells", spaces[_i].cells));
    if (results.rows > 1)
        ck_assert_double_gt(observed_order(&results, "fields.u.L2"), spaces[_i].order);
    ck_assert_double_lt(result(&results, results.rows - 1, "fields.u.L2"), spaces[_i].error);
}

/* The flux is zero at the walls, so u settles at -noise. The end value is gen's own. */
START_TEST(it_may_stand_in_a_flux) {
    const char *spec =
        "local n = noise { length = 0.25 } return { u_t = dxx(u) + dxx(n), initial = 0,"
        "boundary = { left = { flux = 0 }, right = { flux = 0 } }, domain = {0, 1},"
        "t_end = 5, integrals = { miss = (u + n)^2, at = (u + at(n, 0.3)) } }";
    Results results = solve_quietly(spec, WORDS("--probe", "0.3"));
    ck_assert_double_lt(result(&results, 0, "integrals.miss"), 1e-10);
    ck_assert_double_eq_tol(result(&results, 0, "integrals.at"),
                            -result(&results, 0, "fields.u.probes.0"), 1e-5);
}

START_TEST(an_automatic_mesh_resolves_500_waves) {
    Results results =
        solve_quietly("return { u_t = 0, initial = noise { length = 0.02 }," LINE, NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.rms"), 1, 1e-6);
}

static const struct {
    const char *noise, *domain, *message;
} refused[] = {
    {"noise(1)", "0, 1", "write noise { length = L"},
    {"noise { seed = 1 }", "0, 1", "needs a length"},
    {"noise { lenght = 1 }", "0, 1", "only a length and a seed"},
    {"noise { length = 0 }", "0, 1", "positive, finite number"},
    {"noise { length = param('L', 1) }", "0, 1", "no parameter"},
    {"noise { length = 1, seed = 0.5 }", "0, 1", "whole number"},
    {"noise { length = 1.01 }", "0, 1", "longer than the domain"},
    {"noise { length = 1 }", "0, param('L', 2)", "depends on a parameter"},
    {"noise { length = 1e-300 }", "0, 1", "5000 waves"},
    {"noise { length = 1e-3 }", "{0, 1}, {0, 1}, {0, 1}", "limit of 150000 modes"},
};

START_TEST(mistakes_are_refused) {
    Outcome outcome =
        generate_only(text("return { u_t = 0, t_end = 1, domain = {%s},\ninitial = %s }",
                           refused[_i].domain, refused[_i].noise),
                      NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, ".lua:2: ");
    assert_contains(outcome.errors, refused[_i].message);
}

START_TEST(a_spec_may_have_its_own) {
    Problem *problem = read_problem("noise = 2 function tabulated(a) return a + 1 end "
                                    "return { u_t = 0, initial = tabulated(noise)," LINE,
                                    NULL);
    ck_assert(is_number(problem->fields.item->initial, 3));
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_random_start_has_mean_0_and_rms_1);
    tcase_add_test(tests, it_has_every_long_wave_and_no_short_one);
    tcase_add_test(tests, a_seed_always_gives_the_same_function);
    tcase_add_test(tests, seeds_tell_functions_apart);
    tcase_add_loop_test(tests, bounds_hold_it_and_its_slope, 0, 2);
    ADD_LOOP(tests, it_serves_as_solution_and_coefficient, spaces);
    tcase_add_test(tests, it_may_stand_in_a_flux);
    tcase_add_test(tests, an_automatic_mesh_resolves_500_waves);
    ADD_LOOP(tests, mistakes_are_refused, refused);
    tcase_add_test(tests, a_spec_may_have_its_own);
}
