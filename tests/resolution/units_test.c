/* The tolerance follows each field's own size. */
#include "support/support.h"

/* A viscous shock and a tracer, in units of U, L and T. */
static const char scaled[] =
    "local v, U, L, T = field('v'), param('U', 1), param('L', 1), param('T', 1)\n"
    "local front, X = { u = 'exact', v = 'exact' }, x / L - t / T / 2\n"
    "return { u_t = L^2 / T / 50 * dxx(u) - L / T / U * dx(u^2 / 2), v_t = L^2 / T / 50 * dxx(v) - "
    "L / T / 2 * dx(v),\n"
    "exact = { u = U * (1 - tanh((X - 0.25) * 12.5)) / 2, v = sin(5 * X) * exp(-t / T / 2) / U },\n"
    "domain = { 0, L }, t_end = T, boundary = { left = front, right = front } }";

static const char *const spaces[][3] = {{NULL}, {"cells=40"}, {"space=chebyshev"}, {"space=sv"}};

START_TEST(units_change_neither_the_relative_error_nor_the_steps) {
    Results plain = solve(scaled, spaces[_i], NULL);
    for (const char *const *units = WORDS("U=1e-9", "U=1e12", "L=1e-7", "L=1e6", "T=1e-8", "T=1e9");
         *units; units++) {
        Results other = solve(scaled, spaces[_i], WORDS("--param", *units));
        ck_assert_str_eq(other.outcome.errors, "");
        assert_near(result(&other, 0, "steps"), result(&plain, 0, "steps"), 0.1);
        for (const char *const *f = WORDS("u", "v"); *f; f++) {
            const char *error = text("fields.%s.L2", *f), *size = text("fields.%s.rms", *f);
            assert_near(result(&other, 0, error) / result(&other, 0, size),
                        result(&plain, 0, error) / result(&plain, 0, size), 0.3);
        }
    }
}

START_TEST(a_small_variation_on_a_large_mean_is_followed) {
    Results results =
        solve("return { u_t = dxx(u) - 5 * dx(u), exact = 300 + exp(-t) * sin(x - 5 * t) / 10,"
              "domain = { 0, 2 * pi }, t_end = 1, tolerance = 1e-4 }",
              NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-4);
}

static const char fading[] = "return { u_t = dxx(u) - dx(u), exact = exp(-t) * sin(x - t), domain "
                             "= { 0, 2 * pi }, t_end = 30 }";

START_TEST(the_absolute_tolerance_says_how_far_a_field_is_followed) {
    Results deep = solve(fading, WORDS("absolute_tolerance={ u = 1e-20 }"), NULL);
    ck_assert_double_lt(result(&deep, 0, "fields.u.L2"), 1e-2 * exp(-30));
    Results shallow = solve(fading, WORDS("absolute_tolerance=1e-4"), NULL);
    ck_assert_double_lt(result(&shallow, 0, "fields.u.L2"), 1e-4);
    ck_assert_double_lt(result(&shallow, 0, "steps"), result(&deep, 0, "steps") / 4);
    Outcome refused = generate_only(fading, WORDS("absolute_tolerance={ w = 1 }"));
    ck_assert_int_eq(refused.status, 2);
    assert_contains(refused.errors, "absolute_tolerance");
}

/* In each, v should stay zero, and is only what the errors of u make of it. */
static const char *const at_rest[] = {
    "local v = field('v') return { u_t = v, v_t = dxx(u), initial = { u = 1 / 3 + x, v = 0 }, "
    "domain = { 0, 1 },"
    "boundary = { left = { u = 1 / 3 }, right = { u = 4 / 3 } }, t_end = 10 }",
    "local v, bed = field('v'), sin(x) / 4 return { u_t = -dx(v), v_t = -dx(v^2 / u + u^2 / 2) - u "
    "* dx(bed),"
    "initial = { u = 1 - bed, v = 0 }, domain = { 0, 2 * pi }, t_end = 10 }",
    "local v, w = field('v'), field('w') return { u_t = dxx(u) + dx(u * dx(v)), w_t = dxx(w) - "
    "dx(w * dx(v)),"
    "constraints = { v = dxx(v) - v + u - w }, initial = { u = 2 + sin(x), w = 2 + 2 * sin(x / 2) "
    "* cos(x / 2) },"
    "domain = { 0, 2 * pi }, t_end = 1 }",
};

START_TEST(a_field_that_is_only_noise_is_not_followed) {
    Results results = solve_quietly(at_rest[_i], NULL);
    ck_assert_double_lt(result(&results, 0, "fields.v.rms"), 1e-6);
    ck_assert_double_lt(result(&results, 0, "steps"), 300);
    ck_assert_double_lt(result(&results, 0, "cells"), 400);
}

/* The last of a chain starts as t^7. Its exact value is that of Poisson's distribution. */
START_TEST(fields_that_start_from_nothing_are_right) {
    Results results = solve("local spec, before = { u_t = -u, initial = { u = 1e-9 }, domain = { "
                            "0, 1 }, t_end = 2, space = 'fourier' }, u\n"
                            "for i = 1, 7 do local c = field('c' .. i) spec['c' .. i .. '_t'], "
                            "spec.initial['c' .. i], before = before - c, 0, c end return spec",
                            NULL, NULL);
    assert_near(result(&results, 0, "fields.c7.mean"), 1e-9 * exp(-2) * 128 / 5040, 1e-6);
    ck_assert_double_lt(result(&results, 0, "steps"), 1000);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, units_change_neither_the_relative_error_nor_the_steps, spaces);
    tcase_add_test(tests, a_small_variation_on_a_large_mean_is_followed);
    tcase_add_test(tests, the_absolute_tolerance_says_how_far_a_field_is_followed);
    ADD_LOOP(tests, a_field_that_is_only_noise_is_not_followed, at_rest);
    tcase_add_test(tests, fields_that_start_from_nothing_are_right);
}
