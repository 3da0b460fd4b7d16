/* The gallery's specs for the notations. Those of notation/cases_test.c are not repeated. */
#include "support/answers.h"

#define ROOT_HALF_PI 1.2533141373155003

static const KnownProblem gallery[] = {
    /* What these conserve. */
    {"specs/struck_string.lua",
     {"integrals.energy", 0.025 * ROOT_HALF_PI, 3e-8},
     .options = {"--t-end=0.5"}},
    {"specs/long_waves.lua", {"integrals.energy", (7 + 1.0 / 7) * ROOT_HALF_PI, 1e-4}},
    {"specs/phase_field_crystal.lua", {"fields.u.mean", 0.285, 1e-8}, .options = {"--t-end=2"}},
    /* Neumann's solution, over seven decades of time. */
    {"specs/stefan.lua", {"scalars.s", 3.9216204, 2e-5}, .most_steps = 200},
    {"specs/black_scholes.lua", {"u", 10.450584, 1e-3, "100"}},
    {"specs/benjamin_ono.lua", {"fields.u.Linf", 0, 2e-5}},
    /* An independent Fourier code. */
    {"specs/ion_acoustic.lua", {"n", 0.9232834, 2e-5, "0"}, .options = {"--t-end=3"}},
    /* With b = 0 the uniform oscillation is stable, and has the modulus 1. */
    {"specs/ginzburg_landau.lua",
     {"integrals.mass", 32 * M_PI, 1e-3},
     .options = {"--param=b=0", "--t-end=200"}},
    /* Where these settle. */
    {"specs/heated_wall.lua", {"u", 0.2, 1e-6, "1"}, .options = {"--t-end=10"}},
    {"specs/coarsening.lua", {"fields.u.max", 1, 1e-4}},
};

START_TEST(a_spec_has_its_answer) { assert_answer(&gallery[_i]); }

/* Heat enters at the rate 2 and melts part of the bar, while the mesh follows the front. */
START_TEST(enthalpy_is_conserved_through_a_phase_change) {
    Results results = solve_quietly("specs/melting.lua", WORDS("--probe=0", "--probe=1"));
    ck_assert_double_gt(result(&results, 0, "fields.u.probes.0"), 0.1);
    ck_assert_double_lt(result(&results, 0, "fields.u.probes.1"), -0.1);
    ck_assert_double_eq_tol(result(&results, 0, "integrals.enthalpy"), -0.5 + 2 * 0.5, 1e-6);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_spec_has_its_answer, gallery);
    tcase_add_test(tests, enthalpy_is_conserved_through_a_phase_change);
}
