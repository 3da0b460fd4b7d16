/* Fourier multipliers, against solutions that are worked out mode by mode. */
#include "spec/identity.h"
#include "spec/refusal.h"

/* M(e, f) is multiplier(e, function(k) return f end). */
#define M(e, f) "multiplier(" e ", function(k) return " f " end)"
#define M2(e, f) "multiplier(" e ", function(kx, ky) local k = sqrt(kx^2 + ky^2) return " f " end)"
#define LINE "domain = { 0, 2 * pi }, "
#define SQUARE "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, "

static const char *spec_of(const char *keys) {
    return text("local v, psi, a = field('v'), complex('psi'), param('a', 1.5)\n"
                "return { space = 'fourier', t_end = 1, %s }",
                keys);
}

/* The values are those of an exponential integrator. */
START_TEST(benjamin_ono_agrees_with_another_method) {
    Results results = solve_quietly(
        spec_of(LINE "initial = cos(x), u_t = -u * dx(u) + " M("u", "im * k * abs(k)")),
        WORDS("--probe", "0", "--probe", "3.141592653589793"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.probes.0"), 0.5431437, 2e-5);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.probes.1"), -0.3753729, 2e-5);
}

static const struct {
    const char *field, *keys;
} linear[] = {
    {"u", LINE "exact = 1 + exp(-2^a * t) * sin(2 * x), u_t = -" M("u", "abs(k)^a")},
    {"u", LINE "exact = cos(2 * x + 2 * t), u_t = dx(" M("u", "abs(k)") " - u)"},
    {"u", LINE "exact = sin(x + t), u_t = " M("u", "(im * k)^(a - 0.5)")},
    /* The multiplier outweighs a diffusion that runs backwards. */
    {"u", LINE "exact = exp(t) * sin(x), u_t = -2 * dxx(u) - " M("u", "k^8")},
    /* Waves on deep water, and a half wave: its symbol is not Hermitian. */
    {"u", LINE "exact = { u = cos(4 * x - 2 * t), v = sin(4 * x - 2 * t) / 2 }, v_t = -u, "
               "u_t = " M("v", "abs(k)")},
    {"psi_im",
     LINE "exact = exp(im * (x + 2 * t)) + exp(-im * x), psi_t = im * " M("psi", "k^2 + k")},
};

START_TEST(linear_terms_are_right_and_implicit) {
    Results results = solve_quietly(spec_of(linear[_i].keys), WORDS("--cells", "16,2048"));
    for (int row = 0; row < 2; row++)
        ck_assert_double_lt(result(&results, row, text("fields.%s.Linf", linear[_i].field)), 1e-5);
    ck_assert_double_le(result(&results, 1, "steps"), 1.5 * result(&results, 0, "steps"));
}

/* Each source is the rest of its equation, worked out by hand. */
static const char *const nonlinear[] = {
    /* Aggregation, with a kernel whose symbol is 0 / 0 for the mean. */
    LINE
    "exact = 2 + cos(x), dealias = 3 / 2, u_t = dxx(u) - dx(u * dx(" M("u", "exp(-k^2)") ")) - " M(
        "u^2", "sin(k) / k") ", source = cos(x) - dx((2 + cos(x)) * "
                             "sin(x)) / exp(1) + 4.5 + 4 * "
                             "sin(1) * cos(x) + sin(2) / 4 * cos(2 * x)",
    /* A constraint, a known function, and a symbol that is not Hermitian. */
    LINE "exact = { u = 1 + cos(2 * x), v = cos(2 * x) / 10 }, constraints = { v = v - dxx(v) "
         "- " M("u", "1 / abs(k)") " }, u_t = dxx(u) + 40 * v + u * dx(" M(
             "cos(3 * x + t)",
             "abs(k)") ") + imag(" M("u", "gt(k, 0)") "), source = 9 * (1 + cos(2 * x)) * "
                                                      "sin(3 * x + t) - sin(2 * x) / 2",
    /* Surface quasi-geostrophy. */
    SQUARE
    "cells = 12, exact = 1 + sin(x) + cos(2 * y), u_t = dy(" M2("u", "1 / k") ") * dx(u) - " M2(
        "u", "im * kx / k") " * dy(u) - " M2("u", "k") ", source = sin(x) + 2 * cos(2 * y) - "
                                                       "cos(x) * sin(2 * y)",
    /* Whitham's equation, and a term that no a1 could cover. */
    LINE "exact = sin(x - t), source = 'manufactured', u_t = dxx(u^3 - u) - " M(
        "u", "k^4") " - dx(u^2 + " M("u", "sqrt(tanh(k) / k)") ")",
};

START_TEST(multipliers_stand_anywhere) {
    Results results = solve_quietly(spec_of(nonlinear[_i]), NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.Linf"), 1e-5);
}

START_TEST(an_integral_follows_the_parameters) {
    Results results =
        solve_quietly(spec_of(LINE "u_t = 0, initial = sin(2 * x), integrals = { e = u * " M(
                          "u", "abs(k)^a") " }"),
                      WORDS("--param", "a=3"));
    assert_near(result(&results, 0, "integrals.e"), 8 * M_PI, 1e-12);
}

static double identity_with(const char *symbol) {
    const char *keys = text(LINE "initial = sin(x), u_t = " M("u", "%s"), symbol);
    return identity_of(read_problem(spec_of(keys), NULL))[4];
}

START_TEST(a_restart_can_tell_symbols_apart) {
    double first = identity_with("-abs(k)");
    assert_near(identity_with("-sqrt(k^2)"), first, 1e-8);
    ck_assert_double_gt(fabs(identity_with("-abs(k)^1.1") - first), 1e-3);
    ck_assert_double_gt(fabs(identity_with("im * k - abs(k)") - first), 1e-3);
}

#define RATE(rate) "return { space = 'fourier',\n u_t = " rate ",\n" REST

static const Refusal refusals[] = {
    {RATE(M("u", "-abs(k)")), 2, "Fourier modes", "space = \"fourier\"", "space=ldg"},
    {RATE(M("u", "abs(k)^1.5")), 2, "ill-posed", "sign"},
    {RATE("-dxx(u) + " M("u", "im * k^3")), 2, "ill-posed", "sign"},
    {RATE(M("u", "k")), 2, "a complex value", "real(e)"},
    {RATE(M("u", "k * x")), 2, "only its wavenumbers", "move the rest"},
    {RATE(M("u", "")), 2, "gave nil", "return an expression"},
    {RATE("multiplier(u, 2)"), 2, "multiplier(e, function(k)", "write"},
    {RATE(M("u", "-abs(k)")), 2, "in 2D", "function(kx, ky)", "domain={ { 0, 1 }, { 0, 1 } }"},
    {RATE("0"), 0, "point by point", "--initial", "initial=" M("sin(x)", "k^2")},
    {RATE("field('v')"), 0, "inside a multiplier", "divide by the symbol",
     "constraints={ v = dxx(field('v')) - u - " M("field('v')", "exp(-k^2)") " }"},
};

START_TEST(mistakes_are_refused) { assert_refused(refusals[_i]); }

START_TEST(analysis_says_that_it_takes_none) {
    Outcome outcome = execute(WORDS(gen_path(), "analyze", "specs/benjamin_ono.lua"));
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "not multipliers");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, benjamin_ono_agrees_with_another_method);
    ADD_LOOP(tests, linear_terms_are_right_and_implicit, linear);
    ADD_LOOP(tests, multipliers_stand_anywhere, nonlinear);
    tcase_add_test(tests, an_integral_follows_the_parameters);
    tcase_add_test(tests, a_restart_can_tell_symbols_apart);
    ADD_LOOP(tests, mistakes_are_refused, refusals);
    tcase_add_test(tests, analysis_says_that_it_takes_none);
}
