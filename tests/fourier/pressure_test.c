/* Incompressible flow, in velocity and pressure. */
#include "support/support.h"

#define FLOW(density)                                                                              \
    "local v, p = field('v'), field('p') local nu = param('nu', 0.1) "                             \
    "local function rate(f, slope) return nu * lap(f) - slope / " density                          \
    " - u * dx(f) - v * dy(f) end "                                                                \
    "return { u_t = rate(u, dx(p)), v_t = rate(v, dy(p)), space = 'fourier', "
#define SOLENOIDAL "constraints = { p = dx(u) + dy(v) }, "
#define VORTICES(more)                                                                             \
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = 32, t_end = 1, exact = { "                 \
    "u = sin(x) * cos(y) * exp(-0.2 * t)" more ", v = -cos(x) * sin(y) * exp(-0.2 * t), "          \
    "p = (cos(2 * x) + cos(2 * y)) / 4 * exp(-0.4 * t) }, "

/* Taylor and Green's vortices; then with a density that varies, and a divergence that is given. */
static const char *const exact[] = {
    FLOW("1") SOLENOIDAL VORTICES("") "}",
    FLOW("1") SOLENOIDAL VORTICES("") "a1 = 'jacobian' }",
    FLOW("(2 + sin(x))") SOLENOIDAL VORTICES(" + sin(x + t)") "source = 'manufactured' }",
};

START_TEST(velocity_and_pressure_are_right) {
    Results results = solve_quietly(exact[_i], NULL);
    for (const char *const *field = WORDS("u", "v", "p"); *field; field++)
        ck_assert_double_lt(result(&results, 0, text("fields.%s.Linf", *field)), 1e-6);
}

/* The data are not free of divergence. The enstrophy is that of the vorticity form, on 128 and 192
 * points across. */
START_TEST(shear_layers_are_projected_and_stay_solenoidal) {
    Results results =
        solve(FLOW("1") SOLENOIDAL
              "initial = { u = (1 + tanh(10 * y - 5) - tanh(10 * y + 5)) / 2, v = 0.1 * sin(2 * pi "
              "* x) * "
              "(exp(-(10 * y - 5)^2) + exp(-(10 * y + 5)^2)) }, domain = { { 0, 1 }, { -1, 1 } }, "
              "cells = '128x256', dealias = 3 / 2, t_end = 3, "
              "integrals = { Z = (dx(v) - dy(u))^2 / 2, D = (dx(u) + dy(v))^2 } }",
              NULL, WORDS("--param=nu=1e-4", "--threads=1"));
    ck_assert_double_eq_tol(result(&results, 0, "integrals.Z"), 3.1973374, 1e-4);
    ck_assert_double_lt(result(&results, 0, "integrals.D"), 1e-24);
}

/* The flow of Arnold, Beltrami and Childress only fades. */
START_TEST(three_dimensions_work) {
    Results results = solve_quietly(
        "local v, w, p, fade = field('v'), field('w'), field('p'), exp(-t / 10) "
        "local function rate(f) return lap(f) / 10 - u * dx(f) - v * dy(f) - w * dz(f) end "
        "local a, b, c = (sin(z) + cos(y)) * fade, (sin(x) + cos(z)) * fade, (sin(y) + cos(x)) * "
        "fade "
        "return { u_t = rate(u) - dx(p), v_t = rate(v) - dy(p), w_t = rate(w) - dz(p), "
        "constraints = { p = dx(u) + dy(v) + dz(w) }, space = 'fourier', cells = 8, t_end = 1, "
        "exact = { u = a, v = b, w = c, p = (3 * fade^2 - a^2 - b^2 - c^2) / 2 }, "
        "domain = { { 0, 2 * pi }, { 0, 2 * pi }, { 0, 2 * pi } } }",
        NULL);
    ck_assert_double_lt(result(&results, 0, "fields.w.Linf"), 1e-6);
    ck_assert_double_lt(result(&results, 0, "fields.p.Linf"), 1e-6);
}

static const struct {
    const char *setting, *message;
} refused[] = {
    {"space=ldg", "stream function"},
    {"constraints={ p = dx(u^2) + dy(field('v')) }", "must be linear"},
};

START_TEST(what_cannot_work_is_refused) {
    Outcome outcome = generate_only(exact[0], WORDS(refused[_i].setting));
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

START_TEST(a_pressure_must_enter_the_rates) {
    Outcome outcome =
        generate_only("local p = field('p') return { u_t = dxx(u), constraints = { p = dx(u) }, "
                      "initial = sin(x), domain = { 0, 2 * pi }, t_end = 1, space = 'fourier' }",
                      NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "add a term such as -dx(p)");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, velocity_and_pressure_are_right, exact);
    tcase_add_test(tests, shear_layers_are_projected_and_stay_solenoidal);
    tcase_add_test(tests, three_dimensions_work);
    ADD_LOOP(tests, what_cannot_work_is_refused, refused);
    tcase_add_test(tests, a_pressure_must_enter_the_rates);
}
