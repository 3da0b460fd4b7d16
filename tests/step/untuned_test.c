/* Hard problems, with no step, a1 or tableau given. */
#include "support/porous.h"
#include "support/support.h"

/* A spec from specs/, less its choices of stepping. */
static const char *untuned(const char *path) {
    return text("local spec = (function()\n%s\nend)()\n"
                "spec.dt, spec.a1, spec.a0, spec.tableau = nil\nreturn spec",
                read_file(path));
}

/* Table 3.17 of Tan, Cheng and Shu, whose best error on this mesh is 3.8e-4. */
START_TEST(the_steep_fourth_order_problem_beats_its_paper) {
    static const char spec[] =
        "local function d(v) return 20 * exp(-9 * (1 - v)) * (2 * v^2 - 1)^2 end "
        "return { u_t = -dxx(d(dx(u)) * dxx(u)), exact = sin(x + t / 10), source = 'manufactured', "
        "domain = { -pi, pi }, cells = 160, t_end = 1 }";
    Results results = solve(spec, NULL, NULL),
            loose = solve(spec, NULL, WORDS("--tolerance", "1e-2"));
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 2e-5);
    ck_assert_double_lt(result(&loose, 0, "fields.u.L2"), 1e-2);

    const char *header = execute(WORDS(build_solver(spec, NULL, NULL))).output;
    assert_contains(header, "jacobian");
    assert_contains(header, "rodas5p (order 5), adaptive steps with tolerance 1e-06");
}

static double equal_boxes(double x) { return fabs(x) > 0.7 && fabs(x) < 3.7; }
static double unequal_boxes(double x) { return x > -4 && x < -1 ? 1 : x > 0 && x < 3 ? 1.5 : 0; }

static const struct {
    const char *spec, *settings[4];
    double (*initial)(double x);
    int m;
    double half_length, t_end, mass;
} collisions[] = {
    {"specs/papers/porous_equal_boxes.lua", {0}, equal_boxes, 5, 5.5, 1.5, 6},
    {"specs/papers/porous_unequal_boxes.lua",
     {"u_t=dxx(u^8)", "diffusion=plain", "limiter='none'"},
     unequal_boxes,
     8,
     6,
     1,
     7.5},
};

START_TEST(boxes_collide_as_in_finite_differences) {
    enum { PROBES = 60, EVERY = 20, OFFSET = 7, POINTS = PROBES * EVERY };
    double length = 2 * collisions[_i].half_length, h = length / POINTS, u[POINTS], error = 0;
    for (int j = 0; j < POINTS; j++) u[j] = collisions[_i].initial((j + 0.5) * h - length / 2);
    porous_medium(u, POINTS, h, collisions[_i].m, collisions[_i].t_end);
    const char *options[2 * PROBES + 3] = {"--cells", text("%.0f", 30 * length)};
    for (int p = 0; p < PROBES; p++) {
        options[2 * p + 2] = "--probe";
        options[2 * p + 3] = text("%.17g", (p * EVERY + OFFSET + 0.5) * h - length / 2);
    }
    Results results = solve(untuned(collisions[_i].spec), collisions[_i].settings, options);
    for (int p = 0; p < PROBES; p++)
        error += fabs(result(&results, 0, text("fields.u.probes.%d", p)) - u[p * EVERY + OFFSET]);
    ck_assert_double_lt(error * length / PROBES, 0.03);
    assert_near(length * result(&results, 0, "fields.u.mean"), collisions[_i].mass, 1e-9);
    if (collisions[_i].settings[0])
        assert_contains(results.outcome.errors, "set limiter = \"positive\"");
    else
        ck_assert_double_ge(result(&results, 0, "fields.u.min"), 0);
}

/* The steady state on which two independent methods agree to 1e-5. */
START_TEST(the_high_field_model_settles) {
    static const double n[] = {14184.5, 6960.95, 3586.46}, phi[] = {0.635410, 1.04672, 1.53850};
    Results results =
        solve(untuned("specs/high_field.lua"), NULL,
              WORDS("--t-end", "inf", "--probe", "0.2", "--probe", "0.3", "--probe", "0.4"));
    ck_assert_double_lt(result(&results, 0, "t"), 50);
    for (int p = 0; p < 3; p++) {
        assert_near(result(&results, 0, text("fields.n.probes.%d", p)), n[p], 1e-4);
        assert_near(result(&results, 0, text("fields.phi.probes.%d", p)), phi[p], 1e-4);
    }
}

/* Smyth and Hill's solution has no film beneath it; the drop's is 1e-4 thick. */
START_TEST(the_drop_spreads_self_similarly) {
    Results results =
        solve("specs/spreading_drop.lua", NULL,
              WORDS("--cells", "100", "--probe", "0", "--probe", "2", "--probe", "4"));
    double s = pow(10, 0.2);
    for (int p = 0; p < 3; p++)
        ck_assert_double_eq_tol(result(&results, 0, text("fields.u.probes.%d", p)),
                                pow(9 - pow(2 * p / s, 2), 2) / (120 * s), 1e-3);
    ck_assert_double_ge(result(&results, 0, "fields.u.min"), 0);
}

START_TEST(the_compacton_keeps_its_shape) {
    const char *spec = "specs/compacton.lua";
    Results results = solve(spec, NULL, WORDS("--cells", "80,160,320"));
    ck_assert_double_lt(result(&results, 1, "fields.u.L2"), 1e-4);
    /* Its second derivative jumps at the edges. */
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 1.5);
    assert_near(result(&results, 2, "fields.u.mean"), 1.0 / 3, 1e-10);
    ck_assert_str_eq(results.outcome.errors, "");
    assert_contains(execute(WORDS(build_solver(spec, NULL, NULL))).output, "max(u, 0)");
}

/* No a1 of the highest term alone keeps this stable. */
START_TEST(a_radial_problem_runs_at_a_fixed_step) {
    Results results = solve("return { u_t = dx(x * dx(u)) / x, exact = cos(x) * exp(-t), "
                            "source = 'manufactured', domain = { 0, 1.5 }, "
                            "boundary = { left = { u_x = 0 }, right = { u = 'exact' } }, "
                            "cells = { 16, 32 }, dt = h / 20, t_end = 0.3 }",
                            NULL, NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 1.9);
    ck_assert_double_lt(result(&results, 1, "fields.u.L2"), 1e-4);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_radial_problem_runs_at_a_fixed_step);
    tcase_add_test(tests, the_steep_fourth_order_problem_beats_its_paper);
    ADD_LOOP(tests, boxes_collide_as_in_finite_differences, collisions);
    tcase_add_test(tests, the_high_field_model_settles);
    tcase_add_test(tests, the_drop_spreads_self_similarly);
    tcase_add_test(tests, the_compacton_keeps_its_shape);
}
