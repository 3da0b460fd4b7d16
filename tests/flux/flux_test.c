/* Fluxes that users write: what is refused, and that each spelling reaches the solver alike. */
#include "analyze/analyse.h"

#define HEAT                                                                                       \
    "return { u_t = dxx(u), initial = sin(x) + cos(2 * x) / 2, domain = { 0, 2 * pi },\n"          \
    "cells = 7, dt = 0.05, t_end = 0.5 }"
#define OF_TRACES(value) "flux={'0',function(l,r) return " value " end}"

static const struct {
    const char *settings[3], *message;
} refusals[] = {
    {{OF_TRACES("l[2]+r[2]")}, "not consistent"},
    {{OF_TRACES("l[2]+l[1]/h")}, "not consistent"},
    {{OF_TRACES("param('w',1)*l[2]")}, "not consistent"},
    {{OF_TRACES("l[2]*r[2]")}, "not linear"},
    {{OF_TRACES("max(l[2],r[2])")}, "not linear"},
    {{OF_TRACES("l[2]+1")}, "not linear"},
    {{OF_TRACES("l[2]+u*(r[1]-l[1])")}, "not linear"},
    {{OF_TRACES("l[2]+(r[1]-l[1])/0")}, "flux"},
    {{OF_TRACES("l[3]")}, "later derivative"},
    {{OF_TRACES("nil")}, "gives no value"},
    {{"u_t=dx(dx(u,function(l,r) return 2*l[1] end))"}, "not consistent"},
    {{"flux=-+-"}, "3 entries"},
    {{"flux='-x'"}, "more than +, - and 0"},
    {{"flux={'-',true}"}, "not understood"},
    {{"flux=ldg2"}, "space = \"sv\""},
    {{"flux=ldg3"}, "ldg2"},
    {{"space=sv", "flux={faces='+-',inner='00'}"}, "one fewer"},
    {{"space=sv", "flux={faces='+-',weight=0.5}"}, "add inner"},
};

START_TEST(bad_fluxes_are_refused) {
    Outcome outcome = generate_only(HEAT, refusals[_i].settings);
    ck_assert_int_eq(outcome.status, STATUS_BAD_INPUT);
    assert_contains(outcome.errors, refusals[_i].message);
}

#define PENALTY(size) "function(l,r) return (l[2]+r[2])/2+" size "*(r[1]-l[1])/h end"
#define THIRD(size) "function(l,r) return r[3]+" size "*(l[1]-r[1])/h^2 end"

/* Each pair is one scheme, written in two ways. */
static const struct {
    const char *first[4], *second[4], *option;
} pairs[] = {
    {{"flux={1,0}"}, {"u_t=dx(dx(u,'-'),function(l,r) return r[2] end)"}},
    {{"flux={0.3," PENALTY("4") "}"},
     {"u_t=dx(dx(u,0.3)," PENALTY("param('p',1)") ")"},
     "--param=p=4"},
    /* With a0 = 1 the stabiliser is the whole of a linear term, and so must have its penalty. */
    {{"u_t=dx(-dxx(u))", "flux={'-','+'," THIRD("-3") "}"},
     {"u_t=dx(-dxx(u))", "flux={'-','+'," THIRD("-3") "}", "a0=1"}},
    {{"u_t=dx(0.3*dx(u))", "flux={'0'," PENALTY("2") "}", "a0=1"},
     {"u_t=0.3*dxx(u)", "flux={'0'," PENALTY("2/0.3") "}"}},
    {{"space=sv", "flux=+-"}, {"space=sv", "flux=ldg22"}, "--param=ldg22_weight=1"},
};

START_TEST(two_spellings_give_one_answer) {
    Results first = solve(HEAT, pairs[_i].first, WORDS("--probe=1"));
    Results second = solve(HEAT, pairs[_i].second, WORDS("--probe=1", pairs[_i].option));
    assert_near(result(&second, 0, "fields.u.rms"), result(&first, 0, "fields.u.rms"), 1e-11);
    assert_near(result(&second, 0, "fields.u.probes.0"), result(&first, 0, "fields.u.probes.0"),
                1e-11);
}

START_TEST(ldg2_mirrors_itself_with_the_sign) {
    Results right = solve(HEAT, WORDS("space=sv", "flux=ldg2", "u_t=-dxxx(u)"), WORDS("--probe=1"));
    Results left =
        solve(HEAT, WORDS("space=sv", "flux=ldg2", "u_t=dxxx(u)", "initial=cos(2*x)/2-sin(x)"),
              WORDS(text("--probe=%.17g", 2 * M_PI - 1)));
    assert_near(result(&left, 0, "fields.u.probes.0"), result(&right, 0, "fields.u.probes.0"),
                1e-11);
}

#define SMOOTH                                                                                     \
    "return { u_t = 0, exact = sin(x + t), source = 'manufactured', domain = { 0, 2 * pi },\n"     \
    "cells = { 16, 32 }, dt = h^2 / 20, t_end = 0.1 }"
#define WALLS(left, right) "domain={0.5,4}", "boundary={left={" left "},right={" right "}}"
#define U "u='exact',"
#define U_X "u_x='exact',"
#define U_XX "u_xx='exact',"

static const struct {
    int order;
    const char *settings[8];
} studies[] = {
    /* Two-sided fluxes, in nonlinear terms, on graded meshes and at walls. */
    {3, {"u_t=dx((1+u^2)*dx(u))", "flux={'0'," PENALTY("4") "}", "mesh={1,2}", WALLS(U, U_X)}},
    {3, {"u_t=-dxx((1+dx(u)^2)*dxx(u))", "flux={0.8,0.3,0.7,0.2}", "a1=pointwise"}},
    {3, {"u_t=-dxx(dx(u)+dx(u)^3/3)", "flux={0.9,0.2,0.1}", "a1=jacobian", WALLS(U, U U_X)}},
    /* Spectral volumes of every degree and order. */
    {2, {"space=sv", "degree=1", "u_t=-dxxxx(u)-u*dx(u)", WALLS(U U_X, U U_XX)}},
    {3, {"space=sv", "u_t=-dx(u^2/2+2*u)", "tableau=ssprk3", "mesh={1,2}", "cells={32,64}"}},
    {3,
     {"space=sv", "u_t=dxxx(u)+dx(u^2)", "mesh=function(s) return 0.5+3.5*s*(1+s)/2 end",
      WALLS(U U_X, U)}},
    {3, {"space=sv", "u_t=-dxx((1+dx(u)^2)*dxx(u))", "a1=envelope", "partition={0.2,0.7}"}},
    {4, {"space=sv", "degree=3", "u_t=dx(dxxxx(u))", "mesh={0.9,1.1}"}},
    {5, {"space=sv", "degree=4", "u_t=dxx(dxxxx(u))", "cells={6,12}", "dt=0.001"}},
    {6, {"space=sv", "degree=5", "u_t=dx((1+u^2)*dx(u))", "cells={12,24}", "dt=5e-5", WALLS(U, U)}},
    /* LDG2, for diffusion and for third order. */
    {4, {"space=sv", "degree=3", "flux=ldg2", "u_t=dx((1+u^2)*dx(u))", "dt=2e-4", WALLS(U, U)}},
    {3, {"space=sv", "flux=ldg22", "u_t=dxx(u+u^3/3)", "a1=pointwise"}},
    {3, {"space=sv", "flux=ldg2", "u_t=-dxxx(u)", WALLS(U, U_X U_XX)}},
    {3, {"space=sv", "flux=ldg2", "u_t=dxx(dx(u)+dx(u)^3/3)", "mesh={0.9,1.1}"}},
};

START_TEST(schemes_converge_at_their_orders) {
    Results results = solve(SMOOTH, studies[_i].settings, NULL);
    ck_assert_double_ge(observed_order(&results, "fields.u.L2"), studies[_i].order - 0.25);
    ck_assert_double_lt(result(&results, 1, "fields.u.L2"), 1e-2);
}

/* Where the added and the subtracted operator differed, these steps would blow up. */
START_TEST(spectral_volumes_take_steps_of_a_cell) {
    Results results = solve(SMOOTH,
                            WORDS("space=sv", _i ? "flux=ldg2" : "flux=-++", "dt=h", "t_end=5",
                                  "u_t=-dxx(dx(u)+dx(u)^3/30)", "cells={64,128}"),
                            NULL);
    ck_assert_double_ge(observed_order(&results, "fields.u.L2"), 2.75);
}

/* A two-sided solve must not lose on a fine mesh what it gained on a coarse one. */
START_TEST(two_sided_fluxes_keep_their_digits) {
    Results results = solve(SMOOTH, WORDS("u_t=-dxxxx(u)", "flux={0.8,0.3,0.7,0.2}", "dt=0.001"),
                            WORDS("--cells=1024,1240,16384"));
    for (int row = 0; row < 3; row++)
        ck_assert_double_lt(result(&results, row, "fields.u.L2"), 1e-8);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, bad_fluxes_are_refused, refusals);
    ADD_LOOP(tests, two_spellings_give_one_answer, pairs);
    tcase_add_test(tests, ldg2_mirrors_itself_with_the_sign);
    ADD_LOOP(tests, schemes_converge_at_their_orders, studies);
    tcase_add_loop_test(tests, spectral_volumes_take_steps_of_a_cell, 0, 2);
    tcase_add_test(tests, two_sided_fluxes_keep_their_digits);
}
