/* Faults that users of other solvers report, where no other suite is their home. */
#include "cli/files.h"

#include <stdlib.h>
#include <unistd.h>

/* Separate equations, as one build: nothing to stabilise, branches that hide a NaN, and powers of
 * negative numbers. The power 1.5 is taken only with root=1. */
static const char spec[] =
    "local a, b, c, d = field('a'), field('b'), field('c'), field('d')\n"
    "return { u_t = -u^3, a_t = 0, b_t = -b, c_t = where(gt(c, 0), sqrt(c), 0),\n"
    "d_t = where(gt(param('root', 0), 0), d^1.5, 0), domain = { 0, 2 * pi }, dt = 0.01, t_end = "
    "1,\n"
    "initial = { u = sin(x), a = sin(x), b = sin(x), c = -2 - sin(x), d = sin(x) } }";
static const char *const spaces[] = {"space=ldg", "space=fourier", "space=chebyshev"};

START_TEST(plain_terms_and_untaken_branches_are_right) {
    Results results = solve(spec, WORDS(spaces[_i]), WORDS("--probe", "4"));
    double start = sin(4);
    assert_near(result(&results, 0, "fields.u.probes.0"), start / sqrt(1 + 2 * start * start),
                1e-4);
    assert_near(result(&results, 0, "fields.a.probes.0"), start, 1e-4);
    assert_near(result(&results, 0, "fields.b.probes.0"), start / M_E, 1e-4);
    assert_near(result(&results, 0, "fields.c.probes.0"), -2 - start, 1e-4);
}

START_TEST(a_fractional_power_of_a_negative_number_says_where) {
    Outcome outcome =
        run_solver(build_solver(spec, WORDS(spaces[_i]), NULL), WORDS("--param", "root=1")).outcome;
    ck_assert_int_eq(outcome.status, 3);
    assert_contains(outcome.output, "\"diverged\"");
    assert_contains(outcome.errors, "t = 0");
    assert_contains(outcome.errors, "x = ");
    double x = strtod(strstr(outcome.errors, "x = ") + 4, NULL);
    ck_assert_msg(x > 3.14 && x < 6.29, "sin x is not negative there: %s", outcome.errors);
}

START_TEST(output_times_do_not_drift) {
    const char *path = fresh_path("long.nc");
    Results results = solve(spec, WORDS(spaces[0]),
                            WORDS("--cells", "1", "--points", "1", "--dt", "0.001", "--every",
                                  "0.01", "--t-end", "300", "--output", path));
    ck_assert_double_eq(result(&results, 0, "steps"), 300000);
    Variable time = read_variable(path, "time");
    ck_assert_uint_eq(time.count, 30001);
    size_t exact = 0;
    for (size_t n = 0; n < time.count; n++) exact += time.value[n] == (double)n / 100;
    ck_assert_uint_eq(exact, 30001);
}

#define ODD "a/b, \"$(c)\" `touch made` %s_@{x} | \\"

/* Names that gnuplot, NetCDF, CSV, Markdown or LaTeX would take for something else. */
START_TEST(names_stay_text_in_files_plots_and_tables) {
    const char *name = "it's \"$(a)\" `touch made` *_1";
    const char *folder = scratch_path("odd"), *program = text("./%s", name);
    const char *path = write_scratch(
        text("%s.lua", name),
        "local odd = [[" ODD "]] local _, _, _ = field(odd), field('x'), field('time')\n"
        "return { [odd .. '_t'] = 0, x_t = 0, time_t = param(odd, 4), degree = 0, cells = 4,\n"
        "initial = { [odd] = 1, x = 2, time = 3 }, integrals = { t = 1 }, domain = { 0, 1 },\n"
        "dt = 1, t_end = 1 }");
    ck_assert_int_eq(execute(WORDS(gen_path(), path, "-o", folder)).status, 0);
    ck_assert_int_eq(execute(WORDS("make", "-s", "-C", folder, "CFLAGS=-O0")).status, 0);
    setenv("NULLSTEP_SCRATCH", ".", 1);
    ck_assert_int_eq(chdir(folder), 0);

    const char *plot = "|'$(a)' `touch made`.svg";
    for (const char *const *output = WORDS("*'$(a)'.csv", "*'$(a)'.nc"); *output; output++) {
        succeed(program, WORDS("--output", *output, "--plot", plot));
        Results again = succeed(program, WORDS("--initial", *output));
        assert_near(result(&again, 0, "fields.x.mean"), 2, 1e-14);
        assert_near(result(&again, 0, "fields.time.mean"), 3 + 4 + 4, 1e-14);
        assert_near(result(&again, 0, "fields." ODD ".mean"), 1, 1e-14);
    }
    assert_contains(read_file(plot), name);
    assert_contains(read_file(plot), ODD);
    ck_assert_int_ne(access("made", F_OK), 0);
    assert_contains(execute(WORDS(program, "--table", "csv")).output,
                    "\n\"a/b, \"\"$(c)\"\" `touch made` %s_@{x} | \\\",4,");
    assert_contains(execute(WORDS(program, "--table", "markdown")).output, "%s\\_@{x} \\| \\\\ |");
    assert_contains(execute(WORDS(program, "--table", "latex")).output, "\\%s\\_@\\{x\\}");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, plain_terms_and_untaken_branches_are_right, spaces);
    ADD_LOOP(tests, a_fractional_power_of_a_negative_number_says_where, spaces);
    tcase_add_test(tests, output_times_do_not_drift);
    tcase_add_test(tests, names_stay_text_in_files_plots_and_tables);
}
