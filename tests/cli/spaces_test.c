/* Output, samples, restarts and plots, on every space and in every dimension. */
#include "cli/files.h"

#include "nullstep/nullstep.h"

/* Each space holds its solution exactly: waves for Fourier, and otherwise quadratics. */
static const struct {
    const char *space;
    int dimension;
    const char *cells;
    int points; /* of a record */
} cases[] = {
    {"ldg", 1, "3", 3 * 6},
    {"sv", 1, "3", 3 * 6},
    {"fourier", 1, "6", 6},
    {"fourier", 2, "6x5", 6 * 5},
    {"fourier", 3, "4x5x4", 4 * 5 * 4},
    {"chebyshev", 1, "5", 6},
    {"chebyshev", 2, "4x5", 5 * 6},
    {"ldg", 2, "2x3", 8 * 12},
    {"ldg", 3, "2x1x2", 8 * 4 * 8},
};

static const double nu = 0.01, accuracy = 1e-8;

static bool is_fourier(int i) { return strcmp(cases[i].space, "fourier") == 0; }

static double exact(int i, int field, double t, const double *position) {
    int dimension = cases[i].dimension;
    double x = position[0], y = dimension > 1 ? position[1] : 0,
           z = dimension > 2 ? position[2] : 0;
    if (!is_fourier(i))
        return field ? 2 * x - y * z + y : x * x + y * y + z * z + x * y + 2 * dimension * nu * t;
    double squared = 1 + (dimension > 1) / 4.0 + (dimension > 2) / 9.0;
    return field ? exp(-M_PI * M_PI * nu * t) * cos(M_PI * x)
                 : exp(-M_PI * M_PI * squared * nu * t) * sin(M_PI * (x + y / 2 - z / 3) + 1);
}

/* The fixtures were written from this problem, so it must keep its meaning. */
static const char *solver_of(int i) {
    static const char spec[] =
        "local d, v, nu = %d, field('v'), param('nu', 1)\n"
        "local y, z, domain, walls = d > 1 and y or 0, d > 2 and z or 0, {}, {}\n"
        "local ends, given = { 'left', 'right', 'bottom', 'top', 'back', 'front' }, 'exact'\n"
        "for k = 1, d do domain[k] = { -1, 2 * k - 1 } end\n"
        "for k = 1, 2 * d do walls[ends[k]] = { u = given, v = given } end\n"
        "local squared = ({ 1, 1 + 1 / 4, 1 + 1 / 4 + 1 / 9 })[d]\n"
        "local exact, scale = %s, param('scale', 1)\n"
        "return { u_t = nu * lap(u), v_t = nu * lap(v), domain = d > 1 and domain or domain[1],\n"
        "exact = exact, initial = { u = scale * exact.u, v = scale * exact.v },\n"
        "boundary = %s, space = '%s', cells = '%s', dt = 0.025, t_end = 0.2 }";
    const char *waves = "{ u = exp(-pi^2 * squared * nu * t) * sin(pi * (x + y / 2 - z / 3) + 1),\n"
                        "v = exp(-pi^2 * nu * t) * cos(pi * x) }";
    const char *quadratics =
        "{ u = x^2 + y^2 + z^2 + x * y + 2 * d * nu * t, v = 2 * x - y * z + y }";
    return build_solver(text(spec, cases[i].dimension, is_fourier(i) ? waves : quadratics,
                             is_fourier(i) ? "'periodic'" : "walls", cases[i].space,
                             cases[i].cells),
                        NULL, NULL);
}

static void assert_exact(const Results *results) {
    ck_assert_double_lt(result(results, 0, "fields.u.Linf"), accuracy);
    ck_assert_double_lt(result(results, 0, "fields.v.Linf"), accuracy);
}

START_TEST(csv_holds_the_solution) {
    const char *path = fresh_path("out.csv");
    int dimension = cases[_i].dimension;
    succeed(solver_of(_i), WORDS("--param", "nu=0.01", "--output", path, "--every", "0.1"));
    Csv csv = read_csv(path);
    ck_assert_str_eq(csv.header, text("t,%.*s,u,v", 2 * dimension - 1, "x,y,z"));
    ck_assert_int_eq(csv.rows, 3 * cases[_i].points);
    for (int r = 0; r < csv.rows; r++) {
        const double *row = csv.value + r * csv.columns;
        int record = r / cases[_i].points;
        ck_assert_double_eq(row[0], record / 10.0);
        for (int f = 0; f < 2; f++)
            ck_assert_double_eq_tol(row[1 + dimension + f], exact(_i, f, row[0], row + 1),
                                    accuracy);
    }
}

static void assert_netcdf(int i, const char *path, size_t records) {
    int dimension = cases[i].dimension;
    Variable time = read_variable(path, "time"), axis[3];
    ck_assert_uint_eq(time.count, records);
    for (int a = 0; a < dimension; a++) {
        axis[a] = read_variable(path, text("%c", "xyz"[a]));
        ck_assert_str_eq(axis[a].dimensions, text("%c", "xyz"[a]));
    }
    for (int f = 0; f < 2; f++) {
        Variable field = read_variable(path, f ? "v" : "u");
        ck_assert_str_eq(field.dimensions, text("time,%s", &"z,y,x"[6 - 2 * dimension]));
        ck_assert_uint_eq(field.count, records * (size_t)cases[i].points);
        for (size_t n = 0; n < field.count; n++) {
            double x[3] = {0};
            size_t rest = n;
            for (int a = 0; a < dimension; rest /= axis[a++].count)
                x[a] = axis[a].value[rest % axis[a].count];
            ck_assert_double_eq_tol(field.value[n], exact(i, f, time.value[rest], x), accuracy);
        }
    }
    ck_assert_str_eq(read_attribute(path, "parameter_nu"), "0.01");
    ck_assert_str_eq(read_attribute(path, "version"), NS_VERSION);
    assert_contains(read_attribute(path, "spec"), "u_t = nu * lap(u)");
}

START_TEST(netcdf_holds_the_solution) {
    const char *path = fresh_path("out.nc");
    succeed(solver_of(_i), WORDS("--param", "nu=0.01", "--output", path, "--every", "0.1"));
    assert_netcdf(_i, path, 3);
}

/* With scale=0 only the samples can lead to the exact solution. */
START_TEST(output_serves_as_initial_data) {
    for (const char *const *name = WORDS("again.csv", "again.nc"); *name; name++) {
        const char *path = fresh_path(*name);
        succeed(solver_of(_i), WORDS("--output", path, "--t-end", "0"));
        Results results = succeed(
            solver_of(_i), WORDS("--initial", path, "--param", "scale=0", "--param", "nu=0.01"));
        assert_exact(&results);
    }
}

START_TEST(a_restart_gives_the_same_bits_and_appends) {
    const char *solver = solver_of(_i), *state = fresh_path("state"), *end = fresh_path("end");
    for (const char *const *kind = WORDS("csv", "nc"); *kind; kind++) {
        const char *whole = fresh_path(text("whole.%s", *kind));
        const char *parts = fresh_path(text("parts.%s", *kind));
        succeed(solver, WORDS("--param", "nu=0.3", "--every", "0.1", "--output", whole, "--t-end",
                              "0.3", "--checkpoint", end));
        succeed(solver, WORDS("--param", "nu=0.3", "--every", "0.1", "--output", parts,
                              "--checkpoint", state));
        succeed(solver, WORDS("--restart", state, "--every", "0.1", "--output", parts, "--t-end",
                              "0.3", "--checkpoint", state));
        assert_same_state(state, end);
        assert_same_files(parts, whole);
    }
}

static const char *fixture(int i, const char *extension) {
    return text("tests/cli/fixtures/%s_%dd.%s", cases[i].space, cases[i].dimension, extension);
}

/* Release 1.0.0 wrote these, with --param nu=0.01 --t-end 0.1 --every 0.1. Never write them again:
 * they stand for the files that users have. */
START_TEST(checkpoints_of_version_1_still_open) {
    Results results = succeed(solver_of(_i), WORDS("--restart", fixture(_i, "checkpoint")));
    ck_assert_double_eq(result(&results, 0, "t"), 0.2);
    ck_assert_double_eq(result(&results, 0, "steps"), 8);
    assert_exact(&results);
}

/* Likewise, with --t-end 0.2. The first has faces of its own, and the second a count. */
START_TEST(checkpoints_of_version_2_still_open) {
    const char *spec =
        "return { u_t = dxx(u) / 100 - dx(u), domain = { 0, 2 }, t_end = 0.5, tolerance = 1e-5,"
        "exact = exp(-(x - 0.7 - t)^2 / (0.04 * t + 1e-3)) / sqrt(40 * t + 1) }";
    const char *space = _i ? "fourier" : "ldg";
    Results results =
        succeed(build_solver(spec, WORDS(text("space=%s", space)), NULL),
                WORDS("--restart", text("tests/cli/fixtures/%s_auto.checkpoint", space)));
    ck_assert_double_eq(result(&results, 0, "t"), 0.5);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-5);
}

START_TEST(netcdf_of_version_1_is_still_extended_and_read) {
    const char *path = fresh_path("old.nc");
    ck_assert_int_eq(execute(WORDS("cp", fixture(0, "nc"), path)).status, 0);
    succeed(solver_of(0), WORDS("--restart", fixture(0, "checkpoint"), "--output", path));
    assert_netcdf(0, path, 3);
    Results results = succeed(solver_of(0), WORDS("--initial", fixture(0, "nc"), "--t-end", "0"));
    assert_near(result(&results, 0, "fields.u.mean"), 1 / 3.0 + 2 * nu * 0.1, accuracy);
}

START_TEST(the_solution_is_drawn) {
    static const char *const labels[] = {">exact<", ">y<", ">z = 2<"};
    const char *path = fresh_path("plot.svg");
    Results results = succeed(solver_of(_i), WORDS("--param", "nu=0.01", "--plot", path));
    ck_assert_ptr_null(strstr(results.outcome.errors, "line "));
    assert_contains(read_file(path), labels[cases[_i].dimension - 1]);
    assert_contains(read_file(path), ">v<");
    assert_contains(read_file(path), ", t = 0.2<");
    if (cases[_i].dimension > 1) assert_contains(read_file(path), "<image");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, csv_holds_the_solution, cases);
    ADD_LOOP(tests, netcdf_holds_the_solution, cases);
    ADD_LOOP(tests, output_serves_as_initial_data, cases);
    ADD_LOOP(tests, a_restart_gives_the_same_bits_and_appends, cases);
    ADD_LOOP(tests, checkpoints_of_version_1_still_open, cases);
    tcase_add_loop_test(tests, checkpoints_of_version_2_still_open, 0, 2);
    tcase_add_test(tests, netcdf_of_version_1_is_still_extended_and_read);
    ADD_LOOP(tests, the_solution_is_drawn, cases);
}
