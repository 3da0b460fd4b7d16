/* The gallery's specs as they stand. */
#include "support/support.h"

static const struct {
    const char *spec, *cells;
} solved[] = {
    {"specs/burgers.lua", "64,128"},
    {"specs/kdv.lua", "200,400"},
    {"specs/kawahara.lua", "80,160"},
};

/* These have no source, so this also checks their exact solutions. */
START_TEST(converges_to_the_exact_solution) {
    Results results = solve(solved[_i].spec, NULL, WORDS("--cells", solved[_i].cells));
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 2.9);
    ck_assert_double_lt(result(&results, 1, "fields.u.L2"), 1e-5);
    ck_assert_str_eq(results.outcome.errors, "");
}

static const struct {
    const char *spec, *setting;
} conservative[] = {
    /* Its own solution is odd, and would keep its mean under any symmetric scheme. */
    {"specs/burgers.lua", "initial=exp(sin(x)) + cos(2 * x)"},
    {"specs/kdv.lua"},
    {"specs/kuramoto_sivashinsky.lua"},
    {"specs/cahn_hilliard.lua"},
    {"specs/thin_film.lua"},
    {"specs/kawahara.lua"},
};

START_TEST(mass_is_kept_to_round_off) {
    const char *const *settings = WORDS(conservative[_i].setting);
    Results start =
        solve(conservative[_i].spec, settings, WORDS("--cells", "77", "--t-end", "1e-9"));
    Results end = solve(conservative[_i].spec, settings, WORDS("--cells", "77"));
    ck_assert_double_eq_tol(result(&end, 0, "fields.u.mean"), result(&start, 0, "fields.u.mean"),
                            1e-13);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, converges_to_the_exact_solution, solved);
    ADD_LOOP(tests, mass_is_kept_to_round_off, conservative);
}
