/* What the generator picks where a spec is silent, and what it refuses. */
#include "scheme/scheme.h"
#include "spec/refusal.h"

#define NONLINEAR "u_t=dx((1 + u^2) * dx(u))"
#define KDV "u_t=-u * dx(u) - dxxx(u)"
#define PLANE "domain={ { 0, 1 }, { 0, 1 } }"
#define FLUXES(g) "boundary={ left = { flux = " #g " }, right = { flux = 0 } }"
#define HILL "initial=max(sin(x), 0)"

static const struct {
    const char *settings[4], *a1, *tableau;
} picks[] = {
    {{NONLINEAR}, "jacobian", "rodas5p"},
    {{KDV, "space=sv"}, "jacobian", "rodas5p"},
    {{NONLINEAR, "tableau=rodas4p"}, "jacobian", "rodas4p"},
    {{NONLINEAR, "tableau=ars443"}, "constant", "ars443"},
    {{NONLINEAR, "tableau=ssprk3"}, "none", "ssprk3"},
    {{NONLINEAR, "a1=envelope"}, "envelope", "ros34pw2"},
    {{NONLINEAR, "a0=1"}, "constant", "ros34pw2"},
    {{NONLINEAR, "dt=0.1"}, "constant", "ars443"},
    {{KDV, "dt=0.1"}, "linear", "ars443"},
    {{"u_t=sin(x) * dxxx(u)", "dt=0.1"}, "jacobian", "ars443"},
    {{"u_t=-dxx(u * dxx(log(u)))", "initial=2 + sin(x)", "dt=0.1"}, "jacobian", "ars443"},
    {{"u_t=dxx(u) + 2 * dx(u) / x", "dt=0.1"}, "jacobian", "ars443"},
    {{NONLINEAR, FLUXES(1), "dt=0.1"}, "jacobian", "ars443"},
    {{NONLINEAR, FLUXES(0), "dt=0.1"}, "constant", "ars443"},
    {{"u_t=dx(u^2 * dx(u))", FLUXES(1), "dt=0.1"}, "constant", "ars443"},
    {{KDV, "space=fourier"}, "linear", "ark436"},
    {{"u_t=-dx(u)", "space=fourier"}, "none", "ark436"},
    {{"u_t=-dxxx(u + u^3)", "space=fourier"}, "constant", "ros34pw2"},
    {{NONLINEAR, "space=fourier"}, "constant", "extrap6"},
    {{NONLINEAR, "space=fourier", "tolerance=1e-3"}, "constant", "ros34pw2"},
    {{"u_t=dxx(u) - u^3", "space=fourier"}, "linear", "ark436"},
    {{"u_t=-dxxxx(u) - u^3", "space=fourier"}, "linear", "extrap6"},
    {{NONLINEAR, PLANE}, "jacobian", "rodas4p"},
    {{NONLINEAR, PLANE, "dt=0.1"}, "constant", "ars443"},
    {{"u_t=sin(x) * dxxx(u)", "space=fourier"}, "jacobian", "rodas4p"},
    {{NONLINEAR, PLANE, "a1=constant"}, "constant", "ros34pw2"},
    {{"u_t=lap(u) - u^3", PLANE}, "linear", "ark436"},
};

START_TEST(defaults_follow_the_problem) {
    const Scheme *scheme = scheme_create(read_problem(HEAT, picks[_i].settings));
    ck_assert_str_eq(a1_name(scheme->stabiliser[0].a1.form), picks[_i].a1);
    ck_assert_str_eq(scheme->tableau->name, picks[_i].tableau);
}

/* The second reaction is fast only once v has formed. */
START_TEST(large_systems_get_the_jacobian_only_if_they_react_stiffly) {
    const Scheme *scheme = scheme_create(
        read_problem("local v, w = field('v'), field('w') "
                     "return { u_t = dxx(u) - u, v_t = dxx(v) + u - v^2, w_t = dxx(w) + v^2, "
                     "initial = { u = 1 + sin(x), v = 0, w = 0 }, domain = { 0, 2 * pi }, cells = "
                     "64, t_end = 1 }",
                     WORDS(_i ? "v_t=dxx(field('v')) + u - 1e7 * field('v')^2" : NULL)));
    ck_assert_str_eq(scheme->tableau->name, _i ? "rodas5p" : "ark436");
}

static const struct {
    const char *settings[4], *equation; /* as it is solved */
} guards[] = {
    {{"u_t=dxx(u^2) + x * u", HILL}, "dxx(max(u, 0)^2) + x * u"},
    {{"u_t=dx(sqrt(u) * dx(u))", HILL}, "dx(sqrt(max(u, 0)) * dx(u))"},
    {{"u_t=-dx(u * dxxx(u))", HILL}, "-dx(max(u, 0) * dxxx(u))"},
    {{"u_t=dxxx(u^2)", HILL}, "dxxx(max(u, 0)^2)"},
    {{"u_t=dxx(u) + u^1.5", HILL, "limiter=positive"}, "dxx(u) + max(u, 0)^1.5"},
    {{"u_t=dxx(u^3)", HILL}, "dxx(u^3)"},
    {{"u_t=dxx(u) + u^1.5", HILL}, "dxx(u) + u^1.5"},
    {{"u_t=dxx(u^2)", "initial=2 + sin(x)"}, "dxx(u^2)"},
    {{"u_t=dxx(u^2)", HILL, "a1=jacobian"}, "dxx(u^2)"},
    {{"u_t=dxxx(u^2)"}, "dxxx(u^2)"},
};

START_TEST(only_coefficients_that_fail_below_zero_are_guarded) {
    const char *spec =
        text("return { u_t = 0, integrals = { expected = %s }," REST, guards[_i].equation);
    const Problem *solved = scheme_create(read_problem(spec, guards[_i].settings))->problem;
    ck_assert_ptr_eq(solved->fields.item[0].equation, solved->integrals.item[0].integrand);
}

#define CHANGES_SIGN(a1) "return { u_t = sin(x) * dxxx(u), " a1 "," REST

static const Refusal refusals[] = {
    {"return { u_t = -dxx(u)," REST, 1, "ill-posed", "must be positive"},
    {"return { u_t = dxxxx(u)," REST, 1, "ill-posed", "must be negative"},
    {"return { u_t = dx(u * dx(u))," REST, 1, "ill-posed", "part of"},
    {CHANGES_SIGN("a1 = 'constant'"), 1, "changes sign", "jacobian"},
    {CHANGES_SIGN("a1 = 'envelope'"), 1, "changes sign", "jacobian"},
    {CHANGES_SIGN("a1 = 2"), 1, "changes sign", "jacobian"},
    {"return { u_t = dxx(u), space = 'fourier'," REST, 0, "varies", "constant", "a1=envelope"},
    {"return { u_t = dxx(u^3)," REST, 0, "unknowns", "envelope", "a1=step_max"},
};

START_TEST(impossible_choices_are_refused) { assert_refused(refusals[_i]); }

void add_tests(TCase *tests) {
    ADD_LOOP(tests, defaults_follow_the_problem, picks);
    tcase_add_loop_test(tests, large_systems_get_the_jacobian_only_if_they_react_stiffly, 0, 2);
    ADD_LOOP(tests, only_coefficients_that_fail_below_zero_are_guarded, guards);
    ADD_LOOP(tests, impossible_choices_are_refused, refusals);
}
