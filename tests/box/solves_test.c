/* Every form of a1, hard coefficients, and adaptive steps. */
#include "support/support.h"

#include <stdlib.h>

#define ONE_THREAD "--threads", "1"

/* One field for each form. step_max needs a coefficient that is free of the unknowns. */
START_TEST(every_a1_has_third_order) {
    Results results = solve(
        "local forms = { a = 'constant', b = 'pointwise', c = 'envelope', d = 'step_max', "
        "e = mollified { c0 = 1.2, delta = 0.7 }, f = 2 + cos(y) / 2 } "
        "local wave = sin(x + t) * cos(y) "
        "local spec = { a1 = forms, a0 = 0.8, exact = {}, source = 'manufactured', "
        "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = { 12, 24 }, dt = h / 20, t_end = 0.1 } "
        "for name in pairs(forms) do local f = field(name) spec.exact[name] = wave "
        "spec[name .. '_t'] = div((1 + (name == 'd' and wave or f)^2) * grad(f)) end return spec",
        NULL, WORDS(ONE_THREAD));
    for (const char *const *field = WORDS("a", "b", "c", "d", "e", "f"); *field; field++) {
        const char *path = text("fields.%s.L2", *field);
        ck_assert_double_gt(log2(result(&results, 0, path) / result(&results, 1, path)), 2.8);
    }
}

/* With a1 = c, backward Euler on data that vary along y is a 1D problem, which has a direct solve.
 * The coefficient spans six decades, vanishes, or jumps. */
#define HARD(rest)                                                                                 \
    "local shape = param('shape', 0) local function coefficient(s) "                               \
    "return where(lt(shape, 1), 1e-3^(1 + sin(s)), "                                               \
    "where(lt(shape, 2), max(sin(s), 0)^2, between(s, 1, 3) + 1e-6)) end "                         \
    "return { a1 = 'pointwise', a0 = 1, tableau = 'euler', dt = 0.5, t_end = 1, " rest " }"

START_TEST(hard_coefficients_are_solved_as_in_1d) {
    const char *shape = text("shape=%d", _i);
    Results line = solve(HARD("u_t = dx(coefficient(x) * dx(u)), initial = exp(cos(x)), "
                              "domain = { 0, 2 * pi }"),
                         NULL, WORDS("--cells", "45", "--param", shape, "--probe", "2.9"));
    Results plane =
        solve(HARD("u_t = div(coefficient(y) * grad(u)), initial = exp(cos(y)), "
                   "domain = { { 0, 5 }, { 0, 2 * pi } }"),
              NULL, WORDS("--cells", "30x45", "--param", shape, "--probe", "1,2.9", ONE_THREAD));
    assert_near(result(&plane, 0, "fields.u.rms"), result(&line, 0, "fields.u.rms"), 1e-8);
    assert_near(result(&plane, 0, "fields.u.probes.0"), result(&line, 0, "fields.u.probes.0"),
                1e-8);
    assert_near(result(&plane, 0, "fields.u.mean"), 1.2660658777520084, 1e-13); /* I_0(1) */
}

START_TEST(six_decades_keep_the_order_in_3d) {
    Results results = solve(
        "return { u_t = div(1e-3^(1 + sin(x) * sin(y) * sin(z)) * grad(u)), a1 = 'pointwise', "
        "a0 = 1, exact = t + sin(x + y) * cos(z), source = 'manufactured', degree = 1, "
        "domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } }, cells = { 12, 24 }, "
        "tableau = 'euler', dt = 0.25, t_end = 0.25 }",
        NULL, WORDS(ONE_THREAD));
    ck_assert_double_gt(
        log2(result(&results, 0, "fields.u.L2") / result(&results, 1, "fields.u.L2")), 1.8);
}

/* The coefficient cuts the domain in two, and neither half's source sums to zero. */
START_TEST(a_constraint_with_no_solution_is_status_3) {
    Results results = run_solver(
        build_solver("local phi = field('phi') return { u_t = phi, initial = sin(x), constraints = "
                     "{ phi = div(max(u^2 - 0.5, 0) * grad(phi)) + u }, "
                     "domain = { { 0, 2 * pi }, { 0, 1 } }, cells = '16x4', dt = 0.1, t_end = 1 }",
                     NULL, NULL),
        WORDS(ONE_THREAD));
    ck_assert_int_eq(results.outcome.status, 3);
    assert_contains(results.outcome.errors, "for phi");
}

/* At this degree the error is all in time. */
START_TEST(adaptive_steps_with_an_envelope_follow_the_tolerance) {
    static const char spec[] =
        "local wall = { u = 'exact' } "
        "return { u_t = div((0.01 + u^2) * grad(u)), exact = exp(sin(x + t) * cos(y)) / 3, "
        "source = 'manufactured', domain = { { 0, 2 * pi }, { 0, 2 } }, degree = 4, basis = "
        "'tensor', "
        "boundary = { bottom = wall, top = wall }, a1 = 'envelope', cells = '16x5', t_end = 0.3 }";
    for (const char *const *tolerance = WORDS("1e-3", "1e-5"); *tolerance; tolerance++) {
        Results results = solve(spec, NULL, WORDS("--tolerance", *tolerance, ONE_THREAD));
        ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 10 * strtod(*tolerance, NULL));
    }
}

/* A disc has the area pi / 4, and stays round. A one-sided flux alone would pin half of its rim. */
START_TEST(a_front_from_a_jump_moves_every_way_and_keeps_its_mass) {
    static const char spec[] = "return { u_t = div(3 * max(u, 0)^2 * grad(u)), initial = lt(x^2 + "
                               "y^2, 0.25), flux = '-+', "
                               "domain = { { -1, 1 }, { -1, 1 } }, limiter = 'positive', cells = "
                               "32, dt = 4e-4, t_end = 0.04 }";
    Results start = solve(spec, NULL, WORDS("--t-end", "0", ONE_THREAD));
    Results end = solve(spec, NULL,
                        WORDS("--probe", "0.6,0", "--probe", "-0.6,0", "--probe", "0,0.6",
                              "--probe", "0,-0.6", "--probe", "0.4243,0.4243", ONE_THREAD));
    assert_near(result(&start, 0, "fields.u.mean"), M_PI / 16, 1e-3);
    assert_near(result(&end, 0, "fields.u.mean"), result(&start, 0, "fields.u.mean"), 1e-12);
    ck_assert_double_ge(result(&end, 0, "fields.u.min"), 0);
    ck_assert_double_gt(result(&end, 0, "fields.u.probes.0"), 0.3);
    for (int p = 1; p < 5; p++)
        assert_near(result(&end, 0, text("fields.u.probes.%d", p)),
                    result(&end, 0, "fields.u.probes.0"), 0.05);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_a1_has_third_order);
    tcase_add_loop_test(tests, hard_coefficients_are_solved_as_in_1d, 0, 3);
    tcase_add_test(tests, six_decades_keep_the_order_in_3d);
    tcase_add_test(tests, a_constraint_with_no_solution_is_status_3);
    tcase_add_test(tests, adaptive_steps_with_an_envelope_follow_the_tolerance);
    tcase_add_test(tests, a_front_from_a_jump_moves_every_way_and_keeps_its_mass);
}
