/* The analysis of the highest-order term, against independent figures and known results. */
#include "analyze/analyse.h"

#include <stdlib.h>

static const char *const terms[] = {NULL,
                                    "u_t=-dx(u)",
                                    "u_t=dxx(u)",
                                    "u_t=-dxxx(u)",
                                    "u_t=-dxxxx(u)",
                                    "u_t=dx(dxxxx(u))",
                                    "u_t=dxx(dxxxx(u))"};

static Results ranking_of(const char *space, int degree, int order) {
    return analyse(THIRD_ORDER, WORDS("--all-fluxes", terms[order], text("degree=%d", degree),
                                      *space == 's' ? "space=sv" : "space=ldg",
                                      strcmp(space, "sv") == 0 ? paper_partition(degree) : NULL));
}

START_TEST(every_reference_row_is_reproduced) {
    char *lines = strstr(text("%s", read_file("tests/analyze/bloch.csv")), "stable\n") + 7, *line;
    Results ranking = {0};
    int checked = 0;
    while ((line = strsep(&lines, "\n")) && *line) {
        const char *column[7];
        for (int i = 0; i < 7; i++) column[i] = strsep(&line, ",");
        if (!strchr(column[3], '+'))
            ranking = ranking_of(column[0], (int)strtol(column[1], NULL, 10),
                                 (int)strtol(column[2], NULL, 10));
        int row = 0;
        while (row < ranking.rows && strcmp(word_at(&ranking, row, "flux"), column[3]) != 0) row++;
        ck_assert_int_lt(row, ranking.rows);
        bool stable = strcmp(column[6], "true") == 0;
        ck_assert_int_eq(is_true(&ranking, row, "stable"), stable);
        assert_near(result(&ranking, row, "spectral_radius"), strtod(column[5], NULL), 1e-6);
        if (stable)
            ck_assert_double_eq(result(&ranking, row, "max_real"), 0);
        else
            assert_near(result(&ranking, row, "max_real"), strtod(column[4], NULL), 2e-5);
        checked++;
    }
    ck_assert_int_eq(checked, 124);
}

START_TEST(the_ranking_puts_stable_fluxes_first) {
    Results ranking = ranking_of("ldg", 2, 4);
    ck_assert_int_eq(ranking.rows, 16);
    for (int row = 1; row < ranking.rows; row++) {
        ck_assert_int_eq(is_true(&ranking, row, "stable"), row < 6);
        const char *key = row < 6 ? "spectral_radius" : "max_real";
        ck_assert_double_ge(result(&ranking, row, key),
                            result(&ranking, row - 1, key) * (1 - 1e-7));
    }
}

/* Each has an energy estimate; the central ones have eigenvalues on the imaginary axis itself. */
static const struct {
    int order, accuracy;
    const char *flux;
} stiffest[] = {{6, 9, "flux=-+-+-+"},
                {6, 9, "flux=000000"},
                {5, 9, "flux=00000"},
                {6, 9, "flux={0.3,0.8,0.1,0.9,0.2,0.7}"}};

START_TEST(round_off_is_not_growth) {
    Results found = analyse(THIRD_ORDER, WORDS(terms[stiffest[_i].order], stiffest[_i].flux,
                                               "degree=8", "tableau=ssprk3"));
    ck_assert(is_true(&found, 0, "stable"));
    ck_assert_double_eq(result(&found, 0, "max_real"), 0);
    ck_assert_double_eq(result(&found, 0, "accuracy_order"), stiffest[_i].accuracy);
}

/* The middle weight sets the dissipation, in proportion to its distance from a half. */
START_TEST(slight_growth_shows_beside_a_vast_radius) {
    Results found = analyse(THIRD_ORDER, WORDS("degree=8", "tableau=ssprk3",
                                               "flux=each{{1,0.5-1e-11,0},{1,0.5+1e-11,0}}"));
    ck_assert(is_true(&found, 0, "stable"));
    ck_assert(!is_true(&found, 1, "stable"));
    ck_assert_double_lt(result(&found, 1, "max_real"), 1e-9 * result(&found, 1, "spectral_radius"));
}

/* Cockburn and Shu (1998): central fluxes lose an order at odd degrees. */
START_TEST(accuracy_follows_the_theory) {
    Results found =
        analyse(THIRD_ORDER, WORDS(terms[2], "degree=each{1,2,3,4}", "flux=each{'-+','00'}"));
    for (int row = 0; row < 8; row++) {
        int degree = 1 + row / 2;
        ck_assert_double_eq(result(&found, row, "accuracy_order"),
                            degree + 1 - (row % 2 && degree % 2));
    }
}

/* At degree 0 the scheme is (1 - exp(-i k))(exp(i k) - 1)^2, negated. */
START_TEST(the_physical_branch_is_that_of_finite_differences) {
    Results found = analyse(THIRD_ORDER, WORDS("degree=0"));
    double k = result(&found, 0, "physical_branch.2.wavenumber"), size = pow(2 * sin(k / 2), 3);
    assert_near(result(&found, 0, "physical_branch.2.dissipation"), -size * sin(k / 2), 1e-12);
    assert_near(result(&found, 0, "physical_branch.2.dispersion"), size * cos(k / 2) - k * k * k,
                1e-12);
}

/* The figures below are those of the independent analysis. */
START_TEST(explicit_steps_of_spectral_volumes) {
    static const double limit[] = {0.03742, 0.001047, 0.000662};
    Results found =
        analyse(THIRD_ORDER, WORDS("space=sv", text("degree=%d", _i), paper_partition(_i)));
    assert_near(result(&found, 0, "explicit_dt"), limit[_i - 1], 2e-3);
}

START_TEST(ldg2_has_its_true_orders_and_growth) {
    Results found = analyse(
        THIRD_ORDER, WORDS("space=sv", "flux=ldg2", text("degree=%d", _i),
                           text("partition=each{%s,'gauss'}", strchr(paper_partition(_i), '{')),
                           "u_t=each{-dxxx(u),dxxx(u)}"));
    for (int row = 0; row < 4; row++) {
        ck_assert_int_eq(is_true(&found, row, "stable"), _i < 3);
        ck_assert_double_eq(result(&found, row, "accuracy_order"), _i == 2 && row < 2 ? 2 : _i + 1);
    }
    if (_i == 3) assert_near(result(&found, 0, "max_real"), 3.1e-5, 0.01);
}

START_TEST(ldg22_needs_a_weight_of_a_third) {
    const char *weight = (const char *[]){"0.015", "0.31", "0.33"}[_i];
    Results found =
        analyse(THIRD_ORDER, WORDS("space=sv", "flux=ldg22", "degree=3", paper_partition(3),
                                   text("--param=ldg22_weight=%s", weight)));
    ck_assert_int_eq(is_true(&found, 0, "stable"), _i == 2);
}

START_TEST(coefficients_and_other_axes_do_not_matter) {
    Results found = analyse(THIRD_ORDER, WORDS("domain={{0,1},{0,2}}", "initial=sin(x+y)",
                                               "u_t=dx((3+u^2)*dx(u))-7*dy(dy(dy(u)))+u"));
    ck_assert_int_eq(found.rows, 2);
    ck_assert_str_eq(word_at(&found, 1, "axis"), "y");
    assert_near(result(&found, 0, "spectral_radius"), 148.2583, 1e-6);
    assert_near(result(&found, 1, "spectral_radius"), 1749.931, 1e-6);
}

/* Schroedinger's equation has the spectrum of the heat equation, turned by a right angle. */
START_TEST(coupled_fields_are_analysed_together) {
    Results found = analyse("local v = field('v') return { u_t = -dxx(v), v_t = dxx(u), t_end = 1, "
                            "initial = { u = sin(x), v = 0 }, domain = { 0, 2 * pi }, cells = 4 }",
                            WORDS("flux=each{'-+','++'}"));
    ck_assert(is_true(&found, 0, "stable"));
    assert_near(result(&found, 0, "spectral_radius"), 148.2583, 1e-6);
    assert_near(result(&found, 0, "explicit_dt"), sqrt(3) / 148.2583, 1e-6);
    ck_assert(!is_true(&found, 1, "stable"));
}

START_TEST(fourier_modes_are_exact) {
    Results found = analyse(THIRD_ORDER, WORDS("space=fourier"));
    ck_assert(is_true(&found, 0, "stable"));
    assert_near(result(&found, 0, "spectral_radius"), pow(M_PI, 3), 1e-12);
    assert_near(result(&found, 0, "explicit_dt"), sqrt(3) / pow(M_PI, 3), 1e-7);
}

/* The slowest mode is exact. The radius is about 0.048 N^4. */
START_TEST(chebyshev_collocation_has_the_known_spectrum) {
    Results found =
        analyse(THIRD_ORDER, WORDS("space=chebyshev", terms[2], "cells=40", "tableau=ssprk3",
                                   "boundary={left={u=0},right={u=0}}"));
    ck_assert(is_true(&found, 0, "stable"));
    assert_near(result(&found, 0, "max_real"), -M_PI * M_PI / 4, 1e-9);
    assert_near(result(&found, 0, "spectral_radius"), 0.048 * pow(40, 4), 0.02);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_reference_row_is_reproduced);
    tcase_add_test(tests, the_ranking_puts_stable_fluxes_first);
    ADD_LOOP(tests, round_off_is_not_growth, stiffest);
    tcase_add_test(tests, slight_growth_shows_beside_a_vast_radius);
    tcase_add_test(tests, accuracy_follows_the_theory);
    tcase_add_test(tests, the_physical_branch_is_that_of_finite_differences);
    tcase_add_loop_test(tests, explicit_steps_of_spectral_volumes, 1, 4);
    tcase_add_loop_test(tests, ldg2_has_its_true_orders_and_growth, 1, 4);
    tcase_add_loop_test(tests, ldg22_needs_a_weight_of_a_third, 0, 3);
    tcase_add_test(tests, coefficients_and_other_axes_do_not_matter);
    tcase_add_test(tests, coupled_fields_are_analysed_together);
    tcase_add_test(tests, fourier_modes_are_exact);
    tcase_add_test(tests, chebyshev_collocation_has_the_known_spectrum);
}
