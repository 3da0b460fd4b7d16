/* Landing, rejecting, settling and stopping. */
#include "step/loaded.h"

#include <stdlib.h>

/* The mean of u obeys u' = square u^2 + a pulse of that area, and sin x decays as exp(-t). */
static const char heat[] =
    "local pulse = param('pulse', 0) * 50 / sqrt(pi) * exp(-(50 * (t - 0.7))^2) "
    "return { u_t = dxx(u) + param('square', 0) * u^2 + pulse, "
    "initial = param('mean', 0) + param('wave', 1) * sin(x), domain = { 0, 2 * pi }, t_end = 2 }";

START_TEST(the_last_step_lands_exactly) {
    Results shortened = solve(heat, NULL, WORDS("--dt", "0.001", "--t-end", "0.0559"));
    ck_assert_double_eq(result(&shortened, 0, "t"), 0.0559);
    ck_assert_double_eq(result(&shortened, 0, "steps"), 56);
    assert_near(result(&shortened, 0, "fields.u.rms"), exp(-0.0559) * sqrt(0.5), 1e-9);
    Results adapted = solve(heat, NULL, WORDS("--t-end", "0.0559"));
    ck_assert_double_eq(result(&adapted, 0, "t"), 0.0559);
    assert_near(result(&adapted, 0, "fields.u.rms"), exp(-0.0559) * sqrt(0.5), 1e-6);
}

START_TEST(a_step_that_divides_the_span_leaves_no_sliver) {
    for (int steps = 1; steps < 3000; steps = 2 * steps + 1) {
        Results results =
            solve(heat, NULL, WORDS("--dt", "0.001", "--t-end", text("%de-3", steps)));
        ck_assert_double_eq(result(&results, 0, "steps"), steps);
    }
}

START_TEST(a_short_pulse_is_not_stepped_over) {
    Results results = solve(heat, NULL, WORDS("--param", "wave=0", "--param", "pulse=1"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), 1, 1e-5);
}

START_TEST(a_tolerance_below_round_off_still_ends) {
    Results results = solve(heat, NULL, WORDS("--tolerance", "1e-20"));
    ck_assert_double_lt(result(&results, 0, "steps"), 1e4);
    assert_near(result(&results, 0, "fields.u.rms"), exp(-2) * sqrt(0.5), 1e-8);
}

START_TEST(huge_values_keep_the_relative_tolerance) {
    Results results = solve(heat, NULL, WORDS("--param", "wave=1e20", "--tolerance", "1e-9"));
    assert_near(result(&results, 0, "fields.u.rms"), 1e20 * exp(-2) * sqrt(0.5), 1e-8);
    ck_assert_double_lt(result(&results, 0, "steps"), 1e3);
}

static const char *const tolerances[] = {"1e-2", "1e-6", "1e-10"};

/* u = 1 / (1 - t). */
START_TEST(blow_up_ends_in_status_3_when_it_happens) {
    Results results = run_solver(build_solver(heat, NULL, NULL),
                                 WORDS("--param", "wave=0", "--param", "mean=1", "--param",
                                       "square=1", "--tolerance", tolerances[_i]));
    ck_assert_int_eq(results.outcome.status, 3);
    assert_contains(results.outcome.output, "\"diverged\"");
    assert_contains(results.outcome.errors, "the step has collapsed");
    assert_contains(results.outcome.errors, "near x = ");
    ck_assert_double_eq_tol(result(&results, 0, "t"), 1, 10 * strtod(tolerances[_i], NULL));
    ck_assert_double_lt(result(&results, 0, "steps"), 5e4);
}

/* u = 1 / (1 - t) again, for long enough to be audited. */
START_TEST(true_growth_is_not_taken_for_an_instability) {
    Results results = solve(heat, NULL,
                            WORDS("--param", "wave=0", "--param", "mean=1", "--param", "square=1",
                                  "--dt", "1e-3", "--t-end", "0.99"));
    assert_near(result(&results, 0, "fields.u.mean"), 100, 1e-4);
}

/* Below a0 = 0.53612 some wave grows, far too slowly to overflow. */
START_TEST(a_slow_instability_is_stopped) {
    const char *program =
        build_solver("return { u_t = -dxxx(u), initial = exp(sin(x)), domain = { 0, 2 * pi }, "
                     "space = 'fourier', "
                     "a1 = 'constant', a0 = param('a0', 0.53), dt = 0.01, t_end = 100 }",
                     NULL, NULL);
    Results results = run_solver(program, NULL);
    ck_assert_int_eq(results.outcome.status, 3);
    assert_contains(results.outcome.errors, "instability");
    ck_assert_double_lt(result(&results, 0, "fields.u.rms"), 1e3);
    ck_assert_int_eq(run_solver(program, WORDS("--param", "a0=0.54")).outcome.status, 0);
}

/* A step changes the integral of |u| by 4 exp(-t) (exp(dt) - 1). */
START_TEST(steady_stops_at_the_first_step_that_changes_little) {
    const char *const *settings = WORDS("steady=1e-5", "t_end=inf");
    Results fixed = solve(heat, settings, WORDS("--dt", "0.01"));
    ck_assert_double_eq_tol(result(&fixed, 0, "t"), log(4 * expm1(0.01) / 1e-5) + 0.005, 0.0051);
    /* The first adaptive steps change as little, only because they are short. */
    Results adapted = solve(heat, settings, WORDS("--tolerance", "1e-10", "--param", "wave=1e-3"));
    ck_assert_double_lt(result(&adapted, 0, "fields.u.max"), 1e-4);
    ck_assert_double_lt(result(&adapted, 0, "t"), 30);
}

typedef struct {
    int count;
    double dt[2000], t[2000];
} Steps;

static int note_step(void *context, const ns_solver *solver) {
    Steps *steps = context;
    ck_assert_int_lt(steps->count, COUNT_OF(steps->dt));
    steps->dt[steps->count] = solver->stepper->progress.last_dt;
    steps->t[steps->count++] = solver->stepper->progress.t;
    return 0;
}

static const char *const rejecting[] = {"a1=jacobian", "a1=envelope"};

/* Fixed steps of the accepted sizes must give the same bits. Steps that are too long take the root
 * of a negative number here, and the envelope's retries leave margins to forget. */
START_TEST(rejected_steps_leave_no_trace) {
    const ns_model *model = load_model(
        "return { u_t = dxx(u^3) - 30 * u * sqrt(u), initial = 0.05 + exp(20 * (cos(x) - 1)), "
        "domain = { -pi, pi }, degree = 1, cells = 64, tolerance = 0.02, t_end = 50 }",
        rejecting[_i]);
    static Steps steps;
    ns_solver *adapted =
        create_solver(model, (ns_options){.monitor = note_step, .context = &steps});
    advance(adapted, 50);
    ns_solver *replayed = create_solver(model, (ns_options){.dt = 1});
    for (int n = 0; n < steps.count; n++) {
        replayed->space->options.dt = steps.dt[n];
        advance(replayed, steps.t[n]);
    }
    ck_assert_double_gt(adapted->stepper->progress.rejected,
                        replayed->stepper->progress.rejected + 1);
    for (int n = -24; n <= 24; n++) {
        double x = n / 8.0, expected = 0, found = 0;
        ns_evaluate(replayed, &x, &expected);
        ns_evaluate(adapted, &x, &found);
        ck_assert_double_eq(found, expected);
    }
    ns_destroy(adapted);
    ns_destroy(replayed);
}

START_TEST(adaptive_steps_land_on_every_output) {
    const ns_model *model = load_model(heat, "degree=2");
    ns_solver *solver = create_solver(model, (ns_options){0});
    static const double times[] = {1e-9, 0.1, 0.1 + 1e-13, 0.3, 0.3, 1.7};
    for (int n = 0; n < COUNT_OF(times); n++) {
        double u = 0;
        advance(solver, times[n]);
        ck_assert_double_eq(ns_time(solver), times[n]);
        ns_evaluate(solver, (double[]){1}, &u);
        ck_assert_double_eq_tol(u, exp(-times[n]) * sin(1), 1e-4);
    }
    /* A sliver before an output must not shorten the steps after it. */
    ck_assert_double_lt(solver->stepper->progress.steps, 60);
    ns_destroy(solver);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_last_step_lands_exactly);
    tcase_add_test(tests, a_step_that_divides_the_span_leaves_no_sliver);
    tcase_add_test(tests, a_short_pulse_is_not_stepped_over);
    tcase_add_test(tests, a_tolerance_below_round_off_still_ends);
    tcase_add_test(tests, huge_values_keep_the_relative_tolerance);
    ADD_LOOP(tests, blow_up_ends_in_status_3_when_it_happens, tolerances);
    tcase_add_test(tests, true_growth_is_not_taken_for_an_instability);
    tcase_add_test(tests, a_slow_instability_is_stopped);
    tcase_add_test(tests, steady_stops_at_the_first_step_that_changes_little);
    ADD_LOOP(tests, rejected_steps_leave_no_trace, rejecting);
    tcase_add_test(tests, adaptive_steps_land_on_every_output);
}
