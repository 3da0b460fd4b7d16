/* Runs that blow up or freeze say so, and runs that only look like them do not. */
#include "support/support.h"

static Results run(const char *keys, const char *const *options) {
    const char *spec = text("local v, cold = field('v'), { u = 0 } return { initial = sin(x), "
                            "domain = { 0, 2 * pi }, cells = 16, t_end = 1, %s }",
                            keys);
    return run_solver(build_solver(spec, NULL, NULL), options);
}

static const char *const unstable[] = {
    "u_t = -dxxx(u), flux = '+--'",
    "u_t = dx(u, '-'), degree = 0, t_end = 20",
    "u_t = dx(u, '-'), degree = 5",
    "u_t = dx(u, '-'), dt = 0.01, t_end = 3",
    "u_t = dx(u, '-'), space = 'sv', t_end = 3",
    "u_t = dx(u, '-') + dy(u, '+'), initial = sin(x + y), domain = { { 0, 2 * pi }, { 0, 2 * pi } "
    "}, cells = 6, t_end = 6",
    "u_t = dx(v), v_t = -dx(u), initial = { u = exp(sin(x)), v = 0 }, space = 'fourier', t_end = 6",
    "u_t = dxx(u + 3 * v), v_t = dxx(v + 3 * u), initial = { u = sin(x), v = 0 }, space = "
    "'chebyshev', boundary = { left = { u = 0, v = 0 }, right = { u = 0, v = 0 } }",
};

START_TEST(growth_of_the_shortest_waves_ends_in_status_3) {
    Results results = run(unstable[_i], NULL);
    ck_assert_int_eq(results.outcome.status, 3);
    assert_contains(results.outcome.errors, "the shortest waves grow");
    ck_assert_double_lt(result(&results, 0, "fields.u.rms"), 1e9);
}

/* Explicit steps, ten thousand times too long. */
START_TEST(a_blow_up_in_the_last_step_ends_in_status_3) {
    Results results = run("u_t = 1e4 * dxx(u), tableau = 'ssprk3', dt = 1", NULL);
    ck_assert_int_eq(results.outcome.status, 3);
}

static const struct {
    const char *keys;
    double log_rms;
} genuine[] = {
    {"u_t = dxx(u) + 50 * u", 49 - M_LN2 / 2},
    {"u_t = 50 * u, initial = sign(x - pi)", 50},
    {"u_t = exp(30 * t) * 30 * sign(x - pi), initial = 0", 30},
    /* The wave that grows fastest, of rate 25, comes out of noise. */
    {"u_t = -2 * dxx(u) - dxxxx(u) / 25, initial = 1e-9 * (sin(5 * x) + sin(9 * x) + cos(11 * x)), "
     "space = 'fourier', cells = 32, dt = 5e-4, t_end = 2",
     50 - 9 * M_LN10 - M_LN2 / 2},
    /* Turing's instability: (u, v) = (2, 1) sin 4x grows at the rate 14. */
    {"u_t = dxx(u) + 60 * u - 60 * v, v_t = 10 * dxx(v) + 147 * u - 120 * v, initial = { u = 2e-6 "
     "* sin(4 * x), v = 1e-6 * sin(4 * x) }, cells = 64, dt = 5e-4, t_end = 2",
     28 - 6 * M_LN10 + M_LN2 / 2},
};

START_TEST(true_growth_passes_in_silence) {
    Results results = run(genuine[_i].keys, NULL);
    ck_assert_int_eq(results.outcome.status, 0);
    ck_assert_str_eq(results.outcome.errors, "");
    ck_assert_double_eq_tol(log(result(&results, 0, "fields.u.rms")), genuine[_i].log_rms, 1e-2);
}

/* Heat flows far better along the level lines of the solution, which should change nothing. */
static const char anisotropic[] =
    "local psi, cold = cos(pi * x) * cos(pi * y), { u = 0 } local bx, by = -dy(psi), dx(psi) "
    "local q = param('K', 1) * (bx * dx(u) + by * dy(u)) / (bx^2 + by^2 + 1e-30) "
    "return { u_t = lap(u) + dx(q * bx) + dy(q * by) + 2 * pi^2 * psi, initial = 0, "
    "domain = { { -0.5, 0.5 }, { -0.5, 0.5 } }, cells = 8, t_end = 0.2, "
    "boundary = { left = cold, right = cold, bottom = cold, top = cold } }";

START_TEST(strong_anisotropy_freezes_an_a1_and_leaks_on_cells_with_a_warning) {
    for (const char *const *strength = WORDS("K=1e9", "K=1e13"); *strength; strength++)
        assert_contains(
            solve(anisotropic, WORDS("a1=constant"), WORDS("--param", *strength)).outcome.errors,
            "frozen");
    for (const char *const *strength = WORDS("K=1e5", "K=1e9"); *strength; strength++)
        assert_contains(solve(anisotropic, NULL, WORDS("--param", *strength)).outcome.errors,
                        "too coarse");
    Results mild = solve(anisotropic, NULL, WORDS("--probe", "0,0"));
    ck_assert_str_eq(mild.outcome.errors, "");
    ck_assert_double_eq_tol(result(&mild, 0, "fields.u.probes.0"), -expm1(-0.4 * M_PI * M_PI),
                            0.01);
}

static const char *const frozen[] = {
    "u_t = dxx(u), a1 = 1e9",
    "u_t = dxx(u), a1 = 1e5, space = 'chebyshev', boundary = { left = cold, right = cold }, dt = "
    "0.01",
    "u_t = -dxxx(u), a1 = 1e9, space = 'fourier'",
    "u_t = dx(where(lt(x, pi), 1e9, 1) * dx(u)) + 1, a1 = 'constant', initial = 0, boundary = { "
    "left = cold, right = cold }",
};

START_TEST(a_frozen_run_warns) { assert_contains(run(frozen[_i], NULL).outcome.errors, "frozen"); }

/* It starts at its steady state, so it hardly moves either. */
START_TEST(a_run_at_rest_is_not_frozen) {
    Results results = run("u_t = dx((1.01 + sin(x)) * dx(u)), exact = sin(x), source = "
                          "'manufactured', a1 = 'constant', cells = 64, t_end = 100",
                          NULL);
    ck_assert_str_eq(results.outcome.errors, "");
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-4);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, growth_of_the_shortest_waves_ends_in_status_3, unstable);
    tcase_add_test(tests, a_blow_up_in_the_last_step_ends_in_status_3);
    ADD_LOOP(tests, true_growth_passes_in_silence, genuine);
    tcase_add_test(tests, strong_anisotropy_freezes_an_a1_and_leaks_on_cells_with_a_warning);
    ADD_LOOP(tests, a_frozen_run_warns, frozen);
    tcase_add_test(tests, a_run_at_rest_is_not_frozen);
}
