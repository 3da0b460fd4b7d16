/* The fast solve against the banded one, and every vector width against the scalar one. */
#include "support/support.h"

#define DATA "domain = { 0, 2 * pi }, initial = sin(x) + cos(2 * x) / 4, dt = 0.01, t_end = 0.05 }"
#define FINE "return { u_t = -dxx((1 + dx(u)^2) * dxx(u)), flux = '+-+-', a1 = 2, " DATA

static const char *const problems[] = {
    "return { u_t = dx((1 + u^2) * dx(u)), a1 = 'pointwise', degree = 1, " DATA,
    "return { u_t = -dxx(dx(u) + dx(u)^3 / 3), a1 = 'pointwise', a0 = 1, mesh = { 1, 2 }, " DATA,
    "return { u_t = -dxx((1 + dx(u)^2) * dxx(u)), a1 = 'constant', "
    "boundary = { left = { u = 0.25, u_x = 1 + t }, right = { u_x = 1, flux = 0 } }, " DATA,
    "return { u_t = dxx(u), flux = { 0.3, function(l, r) return 0.7 * l[2] + 0.3 * r[2] "
    "+ (r[1] - l[1]) / h end }, " DATA,
    "local v = field('v') return { u_t = dxx(u) + dx(v * dx(v)) - u * dx(u), v_t = dxx(v) + u * v, "
    "a1 = 'jacobian', degree = 1, domain = { 0, 2 * pi }, initial = { u = sin(x), v = cos(x) }, "
    "dt = 0.01, t_end = 0.05 }",
};

static const char *const options[] = {
    "--cells", "1,2,3,7,8,9,10,17,64,1001", "--probe", "0.3", "--probe", "6", NULL};

static void assert_same_results(const char *spec, const char *reference, const char *other) {
    Results expected = run_solver(build_solver(spec, NULL, WORDS(reference)), options);
    Results found = run_solver(build_solver(spec, NULL, WORDS(other)), options);
    ck_assert_int_eq(found.outcome.status, 0);
    ck_assert_int_eq(found.rows, 10);
    for (int row = 0; row < found.rows; row++)
        for (const char *const *key = WORDS("mean", "rms", "probes.0", "probes.1"); *key; key++)
            ck_assert_double_eq_tol(result(&found, row, text("fields.u.%s", *key)),
                                    result(&expected, row, text("fields.u.%s", *key)), 1e-10);
}

START_TEST(sweeps_agree_with_the_banded_solver) {
    assert_same_results(problems[_i], "CPPFLAGS=-DNS_BANDED", "CPPFLAGS=");
}

START_TEST(every_width_agrees_with_the_scalar_one) {
    assert_same_results(problems[1 + _i % 2], "CPPFLAGS=-DNS_WIDTH=1",
                        text("CPPFLAGS=-DNS_WIDTH=%d", 2 << _i / 2));
}

/* The figure is that of an independent implementation, at 60 steps. */
START_TEST(fine_mesh_keeps_its_digits) {
    Results results = solve(
        FINE, NULL, WORDS("--cells", "65536", "--t-end", "0.5", "--dt", text("%.17g", 0.5 / 60)));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.rms"), 0.3986668254519, 1e-9);
    ck_assert(!strstr(results.outcome.errors, "round-off"));
}

START_TEST(a_mesh_too_fine_for_doubles_is_named_as_the_cause) {
    Results results =
        run_solver(build_solver(FINE, NULL, NULL), WORDS("--cells", "300000", "--t-end", "0.01"));
    assert_contains(results.outcome.errors, "round-off may spoil u");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, sweeps_agree_with_the_banded_solver, problems);
    tcase_add_loop_test(tests, every_width_agrees_with_the_scalar_one, 0, 6);
    tcase_add_test(tests, fine_mesh_keeps_its_digits);
    tcase_add_test(tests, a_mesh_too_fine_for_doubles_is_named_as_the_cause);
}
