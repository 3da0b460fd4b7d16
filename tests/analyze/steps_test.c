/* The limits of tableaux and of frozen equations. Unless a test says otherwise, the figures are
 * those of an independent Python analysis. */
#include "analyze/analyse.h"

#define NONE ((double)NAN)

static const struct {
    const char *name;
    int order;
    double low, even_high, odd_high, within;
} tableaux[] = {
    {"euler", 1, 0.5, NONE, NONE, 1e-5},
    {"ein2", 2, 0.5, NONE, NONE, 1e-5},
    {"ars443", 3, 0.53612, NONE, 1.4872, 1e-5},
    {"cnlf", 2, 0.5, NONE, NONE, 1e-5},
    {"ars222", 2, 0.855, NONE, NONE, 0.005},
    {"ros34pw2", 3, 0.615, NONE, 2.56, 0.0051},
    {"ark436", 4, 1, 1, 1, 1e-5},
    {"ssprk3", 3, NONE, NONE, NONE, 0},
};

static void assert_bound(double found, double expected, double within) {
    if (isnan(expected))
        ck_assert_double_nan(found);
    else
        ck_assert_double_eq_tol(found, expected, within);
}

START_TEST(each_tableau_has_its_order_and_range) {
    Results found = analyse(THIRD_ORDER, WORDS(text("tableau=%s", tableaux[_i].name), "degree=0",
                                               "u_t=each{dxx(u),dxxx(u)}"));
    for (int odd = 0; odd < 2; odd++) {
        ck_assert_double_eq(result(&found, odd, "tableau_order"), tableaux[_i].order);
        assert_bound(result(&found, odd, "a0_min"), tableaux[_i].low, tableaux[_i].within);
        assert_bound(result(&found, odd, "a0_max"),
                     odd ? tableaux[_i].odd_high : tableaux[_i].even_high, tableaux[_i].within);
    }
}

/* The explicit midpoint rule and the trapezoidal rule are each of order 2, but their stages stand
 * at different times. */
START_TEST(a_failed_coupling_condition_costs_an_order) {
    Results found = analyse(THIRD_ORDER, WORDS("tableau={explicit={a={{},{1/2}},b={0,1}},"
                                               "implicit={a={{},{1/2,1/2}},b={1/2,1/2}}}"));
    ck_assert_double_eq(result(&found, 0, "tableau_order"), 1);
}

START_TEST(ars443_has_its_convective_limits) {
    static const double limit[] = {0.6281, 3.1854, 3.8937, 6.3563};
    Results found = analyse(THIRD_ORDER, WORDS("u_t=dxx(u)", "a0=each{0.54,0.8,1,10}", "degree=0"));
    assert_near(result(&found, 0, "convective_limit"), 1.56985, 5e-6);
    for (int row = 0; row < 4; row++)
        ck_assert_double_eq_tol(result(&found, row, "diffusive_limit"), limit[row], 6e-5);
}

/* 33 points hold the wavenumbers up to 16. */
START_TEST(the_convective_limit_is_not_always_enough) {
    Results found = analyse(THIRD_ORDER, WORDS("space=fourier", "cells=33", "a0=0.54", "dt=1.56/16",
                                               "u_t=dx(u)-0.0126*dxxx(u)"));
    ck_assert_double_eq_tol(result(&found, 0, "frozen.0.gain"), 3.39, 0.005);
    ck_assert_double_lt(result(&found, 0, "frozen.0.largest_dt"), 1.56 / 16);
}

START_TEST(too_large_an_a0_grows_weakly) {
    Results found = analyse(THIRD_ORDER, WORDS("space=fourier", "cells=257", "a0=5", "dt=1e-6"));
    ck_assert_double_eq_tol(result(&found, 0, "frozen.0.gain"), 1.0022, 5e-5);
}

/* Leapfrog needs dt |c| k < 1, and Burgers' equation from 2 sin x has speeds up to 2. */
START_TEST(the_fastest_point_sets_the_step) {
    Results found = analyse(THIRD_ORDER, WORDS("space=fourier", "cells=33", "tableau=cnlf",
                                               "u_t=-dx(u^2/2)", "initial=2*sin(x)"));
    assert_near(result(&found, 0, "frozen.0.largest_dt"), 1.0 / 32, 1e-4);
}

/* Cockburn and Shu (2001): the Courant number of degree 2 with three stages is 0.209. */
START_TEST(waves_of_a_system_have_the_known_courant_number) {
    Results found =
        analyse("local v = field('v') return { u_t = 4 * dx(v), v_t = dx(u), t_end = 1, "
                "initial = { u = sin(x), v = 0 }, domain = { 0, 64 }, cells = 64, "
                "tableau = 'ssprk3', dt = 0.01 }",
                NULL);
    ck_assert_double_eq_tol(2 * result(&found, 0, "frozen.0.largest_dt"), 0.2095, 0.0006);
}

START_TEST(convection_to_the_right_destabilises_one_flux) {
    Results found = analyse(THIRD_ORDER, WORDS("space=sv", "flux=each{'-++','+-+'}", "cells=10",
                                               "u_t=-20*dx(u)-dxxx(u)", paper_partition(2)));
    ck_assert(is_true(&found, 1, "stable"));
    ck_assert(!is_true(&found, 0, "convection_destabilises"));
    ck_assert(is_true(&found, 1, "convection_destabilises"));
}

/* The rows of Kannan's Tables 7 and 8 that blow up. */
static const struct {
    int degree, cells;
    const char *flux;
    double grading;
} blow_ups[] = {{3, 80, "ldg22", 0},
                {3, 160, "ldg22", 0},
                {2, 320, "ldg2", 0.1},
                {3, 80, "ldg22", 0.1},
                {3, 160, "ldg22", 0.1}};

START_TEST(runs_that_blow_up_are_flagged) {
    Results found =
        analyse("specs/papers/sv_weak_dispersion.lua",
                WORDS(text("degree=%d", blow_ups[_i].degree), paper_partition(blow_ups[_i].degree),
                      text("flux=each{'-++','%s'}", blow_ups[_i].flux),
                      text("--cells=%d", blow_ups[_i].cells),
                      text("--param=grading=%g", blow_ups[_i].grading)));
    ck_assert_double_eq(result(&found, 0, "frozen.0.growth"), 0);
    ck_assert_double_gt(result(&found, 0, "frozen.0.largest_dt"), result(&found, 0, "frozen.0.dt"));
    /* At degree 3 the flux is unstable even without convection. */
    ck_assert(is_true(&found, 1, "convection_destabilises") == (blow_ups[_i].degree == 2));
    ck_assert(is_true(&found, 1, "stable") == (blow_ups[_i].degree == 2));
    ck_assert_double_gt(result(&found, 1, "frozen.0.growth"), 10);
}

START_TEST(the_equations_own_growth_is_not_blamed_on_the_flux) {
    Results found = analyse(THIRD_ORDER, WORDS("u_t=-dx(u^2/2)-4*dxx(u)-dxxxx(u)+u", "cells=16"));
    ck_assert_double_eq(result(&found, 0, "frozen.0.growth"), 0);
    ck_assert_double_gt(result(&found, 0, "frozen.0.largest_dt"), 0.01);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, each_tableau_has_its_order_and_range, tableaux);
    tcase_add_test(tests, a_failed_coupling_condition_costs_an_order);
    tcase_add_test(tests, ars443_has_its_convective_limits);
    tcase_add_test(tests, the_convective_limit_is_not_always_enough);
    tcase_add_test(tests, too_large_an_a0_grows_weakly);
    tcase_add_test(tests, the_fastest_point_sets_the_step);
    tcase_add_test(tests, waves_of_a_system_have_the_known_courant_number);
    tcase_add_test(tests, convection_to_the_right_destabilises_one_flux);
    ADD_LOOP(tests, runs_that_blow_up_are_flagged, blow_ups);
    tcase_add_test(tests, the_equations_own_growth_is_not_blamed_on_the_flux);
}
