/* A solver's command line: options, tables, progress, and the files that it leaves. */
#include "cli/files.h"

#include "nullstep/nullstep.h"

#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* With a large `growth` it blows up at once. */
static const char *solver(void) {
    return build_solver("return { u_t = dxx(u) + param('growth', 0) * u^2, cells = 16, dt = 0.01,"
                        "exact = exp(-t) * sin(x), domain = { 0, 2 * pi }, t_end = 1 }",
                        NULL, NULL);
}

static const char *const bad_options[][6] = {
    {"did you mean --cells?", "--cell", "8"},
    {"--help lists them", "extra"},
    {"--cells needs whole numbers", "--cells", "8,,16"},
    {"--cells needs whole numbers", "--cells=0"},
    {"2 axes, but the problem has 1", "--cells", "4x5"},
    {"--dt needs a positive number", "--dt", "0,1"},
    {"--dt needs a value", "--dt"},
    {"--every needs a positive number", "--every", "nan"},
    {"too short", "--every", "1e-12"},
    {"not both", "--dt", "1", "--tolerance", "1"},
    {"not both", "--table", "csv"},
    {"no parameter 'grow'; it has growth", "--param", "grow=1"},
    {"finite number", "--param", "growth=inf"},
    {"outside the domain", "--probe", "7"},
    {"before its start", "--t-end", "-1"},
    {"never end", "--t-end", "inf"},
    {".csv or .nc", "--output", "out.txt"},
    {"make its folder first", "--output", "no such folder/out.csv"},
    {".png, .svg or .pdf", "--plot", "out.jpg"},
    {"cannot read it", "--initial", "no such file"},
    {"no such checkpoint", "--restart", "no such file"},
    {"its own name", "--checkpoint", "a.csv", "--initial", "a.csv"},
};

START_TEST(bad_options_are_explained) {
    assert_stops(solver(), bad_options[_i] + 1, 2, bad_options[_i][0]);
}

START_TEST(help_lists_the_parameters) {
    assert_contains(execute(WORDS(solver(), "--help")).output, "  growth = 0\n");
    assert_contains(execute(WORDS(solver(), "--version")).output, NS_VERSION);
}

/* With runs of spaces made one. */
static const char *table(const char *form) {
    char *whole = (char *)execute(WORDS(solver(), "--cells", "8,16", "--table", form)).output;
    char *end = whole;
    for (const char *c = whole; *c; c++)
        if (c[0] != ' ' || c[1] != ' ') *end++ = *c;
    *end = '\0';
    return whole;
}

START_TEST(every_table_has_the_numbers_of_the_json) {
    Results results = succeed(solver(), WORDS("--cells", "8,16"));
    double error = result(&results, 1, "fields.u.L1");
    double order = observed_order(&results, "fields.u.L1"), exponent = floor(log10(error));
    assert_contains(table("text"), text(" 16 %.2e %.2f ", error, order));
    assert_contains(table("markdown"), "| cells | L1 | order | L2 | order | Linf | order |");
    assert_contains(table("markdown"), "|\n| ----: | -------: |");
    assert_contains(table("markdown"), text("| 16 | %.2e | %.2f |", error, order));
    const char *latex = table("latex"), *csv = table("csv");
    ck_assert_ptr_eq(strstr(latex, "\\begin{tabular}{rrrrrrr}\n"), latex);
    assert_contains(latex, text("$16$ & $%.2f \\times 10^{%.0f}$ & $%.2f$ &",
                                error / pow(10, exponent), exponent, order));
    assert_contains(latex, "\\\\\n \\hline\n\\end{tabular}\n");
    ck_assert_ptr_eq(strstr(csv, "cells,L1,L1_order,L2,L2_order,"), csv);
    ck_assert_double_eq(strtod(strstr(csv, "\n16,") + 4, NULL), error);
}

START_TEST(memory_does_not_grow_with_the_records) {
    const char *path = fresh_path(_i ? "long.nc" : "long.csv");
    long peak[2];
    for (int n = 0; n < 2; n++) {
        pid_t child = start(WORDS(solver(), "--cells", "32", "--every", "0.01", "--output", path,
                                  "--t-end", n ? "30" : "1"),
                            STDERR_FILENO);
        ck_assert_int_eq(finish(child, 0, &peak[n]), 0);
    }
    /* The longer run's values alone take 4,500 KiB. */
    ck_assert_int_lt(peak[1] - peak[0], 1500);
    remove(path);
}

START_TEST(libnetcdf_is_loaded_only_for_netcdf) {
    const char *program = solver();
    setenv("LD_DEBUG", "files", 1);
    Results csv = succeed(program, WORDS("--output", fresh_path("out.csv")));
    Results netcdf = succeed(program, WORDS("--output", fresh_path("out.nc")));
    ck_assert_ptr_null(strstr(csv.outcome.errors, "libnetcdf"));
    assert_contains(netcdf.outcome.errors, "libnetcdf");
}

START_TEST(points_and_tags_shape_the_output) {
    succeed(solver(), WORDS("--output", scratch_path("a.csv"), "--tag", "b", "--points", "1"));
    Csv csv = read_csv(scratch_path("a.b.csv"));
    ck_assert_int_eq(csv.rows, 16);
    assert_near(csv.value[1], M_PI / 16, 1e-15);
}

START_TEST(a_failed_run_leaves_earlier_files_alone) {
    const char *output = write_scratch("kept.csv", "older"), *plot = write_scratch("kept.png", "!");
    assert_stops(
        solver(),
        WORDS("--param", "growth=99", "--every", "0.01", "--output", output, "--plot", plot), 3,
        "kept.partial.csv");
    ck_assert_str_eq(read_file(output), "older");
    ck_assert_str_eq(read_file(plot), "!");
    ck_assert_int_ge(read_csv(scratch_path("kept.partial.csv")).rows, 16 * 6);
}

START_TEST(failing_surroundings_are_status_1) {
    const char *program = solver(), *full = fresh_path("full.csv");
    ck_assert_int_eq(symlink("/dev/full", full), 0);
    assert_stops(program, WORDS("--output", full), 1, "free some space");
    setenv("PATH", scratch_path("empty"), 1);
    assert_stops(program, WORDS("--plot", fresh_path("plot.png")), 1, "need gnuplot");
}

static const struct {
    const char *file, *option, *value, *mark;
} plots[] = {
    {"errors.svg", "--cells", "8,16,32", ">order 3<"},
    {"map.svg", "--every", "0.001", "<image"},
    {"map.svg", "--every", "0.5", ">t = 0.5<"},
    {"curve.png", "--cells", "8", "\x89PNG"},
    {"map.pdf", "--every", "1", "%PDF"},
};

START_TEST(each_kind_of_plot_is_drawn) {
    const char *path = fresh_path(plots[_i].file);
    Results results = succeed(solver(), WORDS("--plot", path, plots[_i].option, plots[_i].value));
    ck_assert_ptr_null(strstr(results.outcome.errors, "line "));
    assert_contains(read_file(path), plots[_i].mark);
}

/* The piped run starts first and ends last, so it has had as long to show anything. */
START_TEST(progress_shows_only_on_a_terminal) {
    const char *output = fresh_path("piped.csv"), *errors = fresh_path("piped"), *seen = "";
    int screen = 0, terminal = 0;
    pid_t piped = start(WORDS(solver(), "--t-end", "1e7", "--output", output),
                        open(errors, O_WRONLY | O_CREAT, 0666));
    await_file(piped, output);
    ck_assert_int_eq(openpty(&screen, &terminal, NULL, NULL, NULL), 0);
    pid_t watched = start(WORDS(solver(), "--t-end", "1e7"), terminal);
    close(terminal);
    for (char c = 0; !strstr(seen, "left") && read(screen, &c, 1) == 1;)
        seen = text("%s%c", seen, c);
    ck_assert_int_eq(finish(watched, SIGINT, NULL), 128 + SIGINT);
    ck_assert_int_eq(finish(piped, SIGINT, NULL), 128 + SIGINT);
    for (const char *const *part = WORDS("\r16 cells: t = ", "step ", "dt = 0.01", "about "); *part;
         part++)
        assert_contains(seen, *part);
    ck_assert_ptr_null(strpbrk(read_file(errors), "\r%"));
    assert_contains(read_file(errors), "solver: interrupted at t = ");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, bad_options_are_explained, bad_options);
    tcase_add_test(tests, help_lists_the_parameters);
    tcase_add_test(tests, every_table_has_the_numbers_of_the_json);
    tcase_add_loop_test(tests, memory_does_not_grow_with_the_records, 0, 2);
    tcase_add_test(tests, libnetcdf_is_loaded_only_for_netcdf);
    tcase_add_test(tests, points_and_tags_shape_the_output);
    tcase_add_test(tests, a_failed_run_leaves_earlier_files_alone);
    tcase_add_test(tests, failing_surroundings_are_status_1);
    ADD_LOOP(tests, each_kind_of_plot_is_drawn, plots);
    tcase_add_test(tests, progress_shows_only_on_a_terminal);
}
