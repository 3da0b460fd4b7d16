/* A mesh that the user chose is judged, and the steps are no more accurate than it can use. */
#include "support/support.h"

#include <stdlib.h>

#define RING "domain = { 0, 2 * pi }, "

/* It is steepest near x = 2. */
static const char bump[] = "return { u_t = lap(u) / 10, source = 'manufactured', t_end = 0.5, " RING
                           "exact = exp(-t) / (1.2 - cos(x - 2)), tolerance = 1e-9 }";

#define IN_PLANE                                                                                   \
    "exact=exp(-t) * cos(y) / (1.2 - cos(x - 2))", "domain={ { 0, 2 * pi }, { 0, 2 * pi } }"
#define IN_SPACE                                                                                   \
    "exact=exp(-t) * cos(y + z) / (2 - cos(x - 2))",                                               \
        "domain={ { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } }"
#define BETWEEN_WALLS "boundary={ left = { u = 'exact' }, right = { u = 'exact' } }"

static const struct {
    const char *settings[6], *cells;
} spaces[] = {
    {{"degree=0"}, "100,400"},
    {{"degree=1"}, "20,80"},
    {{"degree=2", BETWEEN_WALLS}, "10,40"},
    {{"degree=3", "flux=00"}, "10,40"},
    {{"degree=4", "mesh={ 1, 3 }"}, "10,40"},
    {{"space=sv", "degree=2"}, "10,40"},
    {{"space=fourier"}, "16,32"},
    {{"space=chebyshev", BETWEEN_WALLS}, "24,48"},
    {{IN_PLANE, "tolerance=1e-6"}, "8,24x12"},
    {{IN_PLANE, "tolerance=1e-6", "basis=tensor", "degree=1"}, "12,32"},
    {{IN_PLANE, "space=fourier"}, "16x8,32x8"},
    {{IN_SPACE, "tolerance=1e-4", "degree=1"}, "8,12"},
};

START_TEST(the_estimate_is_near_the_error_on_every_space) {
    Results results = solve(bump, spaces[_i].settings, WORDS("--cells", spaces[_i].cells));
    for (int row = 0; row < results.rows; row++) {
        double ratio =
            result(&results, row, "fields.u.space_error") / result(&results, row, "fields.u.L2");
        ck_assert_msg(ratio > 0.2 && ratio < 5, "row %d: %.3g times the error", row, ratio);
    }
}

static const char *word_after(const char *message, const char *before) {
    assert_contains(message, before);
    const char *word = strstr(message, before) + strlen(before);
    return text("%.*s", (int)strcspn(word, " ;,"), word);
}

static const struct {
    const char *settings[6], *cells, *before_place;
} coarse[] = {
    {{"degree=1"}, "9", "near x = "},
    {{"space=fourier"}, "10", "near x = "},
    {{"space=chebyshev", BETWEEN_WALLS}, "8", "near x = "},
    {{IN_PLANE, "tolerance=1e-6"}, "5x12", "near (x, y) = ("},
};

START_TEST(a_warning_names_the_place_and_a_count_that_does) {
    Results results = solve(bump, coarse[_i].settings, WORDS("--cells", coarse[_i].cells));
    const char *said = results.outcome.errors;
    assert_contains(said, "warning");
    ck_assert_double_gt(result(&results, 0, "fields.u.L2"),
                        0.01 * result(&results, 0, "fields.u.rms"));
    ck_assert_double_eq_tol(strtod(word_after(said, coarse[_i].before_place), NULL), 2, 1);
    Results finer =
        solve(bump, coarse[_i].settings, WORDS("--cells", word_after(said, "; about ")));
    ck_assert_str_eq(finer.outcome.errors, "");
    ck_assert_double_lt(result(&finer, 0, "fields.u.L2"), 0.01 * result(&finer, 0, "fields.u.rms"));
}

/* The wave is drawn well at every moment, but has lost a tenth of its height by the end. */
START_TEST(errors_that_a_wave_gathers_count) {
    const char *spec = "return { u_t = -dx(u), exact = sin(4 * (x - t)), " RING
                       "cells = 32, dt = 0.01, t_end = 600 }";
    ck_assert_str_eq(solve(spec, NULL, WORDS("--t-end", "1")).outcome.errors, "");
    Results results = solve(spec, NULL, NULL);
    ck_assert_double_gt(result(&results, 0, "fields.u.L2"), 0.03);
    assert_contains(results.outcome.errors, "warning: the mesh is too coarse");
}

static const char hot_wall[] =
    "return { u_t = dxx(u), initial = 0, domain = { 0, 1 }, t_end = 0.1, cells = 32,"
    "boundary = { left = { u = gt(t, param('on', -1)) }, right = { u_x = 0 } } }";

START_TEST(a_step_in_the_data_raises_no_alarm) {
    ck_assert_str_eq(solve(hot_wall, NULL, WORDS("--every", "1e-5")).outcome.errors, "");
    ck_assert_str_eq(solve(hot_wall, NULL, WORDS("--param", "on=0.098")).outcome.errors, "");
    ck_assert_str_eq(solve(hot_wall, WORDS("dt=1e-4"), NULL).outcome.errors, "");
}

/* Its mass is 1, and it lies between the points at which a cell samples it. */
START_TEST(a_spike_is_found_on_a_mesh_of_the_users) {
    const char *spec = "local s = 1e-4 return { u_t = dxx(u), " RING "t_end = 1, cells = 16,"
                       "initial = exp(-(x - 1)^2 / (2 * s^2)) / (s * sqrt(2 * pi)) }";
    for (const char *const *set = WORDS("degree=2", "dt=0.01"); *set; set++) {
        Results results = solve(spec, WORDS(*set), NULL);
        assert_near(result(&results, 0, "fields.u.mean"), 1 / (2 * M_PI), 1e-6);
    }
}

static const char *const hidden[][4] = {
    {"source=1e3 * exp(-((x - 1) / 1e-3)^2)"},
    {"source=1e3 * exp(-((x - 1) / 1e-3)^2)", "space=fourier"},
    {"source=1e3 * between(t, 0.4, 0.6) * between(x, 1, 1.001)"},
    {"source=1e4 * lt((x - 1)^2 + (y - 2)^2, 1e-4)", "domain={ { 0, 2 * pi }, { 0, 2 * pi } }"},
};

START_TEST(a_source_between_the_samples_is_warned_of) {
    Results results = solve("return { u_t = lap(u), initial = 1, " RING "t_end = 1, cells = 16 }",
                            hidden[_i], NULL);
    assert_contains(results.outcome.errors, "warning: the mesh misses");
}

static const char wave[] = "return { u_t = dx((1 + u^2) * dx(u)), exact = sin(x + 3 * t), " RING
                           "source = 'manufactured', cells = 16, t_end = 5 }";

START_TEST(a_coarse_mesh_takes_fewer_steps_for_the_same_error) {
    Results open = solve(wave, NULL, NULL), tight = solve(wave, NULL, WORDS("--tolerance", "1e-6"));
    ck_assert_double_lt(result(&open, 0, "steps"), 0.6 * result(&tight, 0, "steps"));
    assert_near(result(&open, 0, "fields.u.L2"), result(&tight, 0, "fields.u.L2"), 0.05);
}

START_TEST(a_study_shows_the_order_in_space) {
    Results results = solve(wave, WORDS("degree=5", "cells={ 8, 16, 32 }"), NULL);
    ck_assert_double_lt(result(&results, 2, "fields.u.L2"), 1e-8);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 5.8);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_estimate_is_near_the_error_on_every_space, spaces);
    ADD_LOOP(tests, a_warning_names_the_place_and_a_count_that_does, coarse);
    tcase_add_test(tests, errors_that_a_wave_gathers_count);
    tcase_add_test(tests, a_step_in_the_data_raises_no_alarm);
    tcase_add_test(tests, a_spike_is_found_on_a_mesh_of_the_users);
    ADD_LOOP(tests, a_source_between_the_samples_is_warned_of, hidden);
    tcase_add_test(tests, a_coarse_mesh_takes_fewer_steps_for_the_same_error);
    tcase_add_test(tests, a_study_shows_the_order_in_space);
}
