/* Where t_end is below t_start, users see and give only the spec's time. */
#include "notation/outputs.h"

static const char heat[] =
    "return { u_t = -dxx(u), exact = exp(t - 1) * sin(x), domain = { 0, 2 * pi }, t_start = 1,"
    "t_end = param('last', 0), integrals = { clock = t } }";
static const char forward[] =
    "return { u_t = dxx(u), initial = sin(x), domain = { 0, 2 * pi }, t_end = param('last', 1) }";

static const char *solver_of(const char *spec) { return build_solver(spec, NULL, NULL); }

START_TEST(an_option_has_the_price_of_black_and_scholes) {
    Results run = solve(
        "return { u_t = -0.02 * x^2 * dxx(u) - 0.05 * x * dx(u) + 0.05 * u, t_start = 1, t_end = 0,"
        "initial = max(x - 100, 0), domain = { 0, 300 },"
        "boundary = { left = { u = 0 }, right = { u = 300 - 100 * exp(-0.05 * (1 - t)) } } }",
        NULL, WORDS("--probe=100"));
    double price = 50 * (erfc(-0.35 / M_SQRT2) - exp(-0.05) * erfc(-0.15 / M_SQRT2));
    ck_assert_double_eq_tol(result(&run, 0, "fields.u.probes.0"), price, 1e-3);
}

START_TEST(results_name_the_specs_time) {
    const char *solver = solver_of(heat);
    assert_contains(printed(WORDS(solver)), "from t = 1 to 0\n");
    assert_contains(printed(WORDS(solver, "--json")), "\"t\": 0,");
    assert_contains(printed(WORDS(solver, "--table=csv", "--t-end=0.25")), ",0.25,");
    Results run = succeed(solver, WORDS("--t-end", "-0.5", "--probe=1"));
    ck_assert_double_eq(result(&run, 0, "t"), -0.5);
    assert_near(result(&run, 0, "fields.u.probes.0"), exp(-1.5) * sin(1), 1e-5);
    assert_near(result(&run, 0, "integrals.clock"), -M_PI, 1e-12);
    ck_assert_double_lt(result(&run, 0, "fields.u.L2"), 1e-6);
    assert_contains(plot_script(solver, "--t-end 0.25"), "t = 0.25");
    const char *plot = plot_script(solver, "--every 0.25");
    assert_contains(plot, "'t = 0.5'");
    assert_contains(plot, "set yrange [0:1]");
}

START_TEST(outputs_fall_in_time_and_serve_as_initial_data) {
    const char *nc = fresh_path("out.nc"), *csv = fresh_path("out.csv");
    succeed(solver_of(heat), WORDS("--every=0.01", "--t-end=-0.5", "--output", nc));
    Variable time = read_variable(nc, "time");
    ck_assert_uint_eq(time.count, 151);
    for (int n = 0; n <= 150; n++) ck_assert_double_eq(time.value[n], (100 - n) / 100.0);
    ck_assert(!signbit(time.value[100]));
    succeed(solver_of(heat), WORDS("--every=0.5", "--t-end=-0.5", "--output", csv));
    assert_contains(read_file(csv), "\n0,");
    Csv table = read_csv(csv);
    for (int i = 0; i < table.columns * table.rows; i += table.columns)
        ck_assert_double_eq_tol(table.value[i + 2],
                                exp(table.value[i] - 1) * sin(table.value[i + 1]), 1e-5);
    /* The last record serves, but a forward run reads a table's largest time. */
    const char *rising = fresh_path("rising.csv");
    succeed(solver_of(forward), WORDS("--every=0.5", "--t-end=1.5", "--output", rising));
    for (const char *const *spec = WORDS(heat, forward); *spec; spec++)
        for (const char *const *file = *spec == heat ? WORDS(nc, csv, rising) : WORDS(nc, rising);
             *file; file++) {
            Results run = succeed(solver_of(*spec), WORDS("--initial", *file, "--probe=1"));
            assert_near(result(&run, 0, "fields.u.probes.0"), exp(-2.5) * sin(1), 1e-5);
        }
}

START_TEST(the_wrong_direction_is_refused) {
    const char *solver = solver_of(heat), *state = fresh_path("state");
    assert_stops(solver, WORDS("--t-end=2"), 2, "end at t = 2, above its start at t = 1");
    assert_stops(solver, WORDS("--t-end=-inf"), 2, "never end");
    assert_stops(solver, WORDS("--param=last=2"), 2,
                 "from 1 to 2, but the solver was generated to run backwards");
    assert_stops(solver_of(forward), WORDS("--param=last=-1"), 2, "generated to run forwards");
    succeed(solver, WORDS("--t-end=0.5", "--checkpoint", state));
    assert_stops(solver, WORDS("--t-end=0.75", "--restart", state), 2, "checkpoint at t = 0.5");
    assert_stops(solver_of(forward), WORDS("--restart", state), 2, "backwards in time");
}

/* u = 1 / (t - 2) */
START_TEST(messages_name_the_specs_time) {
    const char *solver = solver_of(
        "return { u_t = -dxx(u) - u^2, initial = 1, domain = { 0, 1 }, t_start = 3, t_end = 1 }");
    Outcome outcome = run_solver(solver, NULL).outcome;
    ck_assert_int_eq(outcome.status, 3);
    assert_contains(outcome.errors, "diverged at t = ");
    assert_near(
        strtod(strstr(outcome.errors, "diverged at t = ") + strlen("diverged at t = "), NULL), 2,
        1e-3);
    assert_stops(solver_of("return { u_t = dx(u), initial = sin(9 * x), domain = { 0, 2 * pi }, "
                           "t_start = 3, t_end = 2, cells = 4 }"),
                 NULL, 0, "too coarse for u at t = 2");
}

START_TEST(the_library_takes_the_specs_time) {
    run_client(
        heat,
        "double u = 0;"
        "assert(ns_time(solver) == 1 && ns_end_time(solver) == 0 && !signbit(ns_end_time(solver)));"
        "assert(ns_advance(solver, 2) == 2 && strstr(ns_message(solver), \"t = 1 to 2\"));"
        "assert(!ns_advance(solver, 0.5) && ns_time(solver) == 0.5);"
        "assert(!ns_set_state(solver, 0.75, sine, &(double){2}) && ns_time(solver) == 0.75);"
        "assert(!ns_advance(solver, ns_end_time(solver)) && !signbit(ns_time(solver)));"
        "assert(!ns_evaluate(solver, (double[]){1}, &u));"
        "assert(fabs(u - 2 * exp(-0.75) * sin(1)) < 1e-5);");
}

START_TEST(restarts_are_exact) {
    const char *solver =
        solver_of("return { u_t = -dx((1 + u^2) * dx(u)), source = 'manufactured', t_start = 1,"
                  "t_end = -0.2, exact = sech(5 * sin((x - t) / 2)), domain = { 0, 2 * pi } }");
    for (const char *const *halfway = WORDS("0.1", "0"); *halfway; halfway++)
        assert_restarts(solver, *halfway);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, an_option_has_the_price_of_black_and_scholes);
    tcase_add_test(tests, results_name_the_specs_time);
    tcase_add_test(tests, outputs_fall_in_time_and_serve_as_initial_data);
    tcase_add_test(tests, the_wrong_direction_is_refused);
    tcase_add_test(tests, messages_name_the_specs_time);
    tcase_add_test(tests, the_library_takes_the_specs_time);
    tcase_add_test(tests, restarts_are_exact);
}
