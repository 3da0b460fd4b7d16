/* What cells = "auto" does, and where it stops. */
#include "cli/files.h"

#include <stdlib.h>

#define WALLS "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }, "

static const char front[] =
    "local e = 1e-3 return { u_t = e * dxx(u) - dx(u^2 / 2), domain = { 0, 1 }, t_end = 1, " WALLS
    "exact = (1 - tanh((x - t / 2 - 0.25) / (4 * e))) / 2 }";
static const char heat[] =
    "return { u_t = dxx(u), exact = exp(-t) * sin(x), domain = { 0, 2 * pi }, t_end = 1 }";

static const struct {
    const char *settings[2], *options[3];
    int cells, degree; /* no cells if they are chosen */
} choices[] = {
    {{NULL}, {NULL}, 0, 5},
    {{"tolerance=1e-3"}, {NULL}, 0, 3},
    {{"degree=2"}, {NULL}, 0, 2},
    {{"cells=20"}, {"--cells", "auto"}, 0, 2},
    {{"cells=auto"}, {"--dt", "0.01"}, 0, 5},
    {{NULL}, {"--cells", "20"}, 20, 5},
    {{NULL}, {"--dt", "0.01"}, 64, 5},
    {{"dt=0.01"}, {NULL}, 64, 2},
    {{"mesh={ 1, 2 }"}, {NULL}, 64, 2},
    {{"tolerance=1e-3 * h^3"}, {NULL}, 64, 2},
};

START_TEST(it_is_the_default_where_the_spec_leaves_the_mesh_open) {
    Results results = solve(heat, choices[_i].settings, choices[_i].options);
    ck_assert_double_eq(result(&results, 0, "degree"), choices[_i].degree);
    const char *const *option = choices[_i].options;
    Outcome shown =
        execute(WORDS(build_solver(heat, choices[_i].settings, NULL), option[0], option[1]));
    ck_assert(!strstr(shown.output, "cells       auto") == !!choices[_i].cells);
    if (choices[_i].cells) ck_assert_double_eq(result(&results, 0, "cells"), choices[_i].cells);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), _i == 1             ? 1e-3
                                                            : choices[_i].cells ? 1e-4
                                                                                : 1e-6);
}

START_TEST(what_needs_a_fixed_mesh_is_refused) {
    for (const char *const *set = WORDS("mesh={ 1, 2 }", "dt=h"); *set; set++) {
        Outcome outcome = generate_only(heat, WORDS("cells=auto", *set));
        ck_assert_int_eq(outcome.status, 2);
        assert_contains(outcome.errors, "give a number of cells");
    }
}

/* Fine cells are needed only across the front, which is 0.004 wide and moves by 0.5. */
START_TEST(cells_follow_a_front) {
    Results results = solve(front, NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-6);
    ck_assert_double_lt(result(&results, 0, "cells"), 100);
    ck_assert_double_gt(result(&results, 0, "work.meshes"), 5);
    assert_contains(results.outcome.output, "\"trace sweep\"");
}

static const char *const spaces[][3] = {{NULL}, {"space=sv"}, {"space=fourier"}};

START_TEST(mass_is_kept_as_the_mesh_changes) {
    Results results = solve("return { u_t = dxx(u) / 200 - dx(u^2 / 2), initial = 0.7 + sin(x), "
                            "domain = { 0, 2 * pi }, t_end = 200 }",
                            spaces[_i], NULL);
    ck_assert_double_gt(result(&results, 0, "work.meshes"), 5);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), 0.7, 1e-12);
    /* The shock has long since faded. */
    ck_assert_double_lt(result(&results, 0, "cells"), 200);
}

static const char *const hidden[] = {
    /* Fisher's front, by Ablowitz and Zeppetella (1979). Its far tail sets its speed. */
    "return { u_t = dxx(u) + u * (1 - u), exact = 1 / (1 + exp(x / sqrt(6) - 5 * t / 6))^2, "
    "domain = { -30, 170 }, t_end = 70, " WALLS " }",
    /* The run ends long before t_end. */
    "return { u_t = dxx(u) / 100 - dx(u) + 1, initial = 0, exact = x - exp(100 * (x - 1)), "
    "domain = { 0, 1 }, t_end = 1e6, steady = 1e-9, " WALLS " }",
    "local s = 2 * sqrt(t) return { u_t = dxx(u), initial = between(x, 0.4, 0.6), exact = "
    "(erf((x - 0.4) / s) - erf((x - 0.6) / s)) / 2, domain = { -1, 2 }, t_end = 0.01, "
    "limiter = 'positive' }",
};

START_TEST(errors_that_matter_later_are_not_let_pass) {
    Results results = solve_quietly(hidden[_i], NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"),
                        1e-5 * result(&results, 0, "fields.u.rms"));
}

START_TEST(a_melting_front_ends_with_a_warning) {
    Results results =
        solve("return { u_t = dxx(min(u, 0) + max(u - 1, 0)), initial = -0.1, domain = { 0, 1 }, "
              "t_end = 0.1, boundary = { left = { u = 2 }, right = { u = -0.1 } } }",
              NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "steps"), 5e4);
    assert_contains(results.outcome.errors, "the tolerance is not met");
}

START_TEST(a_laminate_that_is_finer_than_the_mesh_is_warned_of) {
    Results results =
        solve("return { u_t = dx((1.1 + sin(400 * pi * x)) * dx(u)), initial = sin(2 * pi * x), "
              "domain = { 0, 1 }, t_end = 0.01, cells = 64 }",
              NULL, NULL);
    assert_contains(results.outcome.errors, "the mesh misses");
}

START_TEST(a_source_whose_edges_lie_within_cells_is_warned_of) {
    const char *spec = "return { u_t = dxx(u) + between(x, 0.1, 0.2), initial = 0, domain = { 0, 1 "
                       "}, t_end = 1, cells = 16 }";
    Results cut = solve(spec, NULL, NULL), on_faces = solve(spec, NULL, WORDS("--cells", "20"));
    ck_assert_double_gt(fabs(result(&cut, 0, "fields.u.mean") - 0.1), 1e-3);
    assert_contains(cut.outcome.errors, "the mesh misses");
    ck_assert_str_eq(on_faces.outcome.errors, "");
}

START_TEST(a_limited_field_stays_positive) {
    const char *output = fresh_path("drop.csv");
    Results results = solve("return { u_t = dxx(u^2), initial = max(1 - x^2, 0), domain = { -4, 4 "
                            "}, t_end = 0.5, limiter = 'positive', tolerance = 1e-4 }",
                            NULL, WORDS("--every", "0.01", "--output", output, "--points", "20"));
    ck_assert_double_gt(result(&results, 0, "work.meshes"), 3);
    assert_near(result(&results, 0, "fields.u.mean"), 1 / 6.0, 1e-11);
    Csv csv = read_csv(output);
    for (int row = 1; row <= csv.rows; row++)
        ck_assert_double_ge(csv.value[row * csv.columns - 1], 0);
}

static const struct {
    const char *spec;
    double error;
} singular[] = {
    {"return { u_t = -dx(u^2 / 2), exact = lt(x, 0.25 + t / 2), domain = { 0, 1 }, " WALLS
     "t_end = 0.5 }",
     0.02},
    {"return { u_t = -dx(u), exact = between((x - t) % 1, 0.2, 0.5), domain = { 0, 1 }, t_end = "
     "0.5 }",
     0.03},
    {"return { u_t = -dx(u), exact = between((x - t) % 1, 0.2, 0.5), domain = { 0, 1 }, t_end = "
     "0.5, space = 'fourier' }",
     0.03},
    {"return { u_t = dx(3 * u^2 * dx(u)), exact = t^(-1 / 4) * sqrt(max(1 - x^2 / (12 * sqrt(t)), "
     "0)),"
     "domain = { -6, 6 }, t_start = 1, t_end = 2 }",
     1e-3},
    {"local e = 1e-10 return { u_t = e * dxx(u) - dx(u^2 / 2), domain = { 0, 1 }, t_end = "
     "0.5, " WALLS "exact = (1 - tanh((x - t / 2 - 0.25) / (4 * e))) / 2 }",
     0.05},
};

START_TEST(a_jump_that_moves_meets_a_limit_and_says_so) {
    Results results = solve(singular[_i].spec, NULL, NULL);
    assert_contains(results.outcome.errors, "the tolerance is not met");
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), singular[_i].error);
    ck_assert_double_le(result(&results, 0, "cells"), 1024);
    ck_assert_double_lt(result(&results, 0, "steps"), 30000);
}

/* The flux a u is continuous, so the wave doubles in height where it slows to half its speed. */
START_TEST(a_jump_of_a_coefficient_gets_a_face) {
    Results results =
        solve("local slow = gt(x, 1 / 3) return { u_t = -dx((1 - slow / 2) * u), domain = { 0, 1 "
              "}, t_end = 2, " WALLS
              "exact = where(slow, 2 * sin(3 * (t - 2 * x + 1 / 3)), sin(3 * (t - x))) }",
              NULL, NULL);
    ck_assert_str_eq(results.outcome.errors, "");
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-5);
}

static const char *const sources[] = {
    "between(t, 50, 51) * 1e4 * between(x, 0.3001, 0.3002)",
    "between(t, 50, 51) * exp(-((x - t / 170) / 1e-4)^2) / (1e-4 * sqrt(pi))"};

START_TEST(a_narrow_source_is_found_late_in_the_run) {
    Results results =
        solve("return { u_t = dxx(u) / 100, initial = 1, domain = { 0, 1 }, t_end = 100 }",
              WORDS(text("source=%s", sources[_i])), NULL);
    ck_assert_str_eq(results.outcome.errors, "");
    assert_near(result(&results, 0, "fields.u.mean"), 2, 1e-5);
}

#define ALL_WALLS                                                                                  \
    "boundary={ left = { u = 'exact' }, right = { u = 'exact' }, bottom = { u = 'exact' }, top = " \
    "{ u = 'exact' } }"
static const char *const boxes[][5] = {
    {NULL},
    {"space=fourier"},
    {"space=chebyshev", ALL_WALLS},
    {"space=fourier", "domain={ { 0, 2 * pi }, { 0, 2 * pi }, { 0, 1 } }"},
    {"domain={ { 0, 2 * pi }, { 0, 2 * pi }, { 0, 1 } }", "degree=2", "tolerance=2e-3"},
};

/* It sharpens along x, and stays smooth along y. */
START_TEST(in_a_box_each_axis_gets_its_count) {
    const char *spec =
        "return { u_t = lap(u) / 10, source = 'manufactured', exact = (1 + cos(y) / 100) / (2 - "
        "1.7 * t - cos(x)), cells = 'auto',"
        "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, t_end = 0.5, tolerance = 1e-4 }";
    Results results = solve(spec, boxes[_i], NULL);
    ck_assert_str_eq(results.outcome.errors, "");
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"),
                        (_i == 4 ? 2e-2 : 1e-3) * result(&results, 0, "fields.u.rms"));
    ck_assert_double_gt(result(&results, 0, "work.meshes"), 1);
    ck_assert_double_gt(result(&results, 0, "shape.0"), 1.4 * result(&results, 0, "shape.1"));
}

START_TEST(an_output_keeps_its_points_whatever_the_mesh) {
    const char *solver = build_solver(front, NULL, NULL), *path = fresh_path("front.csv");
    succeed(solver, WORDS("--every", "0.5", "--output", path));
    Csv csv = read_csv(path);
    ck_assert_int_eq(csv.rows, 3 * 384);
    for (int row = 0; row < csv.rows; row++) {
        const double *value = csv.value + (ptrdiff_t)row * csv.columns;
        ck_assert_double_eq_tol(value[1], (row % 384 + 0.5) / 384, 1e-14);
        ck_assert_double_eq_tol(value[2], (1 - tanh((value[1] - value[0] / 2 - 0.25) / 4e-3)) / 2,
                                1e-4);
    }
    assert_contains(execute(WORDS(solver, "--output", path, "--points", "1")).output,
                    "too few points");
    ck_assert_ptr_null(strstr(execute(WORDS(solver, "--output", path, "--points", "50")).output,
                              "too few points"));
}

START_TEST(a_plot_shows_where_the_cells_are) {
    const char *solver = build_solver(front, NULL, NULL), *path = fresh_path("front.svg");
    succeed(solver, WORDS("--plot", path));
    ck_assert_ptr_null(strstr(read_file(path), "rgb(213,  94,   0)"));
    succeed(solver, WORDS("--plot", path, "--plot-mesh"));
    assert_contains(read_file(path), "rgb(213,  94,   0)");
    assert_stops(solver, WORDS("--plot-mesh"), 2, "give --plot FILE too");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, it_is_the_default_where_the_spec_leaves_the_mesh_open, choices);
    tcase_add_test(tests, what_needs_a_fixed_mesh_is_refused);
    tcase_add_test(tests, cells_follow_a_front);
    ADD_LOOP(tests, mass_is_kept_as_the_mesh_changes, spaces);
    ADD_LOOP(tests, errors_that_matter_later_are_not_let_pass, hidden);
    tcase_add_test(tests, a_melting_front_ends_with_a_warning);
    tcase_add_test(tests, a_laminate_that_is_finer_than_the_mesh_is_warned_of);
    tcase_add_test(tests, a_source_whose_edges_lie_within_cells_is_warned_of);
    tcase_add_test(tests, a_limited_field_stays_positive);
    ADD_LOOP(tests, a_jump_that_moves_meets_a_limit_and_says_so, singular);
    tcase_add_test(tests, a_jump_of_a_coefficient_gets_a_face);
    ADD_LOOP(tests, a_narrow_source_is_found_late_in_the_run, sources);
    ADD_LOOP(tests, in_a_box_each_axis_gets_its_count, boxes);
    tcase_add_test(tests, an_output_keeps_its_points_whatever_the_mesh);
    tcase_add_test(tests, a_plot_shows_where_the_cells_are);
}
