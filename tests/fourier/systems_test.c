/* Several fields, constraints and at(), against exact solutions. */
#include "support/support.h"

#define LINE "domain = { 0, 2 * pi }, cells = 48, "
#define SQUARE "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = '36x35', "

static const char *const systems[] = {
    /* Cross-diffusion, with a stabiliser of another kind for each field. */
    LINE "u_t = dx((1 + v^2) * dx(u)) - u * v, v_t = -dxxxx(v) + dxx(u) + u * v, "
         "exact = { u = sin(x + t), v = cos(2 * x - t) }, source = 'manufactured'",
    /* A floating constraint, whose net source a uniform background takes up. */
    LINE "u_t = dxx(u), constraints = { v = dxx(v) - u }, "
         "exact = { u = 2 + exp(-t) * sin(x), v = -exp(-t) * sin(x) }",
    LINE "u_t = dxx(u) - dx(u * dx(v)), constraints = { v = v + dx(v) - dxx(v) - u^2 }, "
         "exact = { u = sin(x + t), v = 1 + cos(x - t) }, source = 'manufactured'",
    /* Coefficients that vary: with the state, and over four decades. */
    LINE "u_t = dxx(u) + v, constraints = { v = dx((1 + u^2) * dx(v)) - (2 + cos(x)) * v - u }, "
         "exact = { u = sin(x + t), v = 1 + cos(x - t) }, source = 'manufactured'",
    LINE "u_t = dxx(u) + v, constraints = { v = dx(exp(4.6 * sin(x)) * dx(v)) - u }, "
         "exact = { u = sin(x + t), v = cos(x - t) }, source = 'manufactured'",
    LINE
    "u_t = dx((1 + at(u, 1)^2) * dx(u)) + at(dx(u) * at(v, param('p', 2)), 0.5) * u + at(u, 0), "
    "constraints = { v = dxx(v) - v + at(u, 3) * u }, "
    "exact = { u = sin(x + t), v = cos(x - t) }, source = 'manufactured'",
    /* The vorticity equation, and a fluid of varying density. */
    SQUARE
    "u_t = dx(v) * dy(u) - dy(v) * dx(u) + lap(u) / 10, constraints = { v = lap(v) + u }, "
    "dealias = 3 / 2, source = 'manufactured', exact = { u = sin(x + t) + 5 * cos(x - 2 * y), "
    "v = sin(x + t) + cos(x - 2 * y) }",
    SQUARE "u_t = lap(u) + v, constraints = { v = div((2 + u) * grad(v)) - dx(u) }, "
           "exact = { u = sin(x + y + t), v = cos(x - t) * sin(y) }, source = 'manufactured'",
};

START_TEST(every_field_is_right) {
    Results results = solve(text("local v = field('v') return { space = 'fourier', dt = 5e-4, "
                                 "t_end = 0.02, %s }",
                                 systems[_i]),
                            NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.Linf"), 1e-9);
    ck_assert_double_lt(result(&results, 0, "fields.v.Linf"), 1e-9);
}

/* Each step is hundreds of times longer than an explicit one could be. */
static const char *const coupled[] = {
    /* Boussinesq's equation, in which neither field acts on itself. */
    "u_t = v, v_t = dxx(u + u^2) - dxxxx(u), exact = { u = sin(x + t) / 4, v = cos(x + t) / 4 }",
    /* A ring of three, with odd orders, a parameter and an a1. */
    "u_t = dx((1 + u^2) * dx(u)) + param('a', 2) * dxxx(v), v_t = 2 * dxxx(u) - dxx(w), "
    "w_t = dxx(v) - dxxx(w), exact = { u = sin(x + t), v = cos(x - t), w = sin(2 * x) }",
};

START_TEST(stiff_terms_between_fields_are_implicit) {
    const char *spec = text("local v, w = field('v'), %s return { space = 'fourier', source = "
                            "'manufactured', domain = { 0, 2 * pi }, dt = 0.01, t_end = 1, %s }",
                            _i ? "field('w')" : "nil", coupled[_i]);
    Results coarse = solve(spec, NULL, WORDS("--cells", "1024", "--dt", "0.005"));
    Results fine = solve(spec, NULL, WORDS("--cells", "1024", "--dt", "0.0025"));
    for (const char *const *key = WORDS("fields.u.L2", "fields.v.L2"); *key; key++)
        ck_assert_double_eq_tol(log2(result(&coarse, 0, *key) / result(&fine, 0, *key)), 3, 0.15);
}

/* At t = pi / 4 the breather is back in its first shape, and has turned by that angle. */
START_TEST(the_schrodinger_breather_returns) {
    Results results = solve("specs/schrodinger.lua", NULL, WORDS("--probe", "0"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.probes.0"), sqrt(2), 1e-4);
    ck_assert_double_eq_tol(result(&results, 0, "fields.v.probes.0"), sqrt(2), 1e-4);
    assert_near(result(&results, 0, "integrals.mass"), 8, 1e-5);
}

START_TEST(a_constraint_with_no_solution_stops_the_run) {
    const char *spec = "local v = field('v') return { space = 'fourier', " LINE "u_t = dxx(u) + v, "
                       "constraints = { v = dx(max(sin(x), 0) * dx(v)) - u }, initial = sin(x), "
                       "dt = 0.1, t_end = 1 }";
    Results results = run_solver(build_solver(spec, NULL, NULL), NULL);
    ck_assert_int_eq(results.outcome.status, 3);
    assert_contains(results.outcome.errors, "the constraint on v did not converge");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, every_field_is_right, systems);
    ADD_LOOP(tests, stiff_terms_between_fields_are_implicit, coupled);
    tcase_add_test(tests, the_schrodinger_breather_returns);
    tcase_add_test(tests, a_constraint_with_no_solution_stops_the_run);
}
