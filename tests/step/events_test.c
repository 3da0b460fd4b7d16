/* Data that switch or peak in time. Most values follow from the balance of mass. */
#include "support/support.h"

static const char *from_rest(const char *keys) {
    return text("local v, shut = field('v'), { flux = 0 } "
                "return { initial = { u = 0 }, domain = { 0, 1 }, cells = 8, %s }",
                keys);
}

static double tries(const Results *results) {
    return result(results, 0, "steps") + result(results, 0, "rejected");
}

static const double root_pi = 1.7724538509055160;

/* Each source has this integral over the domain and the run. */
static const struct {
    const char *source, *t_end;
    double mass, most_tries;
} sources[] = {
    {"between(t, 40, 43)", "100", 3, 20},
    {"between(t % 24, 8, 16)", "8760", 2920, 1200},
    {"gt(sin(3 * t), 0.99) / acos(0.99)", "20 * pi", 20, 100},
    {"floor(t / 10) + sign(t - 75) + ceil(t - 100) / 99", "100", 350, 200},
    {"max(0, 1 - abs(t - 70)) + min(t, 1e-3)", "1000", 2 - 5e-7, 20},
    {"between(t, 0, 10) * gt(sin(2 * pi * t), 0)", "1e6", 5, 100},
    {"gt(t * t - 2 * t + 1, 0) + max(gt(t, 1) * cos(t), gt(t, 1.5) * cos(t))", "pi",
     M_PI - 0.8414709848078965, 100},
    {"t^2 * exp(-t)", "3600", 2, 100},
    {"1e3 * exp(-(1e3 * (t - 731.3))^2)", "1e4", root_pi, 200},
    {"50 * sech(100 * (t - 40))^2 + 10 / cosh(20 * (t - 99))^2", "1000", 2, 300},
    {"tanh(100 * (t - 40)) - tanh(100 * (t - 40.5))", "1000", 1, 200},
    {"1 / (1 + exp(20 * (t - 41))) - 1 / (1 + exp(20 * (t - 40)))", "1000", 1, 200},
    {"1e-3 / (1e-6 + (t - 50)^2)", "100", M_PI - 4e-5, 300},
    {"sin(t)^400", "3 * pi", 0.37575931845964, 300},
    {"exp(-(10 * (x - t + 50))^2)", "1000", root_pi / 10, 200},
    {"between(t - x, 40, 41)", "1000", 1, 3000},
    {"sqrt(t)", "1", 2.0 / 3, 100},
    {"sqrt(max(t - 1, 0))", "2", 2.0 / 3, 100},
    {"exp(-1 / t) * (1 + 1 / max(t, 1e-9))", "1", 1 / M_E, 100},
};

START_TEST(a_source_delivers_its_mass) {
    Results results = solve_quietly(
        from_rest(text("u_t = dxx(u) + %s, t_end = %s", sources[_i].source, sources[_i].t_end)),
        NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), sources[_i].mass, 1e-5);
    ck_assert_double_le(tries(&results), sources[_i].most_tries);
}

#define PLANE "domain = { { 0, 1 }, { 0, 1 } }, cells = 4, "
#define INFLOW(flux) "boundary = { left = shut, right = { flux = " flux " } }, "
#define LATE_VALUE                                                                                 \
    "u_t = dxx(u), t_end = 1, cells = 16, boundary = { left = { u = gt(t, 0.9) }, right = { u_x "  \
    "= 0 } }, "

/* 1 - sum of 2 exp(-k^2 / 10) / k^2, over k = (n + 1/2) pi. */
static const double soaked = 0.3568234;

static const struct {
    const char *keys;
    double mean;
} problems[] = {
    {"u_t = dxx(u), t_end = 100, " INFLOW("gt(t, 97)"), 3},
    {"u_t = dxx(u), t_end = 100, space = 'sv', " INFLOW("100 * exp(-(100 * (t - 50))^2)"), root_pi},
    {"u_t = dx((1 + u^2) * dx(u)), t_end = 100, space = 'chebyshev', cells = 16, " INFLOW(
         "between(t, 90, 91)"),
     1},
    {"u_t = dxx(u), t_end = 2, " INFLOW("sqrt(max(t - 1, 0))"), 2.0 / 3},
    {LATE_VALUE, soaked},
    {LATE_VALUE "space = 'chebyshev'", soaked},
    {LATE_VALUE "a1 = 'constant'", soaked},
    {LATE_VALUE "tableau = 'ars443'", soaked},
    /* A transient far shorter than the spacing of the doubles near t. */
    {"u_t = -dxxxx(u), t_end = 1001, cells = 128, boundary = { left = { u = gt(t, 1000), u_x = 0 "
     "}, right = { u = 0, u_x = 0 } }",
     0.5},
    /* The wall opens for long enough to fill the domain. */
    {"u_t = 100 * dxx(u), t_end = 1e4, boundary = { left = shut, right = { robin = { between(t, "
     "4000, 4001), 1, between(t, 4000, 4001) } } }",
     1},
    {"u_t = -dxxxx(u) + between(t, 40, 43), t_end = 100, space = 'fourier'", 3},
    {"u_t = dxx(u) + between(t, 40, 41) * (1 - u), t_end = 1e4", 1 - 1 / M_E},
    {"u_t = v, constraints = { v = dxx(v) - v + between(t, 40, 43) }, t_end = 100", 3},
    {"u_t = dxx(u) + between(t, 1e9 + 40, 1e9 + 43), t_start = 1e9, t_end = 1e9 + 100", 3},
    {"u_t = dxx(u) + between(t, -1, 0), t_start = -50, t_end = 50", 1},
    {"u_t = dxx(u) + sqrt(u^2 + v^2) + 1, v_t = dxx(v), initial = { u = 0, v = 0 }, t_end = 1",
     M_E - 1},
    {"u_t = dxx(u), exact = erf(100 * (t - 40)) - erf(100 * (t - 41)) + 1, source = "
     "'manufactured', initial = 1, t_end = 40.5",
     3},
    {"u_t = lap(u), t_end = 100, " PLANE "boundary = { left = shut, top = shut, bottom = shut, "
     "right = { flux = between(t - y, 40, 41) } }",
     1},
    {"u_t = lap(u) + exp(-(10 * (y + z - t + 50))^2), t_end = 1e3, domain = { { 0, 1 }, { 0, 1 }, "
     "{ 0, 1 } }, cells = 6, degree = 1",
     root_pi / 10},
    /* `steady` waits for the data, and does not mind the domain's size. */
    {"u_t = dxx(u) + gt(t, 1) * (1 - u), t_end = 100, steady = 1e-8", 1},
    {"u_t = dxx(u) + gt(t, 100) * (1 - u), t_end = inf, steady = 1e-8", 1},
    {"u_t = dxx(u) + exp(-(t - 1e4)^2), t_end = inf, steady = 1e-8, space = 'fourier'", root_pi},
    {"u_t = dxx(u), t_end = inf, steady = 1e-8, boundary = { left = shut, right = { u = t / (1 + "
     "t) + gt(t, 1e10) } }",
     2},
    {"u_t = dxx(u) + 1 - u, t_end = inf, steady = 1e-6, domain = { 0, 1e-6 }, space = 'fourier'",
     1},
};

START_TEST(the_mean_comes_out_right) {
    Results results = solve_quietly(from_rest(problems[_i].keys), NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), problems[_i].mean, 1e-5);
}

START_TEST(steady_still_stops_once_the_data_have) {
    Results results = solve_quietly(
        from_rest("u_t = dxx(u) + gt(t, 5) - exp(-t) - u, t_end = 1e6, steady = 1e-8"), NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), 1, 1e-6);
    ck_assert_double_lt(result(&results, 0, "t"), 1e3);
}

static const char *gated(void) {
    return from_rest(
        "u_t = dx((1 + u^2) * dx(u)), t_end = 100, space = 'chebyshev', cells = 16, " INFLOW(
            "between(t, param('on', 90), param('on', 90) + 3) * (1 + sin(2 * pi * t))"));
}

START_TEST(switches_follow_parameters_and_may_meet_outputs) {
    static const char *const starts[] = {"on=0", "on=17.3", "on=90", "on=97"};
    for (int n = 0; n < COUNT_OF(starts); n++) {
        Results results = solve(gated(), NULL, WORDS("--param", starts[n], "--every", "1"));
        ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), 3, 1e-5);
    }
}

START_TEST(a_restart_at_a_switch_gives_the_same_bits) {
    const char *saved = scratch_path("gated.checkpoint");
    Results whole = solve(gated(), NULL, WORDS("--every", "1", "--t-end", "94"));
    static const char *const pauses[] = {"90", "91", "93"};
    for (int n = 0; n < COUNT_OF(pauses); n++) {
        solve(gated(), NULL, WORDS("--every", "1", "--t-end", pauses[n], "--checkpoint", saved));
        Results rest =
            solve(gated(), NULL, WORDS("--every", "1", "--t-end", "94", "--restart", saved));
        ck_assert_double_eq(result(&rest, 0, "fields.u.rms"), result(&whole, 0, "fields.u.rms"));
        ck_assert_double_eq(tries(&rest), tries(&whole));
    }
}

/* The same data, written with sines alone, are not watched at all. */
START_TEST(smooth_data_cost_no_steps) {
    Results watched =
        solve(from_rest("u_t = dxx(u) - u + exp(log(2 + sin(t))), t_end = 30"), NULL, NULL);
    Results plain = solve(from_rest("u_t = dxx(u) - u + 2 + sin(t), t_end = 30"), NULL, NULL);
    ck_assert_double_le(tries(&watched), tries(&plain) + 1);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_source_delivers_its_mass, sources);
    ADD_LOOP(tests, the_mean_comes_out_right, problems);
    tcase_add_test(tests, steady_still_stops_once_the_data_have);
    tcase_add_test(tests, switches_follow_parameters_and_may_meet_outputs);
    tcase_add_test(tests, a_restart_at_a_switch_gives_the_same_bits);
    tcase_add_test(tests, smooth_data_cost_no_steps);
}
