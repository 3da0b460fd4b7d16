/* What gen analyze prints and draws, what it refuses, and the warnings of gen itself. */
#include "analyze/analyse.h"

START_TEST(the_text_has_every_part) {
    Outcome outcome =
        invoke("analyze", THIRD_ORDER, WORDS("u_t=-dx(u^2)-dxxx(u)", "flux=each{'-++','+--'}"));
    ck_assert_int_eq(outcome.status, 0);
    for (const char *const *part =
             WORDS("u_t = -u_xxx", "1749.931", "unstable", "dispersion", "0.53612 <= a0 <= 1.4872",
                   "largest stable step", "does not destabilise", "Side by side");
         *part; part++)
        assert_contains(outcome.output, *part);
}

START_TEST(a_plot_keeps_names_as_text) {
    const char *path = scratch_path("it's `a` $(plot).svg");
    const char *flux = "flux=each{'-++',{faces='000',name=\"x_1';`echo name`\"}}";
    Outcome outcome = invoke("analyze", THIRD_ORDER, WORDS(flux, "--plot", path));
    ck_assert_msg(outcome.status == 0, "%s", outcome.errors);
    for (const char *const *part =
             WORDS("Dissipation", "Stable steps", "flux=-++", "`echo name`", "x_1");
         *part; part++)
        assert_contains(read_file(path), *part);
}

START_TEST(other_formats_and_spaces_are_drawn) {
    const char *path = scratch_path(_i ? "fourier.pdf" : "ranking.png");
    Outcome outcome = invoke("analyze", THIRD_ORDER,
                             WORDS(_i ? "space=fourier" : "--all-fluxes", "--plot", path));
    ck_assert_msg(outcome.status == 0, "%s", outcome.errors);
    ck_assert_mem_eq(read_file(path) + 1, _i ? "PDF" : "PNG", 3);
}

static const struct {
    const char *words[3], *message;
} refusals[] = {
    {{"--all-flux"}, "did you mean --all-fluxes"},
    {{"--plot"}, "needs a value"},
    {{"--plot", "flux.gif"}, ".png, .svg or .pdf"},
    {{"--param=w=1"}, "no parameter 'w'"},
    {{"--cells=ten"}, "whole numbers"},
    {{"u_t=-u"}, "nothing to analyse"},
    {{"space=fourier", "--all-fluxes"}, "no fluxes to rank"},
};

START_TEST(bad_requests_are_refused) {
    Outcome outcome = invoke("analyze", THIRD_ORDER, refusals[_i].words);
    ck_assert_int_eq(outcome.status, STATUS_BAD_INPUT);
    assert_contains(outcome.errors, refusals[_i].message);
}

START_TEST(an_unwritable_plot_is_the_fault_of_the_surroundings) {
    Outcome outcome =
        invoke("analyze", THIRD_ORDER, WORDS("--plot", scratch_path("missing/a.svg")));
    ck_assert_int_eq(outcome.status, STATUS_SURROUNDINGS);
    assert_contains(outcome.errors, "cannot write");
}

static const struct {
    const char *settings[5], *warning;
} warnings[] = {
    {{"flux=+--"}, "the flux +-- is unstable"},
    {{"u_t=dx(dx(u,'+'),'+')"}, "the flux ++ is unstable"},
    {{"space=sv", "degree=3", "flux=ldg2"}, "the flux ldg2 is unstable"},
    {{"space=sv", "flux=ldg2", "cells=20", "u_t=-100*dx(u)-dxxx(u)"}, "convection makes"},
    {{"u_t=-dx(u)", "flux=+"}, "the flux + is unstable"},
    {{"u_t=dxxx(u)", "flux=+--"}, NULL},
    {{"flux=000", "degree=5"}, NULL},
    {{"space=sv", "cells=20", "u_t=-dx(u^2)*100-dxxx(u)"}, NULL},
};

START_TEST(gen_warns_of_unstable_fluxes_and_no_others) {
    Outcome outcome = generate_only(THIRD_ORDER, warnings[_i].settings);
    ck_assert_int_eq(outcome.status, 0);
    if (warnings[_i].warning)
        assert_contains(outcome.errors, warnings[_i].warning);
    else
        ck_assert_msg(!strstr(outcome.errors, "warning"), "%s", outcome.errors);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_text_has_every_part);
    tcase_add_test(tests, a_plot_keeps_names_as_text);
    tcase_add_loop_test(tests, other_formats_and_spaces_are_drawn, 0, 2);
    ADD_LOOP(tests, bad_requests_are_refused, refusals);
    tcase_add_test(tests, an_unwritable_plot_is_the_fault_of_the_surroundings);
    ADD_LOOP(tests, gen_warns_of_unstable_fluxes_and_no_others, warnings);
}
