/* --sweep: its rows, its files, and how it ends. */
#include "cli/files.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* With a large `growth` it blows up at once. `steps` has the name of a column. */
#define SPEC(more)                                                                                 \
    "local nu = param('nu', 1) return { u_t = nu * dxx(u) + param('growth', 0) * u^2, dt = 0.01,"  \
    "exact = exp(-nu * t) * sin(x), domain = { 0, 2 * pi * param('periods', 1) }, cells = 16,"     \
    "t_end = param('steps', 50) / 100, " more "}"

static const char *solver(void) { return build_solver(SPEC(""), NULL, NULL); }

static const char *without_seconds(cJSON *row) {
    cJSON_DeleteItemFromObject(row, "seconds");
    return cJSON_PrintUnformatted(row);
}

START_TEST(rows_are_in_order_and_those_of_single_runs) {
    const char *program = solver(), *samples = fresh_path("samples.nc");
    succeed(program, WORDS("--output", samples));
    Results sweep =
        run_solver(program, WORDS("--sweep", "nu=0.1:0.4:4", "--sweep=periods=1", "--sweep",
                                  "steps=200,1", "--threads", "3", "--initial", samples));
    ck_assert_int_eq(sweep.outcome.status, 0);
    ck_assert_int_eq(sweep.rows, 8);
    for (int row = 0; row < sweep.rows; row++) {
        Results one =
            succeed(program, WORDS("--param", text("nu=0.%d", 1 + row / 2), "--param",
                                   row % 2 ? "steps=1" : "steps=200", "--initial", samples));
        ck_assert_double_eq(result(&sweep, row, "parameters.steps"), row % 2 ? 1 : 200);
        ck_assert(result(&sweep, row, "fields.u.L2") == result(&one, 0, "fields.u.L2"));
        ck_assert_str_eq(without_seconds(sweep.row[row]), without_seconds(one.row[0]));
    }
}

START_TEST(tables_have_the_parameters_and_a_study_at_each_point) {
    const char *program = solver(), *csv = execute(WORDS(program, "--table", "csv")).output;
    assert_contains(csv, ",status,nu,growth,periods,steps_\n");
    assert_contains(csv, ",ok,1,0,1,50\n");
    ck_assert_ptr_null(strstr(execute(WORDS(program, "--sweep", "nu=1,2")).output, "order  "));
    csv = execute(WORDS(program, "--table=csv", "--sweep", "nu=1,2", "--cells", "8,16")).output;
    ck_assert_ptr_eq(strstr(csv, "nu,cells,L1,L1_order,"), csv);
    char *end = NULL;
    (void)strtod(strstr(csv, "\n2,8,") + 5, &end);
    ck_assert_int_eq(strncmp(end, ",,", 2), 0);
    (void)strtod(strstr(csv, "\n2,16,") + 6, &end);
    assert_near(strtod(end + 1, NULL), 3, 0.1);
}

START_TEST(outputs_have_the_parameters_as_coordinates) {
    const char *program = solver(), *csv_path = fresh_path("a.csv"), *path = fresh_path("a.nc");
    for (int n = 0; n < 2; n++)
        ck_assert_int_eq(
            run_solver(program, WORDS("--sweep", "nu=1,2,3", "--sweep", "steps=30,50", "--every",
                                      "0.25", "--threads", "2", "--output", n ? path : csv_path))
                .outcome.status,
            0);
    Csv csv = read_csv(csv_path);
    Variable u = read_variable(path, "u"), x = read_variable(path, "x");
    Variable reached = read_variable(path, "time_reached");
    assert_contains(csv.header, "nu,steps,t,x,u");
    ck_assert_str_eq(u.dimensions, "time,nu,steps,x");
    ck_assert_uint_eq(u.count, 18 * x.count);
    ck_assert_uint_eq((size_t)csv.rows, u.count);
    ck_assert_double_eq(read_variable(path, "nu").value[2], 3);
    ck_assert_double_eq(read_variable(path, "time").value[2], 0.5);
    for (size_t row = 0; row < u.count; row++) {
        const double *cell = csv.value + 5 * row;
        size_t point = row / x.count / 3, nu = 1 + point / 2,
               record = row / x.count % 3 * 6 + point;
        ck_assert(cell[0] == (double)nu && cell[1] == (point % 2 ? 50 : 30));
        ck_assert(cell[2] == reached.value[record]);
        ck_assert(cell[4] == u.value[record * x.count + row % x.count]);
        ck_assert(fabs(cell[4] - exp(-cell[0] * cell[2]) * sin(cell[3])) < 1e-3);
    }
}

START_TEST(a_run_that_diverges_does_not_end_it) {
    const char *path = write_scratch("b.nc", "older"), *plot = fresh_path("b.svg");
    Results sweep = run_solver(solver(), WORDS("--sweep", "growth=0,99,0.1", "--sweep", "nu=1,2",
                                               "--output", path, "--plot", plot, "--probe", "1"));
    ck_assert_int_eq(sweep.outcome.status, 3);
    ck_assert_int_eq(sweep.rows, 6);
    assert_contains(sweep.outcome.errors, "error: with growth = 99, nu = 2: ");
    Variable u = read_variable(path, "u");
    for (int row = 0; row < 6; row++) {
        assert_contains(without_seconds(sweep.row[row]), row / 2 == 1 ? "\"diverged\"" : "\"ok\"");
        ck_assert_int_eq(!!isnan(u.value[(size_t)row * u.count / 6]), row / 2 == 1);
    }
    for (const char *const *mark = WORDS(">growth<", ">nu = 2<", ">rms of u<", ">u at x = 1<");
         *mark; mark++)
        assert_contains(read_file(plot), *mark);
}

START_TEST(a_run_that_cannot_start_has_its_row) {
    const char *program = build_solver(
        "local v = field('v') return { u_t = v, constraints = { v = v^2 - param('a', 1) },"
        "initial = { u = 0, v = 1 }, domain = { 0, 1 }, degree = 0, cells = 4, dt = 1, t_end = 1 }",
        NULL, NULL);
    Results sweep = run_solver(program, WORDS("--sweep", "a=-1,4"));
    ck_assert_int_eq(sweep.outcome.status, 3);
    ck_assert_int_eq(sweep.rows, 2);
    ck_assert(result(&sweep, 0, "parameters.a") == -1 && isnan(result(&sweep, 0, "fields.u.rms")));
    assert_near(result(&sweep, 1, "fields.u.mean"), 2, 1e-8);
}

START_TEST(a_signal_stops_it_and_keeps_the_earlier_output) {
    const char *path = write_scratch("c.csv", "older"), *errors = fresh_path("errors");
    const char *staged = fresh_path("c.partial.csv");
    pid_t child =
        start(WORDS(solver(), "--sweep", "steps=1e9:2e9:50", "--threads", "2", "--output", path),
              open(errors, O_WRONLY | O_CREAT, 0666));
    await_file(child, staged);
    ck_assert_int_eq(finish(child, SIGTERM, NULL), 128 + SIGTERM);
    ck_assert_str_eq(read_file(path), "older");
    assert_contains(read_file(errors), "interrupted");
}

static const char *const refused[][6] = {
    {"no parameter 'mu'; it has nu", "--sweep", "mu=1,2"},
    {"as in a=0.5:1.5:11", "--sweep", "nu=1:2"},
    {"as in a=0.5:1.5:11", "--sweep", "nu=1:2:1"},
    {"as in a=0.5:1.5:11", "--sweep", "nu=1:2:2.5"},
    {"as in a=1,2,5", "--sweep", "nu=1,,2"},
    {"as in a=1,2,5", "--sweep", "nu=1,inf"},
    {"100000 runs", "--sweep", "nu=1:2:1000", "--sweep", "growth=0:1:1e300"},
    {"twice", "--sweep", "nu=1", "--sweep", "nu=2"},
    {"both set nu", "--sweep", "nu=1", "--param", "nu=2"},
    {"leave out --checkpoint", "--sweep", "nu=1", "--checkpoint", "a"},
    {"leave out --restart", "--sweep", "nu=1", "--restart", "a"},
    {"shows one run", "--sweep", "nu=1", "--plot", "a.gif"},
    {"with periods = -1: ", "--sweep", "periods=-1,1"},
    {"with periods = -1: ", "--sweep", "periods=1,-1"},
};

START_TEST(what_cannot_work_is_refused) {
    const char *program = solver();
    for (int i = 0; i < COUNT_OF(refused); i++)
        assert_stops(program, refused[i] + 1, 2, refused[i][0]);
    const char *path = write_scratch("d.nc", "older");
    assert_stops(program, WORDS("--sweep", "periods=1,2", "--output", path), 2, "write a .csv");
    ck_assert_str_eq(read_file(path), "older");
}

START_TEST(variants_are_swept_side_by_side) {
    setenv("CFLAGS", "-O0", 1);
    Outcome run = execute(WORDS(gen_path(), "run", spec_path(SPEC("degree = each { 0, 1 }")), "-o",
                                scratch_path("each"), "--sweep", "nu=1,2", "--table", "csv"));
    ck_assert_msg(run.status == 0, "%s", run.errors);
    assert_contains(run.output, "variant,nu,cells,L1,L2,");
    assert_contains(run.output, ",status,growth,periods,steps_\n");
    for (const char *const *row = WORDS("0,1,16,", "0,2,16,", "1,1,16,", "1,2,16,"); *row; row++)
        assert_contains(run.output, *row);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, rows_are_in_order_and_those_of_single_runs);
    tcase_add_test(tests, tables_have_the_parameters_and_a_study_at_each_point);
    tcase_add_test(tests, outputs_have_the_parameters_as_coordinates);
    tcase_add_test(tests, a_run_that_diverges_does_not_end_it);
    tcase_add_test(tests, a_run_that_cannot_start_has_its_row);
    tcase_add_test(tests, a_signal_stops_it_and_keeps_the_earlier_output);
    tcase_add_test(tests, what_cannot_work_is_refused);
    tcase_add_test(tests, variants_are_swept_side_by_side);
}
