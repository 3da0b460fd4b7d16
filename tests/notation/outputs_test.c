/* Scalars, hidden fields, velocities and algebraic fields, as users see them. */
#include "notation/outputs.h"

#define RING "domain = { 0, 2 * pi }, t_end = 1"

/* From u = a sin x and T = b: T = b exp(-t), and u = a exp(T - b - t) sin x. */
#define COOLING                                                                                    \
    "local T = scalar('T') return { u_t = dxx(u) - T * u, T_t = -T, integrals = { energy = u^2 }," \
    "exact = { u = exp(exp(-t) - 1 - t) * sin(x), T = exp(-t) }," RING
static const char cooling[] = COOLING "}";
static double cooled(double a, double b, double t) { return a * exp(b * exp(-t) - b - t) * sin(1); }

static const char hidden[] = "return { equations = { u = (1 + u^2) * ddt(u) - dxx(u) },"
                             "exact = exp(-t) * sin(x), source = 'manufactured'," RING "}";
/* The guess picks one of the two roots. */
static const char algebraic[] =
    "local v = field('v') return { u_t = dxx(u) + v^2 - u - 4, constraints = { v = v^2 - u - 4 },"
    "initial = { u = sin(x), v = -2 }," RING "}";
static const char wave[] = "return { u_tt = dxx(u), exact = sin(x - t)," RING "}";

static const char *solver_of(const char *spec) { return build_solver(spec, NULL, NULL); }

/* Samples of u = size sin x, each followed by `rest`. */
static const char *sines(const char *header, double size, const char *rest) {
    const char *rows = header;
    for (int i = 0; i < 128; i++)
        rows = text("%s\n%.17g,%.17g%s", rows, i * M_PI / 64, size * sin(i * M_PI / 64), rest);
    return write_scratch("samples.csv", rows);
}

static Results from(const char *spec, const char *samples) {
    return succeed(solver_of(spec), WORDS("--initial", samples, "--probe", "1"));
}

#define assert_result(results, path, value)                                                        \
    ck_assert_double_eq_tol(result(&(results), 0, path), value, 1e-5)

START_TEST(a_scalar_is_a_column_and_no_field) {
    const char *solver = solver_of(cooling);
    Results run = succeed(solver, NULL);
    assert_result(run, "scalars.T", exp(-1));
    ck_assert_int_eq(cJSON_GetArraySize(cJSON_GetObjectItem(run.row[0], "fields")), 1);
    run = succeed(solver, WORDS("--dt=1"));
    assert_near(result(&run, 0, "scalar_errors.T"), fabs(result(&run, 0, "scalars.T") - exp(-1)),
                1e-6);
    assert_contains(printed(WORDS(solver, "--table=csv", "--cells=8,16")),
                    ",T,T_error,T_order,energy,");
    for (const char *const *form = WORDS("text", "markdown", "latex"); *form; form++) {
        const char *table = printed(WORDS(solver, "--table", *form));
        assert_contains(table, "T error");
        assert_contains(table, "0.367879");
        ck_assert(!strstr(table, "field") && !strstr(table, "T:"));
    }
    for (const char *const *option = WORDS("", "--every 0.5", "--cells 4,8"); *option; option++) {
        const char *plot = plot_script(solver, *option);
        assert_contains(plot, "u\" noenhanced");
        ck_assert(!strstr(plot, "T\" noenhanced"));
    }
}

START_TEST(variants_compare_their_scalars) {
    const char *table =
        printed(WORDS(gen_path(), "run", spec_path(COOLING ", degree = each { 2, 3 } }"), "-o",
                      scratch_path("variants"), "--table=csv"));
    assert_contains(table, "variant,cells,");
    assert_contains(table, ",T,T_error,energy,");
    assert_contains(table, ",0.367879");
    ck_assert_ptr_null(strstr(table, ",,"));
}

START_TEST(outputs_hold_a_scalar_over_time) {
    const char *nc = fresh_path("out.nc"), *csv = fresh_path("out.csv");
    succeed(solver_of(cooling), WORDS("--every=0.25", "--output", nc));
    succeed(solver_of(cooling), WORDS("--every=0.25", "--output", csv));
    Variable scalar = read_variable(nc, "T");
    ck_assert_str_eq(scalar.dimensions, "time");
    for (int n = 0; n <= 4; n++) assert_near(scalar.value[n], exp(-0.25 * n), 1e-6);
    Csv table = read_csv(csv);
    ck_assert_str_eq(table.header, "t,x,u,T,energy");
    for (int i = 0; i < 5 * table.rows; i += 5)
        assert_near(table.value[i + 3], exp(-table.value[i]), 1e-6);
    for (const char *const *file = WORDS(nc, csv); *file; file++) {
        Results run = from(cooling, *file);
        assert_result(run, "scalars.T", exp(-2));
        assert_result(run, "fields.u.probes.0", cooled(1, 1, 2));
    }
}

START_TEST(a_scalar_comes_from_the_samples_or_else_the_spec) {
    Results run = from(cooling, sines("x,u,T", 2, ",3"));
    assert_result(run, "scalars.T", 3 * exp(-1));
    assert_result(run, "fields.u.probes.0", cooled(2, 3, 1));
    for (const char *const *header = WORDS("x,u", ""); *header; header++) {
        run = from(cooling, sines(*header, 2, ""));
        assert_result(run, "fields.u.probes.0", cooled(2, 1, 1));
    }
    /* Another problem's output has a t, but no T. */
    for (const char *const *name = WORDS("other.csv", "other.nc"); *name; name++) {
        succeed(solver_of(hidden), WORDS("--t-end=2", "--output", fresh_path(*name)));
        run = from(cooling, scratch_path(*name));
        assert_result(run, "fields.u.probes.0", cooled(exp(-2), 1, 1));
    }
    const char *varies = write_scratch("varies.csv", "x,u,T\n0,0,1\n2,0,1\n4,0,2\n6,0,1\n");
    assert_stops(solver_of(cooling), WORDS("--initial", varies), 2,
                 "the scalar T has another value");
}

START_TEST(a_hidden_field_never_shows) {
    const char *solver = solver_of(hidden), *csv = fresh_path("out.csv"),
               *nc = fresh_path("out.nc");
    const char *table = printed(WORDS(solver, "--output", csv, "--probe=1"));
    assert_contains(table, "solved whole, by Newton's method");
    assert_contains(table, "u(1)");
    for (const char *const *shown =
             WORDS(table, printed(WORDS(solver, "--json", "--output", nc)), read_file(csv),
                   printed(WORDS("cat", "-v", nc)), printed(WORDS(solver, "--help")),
                   plot_script(solver, ""));
         *shown; shown++)
        ck_assert_ptr_null(strstr(*shown, "u_t"));
    Results run = from(hidden, sines("x,u", 1, ""));
    assert_result(run, "fields.u.probes.0", exp(-1) * sin(1));
}

START_TEST(an_algebraic_field_takes_a_guess) {
    double u = 2 * exp(-1) * sin(1);
    Results run = from(algebraic, sines("x,u", 2, ""));
    assert_result(run, "fields.v.probes.0", -sqrt(u + 4));
    const char *samples = sines("x,u,v", 2, ",2"), *nc = fresh_path("out.nc");
    run = from(algebraic, samples);
    assert_result(run, "fields.v.probes.0", sqrt(u + 4));
    succeed(solver_of(algebraic), WORDS("--initial", samples, "--t-end=0", "--output", nc));
    run = from(algebraic, nc);
    assert_result(run, "fields.v.probes.0", sqrt(u + 4));
}

START_TEST(a_velocity_comes_from_the_samples_or_else_the_spec) {
    Results run = from(wave, sines("x,u", 2, ""));
    assert_result(run, "fields.u.probes.0", 2 * sin(1) * cos(1) - cos(1) * sin(1));
    run = from(wave, sines("x,u,u_t", 2, ",3"));
    assert_result(run, "fields.u.probes.0", 2 * sin(1) * cos(1) + 3);
}

/* T has a hidden field beside it, and each array just the room for u. */
START_TEST(the_library_keeps_scalars_apart) {
    run_client(
        "local T = scalar('T') return { T_t = -T, initial = { u = sin(x), T = 1 },"
        "equations = { u = (1 + u^2) * (ddt(u) - dxx(u) + T * u) }," RING "}",
        "double u[2] = {0, 7}, error[2] = {0, 7};"
        "assert(ns_field_count(solver) == 1 && !ns_field_name(solver, 1));"
        "assert(ns_scalar_count(solver) == 1 && !ns_scalar_name(solver, 1));"
        "assert(!strcmp(ns_scalar_name(solver, 0), \"T\"));"
        "assert(isnan(ns_scalar_value(solver, \"u\")));"
        "assert(ns_set_scalar(solver, \"u\", 1) == 2 && ns_set_scalar(solver, \"T\", NAN) == 2);"
        "assert(!ns_set_scalar(solver, \"T\", 2) && !ns_advance(solver, 1));"
        "assert(fabs(ns_scalar_value(solver, \"T\") - 2 * exp(-1)) < 1e-5);"
        "assert(!ns_evaluate(solver, (double[]){1}, u));"
        "assert(fabs(*u - exp(2 * exp(-1) - 3) * sin(1)) < 1e-5);"
        "assert(!ns_set_state(solver, 0, sine, &(double){3}) && !ns_advance(solver, 1));"
        "assert(!ns_evaluate(solver, (double[]){1}, u));"
        "assert(fabs(*u - 3 * exp(2 * exp(-2) - 2 * exp(-1) - 1) * sin(1)) < 1e-5);"
        "ns_space_error(solver, error);"
        "assert(u[1] == 7 && error[1] == 7);");
}

/* The pulses move, so that a mesh that adapts does change. */
#define PULSE "sech(5 * sin((x - t) / 2))"
#define MADE ", source = 'manufactured'," RING
static const char *const restarted[] = {
    "local g = scalar('g') local uptake = 10 * at(u, 0) * (1 - g) - g return { u_t = dxx(u),"
    "g_t = uptake, initial = { u = 1, g = 0 }, domain = { 0, 1 }, t_end = 1,"
    "boundary = { left = { u_x = uptake }, right = { u = 1 } } }",
    "return { equations = { u = (1 + u^2) * ddt(u) - dxx(u) }, exact = " PULSE MADE "}",
    "return { equations = { u = (1 + u^2) * ddt(u) - dxx(u) }, space = 'fourier', exact = " PULSE
        MADE "}",
    "local v = field('v') return { u_t = dxx(u) - v, constraints = { v = v + v^3 - u },"
    "initial = { u = " PULSE "}," RING "}",
    "return { u_tt = dxx(u), exact = " PULSE "," RING "}",
};

START_TEST(restarts_are_exact) { assert_restarts(solver_of(restarted[_i]), "0.3"); }

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_scalar_is_a_column_and_no_field);
    tcase_add_test(tests, variants_compare_their_scalars);
    tcase_add_test(tests, outputs_hold_a_scalar_over_time);
    tcase_add_test(tests, a_scalar_comes_from_the_samples_or_else_the_spec);
    tcase_add_test(tests, a_hidden_field_never_shows);
    tcase_add_test(tests, an_algebraic_field_takes_a_guess);
    tcase_add_test(tests, a_velocity_comes_from_the_samples_or_else_the_spec);
    tcase_add_test(tests, the_library_keeps_scalars_apart);
    ADD_LOOP(tests, restarts_are_exact, restarted);
}
