/* What those who come from other languages and solvers type, and what they are told. */
#include "cli/files.h"
#include "spec/refusal.h"

#define RATE(rate) "local nu, k = param('nu', 1), 2\nreturn { u_t = " rate "," REST
#define WITH(keys) "return { u_t = dxx(u),\n" keys "," REST

static const Refusal habits[] = {
    {WITH("boundary = dirichlet"), 2, "not defined", "\"dirichlet\" or \"neumann\", in quotes"},
    {WITH("boundary = { left = Neumann(0) }"), 2, "not defined", "right = { u_x = 0 }"},
    {WITH("boundary = { left = { dirichlet = 0 } }"), 2, "not known", "left = { u = 1 }"},
    {WITH("bc = 'dirichlet'"), 2, "unknown key", "boundary = "},
    {WITH("tspan = { 0, 1 }"), 2, "unknown key", "t_end = 1"},
    {RATE("diff(u, x)"), 2, "'diff'", "dx(u)"},
    {RATE("u_xx"), 2, "'u_xx'", "dxx(u)"},
    {RATE("np.sin(u)"), 2, "'np'", "write sin(x)"},
    {RATE("e^u"), 2, "'e'", "exp(1)"},
    {RATE("i * u"), 2, "'i'", "unit is im"},
    {RATE("1j * u"), 2, "malformed number", "2 * im"},
    {RATE("ln(u)"), 2, "'ln'", "log(x)"},
    {RATE("rand()"), 2, "'rand'", "noise {"},
    {RATE("Heaviside(x)"), 2, "'Heaviside'", "gt(x, 0)"},
    {RATE("u .* dx(u)"), 2, "near '*'", "no dot"},
    {RATE("u.^2"), 2, "near '^'", "no dot"},
    {RATE("u ./ 2"), 2, "near '/'", "no dot"},
    {RATE("u ** 2"), 2, "near '*'", "a^b"},
    {RATE("k != 1 and u or 0"), 2, "near '!'", "~="},
    {WITH("error_region = [0 1]"), 2, "near '['", "{ a, b }"},
    {"% a comment\n" HEAT, 1, "near '%'", "starts with --"},
    {"local a = 1\n% a comment\n" HEAT, 3, "near 'return'", "starts with --"},
    {"local a = 1 % the speed\n" HEAT, 2, "near 'return'", "starts with --"},
    {"\nlocal a = 1 % seconds\n" HEAT, 2, "'seconds'", "starts with --"},
    {WITH("degree = 1 % of the cells"), 2, "'}' expected", "starts with --"},
    {WITH("degree = 7 % 5 cells = 4"), 2, "'}' expected", "missing comma"},
    {RATE("nu * dxx(u)"), 0, "is a parameter", "--param nu=", "nu=2"},
    {RATE("k * dxx(u)"), 0, "is a local", "param(\"k\"", "k=3"},
};

START_TEST(a_habit_gets_the_form_that_is_written_here) { assert_refused(habits[_i]); }

static const struct {
    const char *spec, *warning; /* NULL for none */
} doubtful[] = {
    {RATE("dxx(u) / (1 + max(u))"), ":2: warning: max(e) with one argument"},
    {RATE("math.min(x)"), ":2: warning: min(e) with one argument"},
    {RATE("max(k) * max(nu) * max(u, 0)")},
    {"return { u_t = dxx(u), t_end = 2,\n" REST,
     ":2: warning: t_end is given twice, first on line 1"},
    {WITH("['u_t'] = 0"), ":2: warning: u_t is given twice"},
    {WITH("boundary = { left = { u = 0; u = 1 }, right = { u = 0 } }"), "u is given twice"},
    {WITH("boundary = { left = { u = 0 }, right = { u = 0 } }")},
    {WITH("degree = (function() local a, b = 1, 2; a, b = b, a; return a end)()")},
    {WITH("mesh = function(s) local a, b = s, 2; a, b = a * pi, b; return a * b end")},
};

START_TEST(what_lua_takes_in_silence_is_warned_of) {
    Outcome outcome = generate_only(doubtful[_i].spec, NULL);
    ck_assert_msg(outcome.status == 0, "%s", outcome.errors);
    if (doubtful[_i].warning)
        assert_contains(outcome.errors, doubtful[_i].warning);
    else
        ck_assert_msg(!strstr(outcome.errors, "warning"), "%s", outcome.errors);
}

#define QUICKLY WORDS("CFLAGS=-O0")
#define ROD(boundary, mode)                                                                        \
    "return { u_t = dxx(u), domain = { 0, pi }, cells = 16, dt = 0.01, t_end = 0.5, boundary "     \
    "= " boundary ", initial = " mode " }"

/* Each mode meets only its own walls, and decays as exp(-k^2 t). */
static const struct {
    const char *spec, *header;
    double at_1;
} rods[] = {
    {ROD("'Dirichlet'", "sin(x)"), "x has walls; left: u given; right: u given\n", 0.5103780},
    {ROD("'NEUMANN'", "cos(x)"), "left: u_x given; right: u_x given\n", 0.3277099},
    {ROD("{ left = 'dirichlet', right = 'neumann' }", "sin(x / 2)"),
     "left: u given; right: u_x given\n", 0.4230916},
};

START_TEST(walls_by_name_hold_and_are_shown) {
    const char *program = build_solver(rods[_i].spec, NULL, QUICKLY);
    Results results = succeed(program, WORDS("--probe", "1"));
    assert_near(result(&results, 0, "fields.u.probes.0"), rods[_i].at_1, 1e-3);
    assert_contains(execute(WORDS(program)).output, rods[_i].header);
}

START_TEST(walls_by_name_reach_every_field_and_axis) {
    const Problem *problem = read_problem(
        "local v = field('v') return { u_t = lap(u), v_t = lap(v) + u, boundary = 'neumann', "
        "initial = { u = x, v = y }, domain = { { 0, 1 }, { 0, 1 } }, t_end = 1 }",
        NULL);
    unsigned seen = 0;
    EACH (condition, problem->conditions) {
        ck_assert(condition->derivatives == 1 && is_number(condition->value, 0));
        seen |= 1U << (4 * condition->field + 2 * condition->axis + condition->end);
    }
    ck_assert_uint_eq(seen, 0xFF);
    assert_refused((Refusal){"return { u_t = -dxxxx(u), boundary = 'dirichlet'," REST, 1,
                             "needs 2 conditions at the left", "has 1 and 1"});
}

START_TEST(the_header_says_which_axes_are_periodic) {
    const char *program = build_solver(
        "return { u_t = lap(u), boundary = { bottom = { flux = 0 }, top = { robin = { 1, 1, 0 } } "
        "},"
        "initial = y, domain = { { 0, 1 }, { 0, 1 } }, cells = 2, degree = 0, dt = 1, t_end = 1 }",
        NULL, QUICKLY);
    assert_contains(execute(WORDS(program)).output,
                    "  boundary    x is periodic\n"
                    "              y has walls; bottom: u_flux given; top: u_robin given\n");
}

/* Degree 0 keeps it brief. An output would have 2 points to each of 64 cells. */
START_TEST(a_3d_spec_with_defaults_takes_a_small_mesh) {
    const char *program = build_solver("local side = { 0, 1 } return { u_t = -u, initial = 1, "
                                       "domain = { side, side, side }, degree = 0, t_end = 1e-6 }",
                                       NULL, QUICKLY);
    const char *saved = fresh_path("cube.checkpoint"), *output = fresh_path("cube.nc");
    assert_contains(execute(WORDS(program, "--threads", "1", "--checkpoint", saved)).output,
                    "32x32x32 by default");
    succeed(program, WORDS("--restart", saved, "--t-end", "2e-6", "--output", output));
    ck_assert_uint_eq(read_variable(output, "x").count, 128);

    saved = fresh_path("fine.checkpoint");
    succeed(program, WORDS("--cells", "64", "--checkpoint", saved));
    assert_contains(
        execute(WORDS(program, "--threads", "1", "--restart", saved, "--t-end", "2e-6")).output,
        "64x64x64");
}

/* Four times the points in a cell add little code, and the order is kept. */
START_TEST(a_long_manufactured_source_is_written_once) {
    const char *spec =
        "local e = sin(x - t) for _ = 1, 3 do e = sin(e) / (3 + e) + tanh(e / 2) end\n"
        "return { u_t = dxxxxxx(u) / 100, exact = e, source = 'manufactured', "
        "domain = { 0, 2 * pi }, t_end = 0.1, cells = { 20, 40 }, degree = 3, dt = 1e-3 }";
    size_t size[2];
    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(generate_only(spec, WORDS(i ? "quadrature=20" : "quadrature=5")).status,
                         0);
        size[i] = strlen(read_file(scratch_path("generated/kernels.c")));
    }
    ck_assert_uint_lt(size[1], size[0] + size[0] / 5);
    Results results = succeed(build_solver(spec, NULL, QUICKLY), NULL);
    ck_assert_double_gt(observed_order(&results, "fields.u.L2"), 3.7);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_habit_gets_the_form_that_is_written_here, habits);
    ADD_LOOP(tests, what_lua_takes_in_silence_is_warned_of, doubtful);
    ADD_LOOP(tests, walls_by_name_hold_and_are_shown, rods);
    tcase_add_test(tests, walls_by_name_reach_every_field_and_axis);
    tcase_add_test(tests, the_header_says_which_axes_are_periodic);
    tcase_add_test(tests, a_long_manufactured_source_is_written_once);
    tcase_add_test(tests, a_3d_spec_with_defaults_takes_a_small_mesh);
}
