/* The order in time that runs show. */
#include "support/support.h"

/* Nonlinear and forced, and mild enough for every tableau to show its classical order. */
static const char spec[] =
    "return { u_t = dx((1 + u^2) * dx(u)) / 50 - u^3 / 2, exact = sin(x + t), "
    "source = 'manufactured', domain = { 0, 2 * pi }, degree = 1, cells = 12, t_end = 1 }";

static const struct {
    const char *tableau, *a1;
    double order, dt;
} methods[] = {
    {"euler", "constant", 1, 0.01},
    {"ein2", "constant", 2, 0.02},
    {"ars222", "constant", 2, 0.02},
    {"ars443", "constant", 3, 0.02},
    {"cnlf", "constant", 2, 0.01},
    {"ark436", "constant", 4, 0.02},
    {"ros34pw2", "constant", 3, 0.02},
    {"extrap4", "constant", 4, 0.02},
    {"extrap6", "constant", 6, 0.25},
    {"ssprk3", "constant", 3, 0.02},
    {"rodas4p", "jacobian", 4, 0.02},
    {"rodas5p", "jacobian", 5, 0.05},
    {"ars443", "jacobian", 3, 0.02},
    /* SSP2(2,2,2) of Pareschi and Russo, whose two parts have different row sums. */
    {"{ explicit = { a = { {}, { 1 } }, b = { 1/2, 1/2 } }, implicit = { a = { { 1 - sqrt(1/2) }, "
     "{ sqrt(2) - 1, 1 - sqrt(1/2) } }, b = { 1/2, 1/2 } } }",
     "constant", 2, 0.02},
    /* The trapezoidal rule after an explicit predictor, which has a zero on the diagonal. */
    {"{ explicit = { a = { {}, { 1/2 }, { 0, 1 } }, b = { 0, 1 } }, implicit = { a = { {}, "
     "{ 1/2 }, { 1/4, 1/2, 1/4 } }, b = { 1/4, 1/2, 1/4 } } }",
     "constant", 2, 0.02},
};

static const char *const *settings_of(int method) {
    const char **settings = NEW(test_arena(), const char *, 4);
    settings[0] = text("tableau=%s", methods[method].tableau);
    settings[1] = text("a1=%s", methods[method].a1);
    settings[2] = "dt=1";
    return settings;
}

static Results run(int method, double dt, double t_end) {
    return solve(spec, settings_of(method),
                 WORDS("--dt", text("%.17g", dt), "--t-end", text("%.17g", t_end), "--probe", "0.3",
                       "--probe", "1.4", "--probe", "2.5"));
}

static double distance(const Results *a, const Results *b) {
    double sum = 0;
    for (int p = 0; p < 3; p++) {
        const char *probe = text("fields.u.probes.%d", p);
        sum += fabs(result(a, 0, probe) - result(b, 0, probe));
    }
    return sum;
}

/* Differences between runs hold no error in space. Their limit must still be the solution. */
static double order_to(int method, double t_end) {
    double dt = methods[method].dt;
    Results coarse = run(method, dt, t_end), middle = run(method, dt / 2, t_end),
            fine = run(method, dt / 4, t_end);
    ck_assert_double_eq(result(&fine, 0, "t"), t_end);
    ck_assert_double_lt(result(&fine, 0, "fields.u.L2"), 0.015);
    return log2(distance(&coarse, &middle) / distance(&middle, &fine));
}

START_TEST(each_tableau_shows_its_order) {
    ck_assert_double_gt(order_to(_i, 1), methods[_i].order - 0.25);
}

enum { CNLF = 4 };

START_TEST(cnlf_keeps_its_order_when_the_last_step_is_short) {
    ck_assert_double_eq_tol(order_to(CNLF, 1.0013), 2, 0.25);
}

/* One whole step and a short one are both taken by ars443, with its own a0. */
START_TEST(cnlf_starts_and_lands_with_ars443) {
    Results leapfrog = run(CNLF, 0.1, 0.15), one_step = run(CNLF - 1, 0.1, 0.15);
    ck_assert_double_lt(distance(&leapfrog, &one_step), 1e-14);
    leapfrog = run(CNLF, 0.1, 0.2), one_step = run(CNLF - 1, 0.1, 0.2);
    ck_assert_double_gt(distance(&leapfrog, &one_step), 1e-6);
}

START_TEST(cnlf_lasts_for_thousands_of_steps) {
    Results results = run(CNLF, 2e-4, 1);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 0.015);
}

/* Those with embedded weights use them, as dt does not prevent; the others double their steps. */
START_TEST(each_one_step_tableau_adapts) {
    if (_i == CNLF) {
        Results refused =
            run_solver(build_solver(spec, settings_of(_i), NULL), WORDS("--tolerance", "1e-4"));
        ck_assert_int_eq(refused.outcome.status, 2);
        assert_contains(refused.outcome.errors, "give dt");
        return;
    }
    Results reference = run(CNLF + 1, 1e-3, 1);
    for (int digits = 3; digits <= 1 + 2 * methods[_i].order && digits <= 9; digits += 2) {
        Results results = solve(spec, settings_of(_i),
                                WORDS("--tolerance", text("1e-%d", digits), "--probe", "0.3",
                                      "--probe", "1.4", "--probe", "2.5"));
        ck_assert_double_lt(distance(&results, &reference) / 3, 10 * pow(10, -digits));
    }
}

/* Quadratics hold these solutions, so all the error is in time. */
static const struct {
    const char *equation, *tableau, *right;
    double order;
} walled[] = {
    {"dx((1 + u) * dx(u))", "rodas4p", "u = 'exact'", 3.7},
    {"dx((1 + u) * dx(u))", "rodas4p", "flux = 'exact'", 3.7},
    {"-dxxx(u) - u * dx(u)", "rodas4p", "u = 'exact', u_x = 'exact'", 3.7},
};

START_TEST(moving_walls_keep_the_order) {
    Results results =
        solve("return { u_t = 0, exact = 1 + x * sin(2 * t) / 2 + x^2 * cos(3 * t) / 4, "
              "source = 'manufactured', domain = { 0, 1 }, degree = 3, cells = { 40, 80 }, dt = h, "
              "t_end = 1 }",
              WORDS(text("u_t=%s", walled[_i].equation), text("tableau=%s", walled[_i].tableau),
                    text("boundary={ left = { u = 'exact' }, right = { %s } }", walled[_i].right)),
              NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), walled[_i].order);
}

static const struct {
    const char *tableau;
    double order;
} for_heat[] = {{"ein2", 2}, {"ars443", 3}, {"ros34pw2", 3}, {"rodas4p", 4}};

START_TEST(the_heat_equation_with_moving_data_has_the_tableaus_order) {
    Results results = solve(
        "return { u_t = dxx(u), exact = exp(-t) * cos(x), domain = { 0, 2 * pi }, degree = 4, "
        "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }, "
        "cells = { 100, 200 }, dt = 10 / N, t_end = 1 }",
        WORDS(text("tableau=%s", for_heat[_i].tableau)), NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), for_heat[_i].order - 0.3);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, each_tableau_shows_its_order, methods);
    tcase_add_test(tests, cnlf_keeps_its_order_when_the_last_step_is_short);
    tcase_add_test(tests, cnlf_starts_and_lands_with_ars443);
    tcase_add_test(tests, cnlf_lasts_for_thousands_of_steps);
    ADD_LOOP(tests, each_one_step_tableau_adapts, methods);
    ADD_LOOP(tests, moving_walls_keep_the_order, walled);
    ADD_LOOP(tests, the_heat_equation_with_moving_data_has_the_tableaus_order, for_heat);
}
