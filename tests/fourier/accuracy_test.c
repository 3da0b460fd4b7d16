/* Fourier solvers against exact solutions. */
#include "support/support.h"

#define FOURIER "return { space = 'fourier', "
#define LINE "domain = { 0, 2 * pi }, "

static double error_of(const Results *results, int row, const char *field) {
    return result(results, row, text("fields.%s.Linf", field));
}

/* The solution is steady, so the steps add no error of their own. */
START_TEST(converges_spectrally_to_round_off) {
    Results results =
        solve(FOURIER LINE "u_t = dx((1 + u^2) * dx(u)) - u * dx(u) - u, exact = "
                           "exp(sin(x)), source = 'manufactured', dt = 0.01, t_end = 1 }",
              NULL, WORDS("--cells", "8,16,24,32,48,101"));
    for (int row = 1; row < 4; row++)
        ck_assert_double_lt(error_of(&results, row, "u"), 1e-2 * error_of(&results, row - 1, "u"));
    ck_assert_double_lt(error_of(&results, 4, "u"), 1e-14);
    ck_assert_double_lt(error_of(&results, 5, "u"), 1e-14);
}

START_TEST(two_solitons_pass_through_each_other) {
    Results results = solve("specs/two_solitons.lua", NULL, WORDS("--probe", "0"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.probes.0"), 473.5734, 1e-3);
    ck_assert_double_eq_tol(result(&results, 0, "integrals.mass"), 492, 1e-7);
    /* A soliton's u^2 / 2 integrates to 12 k^3; their overlap adds 2e-6 of that. */
    assert_near(result(&results, 0, "integrals.momentum"), 12.0 * (25 * 25 * 25 + 16 * 16 * 16),
                1e-5);
    ck_assert_ptr_null(strstr(results.outcome.errors, "warning"));
}

START_TEST(any_number_of_points_works_on_every_width) {
    const char *spec =
        FOURIER LINE "u_t = -u * dx(u) - dxxx(u), exact = 1 + param('a', 1) * sin(x + "
                     "t), source = 'manufactured', dt = 2e-4, t_end = 0.02 }";
    const char *program = build_solver(spec, NULL, WORDS(text("CPPFLAGS=-DNS_WIDTH=%d", 1 << _i)));
    Results waves =
        run_solver(program, WORDS("--cells", "3,4,7,9,14,16,20,22,30,1001", "--probe", "1"));
    for (int row = 0; row < 10; row++) {
        ck_assert_double_lt(error_of(&waves, row, "u"), 1e-11);
        ck_assert_double_eq_tol(result(&waves, row, "fields.u.probes.0"), 1 + sin(1.02), 1e-11);
    }
    Results flat = run_solver(program, WORDS("--cells", "1,2", "--param", "a=0"));
    for (int row = 0; row < 2; row++) ck_assert_double_lt(error_of(&flat, row, "u"), 1e-15);
}

/* One Euler step adds the square of a wave, (1 + cos 2 phase) / 2. The grid cannot hold its second
 * part, which padding drops; without padding it comes back as a longer wave. */
START_TEST(padding_removes_aliases) {
    int axes = _i + 1;
    const char *spec =
        text(FOURIER
             "u_t = u^2, initial = cos(%s), domain = { %.*s }, dealias = param('pad', 1), tableau "
             "= 'euler', dt = 1, t_end = 1 }",
             (const char *[]){"3 * x", "x - 3 * y", "x - 3 * y + 3 * z"}[_i], 14 * axes,
             "{ 0, 2 * pi },{ 0, 2 * pi },{ 0, 2 * pi },");
    double phase = (double[]){0.9, 0.3 - 1.5, 0.3 - 1.5 + 2.1}[_i];
    const char *point = text("%.*s", 4 * axes - 1, "0.3,0.5,0.7");
    Results padded =
        solve(spec, NULL, WORDS("--cells", "7,8", "--probe", point, "--param", "pad=1.5"));
    for (int row = 0; row < 2; row++)
        ck_assert_double_eq_tol(result(&padded, row, "fields.u.probes.0"), cos(phase) + 0.5, 1e-14);
    Results aliased = solve(spec, NULL, WORDS("--cells", "8", "--probe", point));
    double alias = (double[]){-0.6, 0.6 + 1, 0.6 + 1 - 1.4}[_i];
    ck_assert_double_eq_tol(result(&aliased, 0, "fields.u.probes.0"),
                            cos(phase) + 0.5 + cos(alias) / 2, 1e-14);
}

static const struct {
    const char *a1, *tableau;
    double order;
} stabilisers[] = {
    {"constant", "ars443", 3}, {"step_max", "ars222", 2}, {"3", "ein2", 2},
    {"constant", "cnlf", 2},   {"none", "ssprk3", 3},     {"constant", "ros34pw2", 3},
};

START_TEST(every_constant_a1_keeps_the_order) {
    const char *spec = FOURIER LINE "u_t = dx((2 + sin(x - t)) * dx(u)) - u^3, exact = sin(x + t), "
                                    "source = 'manufactured', cells = 10, dt = 0.1, t_end = 1 }";
    const char *const *settings =
        WORDS(text("a1=%s", stabilisers[_i].a1), text("tableau=%s", stabilisers[_i].tableau));
    Results coarse = solve(spec, settings, WORDS("--dt", "0.004"));
    Results fine = solve(spec, settings, WORDS("--dt", "0.002"));
    ck_assert_double_eq_tol(log2(error_of(&coarse, 0, "u") / error_of(&fine, 0, "u")),
                            stabilisers[_i].order, 0.15);
}

START_TEST(adaptive_steps_meet_the_tolerance_on_any_grid_and_in_any_units) {
    const char *spec =
        "local a = param('a', 1) " FOURIER LINE "u_t = dx((1 + (u / a)^2) * dx(u)), "
        "exact = a * sin(x + t), source = 'manufactured', tolerance = 1e-7, t_end = 1 }";
    Results results = solve(spec, NULL, WORDS("--cells", "32,512"));
    for (int row = 0; row < 2; row++) {
        ck_assert_double_lt(error_of(&results, row, "u"), 1e-6);
        ck_assert_double_gt(error_of(&results, row, "u"), 1e-9);
    }
    assert_near(result(&results, 1, "steps"), result(&results, 0, "steps"), 0.1);
    Results large = solve(spec, NULL, WORDS("--cells", "32", "--param", "a=1e9"));
    ck_assert_double_lt(error_of(&large, 0, "u"), 1e9 * 1e-6);
    ck_assert_double_lt(result(&large, 0, "steps"), 2 * result(&results, 0, "steps"));
}

/* The data are odd about both ends, so walls at which u is zero change nothing. */
START_TEST(all_four_spaces_give_one_answer) {
    const char *spec = FOURIER LINE
        "u_t = -dx(u^2 / 2) + dx((0.5 + u^2) * dx(u)), initial = sin(x) / 2 + sin(2 * x) / 5, "
        "integrals = { energy = u^2 + dx(u)^2 }, degree = 4, cells = 96, dt = 5e-4, t_end = 0.25 }";
    const char *const *others[] = {
        WORDS("space=ldg"), WORDS("space=sv"),
        WORDS("space=chebyshev", "boundary={ left = { u = 0 }, right = { u = 0 } }")};
    Results fourier = solve(spec, NULL, WORDS("--probe", "1"));
    Results other = solve(spec, others[_i], WORDS("--probe", "1"));
    for (const char *const *key = WORDS("fields.u.probes.0", "fields.u.rms", "integrals.energy");
         *key; key++)
        assert_near(result(&other, 0, *key), result(&fourier, 0, *key), 1e-8);
}

/* Three passes, mixed derivatives and unequal axes. Every product is resolved. */
static const char *const box = FOURIER
    "u_t = -div((2 + u) * grad(lap(u) - u^2)) + u * dx(dz(u)) + sin(y) * dy(u), exact = (sin(x "
    "- y + t) + cos(y + 2 * z)) / 4, source = 'manufactured', domain = { { 0, 2 * pi }, { -pi, "
    "pi }, { 1, 1 + pi } }, dealias = param('pad', 1), dt = 1e-5, t_end = 1e-4, integrals = { "
    "slope = dz(u)^2 } }";

START_TEST(three_dimensions_are_exact_for_a_few_waves) {
    Results results = solve(box, NULL,
                            WORDS("--cells", "7x8x9,10x9x8", "--probe", "1,2,3", "--probe", "2,2,3",
                                  "--probe", "2,2,4", "--param", _i ? "pad=1.5" : "pad=1"));
    for (int row = 0; row < 2; row++) {
        ck_assert_double_lt(error_of(&results, row, "u"), 1e-11);
        for (int p = 0; p < 3; p++)
            ck_assert_double_eq_tol(result(&results, row, text("fields.u.probes.%d", p)),
                                    (sin((p ? 0 : -1) + 1e-4) + cos(p < 2 ? 8 : 10)) / 4, 1e-11);
        assert_near(result(&results, row, "integrals.slope"), M_PI * M_PI * M_PI / 2, 1e-9);
    }
}

static void assert_same_at_any_thread_count(const char *spec, const char *cells, const char *end) {
    Results one = solve(spec, NULL, WORDS("--cells", cells, "--t-end", end, "--threads", "1"));
    for (const char *const *threads = WORDS("2", "3"); *threads; threads++) {
        Results more =
            solve(spec, NULL, WORDS("--cells", cells, "--t-end", end, "--threads", *threads));
        for (const char *const *key = WORDS("mean", "rms", "min", "max"); *key; key++)
            ck_assert_double_eq(result(&more, 0, text("fields.u.%s", *key)),
                                result(&one, 0, text("fields.u.%s", *key)));
    }
}

static const char *const separation =
    FOURIER "u_t = lap(u^3 - u - lap(u)), initial = (sin(x / 2) + cos(x / 4 + 3 * y / 4) + cos(3 * "
            "y / 4 + 1)) / 9, domain = { { 0, 8 * pi }, { 0, 8 * pi } }, dt = 0.1, t_end = 1 }";

START_TEST(threads_change_no_bit) {
    assert_same_at_any_thread_count(box, "30x29x31", "2e-5");
    assert_same_at_any_thread_count(separation, "170x161", "0.2");
    assert_same_at_any_thread_count(separation, "384x385", "0.1");
}

/* Waves along y grow by e^250 in this time unless the cubic term checks them, as it cannot check an
 * imaginary part. */
START_TEST(the_solution_stays_real) {
    Results results = solve(separation, NULL, WORDS("--cells", "45", "--t-end", "1000"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.max"), 1, 0.1);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), 0, 1e-14);
}

START_TEST(data_along_one_axis_give_the_answer_of_a_line) {
    const char *spec =
        "local s = param('a', 0) * x + %s " FOURIER "u_t = div((1 + u^2) * grad(u)), "
        "initial = exp(sin(s)), domain = { %s }, dt = 0.01, t_end = 0.1 }";
    const char *side = "{ 0, 2 * pi }";
    Results line = solve(text(spec, "0", side), NULL,
                         WORDS("--cells", "20", "--param", "a=1", "--probe", "1"));
    spec =
        text(spec, "param('b', 0) * y + param('c', 0) * z", text("%s, %s, %s", side, side, side));
    Results solid = solve(spec, NULL,
                          WORDS("--cells", (const char *[]){"20x3x1", "4x20x5", "1x2x20"}[_i],
                                "--param", text("%c=1", "abc"[_i]), "--probe", "1,1,1"));
    assert_near(result(&solid, 0, "fields.u.probes.0"), result(&line, 0, "fields.u.probes.0"),
                1e-13);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, converges_spectrally_to_round_off);
    tcase_add_test(tests, two_solitons_pass_through_each_other);
    tcase_add_loop_test(tests, any_number_of_points_works_on_every_width, 0, 4);
    tcase_add_loop_test(tests, padding_removes_aliases, 0, 3);
    ADD_LOOP(tests, every_constant_a1_keeps_the_order, stabilisers);
    tcase_add_test(tests, adaptive_steps_meet_the_tolerance_on_any_grid_and_in_any_units);
    tcase_add_loop_test(tests, all_four_spaces_give_one_answer, 0, 3);
    tcase_add_loop_test(tests, three_dimensions_are_exact_for_a_few_waves, 0, 2);
    tcase_add_loop_test(tests, data_along_one_axis_give_the_answer_of_a_line, 0, 3);
    tcase_add_test(tests, threads_change_no_bit);
    tcase_add_test(tests, the_solution_stays_real);
}
