/* What is valid, but seldom means what its writer thought, gets one warning with its file and line.
 */
#include "spec/refusal.h"

#include <glob.h>
#include <stdio.h>

#define ON_LINE_2(keys) "local v, random = field('v'), math.random return {\n " keys ",\n"
#define DOMAIN " domain = { 0, 2 * pi }, t_end = 1 }"
#define RATE(e) ON_LINE_2("u_t = " e) REST
#define WITH(keys) ON_LINE_2(keys) " u_t = dxx(u)," REST
#define INITIAL(e) ON_LINE_2("initial = " e) " u_t = dxx(u)," DOMAIN
#define PLANE(e) ON_LINE_2("u_t = " e) " initial = 1, domain = { { 0, 1 }, { 0, 1 } }, t_end = 1 }"
#define PAIR(initial) ON_LINE_2("initial = " initial) " u_t = dxx(u), v_t = dxx(v)," DOMAIN
#define SUM(from, to, term)                                                                        \
    "(function() local s = 0 for k = " from ", " to " do s = s + " term " end return s end)()"
#define MODES SUM("1", "9", "random() * sin(k * x + 2 * pi * random())")
#define PENALTY "function(l, r) return r[2] + (r[1] - l[1]) / h end"

#define ONE_NUMBER "math.random gives one number", "write noise { length = L }"
static const struct {
    const char *spec, *cause, *remedy;
} misread[] = {
    {RATE("dxx(u) - dx(u, 4)"), "dx(e, 4) is a first derivative", "write dxxxx(e)"},
    {RATE("dxx(u) + dx(sin(x), 2.0)"), "dx(e, 2) is a first derivative", "write dxx(e)"},
    {PLANE("lap(u) - dy(u, 3)"), "dy(e, 3) is a first derivative", "write dyyy(e)"},
    {RATE("dxx(u) - dx(u, param('n', 2))"), "a weight of 2", "write dxx(e)"},
    {RATE("dxx(u) - dx(u, 2.5)"), "a weight of 2.5", "dxx(e) to dxxxxxx(e)"},
    {RATE("dxx(u) + dx(u, -1)"), "a weight of -1", "function of l and r"},
    {RATE("dxx(u) + dx(u, h)"), "a weight of h", "write dx(e)"},
    {RATE("dxx(u) - " SUM("1", "3", "dx(u, 2)")), "a weight of 2", "write dxx(e)"},

    {RATE("dxx(u) + u * (1 - u / N)"), "u_t: N is the number of cells", "local N = param("},
    {RATE("h * dxx(u) - u * dx(u)"), "u_t: h is the width", "artificial viscosity"},
    {RATE("dx(dx(h * u, '-'), " PENALTY ")"), "u_t: h is the width", "local h = param("},
    {RATE("h * dxx(u), degree = each { 1, 2 }"), "u_t: h is the width", "local h = param("},
    {WITH("source = -h * u"), "source: h is the width", "local h = param("},
    {WITH("constraints = { v = dxx(v) - N * v + u }"), "constraints: N is", "local N = param("},
    {INITIAL("tanh(x / h)"), "initial: h is the width", "smoothed jump"},

    {INITIAL("0.1 * math.random()"), ONE_NUMBER},
    {INITIAL("sin(x) + 1e-6 * (random() - 0.5)"), ONE_NUMBER},
    {INITIAL("exp(-x^2) * (1 + random() / 100)"), ONE_NUMBER},
    {INITIAL("where(lt(x, 1), random(), 0)"), ONE_NUMBER},
    {INITIAL("sqrt(-2 * log(random())) * cos(2 * pi * random())"), ONE_NUMBER},
    {INITIAL("random() < 0.5 and -1 or 1"), ONE_NUMBER},
    {"math.randomseed(42) " INITIAL("random(0, 1)"), ONE_NUMBER},
    {INITIAL("random(), degree = each { 1, 2 }"), ONE_NUMBER},
    {PAIR("{ u = 1 + random() / 10, v = random() }"), ONE_NUMBER},
    {PAIR("{ u = " MODES ", v = random() }"), ONE_NUMBER},
    {RATE("dxx(u) + u * random()"), "u_t: " ONE_NUMBER},
    {WITH("source = random()"), "source: " ONE_NUMBER},
    {WITH("boundary = { left = { u = random() }, right = { u = 0 } }"), "boundary: " ONE_NUMBER},
};

static int count_of(const char *haystack, const char *needle) {
    int count = 0;
    for (; (haystack = strstr(haystack, needle)); haystack++) count++;
    return count;
}

START_TEST(a_misreading_is_explained_once) {
    Outcome outcome = generate_only(misread[_i].spec, NULL);
    ck_assert_msg(outcome.status == 0, "status %d: %.1500s", outcome.status, outcome.errors);
    assert_contains(outcome.errors, text("%s:2: warning: ", spec_path(misread[_i].spec)));
    assert_contains(outcome.errors, misread[_i].remedy);
    ck_assert_msg(count_of(outcome.errors, misread[_i].cause) == 1, "%.1500s", outcome.errors);
}

static const char *const meant[] = {
    RATE("dxx(u) - dx(u, 1) - dx(u, 0.75) + dx(u, 0) - dx(u, 1.5) - dx(u, 0.5 + h)"),
    RATE("dxx(u) - dx(u, function(l, r) return 4 * l[1] - 3 * r[1] end)"),
    RATE("dx(dx(u, '-'), " PENALTY ")"),
    WITH("flux = { '-', " PENALTY " }, dt = h / N, a1 = 1 + h, t_start = h, steady = h^9"),
    "local h, N = param('h', 2), 100 " RATE("h * dxx(u) + u / N"),
    INITIAL("1 + " MODES),
    INITIAL(SUM("0", "3", "(random() - 0.5) * cos(k * x)")),
    INITIAL(SUM("1", "20", "(2 * random(0, 1) - 1) * sin(k * x)")),
    INITIAL(SUM("0", "5", "between(x, k, k + 1) * random()")),
    INITIAL("random() * sin(x) + random() * sin(2 * x)"),
    INITIAL("sin(x + 2 * pi * random())"),
    INITIAL("exp(-100 * (x - 6 * random())^2)"),
    INITIAL("1, mesh = { 1 + random(), 1 + random() }"),
    RATE("dx((20 + " MODES ") * dx(u))"),
    ON_LINE_2("exact = random() * exp(-t) * sin(x)") " u_t = dxx(u)," DOMAIN,
};

START_TEST(what_is_meant_gets_no_warning) {
    Outcome outcome = generate_only(meant[_i], NULL);
    ck_assert_int_eq(outcome.status, 0);
    ck_assert_msg(!strstr(outcome.errors, "warning"), "%.1500s", outcome.errors);
}

static const Refusal refusals[] = {
    {ON_LINE_2("domain = { 0, N }") " u_t = dxx(u), initial = 1, t_end = 1 }", 2,
     "N is the number of cells", "local N = param("},
    {WITH("boundary = { left = { u = 0 }, right = { robin = { h, 1, 0 } } }"), 2, "h is the width",
     "local h = param("},
};

START_TEST(where_the_mesh_is_refused_it_is_explained) { assert_refused(refusals[_i]); }

/* 0.8155878... is Lua's first number from the seed 1. */
START_TEST(other_draws_leave_no_trace) {
    const char *spec = "local r = math.random() print('read') assert(r > 0.81558 and r < 0.81559) "
                       "return { u_t = dxx(u), initial = sin(x + r)," DOMAIN;
    Outcome outcome = generate_only(spec, NULL);
    ck_assert_int_eq(outcome.status, 0);
    ck_assert_str_eq(outcome.errors, text("read\ngen: wrote %s\n", scratch_path("generated")));
}

START_TEST(the_projects_own_specs_get_none) {
    glob_t specs;
    ck_assert_int_eq(glob("specs/*.lua", 0, NULL, &specs), 0);
    ck_assert_int_eq(glob("specs/papers/*.lua", GLOB_APPEND, NULL, &specs), 0);
    ck_assert_int_eq(glob("docs/examples/*.lua", GLOB_APPEND, NULL, &specs), 0);
    const char *errors = scratch_path("errors");
    ck_assert_ptr_nonnull(freopen(errors, "w", stderr));
    for (size_t i = 0; i < specs.gl_pathc; i++) read_problem(specs.gl_pathv[i], NULL);
    globfree(&specs);
    fflush(stderr);
    ck_assert_str_eq(read_file(errors), "");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_misreading_is_explained_once, misread);
    ADD_LOOP(tests, what_is_meant_gets_no_warning, meant);
    ADD_LOOP(tests, where_the_mesh_is_refused_it_is_explained, refusals);
    tcase_add_test(tests, other_draws_leave_no_trace);
    tcase_add_test(tests, the_projects_own_specs_get_none);
}
