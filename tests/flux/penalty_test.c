/* Fluxes with derivatives taken inside the cells. */
#include "analyze/analyse.h"

static const char *const families[] = {"ip", "br2", "ddg", "recovery"};

static const char direct[] =
    "local b0, b1 = param('b0', 4), param('b1', 0) return { u_t = dxx(u), exact = exp(-t) * "
    "sin(x), "
    "domain = { 0, 2 * pi }, cells = { 16, 32 }, t_end = 0.5, tolerance = 1e-10, flux = { '0', "
    "function(l, r) return b0 * (r[1] - l[1]) / h + (dx(l[1]) + dx(r[1])) / 2 "
    "+ b1 * h * (dxx(r[1]) - dxx(l[1])) end } }";

/* From an independent Bloch analysis, and exact steps on its matrices. */
static const struct {
    int degree;
    double b0, b1, growth, radius, least_b0, error[2];
} reference[] = {
    {1, 2, 0, 0, 13.34847, 1, {3.66973e-03, 9.22521e-04}},
    {1, 4, 0, 0, 36, 1, {3.66375e-03, 9.22207e-04}},
    {2, 4.5, 0, 0, 60, 3, {9.96233e-05, 1.22798e-05}},
    {2, 9, 0, 0, 146.1469, 3, {9.53177e-05, 1.18172e-05}},
    {2, 2, 0, 22.6132, 60, 3},
    {2, 2, 1.0 / 12, 0, 60, 2, {1.52653e-04, 1.87700e-05}},
    {2, 4, 1.0 / 12, 0, 60, 2, {1.49851e-04, 1.86851e-05}},
};

START_TEST(spectra_and_errors_match_the_reference) {
    const char *degree = text("degree=%d", reference[_i].degree),
               *b0 = text("b0=%g", reference[_i].b0), *b1 = text("b1=%.17g", reference[_i].b1);
    Results found = analyse(
        direct, WORDS(degree, text("--param=%s", b0), text("--param=%s", b1), "--scan=b0=0:20"));
    ck_assert_double_eq_tol(result(&found, 0, "max_real"), reference[_i].growth, 1e-4);
    assert_near(result(&found, 0, "spectral_radius"), reference[_i].radius, 1e-6);
    assert_near(result(&found, 0, "stable_ranges.0.0"), reference[_i].least_b0, 1e-5);
    ck_assert_double_eq(result(&found, 0, "stable_ranges.0.1"), 20);
    if (reference[_i].growth > 0) return;
    Results run = solve(direct, WORDS(degree), WORDS("--param", b0, "--param", b1));
    for (int row = 0; row < 2; row++)
        assert_near(result(&run, row, "fields.u.L2"), reference[_i].error[row], 2e-3);
}

#define MADE "return { source = 'manufactured', tolerance = 1e-8, t_end = 0.1, "
#define LINE "exact = sin(2 * x + t), domain = { 0, 2 }, cells = { 12, 24 }, "
#define RING "exact = sin(x + t), domain = { 0, 2 * pi }, cells = { 16, 32 }, "
#define PLANE                                                                                      \
    "exact = sin(2 * x + 1) * cos(y), domain = { { 0, 2 }, { 0, 2 } }, cells = { 5, 10 }, "        \
    "tableau = 'rodas4p', tolerance = 1e-5, "
#define ENDS "boundary = { left = { u = 'exact' }, right = { u_x = 'exact' } }, "
#define SIDES                                                                                      \
    "boundary = { left = { u = 'exact' }, right = { u_x = 'exact' }, bottom = { u = 'exact' }, "   \
    "top = { u = 'exact' } }, "
#define DIFFUSION "u_t = div((1 + u^2) * grad(u)), "
#define BEAM                                                                                       \
    "u_t = -dxx((1 + u^2) * dxx(u)), boundary = { left = { u = 'exact', u_x = 'exact' }, right = " \
    "{ u = 'exact', u_xx = 'exact' } }, "

static void assert_order(const char *keys, const char *flux, int degree) {
    Results results = solve(text("%s flux = '%s', degree = %d }", keys, flux, degree), NULL,
                            WORDS("--threads=1"));
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), degree + 0.8);
}

START_TEST(each_family_has_its_order_in_1d) {
    assert_order(MADE LINE ENDS DIFFUSION, families[_i / 4], 1 + _i % 4);
}

START_TEST(each_family_has_its_order_in_2d) {
    assert_order(MADE PLANE SIDES DIFFUSION, families[_i / 4], 1 + _i % 4);
}

static const struct {
    const char *keys, *flux;
    int degree;
} settings[] = {
    {MADE LINE ENDS DIFFUSION "space = 'sv', ", "br2", 2},
    {MADE LINE ENDS DIFFUSION "space = 'sv', ", "recovery", 3},
    {MADE LINE ENDS DIFFUSION "mesh = { 1, 5, 2 }, ", "ip", 2},
    {MADE LINE ENDS DIFFUSION "mesh = { 1, 5, 2 }, ", "ddg", 3},
    {MADE LINE ENDS DIFFUSION "mesh = { 1, 3, 2 }, ", "recovery", 2},
    {MADE RING DIFFUSION "dt = h / 50, tolerance = nil, ", "ddg", 2},
    {MADE RING DIFFUSION "dt = h / 50, tolerance = nil, a1 = 'envelope', ", "ip", 2},
    {MADE LINE ENDS DIFFUSION "dt = h / 50, tolerance = nil, a1 = 'pointwise', a0 = 1, ", "br2", 2},
    {MADE LINE ENDS "u_t = dx(dx(u) + dx(u)^3) / 10, ", "ddg", 2},
    {MADE LINE ENDS "u_t = dxx(u + u^3) - dx(u^2), ", "uwdg", 2},
    {MADE LINE DIFFUSION
     "boundary = { left = { robin = { 1, -1, 'exact' } }, right = { flux = 'exact' } }, ",
     "ip", 2},
    {MADE LINE DIFFUSION
     "exact = cos(x^2 + t), coordinates = 'spherical', boundary = { right = { u = 'exact' } }, ",
     "ip", 2},
    {"local v = field('v') " MADE RING "u_t = dx(dx(u) + v * dx(v) / 3), v_t = dx((2 + u) * "
     "dx(v)), exact = { u = sin(x + t), v = cos(x) }, ",
     "br2", 2},
    {MADE LINE BEAM, "ip", 3},
    {MADE LINE BEAM "space = 'sv', ", "uwdg", 4},
    {MADE RING "u_t = dxx(u^3 - u - dxx(u)), ", "ip", 3},
    {MADE LINE "u_t = -dx((2 + u^2) * dxx(u)), boundary = { left = { u = 'exact' }, right = { u = "
               "'exact', u_x = 'exact' } }, ",
     "uwdg", 2},
    {MADE RING "u_t = dxxx(u) - dx(u^2), ", "uwdg", 3},
    {MADE PLANE SIDES
     "u_t = dx(2 * dx(u) + dy(u)) + dy(dx(u) + 3 * dy(u)), mesh = { 1, 2 }, cells = { 6, 12 }, ",
     "ip", 2},
    {MADE PLANE SIDES DIFFUSION
     "tableau = 'ars443', dt = 0.01, tolerance = nil, basis = 'tensor', ",
     "ddg", 2},
    {MADE "u_t = -lap(lap(u)), exact = sin(x) * cos(y), domain = { { 0, 2 * pi }, { 0, 2 * pi } }, "
          "cells = { 8, 16 }, tableau = 'rodas4p', basis = 'tensor', ",
     "ip", 3},
    {MADE DIFFUSION "exact = sin(x + 1) * cos(y - z), domain = { { 0, 2 }, { 0, 2 * pi }, { 0, 2 * "
                    "pi } }, cells = { 6, 12 }, dt = 0.02, tolerance = nil, " ENDS,
     "br2", 2},
};

START_TEST(they_keep_it_in_other_settings) {
    assert_order(settings[_i].keys, settings[_i].flux, settings[_i].degree);
}

/* Steady flow through two layers, whose profile the cells hold exactly. Recovery takes u for
 * smooth. */
START_TEST(the_flux_is_continuous_where_the_coefficient_jumps) {
    Results results = solve(text("return { u_t = dx(where(lt(x, 0), 1, 100) * dx(u)), exact = "
                                 "where(lt(x, 0), x, x / 100), domain = { -1, 1 }, "
                                 "boundary = { left = { u = -1 }, right = { u = 0.01 } }, cells = "
                                 "8, t_end = 5, flux = '%s' }",
                                 families[_i]),
                            NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-9);
}

/* On many lanes, and with steps far too long for any part that L would miss. */
START_TEST(a_varying_a1_covers_the_penalty) {
    const char *spec = text(
        MADE RING DIFFUSION "cells = 1003, dt = 0.002, tolerance = nil, %s }",
        (const char *[]){"flux = 'ip', a1 = 'pointwise', a0 = 1", "flux = 'uwdg', a1 = 'envelope'",
                         "flux = 'ddg', a1 = 2 + sin(x) / 2, " ENDS "domain = { 0, 3 }",
                         "flux = '00', a1 = 'pointwise', a0 = 1, tableau = 'cnlf', dt = 5e-4"}[_i]);
    Results results = solve(spec, NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-5);
}

START_TEST(a_degenerate_front_moves_on_a_mesh_that_adapts) {
    Results results = solve(
        "return { u_t = dx(2 * u * dx(u)), exact = max(0, 1 - x^2 / (12 * t^(2 / 3))) / t^(1 / 3), "
        "domain = { -8, 8 }, t_start = 1, t_end = 3, tolerance = 1e-4, flux = 'ip' }",
        NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-3);
}

START_TEST(runs_agree_with_the_stable_range) {
    const char *spec = text("return { u_t = dxx(u), initial = sign(x - 0.33) + sin(300 * x^2), "
                            "domain = { 0, 1 }, cells = 12, "
                            "t_end = 2, dt = 2e-4, degree = 3, flux = '%s' }",
                            families[_i]);
    Results found = analyse(spec, WORDS(text("--scan=%s_penalty=0:4", families[_i])));
    double least = result(&found, 0, "stable_ranges.0.0");
    const char *program = build_solver(spec, NULL, NULL);
    Results inside = run_solver(
                program, WORDS("--param", text("%s_penalty=%g", families[_i], 1.01 * least))),
            outside = run_solver(
                program, WORDS("--param", text("%s_penalty=%g", families[_i], 0.99 * least)));
    ck_assert_int_eq(inside.outcome.status, 0);
    ck_assert_double_lt(result(&inside, 0, "fields.u.rms"), 1);
    ck_assert_int_eq(outside.outcome.status, 3);
}

static const struct {
    const char *keys, *message;
} refused[] = {
    {"flux = { '0', function(l, r) return dx(l[1]) + dx(r[1]) end }",
     "sum to 2; make them sum to 1"},
    {"flux = { '0', function(l, r) return dx(l[1]) + h * dxx(r[1]) end }", "derivative 2 of l[1]"},
    {"flux = { '0', function(l, r) return dx(l[1] * r[1]) end }", "not linear"},
    {"flux = 'br2', u_t = -dxxxx(u)", "not defined for order 4"},
    {"flux = 'uwdg', u_t = dxxx(u), degree = 1", "at degree 1"},
    {"flux = 'ip', u_t = dx(u^2 * dx(u)), diffusion = 'sqrt'", "leave out diffusion"},
};

START_TEST(what_is_no_such_flux_is_refused) {
    Outcome outcome =
        generate_only(text("return { u_t = dxx(u), initial = 2, domain = { 0, 1 }, t_end = 1, %s }",
                           refused[_i].keys),
                      NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, spectra_and_errors_match_the_reference, reference);
    tcase_add_loop_test(tests, each_family_has_its_order_in_1d, 0, 4 * COUNT_OF(families));
    tcase_add_loop_test(tests, each_family_has_its_order_in_2d, 0, 4 * COUNT_OF(families));
    ADD_LOOP(tests, they_keep_it_in_other_settings, settings);
    tcase_add_loop_test(tests, the_flux_is_continuous_where_the_coefficient_jumps, 0, 3);
    tcase_add_loop_test(tests, a_varying_a1_covers_the_penalty, 0, 4);
    tcase_add_test(tests, a_degenerate_front_moves_on_a_mesh_that_adapts);
    ADD_LOOP(tests, runs_agree_with_the_stable_range, families);
    ADD_LOOP(tests, what_is_no_such_flux_is_refused, refused);
}
