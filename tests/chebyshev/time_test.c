/* Tableaux, stage data and adaptive steps between moving walls. */
#include "support/support.h"

#include <stdlib.h>

/* With jump = 1 the initial data miss the left wall's. */
static const char spec[] =
    "return { u_t = -dx(u^2 / 2) + dx((1 + u^2) * dx(u)), exact = sin(x + t), "
    "initial = sin(x) + param('jump', 0) * (2 - x) / 4, source = 'manufactured', domain = { 0, 2 "
    "}, "
    "boundary = { left = { u = 'exact' }, right = { u = 'exact' } }, "
    "integrals = { slope = dx(u)^2 }, space = 'chebyshev', cells = 32, t_end = 1 }";

static Results run(const char *setting, const char *const *options) {
    return solve(spec, WORDS("dt=0.01", setting), options);
}

static double error_with(const char *setting, const char *cells, const char *dt) {
    Results results = run(setting, WORDS("--cells", cells, "--dt", dt));
    ck_assert_double_eq(result(&results, 0, "t"), 1);
    return result(&results, 0, "fields.u.L2");
}

static const struct {
    const char *setting;
    double order, within;
} orders[] = {
    {NULL, 3, 0.1},
    {"stage_boundary=plain", 2.2, 0.15},
    {"tableau=cnlf", 2, 0.1},
    {"tableau=ein2", 2, 0.1},
};

/* dt goes with 1 / N^2, as in the paper. Neither divides the span, so the last step is short. */
START_TEST(moving_dirichlet_data_give_the_order) {
    const char *setting = orders[_i].setting;
    double ratio = error_with(setting, "32", "0.0012") / error_with(setting, "64", "0.0003");
    ck_assert_double_eq_tol(log(ratio) / log(4), orders[_i].order, orders[_i].within);
}

START_TEST(adaptive_steps_meet_their_tolerance) {
    double steps = 0;
    for (const char *const *tolerance = WORDS("1e-4", "1e-6", "1e-8"); *tolerance; tolerance++) {
        Results results = solve(spec, NULL, WORDS("--tolerance", *tolerance));
        double allowed = strtod(*tolerance, NULL);
        ck_assert_double_lt(result(&results, 0, "fields.u.L2"), allowed);
        ck_assert_double_eq_tol(result(&results, 0, "integrals.slope"), 1 + (sin(6) - sin(2)) / 4,
                                10 * allowed);
        ck_assert_double_gt(result(&results, 0, "steps"), 2 * steps);
        steps = result(&results, 0, "steps");
    }
}

/* F is then wild beside the wall, and must not reach the stages' data. The jump decays at least as
 * fast as the heat equation's lowest mode. */
START_TEST(initial_data_that_miss_the_wall_do_no_harm) {
    Results results = run(NULL, WORDS("--param", "jump=1", "--cells", "64", "--t-end", "4"));
    ck_assert_double_lt(result(&results, 0, "fields.u.Linf"), exp(-4 * M_PI * M_PI / 4));
}

/* The steps read the last one, for the stages' data and for the drift of the flux. */
START_TEST(a_restart_gives_the_same_bits) {
    const char *walls =
        "boundary={ left = { flux = 'exact' }, right = { robin = { 1 + t, 1, 'exact' } } }";
    const char *file = scratch_path("halfway.nc");
    Results whole = run(walls, WORDS("--every", "0.5", "--output", scratch_path("whole.csv")));
    run(walls, WORDS("--t-end", "0.5", "--checkpoint", file));
    Results resumed = run(walls, WORDS("--restart", file));
    ck_assert_str_eq(strstr(resumed.outcome.output, "\"fields\""),
                     strstr(whole.outcome.output, "\"fields\""));
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, moving_dirichlet_data_give_the_order, orders);
    tcase_add_test(tests, adaptive_steps_meet_their_tolerance);
    tcase_add_test(tests, initial_data_that_miss_the_wall_do_no_harm);
    tcase_add_test(tests, a_restart_gives_the_same_bits);
}
