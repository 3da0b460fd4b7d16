/* The axes are alike, and so are any numbers of threads and lanes. */
#include "support/support.h"

#define ONE_THREAD "--threads", "1"

/* Each of three fields varies along one axis only, between walls, on a graded mesh. */
#define ALONG_AXES(rest)                                                                           \
    "local function rate(f, d) return -d(d((1 + f^2) * d(d(f)))) / 50 + d(f * d(f)) - d(f^2) end " \
    "local function start(s) return 1 + sin(3 * s) / 3 end "                                       \
    "local function graded(s) return s + s * (1 - s) / 3 end "                                     \
    "local a, b, c = field('a'), field('b'), field('c') "                                          \
    "return { degree = 1, mesh = graded, a1 = 2, dt = 1e-3, t_end = 0.005, " rest " }"

START_TEST(data_along_one_axis_give_the_1d_answer) {
    Results line = solve(ALONG_AXES("a_t = rate(a, dx), initial = start(x), domain = { 0, 1 }, "
                                    "boundary = { left = { a = 1, a_x = 1 }, "
                                    "right = { a_x = -1, a_flux = 0 } }"),
                         NULL, WORDS("--cells", "5", "--probe", "0.3"));
    Results cube =
        solve(ALONG_AXES("a_t = rate(a, dx), b_t = rate(b, dy), c_t = rate(c, dz), "
                         "initial = { a = start(x), b = start(y), c = start(z) }, "
                         "domain = { { 0, 1 }, { 0, 1 }, { 0, 1 } }, boundary = { "
                         "left = { a = 1, a_x = 1 }, right = { a_x = -1, a_flux = 0 }, "
                         "bottom = { b = 1, b_y = 1 }, top = { b_y = -1, b_flux = 0 }, "
                         "back = { c = 1, c_z = 1 }, front = { c_z = -1, c_flux = 0 } }"),
              NULL, WORDS("--cells", "5", "--probe", "0.3,0.3,0.3", ONE_THREAD));
    for (const char *const *field = WORDS("a", "b", "c"); *field; field++)
        for (const char *const *key = WORDS("mean", "rms", "probes.0"); *key; key++)
            assert_near(result(&cube, 0, text("fields.%s.%s", *field, *key)),
                        result(&line, 0, text("fields.a.%s", *key)), 1e-10);
}

/* The parameters say how much of each coordinate the data's own p, q and r are. */
static const char turned[] =
    "local turn = param('turn', 0) "
    "local p, q, r = x + turn * (y - x), y + turn * (z - y), z + turn * (x - z) "
    "return { u_t = div((1 + u^2) * grad(u)) - dx(u^2) - dy(u^2) - dz(u^2), "
    "initial = sin(p + 2 * q) * cos(r) + sin(q - r) / 2, "
    "domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } }, dt = 0.01, t_end = 0.03 }";

START_TEST(permuted_axes_give_the_permuted_result) {
    Results first = solve(turned, NULL, WORDS("--cells", "4x5x7", "--probe", "1,2,4", ONE_THREAD));
    Results second =
        solve(turned, NULL,
              WORDS("--cells", "7x4x5", "--probe", "4,1,2", "--param", "turn=1", ONE_THREAD));
    for (const char *const *key = WORDS("fields.u.rms", "fields.u.max", "fields.u.probes.0"); *key;
         key++)
        assert_near(result(&second, 0, *key), result(&first, 0, *key), 1e-12);
}

/* With a floor of 1 a periodic a1 is mild enough for FFTW, and with 0.001 it needs multigrid. */
static const char threaded[] =
    "return { u_t = div((param('floor', 1) + u^2) * grad(u)), a1 = 'envelope', limiter = "
    "'positive', "
    "initial = max(sin(x) * cos(y), 0), domain = { { 0, 2 * pi }, { 0, 2 * pi } }, "
    "cells = '91x80', dt = 0.02, t_end = 0.02 }";

static void assert_same_bits(const char *spec, const char *option, const char *value) {
    const char *state[2] = {scratch_path("one.csv"), scratch_path("three.csv")};
    for (int n = 0; n < 2; n++)
        solve(spec, NULL, WORDS(option, value, "--threads", n ? "3" : "1", "--output", state[n]));
    ck_assert(strcmp(read_file(state[0]), read_file(state[1])) == 0);
}

START_TEST(threads_do_not_change_a_bit) {
    assert_same_bits(threaded, "--param", "floor=1");
    assert_same_bits(threaded, "--param", "floor=0.001");
    assert_same_bits(turned, "--cells", "20x18x17");
}

/* A paraboloid lies in the space and grows linearly in time, so any mesh must give it exactly. */
START_TEST(any_count_of_cells_is_exact_at_any_vector_width) {
    Results results = run_solver(
        build_solver(
            "local given, x_slope, y_slope = { u = 'exact' }, { u_x = 'exact' }, { u_y = 'exact' } "
            "return { u_t = lap(u), exact = x^2 + x * y + 2 * y^2 + 6 * t, mesh = { 0.1, 0.9 }, "
            "domain = { { 0, 1 }, { 0, 3 } }, dt = 0.5, t_end = 1, "
            "boundary = { left = given, right = x_slope, bottom = y_slope, top = given }, "
            "cells = { '1x1', '2x3', '7x1', '1x9', '17x2', '1001x2' } }",
            NULL, _i ? WORDS("CPPFLAGS=-DNS_WIDTH=2") : NULL),
        WORDS(ONE_THREAD));
    ck_assert_int_eq(results.rows, 6);
    for (int row = 0; row < results.rows; row++)
        ck_assert_double_lt(result(&results, row, "fields.u.Linf"), 1e-7);
}

START_TEST(a_mesh_too_large_for_the_memory_is_refused_at_the_start) {
    Results results = run_solver(build_solver(turned, NULL, NULL), WORDS("--cells", "20000"));
    ck_assert_int_eq(results.outcome.status, 1);
    assert_contains(results.outcome.errors, "GiB of memory");
}

static const struct {
    const char *setting, *message;
} refused[] = {
    {"space=sv", "spectral volumes are 1D only"},

    {"u_t=lap(u) + at(u, 1)", "at(e, x0)"},
    {"boundary={ back = { u = 0 } }", "at the back end and 1 at the front end"},
};

START_TEST(what_a_box_cannot_do_is_refused) {
    Outcome outcome = generate_only(turned, WORDS(refused[_i].setting));
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

/* Polynomials of degree 5 then solve the heat equation exactly. */
START_TEST(degree_five_works_in_3d) {
    Results results = solve(
        "local wall = { u = 'exact' } "
        "return { u_t = lap(u), exact = x^3 * y * z + 6 * t * x * y * z, degree = 5, cells = 2, "
        "domain = { { 0, 1 }, { 0, 1 }, { 0, 1 } }, dt = 0.1, t_end = 0.2, boundary = { left = "
        "wall, "
        "right = wall, bottom = wall, top = wall, back = wall, front = wall } }",
        NULL, WORDS(ONE_THREAD));
    ck_assert_double_lt(result(&results, 0, "fields.u.Linf"), 1e-8);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, data_along_one_axis_give_the_1d_answer);
    tcase_add_test(tests, permuted_axes_give_the_permuted_result);
    tcase_add_test(tests, threads_do_not_change_a_bit);
    tcase_add_loop_test(tests, any_count_of_cells_is_exact_at_any_vector_width, 0, 2);
    tcase_add_test(tests, a_mesh_too_large_for_the_memory_is_refused_at_the_start);
    ADD_LOOP(tests, what_a_box_cannot_do_is_refused, refused);
    tcase_add_test(tests, degree_five_works_in_3d);
}
