/* What a Fourier solver says when a run is doubtful or impossible. */
#include "support/support.h"

static const char *const heat =
    "return { space = 'fourier', u_t = lap(u), initial = sin(x) * exp(param('a', 1) * sin(y)), "
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, dealias = param('pad', 1), dt = 0.01, "
    "t_end = 0.01 }";

static const char *errors_of(const char *spec, int status, const char *const *options) {
    Results results = run_solver(build_solver(spec, NULL, NULL), options);
    ck_assert_msg(results.outcome.status == status, "%d: %s", results.outcome.status,
                  results.outcome.errors);
    return results.outcome.errors;
}

START_TEST(a_coarse_grid_is_warned_of_with_the_axis_to_refine) {
    const char *errors = errors_of(heat, 0, WORDS("--cells", "8", "--param", "a=4"));
    assert_contains(errors, "too coarse for u");
    assert_contains(errors, "about 8x");
    assert_contains(
        errors_of(heat, 0, WORDS("--cells", "8", "--param", "a=4", "--param", "pad=1.5")),
        "too coarse");
    ck_assert_ptr_null(
        strstr(errors_of(heat, 0, WORDS("--cells", "8x24", "--param", "a=4")), "warning"));
}

START_TEST(round_off_left_by_decay_is_no_tail) {
    const char *errors = errors_of(heat, 0, WORDS("--cells", "30", "--t-end", "80", "--dt", "0.5"));
    ck_assert_ptr_null(strstr(errors, "warning"));
}

START_TEST(a_grid_too_large_is_refused_with_its_size) {
    assert_contains(errors_of(heat, 1, WORDS("--cells", "1000000")), "GiB");
    assert_contains(errors_of(heat, 1, WORDS("--cells", "100000000", "--param", "pad=8")), "GiB");
}

START_TEST(a_padding_below_one_is_refused) {
    assert_contains(errors_of(heat, 2, WORDS("--param", "pad=0.5")), "dealias is 0.5");
}

START_TEST(an_error_region_between_the_points_is_named) {
    const char *spec =
        "return { space = 'fourier', u_t = dxx(u), exact = exp(-t) * sin(x), domain = "
        "{ 0, 2 * pi }, error_region = { { 0.1, 0.2 } }, dt = 0.1, t_end = 1 }";
    assert_contains(errors_of(spec, 0, WORDS("--cells", "16")), "holds no grid point");
    ck_assert_ptr_null(strstr(errors_of(spec, 0, WORDS("--cells", "64")), "warning"));
}

/* On 8 points of [0, 8], each fault first shows at x = 5. */
START_TEST(a_value_that_is_not_finite_is_traced_to_its_point) {
    const char *spec =
        "return { space = 'fourier', u_t = dxx(u) + u^1.5 + sqrt(param('source', 9) - x), "
        "initial = param('level', 9) - x + sqrt(param('start', 9) - x) / 100, domain = { 0, 8 }, "
        "cells = 8, dt = 0.01, t_end = 1 }";
    assert_contains(errors_of(spec, 3, WORDS("--param", "level=4.5")), "x = 5:");
    assert_contains(errors_of(spec, 2, WORDS("--param", "start=4.5")), "x = 5;");
    assert_contains(errors_of(spec, 2, WORDS("--param", "source=4.5")), "x = 5;");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_coarse_grid_is_warned_of_with_the_axis_to_refine);
    tcase_add_test(tests, round_off_left_by_decay_is_no_tail);
    tcase_add_test(tests, a_grid_too_large_is_refused_with_its_size);
    tcase_add_test(tests, a_padding_below_one_is_refused);
    tcase_add_test(tests, an_error_region_between_the_points_is_named);
    tcase_add_test(tests, a_value_that_is_not_finite_is_traced_to_its_point);
}
