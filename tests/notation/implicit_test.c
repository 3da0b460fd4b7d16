/* Waves, masses, walls that hold unknowns, constraints and radii: what the drawn problems leave
 * out. */
#include "expr/walk.h"
#include "spec/identity.h"
#include "spec/refusal.h"
#include "support/answers.h"

#define UNIT "domain = { 0, 1 }, t_end = 1"
#define RING "domain = { 0, 2 * pi }, t_end = 1"

static const KnownProblem solved[] = {
    /* A wall's value is the root of u^3 + u = 10, however that is scaled. */
    {"return { u_t = dxx(u), initial = x, domain = { 0, 1 }, t_end = 3,"
     "boundary = { left = { u = 0 }, right = { u = 10 - u^3 } } }",
     {"cells", 16, 17}},
    /* The condition on one part of a complex field reaches only the other's flux. */
    {"local w = complex('w') return { w_t = im * dxx(w), exact = exp(im * (x - t)), " UNIT
     ", space ="
     "'chebyshev', boundary = { left = { w = 'exact' }, right = { robin = { -im, 1, 0 } } } }",
     {"fields.w_re.Linf", 0, 1e-5}},
    /* A sphere as pdepe writes it. At t = 0.1 its centre has 2 sum (-1)^(n+1) exp(-n^2 pi^2 t). */
    {"return { equations = { u = ddt(u) - x^-2 * dx(x^2 * dx(u)) }, coordinates = 'spherical',"
     "initial = 1, domain = { 0, 1 }, t_end = 0.1, space = 'chebyshev',"
     "boundary = { left = { flux = 0 }, right = { u = 0 } } }",
     {"u", 0.70710035, 1e-5, "0"}},
    /* All that pdepe takes: c and f that hold u_x, a c of zero, and a p that is nonlinear. */
    {"local v, edge = field('v'), exp(-t) * cos(1) local c = 1 + dx(u)^2 return { equations = {"
     "u = c * ddt(u) - div { c * dx(u) } - v, v = 0 * ddt(v) - div { (1 + u^2) * dx(v) } + v - u },"
     "coordinates = 'cylindrical', exact = { u = exp(-t) * cos(x), v = x^2 + t }, " UNIT ","
     "source = 'manufactured', space = 'chebyshev', boundary = { right = {"
     "u = u - (u^3 + u - edge^3 - edge), v_flux = 2 * (1 + u^2) + 1 + t - v } } }",
     {"fields.u.Linf", 0, 1e-5}},
    /* Two layers, one with no capacity, end with the flux 1 / (0.4 + 0.6 / 0.1). */
    {"local first = lt(x, 0.4) return { initial = 0, domain = { 0, 1 }, t_end = 500, equations = {"
     "u = where(first, 0, 10) * ddt(u) - dx(where(first, 1, 0.1) * dx(u)) },"
     "boundary = { left = { u = 1 }, right = { u = 0 } } }",
     {"u", 5 / 6.4, 1e-6, "0.5"}},
    /* McKendrick's renewal. */
    {"return { u_t = -dx(u) - u, exact = exp(t - 2 * x), " UNIT ","
     "boundary = { left = { u = 2 / (1 - exp(-2)) * integral(u) } } }",
     {"fields.u.Linf", 0, 1e-5}},
    /* A constraint whose field is nothing but round-off. */
    {"local v = field('v') return { u_t = dxx(u), constraints = { v = v + v^3 - u + 1 },"
     "initial = 1, " RING " }",
     {"fields.v.rms", 0, 1e-14},
     .most_steps = 30},
    /* The gap to a wall's value is no growth, and asks for no cells. */
    {"return { u_t = -dxxxx(u), exact = cos(x^2 + t), source = 'manufactured', " UNIT ", boundary ="
     "{ left = { u_x = 0, u_xxx = 0 }, right = { u = 'exact', u_x = 'exact' } } }",
     {"cells", 16, 17}},
};

START_TEST(a_problem_has_its_answer) { assert_answer(&solved[_i]); }

/* u less its mean is the source whose solution of mean 0 is w. */
START_TEST(a_singular_constraint_loses_its_background) {
    Results results = solve(
        "local p = field('p') local w = sin(x) * cos(y) + cos(2 * x) + cos(x) return { u_t = 0 * u,"
        "constraints = { p = div((1 + p^2) * grad(p)) + u }, initial = 3 - lap(w + w^3 / 3),"
        "integrals = { miss = (p - w)^2 }, domain = { { 0, 2 * pi }, { 0, 2 * pi } }, t_end = 1,"
        "space = 'fourier', cells = 32 }",
        NULL, NULL);
    assert_contains(results.outcome.errors, "a uniform 3 was subtracted");
    ck_assert_double_lt(result(&results, 0, "integrals.miss"), 1e-12);
}

static const char *const spaces[] = {"space=ldg", "space=fourier"};

START_TEST(a_wave_keeps_its_energy_for_100_periods) {
    Results results =
        solve("return { u_tt = dxx(u), initial = { u = sin(x), u_t = 0 }, domain = { 0, 2 * pi },"
              "t_end = 200 * pi, integrals = { energy = ddt(u)^2 + dx(u)^2 } }",
              WORDS(spaces[_i]), NULL);
    assert_near(result(&results, 0, "integrals.energy"), M_PI, 1e-6);
}

static const struct {
    const char *keys;
    double value;
} integrals[] = {
    {"initial = integral(exp(-1e8 * (x - 0.3)^2) + between(x, 0.6, 0.7) / 1000), " UNIT,
     1e-4 * (2 / M_2_SQRTPI + 1)},
    {"initial = param('a', 3) * integral(1 / sqrt(x)), " UNIT, 6},
    {"initial = integral(x), coordinates = 'spherical', " UNIT, 0.25},
    {"initial = integral(lt(x^2 + y^2, 0.5)), domain = { { -1, 1 }, { -1, 1 } }, t_end = 1",
     M_PI / 2},
};

START_TEST(initial_data_may_hold_a_known_integral) {
    Problem *problem = read_problem(text("return { u_t = -u, %s }", integrals[_i].keys), NULL);
    assert_near(default_value(problem, problem->fields.item[0].initial), integrals[_i].value, 1e-6);
}

#define BALL(mass, flux, coordinates)                                                              \
    "return { equations = { u = ddt(" mass ") - lap(u) }, coordinates = '" coordinates "',"        \
    "initial = 1, " UNIT ", boundary = { right = { flux = " flux " } } }"

static const char *const others[] = {
    BALL("u + u^5", "1 - u^4", "spherical"),
    BALL("u + u^3", "1 - u^3", "spherical"),
    BALL("u + u^3", "1 - u^4", "cylindrical"),
};

START_TEST(a_checkpoint_tells_masses_walls_and_coordinates_apart) {
    const double *own = identity_of(read_problem(BALL("u + u^3", "1 - u^4", "spherical"), NULL));
    const double *other = identity_of(read_problem(others[_i], NULL));
    double gap = 0;
    for (int n = 0; n < IDENTITY_NUMBERS; n += 2) gap = fmax(gap, fabs(own[n] - other[n]));
    ck_assert_double_gt(gap, 1e-3);
}

static Outcome analysed(const char *spec) {
    return execute(WORDS(gen_path(), "analyze", spec_path(spec), "--json"));
}

/* u_t = (u_xx + 8 u) / 4, so the mean grows by exp(2 dt) in a step. */
START_TEST(analysis_divides_by_the_capacity) {
    static const char *const changes[] = {"ddt(4 * u + u^3)", "(4 + u^2) * ddt(u)"};
    Outcome outcome = analysed(
        text("return { equations = { u = %s - dxx(u) - 8 * u }, initial = 0, dt = 0.01, " UNIT " }",
             changes[_i]));
    ck_assert_msg(outcome.status == 0, "%s", outcome.errors);
    Results results = {outcome, 1, {cJSON_Parse(outcome.output)}};
    assert_near(result(&results, 0, "frozen.0.gain"), exp(0.02), 1e-6);
    ck_assert_double_nan(result(&results, 0, "convective_limit"));
    cJSON_Delete(results.row[0]);
}

START_TEST(analysis_refuses_other_masses) {
    Outcome outcome = analysed("return { equations = { u = ddt(u - dxx(u)) + dx(u) }," REST);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "the rate of a derivative");
    outcome = analysed("return { equations = { u = ddt(max(u, 0)) - dxx(u) }," REST);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "vanishes");
}

#define AT_REST "initial = { u = sin(x), u_t = 0 }, " UNIT
#define SCALAR "local g = scalar('g') return { initial = { u = 1, g = 0 }, " UNIT
#define WALLS(left) "return { u_t = dxx(u), boundary = { left = " left ", right = { u = 0 } }," REST
#define SPHERE "return { u_t = lap(u), coordinates = 'spherical',"

static const Refusal refusals[] = {
    {"return { u_tt = dxx(u)," REST, 1, "missing for u_t", "initial or exact"},
    {"return { u_tt = -dxx(u), " AT_REST " }", 1, "ill-posed", "correct the sign"},
    {"return { u_tt = dxx(u), boundary = { left = { u = 0 } }, " AT_REST " }", 1, "has 1 and 0",
     "at each"},
    {"return { u_tt = dxx(u) - u_t, " AT_REST " }", 1, "not defined", "ddt(u)"},
    {"return { equations = { ddt(u) - dxx(u) }," REST, 1, "no name", "{ u = ... }"},
    {"return { equations = { u = ddt(u)^2 - dxx(u) }," REST, 1, "not linear in ddt(u)", "solve it"},
    {"return { equations = { u = cos(x) * ddt(u) - dxx(u) }," REST, 1, "both signs", "one sign"},
    {"return { equations = { u = ddt(u + u^3) + dxx(u) }," REST, 1, "ill-posed",
     "correct the sign"},
    {"return { equations = { u = ddt(u + u^3) - dxx(u) }, tableau = 'rodas5p'," REST, 1,
     "solved whole", "\"ark436\""},
    {WALLS("{ u = u }"), 1, "cancels its own field", "a field that it holds"},
    {WALLS("{ flux = dx(u)^3 }"), 1, "holds derivative 1", "solve the condition"},
    {SPHERE REST, 1, "needs 1 at the right end", "none at the centre"},
    {SPHERE "boundary = { left = { u = 0 }, right = { u = 0 } }," REST, 1, "centre", "remove left"},
    {SPHERE "space = 'fourier'," REST, 1, "not periodic", "\"chebyshev\""},
    {"return { u_t = lap(u), coordinates = 'polar'," REST, 1, "no angle", "\"cylindrical\""},
    {SCALAR ", u_t = dxx(u), g_t = u }", 1, "cannot vary in space", "integral(e)"},
    {SCALAR ", u_t = dxx(u) + g, constraints = { g = integral(u) - 1 } }", 1, "does not hold it",
     "the rate of this one"},
    {"return { u_t = -u, initial = integral(1 / (1 - x)), " UNIT " }", 1, "does not converge",
     "pole"},
    {"return { u_t = -u, initial = integral(sin(param('k', 1) * x)), " UNIT " }", 1, "a parameter",
     "a local"},
};

START_TEST(mistakes_are_refused) { assert_refused(refusals[_i]); }

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_problem_has_its_answer, solved);
    tcase_add_test(tests, a_singular_constraint_loses_its_background);
    ADD_LOOP(tests, a_wave_keeps_its_energy_for_100_periods, spaces);
    ADD_LOOP(tests, initial_data_may_hold_a_known_integral, integrals);
    ADD_LOOP(tests, a_checkpoint_tells_masses_walls_and_coordinates_apart, others);
    tcase_add_loop_test(tests, analysis_divides_by_the_capacity, 0, 2);
    tcase_add_test(tests, analysis_refuses_other_masses);
    ADD_LOOP(tests, mistakes_are_refused, refusals);
}
