/* Periodic axes and 3D, against exact solutions. */
#include "support/support.h"

static const char channel[] = "tests/chebyshev/channel_y.lua",
                  layer[] = "tests/chebyshev/layer.lua";

/* `cells` has an odd count of Fourier points and an even one. */
static const struct {
    const char *spec, *cells, *stepped;
} problems[] = {
    {channel, "9x6,32x16", "24x14"},
    {"tests/chebyshev/channel_x.lua", "6x9,16x32", "14x24"},
    {"tests/chebyshev/channel_systems.lua", "9x7,24x16", "24x14"},
    {"tests/chebyshev/masses.lua", "9x7,16x14", "16x14"},
    {"tests/chebyshev/pipe.lua", "6x9,14x16", "12x16"},
    {layer, "13x12x7,12x13x12", "12x12x12"},
    {"tests/chebyshev/duct.lua", "5x7x5,10x8x10", "10x8x10"},
    {"tests/chebyshev/cube.lua", "6,12", "10"},
};

static double largest_error(const Results *results, int row) {
    const cJSON *fields = cJSON_GetObjectItem(results->row[row], "fields");
    double largest = 0;
    for (const cJSON *field = fields->child; field; field = field->next) {
        double error = result(results, row, text("fields.%s.Linf", field->string));
        ck_assert_msg(isfinite(error), "%s", field->string);
        largest = fmax(largest, error);
    }
    return largest;
}

/* The steps are so short that the grid's error is all there is. */
START_TEST(the_error_falls_spectrally) {
    Results results =
        solve(problems[_i].spec, NULL,
              WORDS("--cells", problems[_i].cells, "--dt", "1e-5", "--t-end", "2e-4"));
    ck_assert_double_lt(largest_error(&results, 1), largest_error(&results, 0) / 200);
    ck_assert_double_lt(largest_error(&results, 1), 1e-9);
}

/* Stiff sources and moving walls leave ars443 an order between 2 and 3. */
START_TEST(the_steps_converge) {
    double error[2];
    for (int n = 0; n < 2; n++) {
        Results results = solve(
            problems[_i].spec, NULL,
            WORDS("--cells", problems[_i].stepped, "--t-end", "0.2", "--dt", n ? "0.005" : "0.02"));
        error[n] = largest_error(&results, 0);
    }
    ck_assert_double_lt(error[1], error[0] / 14);
    ck_assert_double_lt(error[1], 1e-5);
}

static const char heat[] =
    "return { u_t = lap(u), exact = exp(-2 * t) * cos(x + 1) * sin(y) + exp(-53 * t) * sin(7 * x) "
    "* "
    "sin(2 * y), domain = { { -1, 2 * pi - 1 }, { 0, pi } }, boundary = { bottom = { u = 0 }, "
    "top = { u = 0 } }, integrals = { slope = dx(u)^2 }, space = 'chebyshev', cells = '32x20', "
    "tolerance = 1e-8, t_end = 0.5 }";

START_TEST(probes_integrals_and_meshes_that_adapt) {
    for (const char *const *cells = WORDS("32x20", "33x20", "auto"); *cells; cells++) {
        Results results = solve_quietly(heat, WORDS("--cells", *cells, "--probe", "5.25,1"));
        ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-8);
        ck_assert_double_eq_tol(result(&results, 0, "fields.u.probes.0"),
                                exp(-1) * cos(6.25) * sin(1), 1e-8);
        ck_assert_double_eq_tol(result(&results, 0, "integrals.slope"), exp(-2) * M_PI * M_PI / 2,
                                1e-7);
    }
}

START_TEST(too_few_fourier_points_are_warned_of) {
    Results results = solve(heat, NULL, WORDS("--cells", "16x20", "--t-end", "1e-3"));
    assert_contains(results.outcome.errors, "too coarse");
}

START_TEST(an_output_serves_as_initial_data) {
    const char *file = scratch_path("halfway.nc");
    solve(heat, NULL, WORDS("--t-end", "0.25", "--output", file));
    Results results = solve_quietly(heat, WORDS("--initial", file));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.rms"), exp(-1.5) / 2, 1e-8);
}

START_TEST(with_no_wall_the_grid_is_fourier) {
    Results results =
        solve(heat, WORDS("boundary=periodic", "domain={ { 0, 2 * pi }, { 0, 2 * pi } }"), NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-8);
}

/* Diffusion in flux form cannot see the shortest wave, which the reaction would amplify e^16 times.
 * The true one decays at once, and sin x at a rate of at least 10. */
START_TEST(the_nyquist_mode_does_not_grow) {
    Results results = solve(heat,
                            WORDS("u_t=dx((50 + u^2) * dx(u)) + dyy(u) + 41 * u", "tolerance=1e-4",
                                  "initial=(sin(x) + cos(8 * x + 8) / 1000) * sin(y)"),
                            WORDS("--cells", "16x12", "--t-end", "0.4"));
    ck_assert_double_lt(result(&results, 0, "fields.u.max"), 1.01 * exp(-10 * 0.4));
}

START_TEST(restarts_and_threads_give_the_same_bits) {
    const char *file = scratch_path("layer.nc");
    Results whole = solve(layer, NULL,
                          WORDS("--cells", "32x24x16", "--t-end", "0.04", "--threads", "1",
                                "--every", "0.02", "--output", scratch_path("whole.nc")));
    solve(layer, NULL,
          WORDS("--cells", "32x24x16", "--t-end", "0.02", "--checkpoint", file, "--threads", "2"));
    Results resumed =
        solve(layer, NULL, WORDS("--restart", file, "--t-end", "0.04", "--threads", "2"));
    ck_assert_str_eq(strstr(resumed.outcome.output, "\"fields\""),
                     strstr(whole.outcome.output, "\"fields\""));
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_error_falls_spectrally, problems);
    ADD_LOOP(tests, the_steps_converge, problems);
    tcase_add_test(tests, probes_integrals_and_meshes_that_adapt);
    tcase_add_test(tests, too_few_fourier_points_are_warned_of);
    tcase_add_test(tests, an_output_serves_as_initial_data);
    tcase_add_test(tests, with_no_wall_the_grid_is_fourier);
    tcase_add_test(tests, the_nyquist_mode_does_not_grow);
    tcase_add_test(tests, restarts_and_threads_give_the_same_bits);
}
