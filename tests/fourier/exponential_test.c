/* Exponential Runge-Kutta and Adams methods, against exact solutions. */
#include "support/support.h"

#define FOURIER "return { space = 'fourier', domain = { 0, 2 * pi }, cells = 32, t_end = 1, "
#define SQUARE "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, "
#define MADE "source = 'manufactured', exact = 2 + sin(x - 3 * t) * cos(t), "
#define SOLITON                                                                                    \
    "u_t = -6 * u * dx(u) - dxxx(u), exact = 2 / cosh(x - 4 * t)^2, domain = { -20, 28 }, "        \
    "cells = 384, t_end = 2, "

/* Over all fields. */
static double error_of(const Results *results) {
    double largest = 0;
    const cJSON *field = NULL;
    cJSON_ArrayForEach(field, cJSON_GetObjectItem(results->row[0], "fields")) {
        double error = result(results, 0, text("fields.%s.Linf", field->string));
        largest = error <= largest ? largest : error;
    }
    return largest;
}

static const char *const linear[] = {
    FOURIER "u_t = u - dx(u) + dxx(u) / 9 - dxxx(u), exact = sin(3 * x + 24 * t), ",
    FOURIER "u_t = dx(dxxxx(u)), exact = cos(5 * x + 3125 * t), ",
    "local v = field('v') " FOURIER "u_t = dx(v), v_t = 4 * dx(u), "
    "exact = { u = sin(7 * (x + 2 * t)), v = 2 * sin(7 * (x + 2 * t)) }, ",
    /* No basis of eigenvectors. */
    "local v = field('v') " FOURIER "u_t = dxx(u) + v, v_t = dxx(v), "
    "exact = { u = t * exp(-t) * sin(x), v = exp(-t) * sin(x) }, ",
    "local p = complex('p') " FOURIER "p_t = im * dxx(p), exact = exp(im * (9 * x - 81 * t)), ",
    FOURIER "u_t = -multiplier(u, function(k) return abs(k) end), "
            "exact = exp(-2 * t) * sin(2 * x), ",
    FOURIER SQUARE "u_t = lap(u) / 5 + dx(dy(dy(u))), exact = exp(-t) * sin(x + 2 * y - 4 * t), ",
};

START_TEST(one_step_solves_a_linear_problem) {
    Results results = solve_quietly(text("%s tableau = 'etdrk4', dt = 1 }", linear[_i]), NULL);
    ck_assert_double_lt(error_of(&results), 1e-11);
}

/* u_t = z u + t^2 from rest gives 2 phi_3(z), here as a long series or with little cancellation. */
static double third_phi(long double z) {
    if (fabsl(z) > 4) return (double)((expl(z) - 1 - z - z * z / 2) / (z * z * z));
    long double sum = 1;
    for (int k = 60; k > 3; k--) sum = 1 + z * sum / k;
    return (double)(sum / 6);
}

START_TEST(phi_functions_lose_no_digits) {
    const char *spec = FOURIER "u_t = param('rate', -1) * u + t^2, initial = 0, dt = 1, "
                               "tableau = 'krogstad' }";
    const char *program = build_solver(spec, NULL, NULL);
    static const double rates[] = {0, -1e-13, 1e-7, -1e-3, -0.4, 0.9, -1.1, -3, -30, -1e4, -1e9};
    for (int i = 0; i < COUNT_OF(rates); i++) {
        Results results = run_solver(program, WORDS("--param", text("rate=%g", rates[i])));
        assert_near(result(&results, 0, "fields.u.mean"), 2 * third_phi(rates[i]), 1e-13);
    }
}

static const struct {
    const char *tableau, *equation;
    double order;
} orders[] = {
    {"'etdrk4'", "dxx(u) - u * dx(u)", 4},
    {"'krogstad'", "-dxxx(u) - u * dx(u)", 4},
    {"'krogstad'", "dx(u * dx(u)) / 10", 4},
    {"{ exponential = { { phi = 1, a = { {}, { 1 } }, b = { 1 } }, { phi = 2, b = { -1, 1 } } } }",
     "dxx(u) - u * dx(u)", 2},
};

START_TEST(fixed_steps_have_their_order) {
    const char *spec = text(FOURIER MADE "u_t = %s, tableau = %s, cells = 16, dt = 1 }",
                            orders[_i].equation, orders[_i].tableau);
    Results coarse = solve(spec, NULL, WORDS("--dt=0.01")),
            fine = solve(spec, NULL, WORDS("--dt=0.005"));
    ck_assert_double_eq_tol(log2(error_of(&coarse) / error_of(&fine)), orders[_i].order, 0.25);
}

static const struct {
    const char *spec, *tableau;
} adaptive[] = {
    {FOURIER SOLITON "}", "adams"},
    {FOURIER SOLITON "tableau = 'krogstad' }", "krogstad"},
    {FOURIER SOLITON "cells = 'auto' }", "adams"},
    {FOURIER MADE "u_t = -dxx(u) - dxxxx(u) - u * dx(u) }", "adams"},
    {FOURIER MADE "u_t = dx(u * dx(u)), tableau = 'adams' }", "adams"},
    /* A source in step with a wave that L turns fast. */
    {FOURIER "u_t = -dxxx(u) + sin(5 * x + 125 * t), exact = t * sin(5 * x + 125 * t) }", "adams"},
    {FOURIER "u_t = dxx(u) + gt(t, 0.3) * sin(x), "
             "exact = (1 - exp(min(0, 0.3 - t))) * sin(x) + exp(-4 * t) * cos(2 * x) }",
     "adams"},
    {"local p = complex('p') " FOURIER "p_t = im * (dxx(p) + 2 * abs(p)^2 * p), cells = 256, "
     "exact = exp(im * x) / cosh(x - 2 * t), domain = { -8 * pi, 8 * pi } }",
     "adams"},
    {"local v = field('v') " FOURIER "u_t = dxx(u) - v, constraints = { v = v - dxx(v) - u^2 }, "
     "source = 'manufactured', exact = { u = sin(x - t), v = cos(2 * x) * cos(t) } }",
     "adams"},
};

START_TEST(the_tolerance_bounds_the_error) {
    for (int digits = 3; digits < 8; digits += 2) {
        double tolerance = pow(10, -digits);
        Results results =
            solve_quietly(adaptive[_i].spec, WORDS(text("--tolerance=%g", tolerance)));
        ck_assert_str_eq(tableau_of(&results), adaptive[_i].tableau);
        ck_assert_double_lt(error_of(&results), 10 * tolerance);
    }
}

/* A method of order 4 would take 16 times the steps. */
START_TEST(the_order_rises_with_the_accuracy) {
    Results loose = solve(adaptive[0].spec, NULL, WORDS("--tolerance=1e-3")),
            tight = solve(adaptive[0].spec, NULL, WORDS("--tolerance=1e-8"));
    ck_assert_double_lt(result(&tight, 0, "steps"), 6 * result(&loose, 0, "steps"));
}

START_TEST(restarts_are_exact) {
    const char *spec = adaptive[_i].spec, *state = scratch_path("half.checkpoint");
    Results whole = solve(spec, NULL, WORDS("--every=0.5"));
    solve(spec, NULL, WORDS("--every=0.5", "--t-end=0.5", "--checkpoint", state));
    Results rest = solve(spec, NULL, WORDS("--every=0.5", "--restart", state));
    ck_assert_double_eq(result(&rest, 0, "steps"), result(&whole, 0, "steps"));
    ck_assert_double_eq(error_of(&rest), error_of(&whole));
}

START_TEST(threads_change_no_bit) {
    const char *spec = FOURIER SQUARE "u_t = -lap(lap(u)) - 2 * lap(u) - u^3, cells = 256, "
                                      "initial = sin(x + cos(y)), t_end = 0.1 }";
    Results one = solve(spec, NULL, WORDS("--threads=1")),
            two = solve(spec, NULL, WORDS("--threads=2"));
    ck_assert_str_eq(tableau_of(&one), "adams");
    ck_assert_double_eq(result(&two, 0, "fields.u.max"), result(&one, 0, "fields.u.max"));
}

START_TEST(a_fixed_step_replaces_adams) {
    Results results = solve(adaptive[4].spec, NULL, WORDS("--dt=0.01"));
    ck_assert_str_eq(tableau_of(&results), "krogstad");
    ck_assert_double_lt(error_of(&results), 1e-5);
}

static const struct {
    const char *keys, *message;
} refused[] = {
    {"tableau = 'etdrk4', space = 'ldg'", "set space = \"fourier\""},
    {"tableau = 'adams', dt = 0.1", "remove dt"},
    {"tableau = 'etdrk4', a1 = 'jacobian'", "the Jacobian mixes modes"},
    {"tableau = { exponential = { { b = { 1 } } } }", "phi is missing"},
    {"tableau = { exponential = { { phi = 1, a = { { 1 } }, b = { 1 } } } }", "not known yet"},
};

START_TEST(what_cannot_work_is_refused) {
    Outcome outcome =
        generate_only(text(FOURIER "u_t = dxx(u), initial = sin(x), %s }", refused[_i].keys), NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

START_TEST(the_analysis_knows_their_order) {
    Outcome outcome = execute(WORDS(gen_path(), "analyze", spec_path(adaptive[1].spec)));
    ck_assert_int_eq(outcome.status, 0);
    assert_contains(outcome.output, "Tableau krogstad: order 4");
}

/* Lengths that our own passes take, by their radices, and some that are left to FFTW. */
static const char *const grids[] = {
    "16,20,32,36,40,48,60,64,100,128,180,200,250,512,1000,4096,8192",
    "16x16,32x20,36x50,40x14,14x48,100x60,128x256", "16x16x16,20x32x36,32x14x40"};

START_TEST(transforms_of_every_length_are_exact) {
    const char *spec =
        text(FOURIER "u_t = -u * dx(u) + lap(u), exact = 1 + sin(%s), source = 'manufactured', "
                     "domain = { %.*s }, dealias = param('pad', 1), tableau = 'etdrk4', dt = 0.5 }",
             (const char *[]){"3 * x", "3 * x - 2 * y", "3 * x - 2 * y + z"}[_i], 14 * (_i + 1),
             "{ 0, 2 * pi },{ 0, 2 * pi },{ 0, 2 * pi },");
    for (const char *const *pad = WORDS("pad=1", "pad=1.5"); *pad; pad++) {
        Results results = solve(spec, NULL, WORDS("--cells", grids[_i], "--param", *pad));
        ck_assert_int_ge(results.rows, 3);
        for (int row = 0; row < results.rows; row++)
            ck_assert_double_lt(result(&results, row, "fields.u.Linf"), 1e-12);
    }
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, one_step_solves_a_linear_problem, linear);
    tcase_add_test(tests, phi_functions_lose_no_digits);
    ADD_LOOP(tests, fixed_steps_have_their_order, orders);
    ADD_LOOP(tests, the_tolerance_bounds_the_error, adaptive);
    tcase_add_test(tests, the_order_rises_with_the_accuracy);
    tcase_add_loop_test(tests, restarts_are_exact, 0, 5);
    tcase_add_test(tests, threads_change_no_bit);
    tcase_add_test(tests, a_fixed_step_replaces_adams);
    ADD_LOOP(tests, what_cannot_work_is_refused, refused);
    tcase_add_test(tests, the_analysis_knows_their_order);
    ADD_LOOP(tests, transforms_of_every_length_are_exact, grids);
}
