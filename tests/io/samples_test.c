/* Samples, in the forms that people save them. */
#include "support/support.h"

#include "io/netcdf.h"
#include "io/samples.h"

#include <iconv.h>
#include <stdio.h>
#include <unistd.h>

static const ns_field walled[] = {{.name = "u", .walled = {true, true, true}},
                                  {.name = "U", .walled = {true, true, true}},
                                  {.name = "phi", .constrained = true}};
static const ns_model line = {.dimension = 1, .fields = 1, .shown_fields = 1, .field = walled};
static const ns_model three_fields = {
    .dimension = 1, .fields = 3, .shown_fields = 3, .field = walled};
static const ns_model plane = {.dimension = 2, .fields = 1, .shown_fields = 1, .field = walled};
static const ns_model ring = {
    .dimension = 1, .fields = 1, .shown_fields = 1, .field = &(ns_field){.name = "u"}};
static const ns_box domain = {{0, 0, 0}, {3, 3, 3}};

static ns_fault fault;
static ns_arena arena = {&fault};

static ns_grid parse(const ns_model *model, const char *bytes, size_t size) {
    ns_grid grid = {model, &arena};
    ns_status status = ns_parse_samples((ns_input){"in.csv", &arena}, bytes, size, &domain, &grid);
    ck_assert_msg(status == NS_OK, "%s", fault.text);
    return grid;
}

static double value_at_x(ns_grid *grid, int field, double x) {
    double values[NS_MAX_FIELDS];
    ns_grid_interpolate(grid, (double[NS_AXES]){x}, values);
    return values[field];
}

/* Each form below holds u = x^2 / 4 - 1/2 at x = 0, 1, 2 and 3. */
static void assert_parabola(ns_grid grid) {
    ck_assert_uint_eq(grid.points, 4);
    for (int i = 0; i <= 6; i++)
        ck_assert_double_eq_tol(value_at_x(&grid, 0, i / 2.0), i * i / 16.0 - 0.5, 1e-14);
}

#define ROWS "0,-0.5\n1,-0.25\n2,0.5\n3,1.75\n"
#define SPACED "0 -0.5\n1 -0.25\n2 0.5\n3 1.75\n"
static const char *const forms[] = {
    "x,u\n" ROWS,
    ROWS,
    "x;u\n0;-0,5\n1;-0,25\n2;0,5\n3;1,75",
    "0;-0.5;\n1;-0.25;\n2;0.5;\n3;1.75;\n",
    "x\tu\n0\t-0,5\n1\t-0,25\n2\t0,5\n3\t1,75\n",
    "   x      u\n  0.0  -0.50\n  1.0  -0.25\n  2.0   0.50\n  3.0   1.75\n",
    "0,0 -0,5\n1,0 -0,25\n2,0 0,5\n3,0 1,75\n",
    "x, u\n0, -0.5\n1, -0.25\n2, 0.5\n3, 1.75\n",
    "\xEF\xBB\xBFx,u\r\n0,-0.5\r\n1,-0.25\r\n2,0.5\r\n3,1.75\r\n",
    "x,u\r0,-0.5\r1,-0.25\r2,0.5\r3,1.75\r",
    "\"x\",\"u\"\n\"0\",\"-0,5\"\n\"1\",\"-0,25\"\n\"2\",\"0,5\"\n\"3\",\"1,75\"\n",
    "Profile of u along x, second try\n\nx,u\n" ROWS,
    "sep=,\nx,u\n" ROWS,
    "Run 7\n" SPACED,
    "Run 7 2024\n" SPACED,
    "2024 03 01\n4 2\nx u\n" SPACED,
    "x,u\nm,K\n" ROWS,
    "\n\nx,u\n\n0,-0.5\n,\n1,-0.25\n \n2,0.5\n3,1.75\n,,\n\n",
    "U,X\n-0.5,0\n-0.25,1\n0.5,2\n1.75,3\n",
    "# made by hand\n# x (m)  u [K]\n" SPACED "# the end\n",
    "position,temperature\n" ROWS,
    "x,0\n" ROWS,
    ",x,u,note\n0,0,-0.5,a\n1,1,-0.25,b\n2,2,0.5,c\n3,3,1.75,d\n",
    "0.0D0 -5.0D-1\n1.0d+00 -2.5d-01\n2. .5E0\n+3 0.175+001\n",
    "0,\xE2\x88\x92"
    "0.5\n1,\xC2\xA0-0.25\n2,0.5\n3,1.75\n",
    "x,u\n2,0.5\n0,-0.5\n3,1.75\n1,-0.25\n2,0.5\n",
    "```csv\nx,u\n" ROWS "```\n",
    "| x | u |\n|---|---|\n| 0 | -0.5 |\n| 1 | -0.25 |\n| 2 | 0.5 |\n| 3 | 1.75 |\n",
    "t,x,u\n0,0,9\n0,1,9\n0,2,9\n0,3,9\n1,0,-0.5\n1,1,-0.25\n1,2,0.5\n1,3,1.75\n",
};

START_TEST(every_form_gives_the_same_values) {
    assert_parabola(parse(&line, forms[_i], strlen(forms[_i])));
}

static const char *const encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "UTF-32", "WINDOWS-1252"};

START_TEST(every_encoding_gives_the_same_values) {
    char *source = (char *)text("Temp\xC3\xA9rature (\xC2\xB0"
                                "C)\r\nx,u\r\n" ROWS);
    char bytes[512] = {0}, *end = bytes;
    size_t left = strlen(source), room = sizeof bytes - 1;
    iconv_t converter = iconv_open(encodings[_i], "UTF-8");
    ck_assert_uint_eq(iconv(converter, &source, &left, &end, &room), 0);
    iconv_close(converter);
    assert_parabola(parse(&line, bytes, (size_t)(end - bytes)));
}

START_TEST(case_tells_fields_apart_and_constrained_ones_may_be_left_out) {
    static const char samples[] = "U,x,u\n7,0,-0.5\n7,1,-0.25\n7,2,0.5\n7,3,1.75\n";
    ns_grid grid = parse(&three_fields, samples, strlen(samples));
    assert_near(value_at_x(&grid, 1, 0.3), 7, 1e-14);
    assert_parabola(grid);
}

static const struct {
    const char *samples;
    int row; /* 0 if none is to blame */
    const char *cause;
    const ns_model *model;
} refusals[] = {
    {"", 0, "no row of numbers"},
    {"x,u\n", 0, "no row of numbers"},
    {"x\n0\n1\n2\n3\n", 2, "too few numbers"},
    {"x,u\n0,1\n1.5,1\n3,1\n", 4, "too few"},
    {"x,u\n0,1\n0.5,1\n1,1\n2,1\n2.5,1\n3,1\n", 5, "gap"},
    {"x,u\n0,1\n0.5,1\n1,1\n1.5,1\n", 5, "the domain is [0, 3]"},
    {"x,u\n0,1\n1,NaN\n2,1\n3,1\n", 3, "not finite"},
    {"x,u\n0,1\n1,1e999\n2,1\n3,1\n", 3, "not finite"},
    {"x,u\n0,1\n1,\n2,1\n3,1\n", 3, "missing"},
    {"x u\n0 1\n1\n2 1\n3 1\n", 3, "1 values"},
    {"x,u\n0,1\n1,2 K\n2,1\n3,1\n", 3, "not a number"},
    {"x,u\nn/a,1\n" ROWS, 2, "not a number"},
    {"x,u\n#DIV/0!,1\n-1,?\n" ROWS, 2, "not a number"},
    {"x u\nn/a 1\n" SPACED, 2, "not a number"},
    {"n/a,1\n" ROWS, 1, "not a number"},
    {"x,u\n" ROWS "total,1.5\n", 6, "not a number"},
    {"x,u\n" ROWS "2,7\n", 6, "row 4 has the same point"},
    {"x,u\n0,1\n1,2,5\n2,1\n3,1\n", 3, "decimal commas"},
    {"x,u\n0,0,1,5\n1,0,2,5\n2,0,1,5\n3,0,1,5\n", 2, "decimal commas"},
    {"x;u\n0;1,5\n1;2.5\n2;1\n3;1\n", 3, "another decimal mark"},
    {"x;u\n0;1.500\n1;2.250\n2;1\n3;1\n", 2, "thousands"},
    {"x\tu\n0\t1,500\n1\t2,250\n2\t1\n3\t1\n", 2, "thousands"},
    {"0,1,2\n1,1,2\n2,1,2\n3,1,2\n", 1, "no header"},
    {"x,a,b\n0,1,2\n1,1,2\n2,1,2\n3,1,2\n", 1, "no column is named u"},
    {"x,u,u\n0,1,2\n1,1,2\n2,1,2\n3,1,2\n", 1, "two columns"},
    {"PK\3\4", 1, "workbook"},
    {"x,y,u\n0,0,1\n1,0,1\n0,1,1\n", 4, "lacks (x, y) = (1, 1)", &plane},
    {"x,y,u\n0,0,1\n1,1,1\n2,2,1\n3,3,1\n.5,.6,1\n", 2, "scattered", &plane},
};

START_TEST(doubtful_samples_are_refused_by_row_and_cause) {
    const char *samples = refusals[_i].samples;
    const ns_model *model = refusals[_i].model ? refusals[_i].model : &line;
    ck_assert_int_eq(ns_parse_samples((ns_input){"in.csv", &arena}, samples, strlen(samples),
                                      &domain, &(ns_grid){model, &arena}),
                     NS_BAD_INPUT);
    assert_contains(fault.text,
                    refusals[_i].row ? text("in.csv: row %d: ", refusals[_i].row) : "in.csv: it");
    assert_contains(fault.text, refusals[_i].cause);
}

START_TEST(a_file_over_the_limit_is_refused_unread) {
    const char *path = write_scratch("huge.csv", "");
    ck_assert_int_eq(truncate(path, (1 << 30) + 1), 0);
    ns_grid grid = {&line, &arena};
    ck_assert_int_eq(ns_read_samples(path, &domain, &grid), NS_BAD_INPUT);
    assert_contains(fault.text, "limit of 1024 MiB");
    remove(path);
}

static double wave(double x) { return sin(2 * M_PI * x / 3 + 1); }

/* Unevenly spaced. On a ring they start half a period early, and stop short of its end. */
static ns_grid sampled_wave(const ns_model *model, int count) {
    const char *samples = "";
    for (int i = 0; i < count + (model == &line); i++) {
        double s = (double)i / count, x = 3 * s + 0.1 * sin(2 * M_PI * s) - 1.5 * (model == &ring);
        samples = text("%s%.17g,%.17g\n", samples, x, wave(x));
    }
    return parse(model, samples, strlen(samples));
}

START_TEST(interpolation_has_order_five) {
    double error[2] = {0};
    for (int k = 0; k < 2; k++) {
        ns_grid grid = sampled_wave(_i ? &ring : &line, 40 << k);
        for (int i = 0; i <= 3000; i++)
            error[k] = fmax(error[k], fabs(value_at_x(&grid, 0, i / 1e3) - wave(i / 1e3)));
    }
    ck_assert_double_gt(log2(error[0] / error[1]), 4.7);
}

START_TEST(rough_samples_give_a_smooth_curve) {
    static const char samples[] = "0,1\n.5,-2\n1,4\n1.5,-1\n2,0\n2.5,3\n";
    ns_grid grid = parse(&ring, samples, strlen(samples));
    for (int i = 0; i < 6; i++) {
        double x = i / 2.0, step = 1e-5, u[5];
        for (int k = 0; k < 5; k++) u[k] = value_at_x(&grid, 0, x + (k - 2) * step);
        ck_assert_double_eq_tol((u[4] - 2 * u[3] + u[2]) / (step * step),
                                (u[2] - 2 * u[1] + u[0]) / (step * step), 0.02);
    }
}

START_TEST(a_density_stays_positive_beside_a_front) {
    static const char samples[] = "0,0\n.5,0\n1,0\n1.5,1\n2,1\n2.5,0\n3,0\n";
    ns_grid grid = parse(&line, samples, strlen(samples));
    for (int i = 0; i <= 300; i++) ck_assert_double_ge(value_at_x(&grid, 0, i / 100.0), 0);
}

/* As other tools pack it: u = stored / 4 - 1/2, in short integers. */
static ns_status read_packed(double last, ns_grid *grid) {
    ns_netcdf nc;
    int file = 0, dimension = 0, x = 0, u = 0;
    const char *path = scratch_path("packed.nc");
    ck_assert_int_eq(ns_netcdf_load(&nc, &fault), NS_OK);
    ck_assert(!nc.create(path, NC_NETCDF4, &file) && !nc.def_dim(file, "x", 4, &dimension) &&
              !nc.def_var(file, "x", NC_FLOAT, 1, &dimension, &x) &&
              !nc.def_var(file, "u", NC_SHORT, 1, &dimension, &u) &&
              !nc.put_att_double(file, u, "scale_factor", NC_DOUBLE, 1, &(double){0.25}) &&
              !nc.put_att_double(file, u, "add_offset", NC_DOUBLE, 1, &(double){-0.5}) &&
              !nc.put_att_double(file, u, "_FillValue", NC_SHORT, 1, &(double){-99}) &&
              !nc.put_vara_double(file, x, &(size_t){0}, &(size_t){4}, (double[]){0, 1, 2, 3}) &&
              !nc.put_vara_double(file, u, &(size_t){0}, &(size_t){4}, (double[]){0, 1, 4, last}) &&
              !nc.close(file));
    return ns_read_samples(path, &domain, grid);
}

START_TEST(packed_netcdf_is_unpacked_and_its_holes_are_found) {
    ns_grid grid = {&line, &arena};
    ck_assert_int_eq(read_packed(9, &grid), NS_OK);
    assert_parabola(grid);
    ck_assert_int_eq(read_packed(-99, &grid), NS_BAD_INPUT);
    assert_contains(fault.text, "missing or not finite at x = 3");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, every_form_gives_the_same_values, forms);
    ADD_LOOP(tests, every_encoding_gives_the_same_values, encodings);
    tcase_add_test(tests, case_tells_fields_apart_and_constrained_ones_may_be_left_out);
    ADD_LOOP(tests, doubtful_samples_are_refused_by_row_and_cause, refusals);
    tcase_add_test(tests, a_file_over_the_limit_is_refused_unread);
    tcase_add_loop_test(tests, interpolation_has_order_five, 0, 2);
    tcase_add_test(tests, rough_samples_give_a_smooth_curve);
    tcase_add_test(tests, a_density_stays_positive_beside_a_front);
    tcase_add_test(tests, packed_netcdf_is_unpacked_and_its_holes_are_found);
}
