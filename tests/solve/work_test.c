/* What a run says of its work. */
#include "support/support.h"

static const char heat[] = "return { u_t = lap(u), initial = sin(x), domain = { 0, 2 * pi },"
                           "cells = 12, dt = 0.1, t_end = 1 }";

#define SQUARE "domain={ { 0, 2 * pi }, { 0, 2 * pi } }"
#define COLD "boundary={ left = { u = 0 }, right = { u = 0 } }"

/* Ten steps of ars443, which has four rates and four solves. */
static const struct {
    const char *method;
    double jacobians, factorisations;
    bool iterates;
    const char *settings[4];
} runs[] = {
    {"trace sweep", 0, 1, false, {NULL}},
    {"trace sweep", 10, 10, false, {"a1=jacobian", "u_t=dxx(u) - u^3"}},
    {"block-circulant FFT", 0, 1, false, {SQUARE}},
    {"fast diagonalisation", 0, 1, true, {SQUARE, COLD}},
    {"division by the symbol", 0, 1, false, {"space=fourier"}},
    {"Schur decomposition", 0, 1, false, {"space=chebyshev", COLD}},
};

static const char *method_of(const Results *results) {
    return cJSON_GetStringValue(
        cJSON_GetObjectItem(cJSON_GetObjectItem(results->row[0], "work"), "linear_solver"));
}

START_TEST(work_is_counted_and_the_method_named) {
    Results results = solve(heat, runs[_i].settings, NULL);
    ck_assert_double_eq(result(&results, 0, "work.rates"), 40);
    ck_assert_double_eq(result(&results, 0, "work.solves"), 40);
    ck_assert_double_eq(result(&results, 0, "work.jacobians"), runs[_i].jacobians);
    ck_assert_double_eq(result(&results, 0, "work.factorisations"), runs[_i].factorisations);
    ck_assert_int_eq(result(&results, 0, "work.iterations") > 0, runs[_i].iterates);
    ck_assert_str_eq(method_of(&results), runs[_i].method);
    assert_contains(execute(WORDS(build_solver(heat, runs[_i].settings, NULL))).output,
                    text("solver      %s\n", runs[_i].method));
}

START_TEST(an_explicit_run_solves_nothing) {
    Results results = solve(heat, WORDS("tableau=ssprk3", "dt=1e-3"), NULL);
    ck_assert_double_eq(result(&results, 0, "work.solves"), 0);
    ck_assert_str_eq(method_of(&results), "none");
}

START_TEST(a_fall_back_to_a_slow_path_is_said_once) {
    Results results = solve(heat, WORDS("u_t=-dxx((1 + u^2) * dxx(u))", "flux=0000"),
                            WORDS("--cells", "4096", "--dt", "1e-3", "--t-end", "6e-3"));
    const char *said = strstr(results.outcome.errors, "falls back from trace sweep to banded LU");
    ck_assert_msg(said && !strstr(said + 1, "falls back"), "%s", results.outcome.errors);
    ck_assert_double_ge(result(&results, 0, "work.fallbacks"), 2);
    ck_assert_str_eq(method_of(&results), "banded LU");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, work_is_counted_and_the_method_named, runs);
    tcase_add_test(tests, an_explicit_run_solves_nothing);
    tcase_add_test(tests, a_fall_back_to_a_slow_path_is_said_once);
}
