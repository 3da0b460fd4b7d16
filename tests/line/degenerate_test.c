/* Degenerate diffusion, the limiter, and branches that must not leak a NaN. */
#include "support/porous.h"
#include "support/support.h"

/* The integral of the absolute error at t = 2, from an independent implementation. */
static const struct {
    int m;
    double error;
} barenblatt[] = {{2, 2.0e-4}, {3, 2.1e-3}, {5, 8.7e-3}, {8, 1.8e-2}};

START_TEST(barenblatt_is_accurate_positive_and_conservative) {
    const char *spec = "specs/papers/porous_barenblatt.lua", *m = text("m=%d", barenblatt[_i].m);
    Results start = solve(spec, NULL, WORDS("--param", m, "--t-end", "1"));
    Results end = solve(spec, NULL, WORDS("--param", m));
    ck_assert_double_lt(12 * result(&end, 0, "fields.u.L1"), 1.1 * barenblatt[_i].error);
    ck_assert_double_ge(result(&end, 0, "fields.u.min"), 0);
    assert_near(result(&end, 0, "fields.u.mean"), result(&start, 0, "fields.u.mean"), 1e-9);
}

static double equal_boxes(double x) { return fabs(x) > 0.7 && fabs(x) < 3.7; }
static double unequal_boxes(double x) { return x > -4 && x < -1 ? 1 : x > 0 && x < 3 ? 1.5 : 0; }

static const struct {
    const char *spec, *form;
    double (*initial)(double x);
    int m;
    double half_length, t_end, mass, drift;
} collisions[] = {
    {"specs/papers/porous_equal_boxes.lua", "sqrt", equal_boxes, 5, 5.5, 1.5, 6, 1e-9},
    {"specs/papers/porous_equal_boxes.lua", "plain", equal_boxes, 5, 5.5, 1.5, 6, 1e-9},
    {"specs/papers/porous_unequal_boxes.lua", "sqrt", unequal_boxes, 8, 6, 1, 7.5, 1e-7},
    {"specs/papers/porous_unequal_boxes.lua", "plain", unequal_boxes, 8, 6, 1, 7.5, 1e-7},
};

enum { POINTS = 1200, PROBES = 60 };

START_TEST(boxes_collide_as_in_finite_differences) {
    double expected[POINTS], length = 2 * collisions[_i].half_length, error = 0;
    for (int j = 0; j < POINTS; j++)
        expected[j] = collisions[_i].initial(length * ((j + 0.5) / POINTS - 0.5));
    porous_medium(expected, POINTS, length / POINTS, collisions[_i].m, collisions[_i].t_end);
    const char *options[2 * PROBES + 1] = {0};
    for (size_t p = 0; p < PROBES; p++) {
        options[2 * p] = "--probe";
        options[2 * p + 1] =
            text("%.17g", length * (((double)p * POINTS / PROBES + 7.5) / POINTS - 0.5));
    }
    Results results =
        solve(collisions[_i].spec, WORDS(text("diffusion='%s'", collisions[_i].form)), options);
    for (int p = 0; p < PROBES; p++)
        error += fabs(result(&results, 0, text("fields.u.probes.%d", p)) -
                      expected[p * POINTS / PROBES + 7]);
    /* A stalled front makes this more than 1. */
    ck_assert_double_lt(error * length / PROBES, 0.03);
    ck_assert_double_ge(result(&results, 0, "fields.u.min"), 0);
    assert_near(length * result(&results, 0, "fields.u.mean"), collisions[_i].mass,
                collisions[_i].drift);
}

START_TEST(the_front_waits) {
    const char *spec = "specs/papers/porous_waiting_time.lua";
    Results early = solve(spec, NULL, WORDS("--t-end", "1.28")),
            late = solve(spec, NULL, WORDS("--t-end", "1.45"));
    ck_assert_double_lt(result(&early, 0, "integrals.escaped"), 1e-3);
    ck_assert_double_gt(result(&late, 0, "integrals.escaped"), 1e-3);
}

START_TEST(the_limiter_is_positive_and_conservative_at_every_degree) {
    Results results = solve("return { u_t = dxx(max(u, 0)^2) - dx(u), initial = between(x, 0, 1 / "
                            "3), domain = { 0, 1 }, "
                            "limiter = 'positive', cells = { 3, 33 }, dt = 1e-4, t_end = 0.005 }",
                            WORDS(text("degree=%d", (int[]){0, 1, 4}[_i])), NULL);
    for (int row = 0; row < results.rows; row++) {
        ck_assert_double_ge(result(&results, row, "fields.u.min"), 0);
        assert_near(result(&results, row, "fields.u.mean"), 1.0 / 3, 1e-12);
    }
}

START_TEST(the_limiter_leaves_a_positive_solution_alone) {
    static const char spec[] =
        "return { u_t = -dx(u), exact = 1.01 + sin(x - t), domain = { 0, 2 * pi }, "
        "tableau = 'ssprk3', cells = 40, dt = h / 20, t_end = 0.5 }";
    Results plain = solve(spec, NULL, NULL), limited = solve(spec, WORDS("limiter=positive"), NULL);
    ck_assert_double_eq(result(&limited, 0, "fields.u.L2"), result(&plain, 0, "fields.u.L2"));
}

static const char *const branches[] = {"dxx(max(u, 0)^1.5)", "dxx(abs(u) * u)",
                                       "dxx(u) + where(gt(u, 0), sqrt(u), 0)"};

/* Each has a maximum principle, up to the source. */
START_TEST(an_untaken_branch_leaks_no_nan) {
    Results results = solve(
        "return { u_t = 0, initial = sin(x), domain = { 0, 2 * pi }, dt = 1e-3, t_end = 0.05 }",
        WORDS(text("u_t=%s", branches[_i / 2]), _i % 2 ? "a1=jacobian" : "a1=constant"), NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.max"), 1.001);
    ck_assert_double_gt(result(&results, 0, "fields.u.rms"), 0.6);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, barenblatt_is_accurate_positive_and_conservative, barenblatt);
    ADD_LOOP(tests, boxes_collide_as_in_finite_differences, collisions);
    tcase_add_test(tests, the_front_waits);
    tcase_add_loop_test(tests, the_limiter_is_positive_and_conservative_at_every_degree, 0, 3);
    tcase_add_test(tests, the_limiter_leaves_a_positive_solution_alone);
    tcase_add_loop_test(tests, an_untaken_branch_leaks_no_nan, 0, 2 * COUNT_OF(branches));
}
