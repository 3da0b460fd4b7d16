/* Problems that 64 even cells, or an absolute tolerance, get wrong. Each names the source of its
 * answer. */
#include "support/answers.h"

static const KnownProblem problems[] = {
    /* Thin front: exact. */
    {"local e, wall = 1e-4, { u = 'exact' } return { u_t = e * dxx(u) - dx(u^2 / 2), exact = "
     "(1 - tanh((x - t / 2 - 0.25) / (4 * e))) / 2, domain = {0, 1}, t_end = 1, boundary = { "
     "left = wall, right = wall } }",
     {"fields.u.L2", 0, 3e-06}},
    /* Flame: Dwyer and Sanders' model; finite volumes. */
    {"local r, T = field('r'), field('T') local burn = 3.52e6 * r * exp(-4 / T) return { r_t = "
     "dxx(r) - burn, T_t = dxx(T) + burn, initial = { r = 1, T = 0.2 }, domain = {0, 1}, t_end "
     "= 0.006, boundary = { left = {r_x = 0, T_x = 0}, right = {r_x = 0, T = min(0.2 + t / "
     "2e-4, 1.2)} } }",
     {"fields.r.mean", 0.15514, 0.0001}},
    /* Soliton in a long box: exact. */
    {"return { u_t = -6 * u * dx(u) - dxxx(u), exact = 2 * sech(x + 10 - 4 * t)^2, domain = "
     "{-30, 30}, t_end = 5 }",
     {"fields.u.L2", 0, 2e-05}},
    /* Tall solitons on modes: ETDRK4. */
    {"return { u_t = -dx(u^2 / 2) - dxxx(u), initial = 1875 * sech(12.5 * (x + 2))^2 + 768 * "
     "sech(8 * (x + 1))^2, domain = {-pi, pi}, t_end = 0.005, space = 'fourier' }",
     {"u", 473.57338, 0.02, "0"}},
    /* Thin insulating layer: resistances in series. */
    {"local K = where(between(x, 0.04995, 0.05005), 0.5, 340) return { u_t = dx(K * dx(u)) / "
     "(8920 * 380), initial = where(lt(x, 0.05), 1200, 350), domain = {0, 0.1}, t_end = 200, "
     "boundary = { left = {u = 1200}, right = {u = 350} } }",
     {"u", 1073.4366, 0.02, "0.025"}},
    /* Spike between the samples: Fourier. */
    {"local s = 0.001 return { u_t = 0.02 * cos(x) * u + 0.02 * dxx(u), initial = exp(-(x - pi "
     "/ 4)^2 / (2 * s^2)) / (s * sqrt(2 * pi)), domain = {0, 2 * pi}, t_end = 100 }",
     {"fields.u.mean", 0.4006396, 5e-05}},
    /* Nanomolar: finite volumes. */
    {"local s = 1.2e-7 return { u_t = 5e-9 * dxx(u) - 2e3 * s * u / (u + 0.02 * s), initial = "
     "s, domain = {0, 5e-6}, t_end = 0.001, boundary = { left = {u_x = 0}, right = {u = s} } }",
     {"fields.u.mean", 1.954722e-08, 5e-12}},
    /* No false alarm: exact. */
    {"return { u_t = dxx(u), initial = sin(x), domain = {0, 2 * pi}, t_end = 1, cells = 24 }",
     {"fields.u.rms", 0.26013, 0.0001}},
    /* No false alarm after a step: series. */
    {"return { u_t = dxx(u), initial = 0, domain = {0, 1}, t_end = 0.1, cells = 64, boundary = "
     "{ left = {u = 1}, right = {u_x = 0} } }",
     {"fields.u.mean", 0.356823, 0.0001}},
};

START_TEST(the_answer_is_right_with_no_tuning) { assert_answer(&problems[_i]); }

static const struct {
    const char *spec, *warning;
} coarse[] = {
    {"return { u_t = -6 * u * dx(u) - dxxx(u), initial = 2 * sech(x + 10)^2, domain = {-30, "
     "30}, t_end = 5, cells = 64 }",
     "the mesh is too coarse for u"},
    {"local K = where(between(x, 0.04995, 0.05005), 0.5, 340) return { u_t = dx(K * dx(u)) / "
     "(8920 * 380), initial = 350, domain = {0, 0.1}, t_end = 200, cells = 64, boundary = { "
     "left = {u = 1200}, right = {u = 350} } }",
     "within 0.0001 near x = 0.05"},
};

START_TEST(a_mesh_of_the_users_is_kept_and_judged) {
    Results results = solve(coarse[_i].spec, NULL, NULL);
    ck_assert_double_eq(result(&results, 0, "cells"), 64);
    assert_contains(results.outcome.errors, "warning");
    assert_contains(results.outcome.errors, coarse[_i].warning);
}

/* On finite volumes, in the enthalpy, u(0.1) is 0.5651. The peak is 0.002 wide. */
START_TEST(latent_heat_as_a_capacity_is_warned_of) {
    const char *spec =
        "local r = %g return { u_t = dxx(u) / (1 + sech(u / r)^2 / (2 * r)), initial = -1, "
        "domain = { 0, 1 }, t_end = 0.1, boundary = { left = { u = 1 }, right = { u = -1 } } }";
    assert_contains(generate_only(text(spec, 1e-3), NULL).errors, "warning: a term has a peak");
    assert_contains(generate_only(text(spec, 1e-8), NULL).errors, "near u = 0;");
    ck_assert_ptr_null(strstr(generate_only(text(spec, 0.2), NULL).errors, "warning"));
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, latent_heat_as_a_capacity_is_warned_of);
    ADD_LOOP(tests, the_answer_is_right_with_no_tuning, problems);
    ADD_LOOP(tests, a_mesh_of_the_users_is_kept_and_judged, coarse);
}
