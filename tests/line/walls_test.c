/* Boundary conditions and graded meshes, against manufactured solutions. */
#include "support/support.h"

/* With grading = 0 the mesh is uniform. */
static const char base[] =
    "local grading = param('grading', 0) "
    "return { u_t = 0, exact = 2 + sin(2 * x + t + 0.3), source = 'manufactured', domain = { 0, 2 "
    "}, "
    "mesh = function(s) return 2 * s + grading * s * (1 - s) end, tableau = 'rodas4p', "
    "cells = { 16, 32 }, dt = h / 200, t_end = 0.05 }";

#define SECOND "dx(u * dx(u)) - dx(u^2) / 4"
#define THIRD "-dxxx(u) - u * dx(u)"
#define FOURTH "-dxx(u * dxx(u))"
#define ROBIN(a) "robin = { " #a ", 1, E }"

static const struct {
    const char *equation, *left, *right;
    int degree;
} conditions[] = {
    {SECOND, "u = E", "u = E", 1},
    {SECOND, "u = E", "u_x = E", 2},
    {SECOND, "u_x = E", "u = E", 3},
    {SECOND, "flux = E", ROBIN(2), 2},
    {SECOND, ROBIN(-1 - t), "flux = E", 2},
    {THIRD, "u = E", "u = E, u_x = E", 2},
    {THIRD, "u = E", "u_x = E, u_xx = E", 1},
    {THIRD, "u_xx = E", "u = E, u_x = E", 3},
    {"dxxx(u) + dx(u)", "u = E, " ROBIN(1), "flux = E", 2},
    {FOURTH, "u = E, u_x = E", "u = E, u_x = E", 2},
    {FOURTH, "u = E, u_xx = E", "u = E, u_xx = E", 2},
    {FOURTH, "u_x = E, flux = E", "u_x = E, u_xxx = E", 2},
    {FOURTH, "u_xx = E, u_xxx = E", "u = E, " ROBIN(1), 3},
    {"-dx(u * dxxx(u))", "u = E, u_x = E", "u_x = E, flux = E", 1},
    {"-dx(u^2)", "u = E", "", 2},
    {"dxxxxx(u)", "u = E, u_x = E", "u = E, u_x = E, u_xx = E", 2},
    {"dxxxxxx(u)", "u = E, u_x = E, u_xx = E", "u = E, u_xx = E, u_xxxx = E", 2},
};

static const char *boundary(const char *left, const char *right) {
    return text("boundary=(function(E) return { left = { %s }, right = { %s } } end)('exact')",
                left, right);
}

START_TEST(every_condition_keeps_the_order_in_space) {
    const char *const *settings =
        WORDS(text("u_t=%s", conditions[_i].equation), text("degree=%d", conditions[_i].degree),
              boundary(conditions[_i].left, conditions[_i].right));
    for (int graded = 0; graded < 2; graded++) {
        Results results = solve(base, settings, WORDS("--param", text("grading=%d", graded)));
        ck_assert_double_gt(observed_order(&results, "fields.u.L2"), conditions[_i].degree + 0.85);
    }
}

static const struct {
    const char *equation, *a1, *left, *right;
} moving[] = {
    {"dx((1 + u^2) * dx(u))", "constant", "u = E", "u = E"},
    {"dx((1 + u^2) * dx(u))", "mollified { c0 = 1.3, delta = 0.4 }", "u = E", "u_x = E"},
};

static double order_in_time(int problem, const char *stage_boundary) {
    Results results =
        solve("return { u_t = 0, exact = sin(x + t), source = 'manufactured', domain = { 0, 2 }, "
              "cells = { 160, 320 }, dt = h, t_end = 1 }",
              WORDS(text("u_t=%s", moving[problem].equation), text("a1=%s", moving[problem].a1),
                    boundary(moving[problem].left, moving[problem].right),
                    text("stage_boundary=%s", stage_boundary)),
              NULL);
    return observed_order(&results, "fields.u.L2");
}

START_TEST(moving_data_keep_the_order_in_time) {
    ck_assert_double_gt(order_in_time(_i, "corrected"), 2.7);
}

static const char *const drifting[][3] = {
    {"dx(dx(u) + x * u)", "flux = E", "flux = E"},
    {"dx((1 + u^2 / 4) * dx(u))", "flux = E", ROBIN(1 + t)},
};

/* Were L given the problem's own data, the order would be below 2. */
START_TEST(fluxes_and_moving_robin_conditions_keep_most_of_it) {
    Results results =
        solve(base,
              WORDS(text("u_t=%s", drifting[_i][0]), boundary(drifting[_i][1], drifting[_i][2]),
                    "a1=constant", "tableau=ars443", "dt=h", "t_end=1", "cells={ 128, 512 }"),
              NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.5);
}

/* At the centre, the coefficients are infinite on the wall itself. */
START_TEST(radial_problems_keep_their_order) {
    Results results = solve(base,
                            WORDS(_i ? "u_t=dxx(u) + 2 * dx(u) / x" : "u_t=dx(x * u * dx(u)) / x",
                                  "exact=2 + cos(x) * exp(-t)", boundary("u_x = 0", "u = E")),
                            NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.85);
}

START_TEST(plain_stage_data_lose_it) { ck_assert_double_lt(order_in_time(0, "plain"), 2.5); }

START_TEST(heat_equation_with_decaying_walls_has_third_order) {
    Results results = solve(
        "return { u_t = dxx(u), exact = exp(-t) * cos(x), domain = { 0, 2 * pi }, degree = 4, "
        "boundary = { left = { u = exp(-t) }, right = { u = exp(-t) } }, "
        "cells = { 128, 256 }, dt = h / 2, t_end = 1 }",
        NULL, NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.8);
}

START_TEST(a_mirrored_problem_has_the_mirrored_solution) {
    static const char spec[] =
        "return { u_t = 0.1 * dxx(u) + dx(u), initial = cos(x / 4), domain = { 0, 2 * pi }, degree "
        "= 4, "
        "boundary = { left = { u_x = 0 }, right = { u = 0 } }, dt = 0.01, t_end = 1 }";
    Results first = solve(spec, NULL, WORDS("--probe", "0.1", "--probe", "5"));
    Results second = solve(
        spec, WORDS("u_t=0.1 * dxx(u) - dx(u)", "initial=sin(x / 4)", boundary("u = 0", "u_x = 0")),
        WORDS("--probe", text("%.17g", 2 * M_PI - 0.1), "--probe", text("%.17g", 2 * M_PI - 5)));
    for (const char *const *key = WORDS("fields.u.mean", "fields.u.probes.0", "fields.u.probes.1");
         *key; key++)
        assert_near(result(&second, 0, *key), result(&first, 0, *key), 1e-6);
}

/* A parabola lies in the space, and grows linearly in time, so any mesh must give it exactly. */
START_TEST(very_uneven_and_very_few_cells_are_exact) {
    Results results = run_solver(
        build_solver(
            "return { u_t = dxx(u), exact = x^2 + 2 * t, domain = { 0, 1 }, mesh = { 0.1, 0.9 }, "
            "boundary = { left = { u = 'exact' }, right = { u_x = 'exact' } }, "
            "cells = { 1, 2, 3, 7, 1001 }, dt = 0.1, t_end = 1 }",
            NULL, WORDS(text("CPPFLAGS=-DNS_WIDTH=%d", 1 << _i))),
        NULL);
    ck_assert_int_eq(results.rows, 5);
    for (int row = 0; row < results.rows; row++)
        ck_assert_double_lt(result(&results, row, "fields.u.Linf"), 1e-10);
}

static const char *const forms[] = {"pointwise", "envelope", "mollified { c0 = 1.2, delta = 0.3 }",
                                    "1 + x"};

START_TEST(every_a1_works_beside_walls_on_a_graded_mesh) {
    Results results = solve(base,
                            WORDS("u_t=dx(u / 2 * dx(u))", "tableau=ars443", "a0=1", "dt=h / 20",
                                  text("a1=%s", forms[_i]), boundary("u = E", "flux = E")),
                            WORDS("--param", "grading=1"));
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.8);
}

static const struct {
    const char *equation, *left, *right, *message;
} miscounted[] = {
    {"dxx(u)", "u = 0", "",
     "needs 1 condition at the left end and 1 at the right end, but has 1 and 0"},
    {"dxx(u)", "u = 0, u_x = 0", "u = 0",
     "needs 1 condition at the left end and 1 at the right end"},
    {"-dxxx(u)", "u = 0, u_x = 0", "u = 0",
     "needs 1 condition at the left end and 2 at the right end"},
    {"dxxx(u)", "u = 0", "u = 0, u_x = 0",
     "needs 2 conditions at the left end and 1 at the right end"},
    {"-dxxxx(u)", "u = 0", "u = 0", "needs 2 conditions at the left end and 2 at the right end"},
};

START_TEST(a_wrong_number_of_conditions_is_refused) {
    Outcome outcome =
        generate_only(base, WORDS(text("u_t=%s", miscounted[_i].equation),
                                  boundary(miscounted[_i].left, miscounted[_i].right)));
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, miscounted[_i].message);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, every_condition_keeps_the_order_in_space, conditions);
    ADD_LOOP(tests, moving_data_keep_the_order_in_time, moving);
    ADD_LOOP(tests, fluxes_and_moving_robin_conditions_keep_most_of_it, drifting);
    tcase_add_loop_test(tests, radial_problems_keep_their_order, 0, 2);
    tcase_add_test(tests, plain_stage_data_lose_it);
    tcase_add_test(tests, heat_equation_with_decaying_walls_has_third_order);
    tcase_add_test(tests, a_mirrored_problem_has_the_mirrored_solution);
    tcase_add_loop_test(tests, very_uneven_and_very_few_cells_are_exact, 0, 4);
    ADD_LOOP(tests, every_a1_works_beside_walls_on_a_graded_mesh, forms);
    ADD_LOOP(tests, a_wrong_number_of_conditions_is_refused, miscounted);
}
