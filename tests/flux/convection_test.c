/* Convective fluxes that are functions of both traces. */
#include "analyze/analyse.h"

#define BURGERS "return { u_t = -dx(u^2 / 2), domain = { 0, 2 * pi }, t_end = 0.5, "
#define RUSANOV(speed)                                                                             \
    "function(l, r, f, term) return (l(f) + r(f) - max(l(" speed "), r(" speed                     \
    ")) * (r(term.field) - l(term.field))) / 2 end"

static const char *const conserving[] = {
    "convection = function(l, r) return (l(u)^2 + l(u) * r(u) + r(u)^2) / 6 end",
    "convection = 'entropy_conservative', u_t = -dx(u^3 / 3), quadrature = 5",
};

/* Well past the time at which a shock forms. */
START_TEST(an_entropy_conservative_flux_keeps_the_norm) {
    const char *spec =
        text(BURGERS "initial = 0.3 + sin(x), cells = 7, tolerance = 1e-11, t_end = 2, "
                     "integrals = { energy = u^2 }, %s }",
             conserving[_i]);
    Results start = solve(spec, NULL, WORDS("--t-end=0")), end = solve(spec, NULL, NULL);
    assert_near(sqrt(result(&end, 0, "integrals.energy")),
                sqrt(result(&start, 0, "integrals.energy")), 1e-9);
}

/* The face values for u = a on the left and b on the right, with f = u^2 / 2 + cubic u^3. */
static const struct {
    const char *name;
    double a, b, cubic, face;
} riemann[] = {
    {"godunov", -1, 2, 0, 0},
    {"godunov", 2, -1, 0, 2},
    {"godunov", 1, -3, 0, 4.5},
    {"godunov", -1, -2, 0, 2},
    {"godunov", -1, 2, 0.02, 0},
    {"engquist_osher", 2, -1, 0, 2.5},
    {"engquist_osher", -1, 2, 0, 0},
    {"engquist_osher", 1, 2, 0, 0.5},
    {"roe", -1, 2, 0, 0.5},
    {"roe", 1, -3, 0, 4.5},
    {"entropy_conservative", 1, 2, 0, 7.0 / 6},
};

/* One Euler step of two finite volumes gives the flux between them away. */
START_TEST(named_fluxes_solve_riemann_problems) {
    const char *spec =
        text("local a, b = param('a', 1), param('b', 2) return { u_t = -dx(u^2 / 2 + "
             "param('cubic', 0) * u^3), "
             "initial = where(lt(x, 1), a, b), domain = { -1, 3 }, cells = 4, degree = 0, dt = "
             "0.01, t_end = 0.01, "
             "tableau = { explicit = { a = { {} }, b = { 1 } } }, convection = '%s' }",
             riemann[_i].name);
    double a = riemann[_i].a, cubic = riemann[_i].cubic;
    Results results =
        solve(spec, NULL,
              WORDS("--param", text("a=%g", a), "--param", text("b=%g", riemann[_i].b), "--param",
                    text("cubic=%g", cubic), "--probe=0.5"));
    double face =
        a * a / 2 + cubic * a * a * a - (result(&results, 0, "fields.u.probes.0") - a) / 0.01;
    ck_assert_double_eq_tol(face, riemann[_i].face, 1e-7);
}

#define MADE "source = 'manufactured', exact = 0.3 + sin(x - t), cells = { 16, 32 }, "
#define WATER                                                                                      \
    "local q, d = field('q'), field('d') return { d_t = -dx(q), q_t = -dx(q^2 / d + d^2 / 2), "    \
    "source = 'manufactured', "                                                                    \
    "exact = { d = 2 + sin(x - t) / 2, q = cos(x + t) / 2 }, domain = { 0, 2 * pi }, t_end = "     \
    "0.5, cells = { 16, 32 }, "

static const struct {
    const char *spec, *field;
} smooth[] = {
    {BURGERS MADE "convection = 'godunov', u_t = dxx(u) / 50 - dx(u^2 / 2) }", "u"},
    {BURGERS MADE "convection = 'engquist_osher', u_t = -dx(exp(u)), space = 'sv', dt = h / 30 }",
     "u"},
    {BURGERS MADE "convection = 'roe', u_t = dx((2 + sin(x)) * u), domain = { 0, 3 }, boundary = { "
                  "right = { u = 'exact' } } }",
     "u"},
    {BURGERS MADE "convection = 'roe', u_t = dx((2 + t) * u), t_start = 1, t_end = 0 }", "u"},
    {BURGERS MADE "convection = 'godunov', u_t = -dx(u^2 / 2) + dy(u), exact = 2 + sin(x + y - t), "
                  "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = { 10, 20 }, t_end = 0.2 }",
     "u"},
    {WATER "convection = " RUSANOV("abs(q / d) + sqrt(d)") " }", "d"},
    {WATER "convection = { q = " RUSANOV("abs(q / d) + sqrt(d)") " } }", "q"},
};

START_TEST(smooth_solutions_converge) {
    Results results = solve(smooth[_i].spec, NULL, WORDS("--threads=1"));
    ck_assert_double_gt(observed_order(&results, text("fields.%s.L2", smooth[_i].field)), 2.6);
}

/* A Rosenbrock method has its order only with the exact Jacobian. */
START_TEST(its_jacobian_is_exact) {
    const char *spec = BURGERS "initial = 2 + sin(x), cells = 4, tableau = 'rodas4p', dt = 1, "
                               "t_end = 0.2, convection = " RUSANOV("1 + u^2") " }";
    double value[3];
    for (int n = 0; n < 3; n++) {
        Results results = solve(spec, NULL, WORDS(text("--dt=%g", 0.004 / (1 << n)), "--probe=1"));
        value[n] = result(&results, 0, "fields.u.probes.0");
    }
    ck_assert_double_gt(log2(fabs((value[0] - value[1]) / (value[1] - value[2]))), 3.5);
}

START_TEST(the_analysis_sees_the_flux) {
    const char *spec = BURGERS "initial = 2 + sin(x), cells = 8, "
                               "convection = function(l, r, f) local w = param('w', 1) return w * "
                               "l(f) + (1 - w) * r(f) end }";
    Results found = analyse(spec, WORDS("--scan=w=0:1"));
    assert_near(result(&found, 0, "stable_ranges.0.0"), 0.5, 1e-5);
    Outcome downwind = generate_only(
        BURGERS "initial = 2, convection = function(l, r, f) return r(f) end }", NULL);
    assert_contains(downwind.errors, "is unstable");
}

static const struct {
    const char *keys, *message;
} refused[] = {
    {"convection = function(l, r) return (l(u) + r(u)) / 2 end", "is not consistent"},
    {"convection = function(l, r) return (r(u)^3 - l(u)^3) / (6 * (r(u) - l(u))) end",
     "no value where both"},
    {"convection = function() return u^2 / 2 end", "write l(e) or r(e)"},
    {"convection = function() end", "gives no value"},
    {"convection = 'godunov', u_t = -u * dx(u)", "there is no such term"},
    {"convection = 'godunov', flux = '-'", "remove one of the two"},
    {"convection = 'godunow'", "godunov"},
    {"convection = { w = 'roe' }", "there is no field w"},
    {"convection = { u = 'upwind' }", "give it alone"},
    {"convection = {}", "a table of them by field"},
    {"convection = 3", "convection"},
};

START_TEST(what_is_no_flux_is_refused) {
    Outcome outcome = generate_only(text(BURGERS "initial = 0, %s }", refused[_i].keys), NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refused[_i].message);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, an_entropy_conservative_flux_keeps_the_norm, conserving);
    ADD_LOOP(tests, named_fluxes_solve_riemann_problems, riemann);
    ADD_LOOP(tests, smooth_solutions_converge, smooth);
    tcase_add_test(tests, its_jacobian_is_exact);
    tcase_add_test(tests, the_analysis_sees_the_flux);
    ADD_LOOP(tests, what_is_no_flux_is_refused, refused);
}
