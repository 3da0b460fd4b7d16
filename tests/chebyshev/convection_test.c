/* Masses that the grid inverts. */
#include "support/support.h"

static const char gallery[] = "specs/convection.lua";

/* A steady roll, whose Nusselt number comes from an independent Fourier-Chebyshev code. */
START_TEST(a_roll_between_no_slip_walls_carries_its_heat) {
    Results results =
        solve(gallery,
              WORDS("domain={ { 0, 2 * pi / 3.161280 }, { 0, 1 } }",
                    "initial={ psi = 0, T = 1 - y + 0.1 * cos(3.161280 * x) * sin(pi * y) }"),
              WORDS("--param", "Ra=2500", "--cells", "32x24", "--t-end", "3"));
    ck_assert_double_eq_tol(result(&results, 0, "integrals.Nusselt") * 3.161280 / M_PI, 1.474516,
                            1e-5);
    ck_assert_double_eq(result(&results, 0, "work.iterations"), 0);
    ck_assert_double_eq(result(&results, 0, "work.jacobians"), 0);
}

/* The same roll, oblique in 3D. Its toroidal potential w is round-off, and must not set the step.
 */
START_TEST(the_poloidal_and_toroidal_form_agrees) {
    Results results = solve("tests/chebyshev/oblique_roll.lua", NULL, NULL);
    ck_assert_double_eq_tol(result(&results, 0, "integrals.Nusselt"), 1.474516, 1e-5);
    ck_assert_double_lt(result(&results, 0, "steps"), 300);
}

START_TEST(constant_masses_take_no_newton_iteration) {
    Results results = solve_quietly("tests/chebyshev/masses.lua", WORDS("--cells", "16x14"));
    ck_assert_double_eq(result(&results, 0, "work.iterations"), 0);
}

/* The plumes need about 64 by 32 points. A mesh that is carried badly finds a jump at the walls,
 * and goes to its limit. */
START_TEST(a_mesh_that_adapts_stays_modest) {
    Results results = solve(gallery, NULL, WORDS("--cells", "auto", "--t-end", "0.02"));
    ck_assert_double_le(result(&results, 0, "shape.1"), 64);
}

/* The slowest Stokes mode that is level along a channel decays at (2 pi)^2. A spurious eigenvalue
 * would make the finer grids diverge. */
static const char stokes[] =
    "return { equations = { u = ddt(lap(u)) - lap(lap(u)) }, "
    "exact = exp(-4 * pi^2 * t) * (1 - cos(2 * pi * y)), domain = { { 0, 20 }, { 0, 1 } }, "
    "boundary = { bottom = { u = 0, u_y = 0 }, top = { u = 0, u_y = 0 } }, space = 'chebyshev', "
    "tolerance = 1e-9, t_end = 0.05 }";

START_TEST(clamped_walls_have_no_spurious_mode) {
    Results results = solve_quietly(stokes, WORDS("--cells", "8x20,8x21,8x64,7x97"));
    for (int row = 0; row < results.rows; row++)
        ck_assert_double_lt(result(&results, row, "fields.u.Linf"), 1e-8);
}

/* The mean along x has no mass, so a source that has one cannot be met. */
START_TEST(a_source_for_a_mode_without_mass_is_warned_of) {
    const char *spec = "return { equations = { u = ddt(dxx(u)) - dxx(lap(u)) - (param('level', 0) "
                       "+ cos(x)) * sin(y) }, "
                       "initial = 0, exact = (exp(-2 * t) - 1) / 2 * cos(x) * sin(y), domain = { { "
                       "0, 2 * pi }, { 0, pi } }, "
                       "boundary = { bottom = { u = 0 }, top = { u = 0 } }, space = 'chebyshev', "
                       "cells = 16, t_end = 20 }";
    Results balanced = solve_quietly(spec, NULL);
    ck_assert_double_lt(result(&balanced, 0, "fields.u.Linf"), 1e-6);
    assert_contains(solve(spec, NULL, WORDS("--param", "level=1")).outcome.errors,
                    "has no solution");
}

START_TEST(parameters_that_make_the_mass_singular_are_refused) {
    const char *program = build_solver(
        "return { equations = { u = ddt(param('a', 1) * u - lap(u)) - lap(u) }, initial = cos(y), "
        "domain = { { 0, 2 * pi }, { 0, pi } }, boundary = { bottom = { u_y = 0 }, top = { u_y = 0 "
        "} }, "
        "space = 'chebyshev', cells = 16, t_end = 1 }",
        NULL, NULL);
    Results regular = run_solver(program, NULL),
            singular = run_solver(program, WORDS("--param", "a=0"));
    ck_assert_double_eq_tol(result(&regular, 0, "fields.u.max"), exp(-0.5), 1e-6);
    ck_assert_int_eq(singular.outcome.status, 2);
    assert_contains(singular.outcome.errors, "does not fix u");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_roll_between_no_slip_walls_carries_its_heat);
    tcase_add_test(tests, the_poloidal_and_toroidal_form_agrees);
    tcase_add_test(tests, constant_masses_take_no_newton_iteration);
    tcase_add_test(tests, a_mesh_that_adapts_stays_modest);
    tcase_add_test(tests, clamped_walls_have_no_spurious_mode);
    tcase_add_test(tests, a_source_for_a_mode_without_mass_is_warned_of);
    tcase_add_test(tests, parameters_that_make_the_mass_singular_are_refused);
}
