/* Complex unknowns and values, against the C library's functions and exact solutions. */
#include "expr/walk.h"
#include "expr/zero.h"
#include "spec/complex_keys.h"
#include "spec/refusal.h"
#include "spec/symbols.h"

#include <complex.h>

#define PSI "local psi = complex('psi') "
#define LINE " domain = { 0, 2 * pi }, t_end = 1 }"
#define WAVE " initial = exp(im * x)," LINE

static double complex value_of(const char *formula, double complex z) {
    Problem *problem = read_problem(
        text(PSI "local z = x + im * t return { psi_t = 0, initial = %s," LINE, formula), NULL);
    Probe at = {problem, {creal(z)}, cimag(z)};
    return CMPLX(evaluate(problem->fields.item[0].initial, probe_value, &at),
                 evaluate(problem->fields.item[1].initial, probe_value, &at));
}

START_TEST(functions_are_those_of_the_c_library) {
    const double complex points[] = {0.7 + 0.4 * I, -1.3 + 2 * I, -0.2 - 0.9 * I, -2, 1.5 * I};
    double complex z = points[_i];
    const struct {
        const char *formula;
        double complex value;
    } cases[] = {
        {"exp(z) - conj(z) / (2 + im) + 3 / im", cexp(z) - conj(z) / (2 + I) + 3 / I},
        {"log(z) + 2 * sqrt(z) + log(z, 2)", clog(z) + 2 * csqrt(z) + clog(z) / log(2)},
        {"sin(z) + 2 * cos(z) + 3 * tan(z)", csin(z) + 2 * ccos(z) + 3 * ctan(z)},
        {"sinh(z) + 2 * cosh(z) + 3 * tanh(z) - sech(z)",
         csinh(z) + 2 * ccosh(z) + 3 * ctanh(z) - 1 / ccosh(z)},
        {"z^5 + z^-2 + z^0.3 + 2^z + z^z",
         cpow(z, 5) + cpow(z, -2) + cpow(z, 0.3) + cpow(2, z) + cpow(z, z)},
        {"abs(z) + im * (-2 * abs(z))^3 + real(z) * imag(z)",
         cabs(z) - 8 * I * pow(cabs(z), 3) + creal(z) * cimag(z)},
        {"where(lt(x, 0), z, -im) + dxx(z^3) + at(z, 2)",
         (creal(z) < 0 ? z : -I) + 6 * z + 2 + I * cimag(z)},
        {"dot(conj(grad(z^2)), { im }) + abs(grad(z^2)) + tanh(z + 800)",
         I * conj(2 * z) + cabs(2 * z) + 1},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        ck_assert_msg(cabs(value_of(cases[i].formula, z) - cases[i].value) < 1e-12, "%s",
                      cases[i].formula);
}

static const char *const squares[] = {"abs(psi)^2",
                                      "abs(psi) * abs(psi)",
                                      "(abs(psi) / p)^4",
                                      "abs(grad(psi))^2",
                                      "psi * (p + x) * conj(psi)",
                                      "log(psi * x * conj(psi))",
                                      "im * (psi * dx(conj(psi)) - conj(psi) * dx(psi))"};

START_TEST(a_square_is_real_and_has_no_root) {
    Problem *problem = read_problem(
        text(PSI "local p = param('p', 2) return { psi_t = 0, integrals = { e = %s }," WAVE,
             squares[_i]),
        NULL);
    ExprList nodes = nodes_below(&problem->integrals.item[0].integrand, 1);
    EACH (node, nodes) ck_assert((*node)->op != OP_SQRT);
}

static const char *const solved[] = {
    /* A soliton, and a plane wave of the Ginzburg-Landau equation. */
    "psi_t = im * (dxx(psi) + 2 * abs(psi)^2 * psi), exact = sech(x - 2 * t) * exp(im * x), "
    "domain = { -10 * pi, 10 * pi }, space = 'fourier'",
    "psi_t = psi + (1 + im / 2) * dxx(psi) - (1 - im) * abs(psi)^2 * psi, domain = { 0, 4 * pi }, "
    "exact = { psi = sqrt(0.75) * exp(im * (x / 2 + 0.625 * t)) }, absolute_tolerance = { psi = "
    "1e-9 }",
    /* The oscillator's ground state, between walls. */
    "psi_t = im * (dxx(psi) - x^2 * psi), exact = exp(-x^2 / 2 - im * t), domain = { -2, 1 }, "
    "boundary = { left = { psi = 'exact' }, right = { flux = -im * exp(-0.5 - im * t) } }, "
    "space = 'sv'",
    "psi_t = dxx(psi), source = (1 + im) * exp(im * (x + t)), exact = exp(im * (x + t)), "
    "domain = { 0, 1 }, space = 'chebyshev', a1 = { psi = 1 }, boundary = { left = { psi_x = im * "
    "exp(im * t) }, right = { robin = { 2 * im, im, (2 * im - 1) * exp(im * (1 + t)) } } }",
    /* The rows of this constraint, and of its source, must change places. */
    "psi_t = im * lap(psi) + phi, constraints = { phi = im * (phi - lap(phi)) - psi }, "
    "source = { psi = -wave, phi = (1 - 3 * im) * wave }, exact = { psi = wave, phi = wave }, "
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = 8, space = 'fourier', tolerance = 1e-7",
};

START_TEST(exact_solutions_are_found) {
    Results results =
        solve_quietly(text(PSI "local phi, wave = complex('phi'), exp(im * (x + y - 2 "
                               "* t)) return { t_end = 1, %s }",
                           solved[_i]),
                      NULL);
    ck_assert_double_lt(result(&results, 0, "fields.psi_re.Linf"), 1e-5);
    ck_assert_double_lt(result(&results, 0, "fields.psi_im.Linf"), 1e-5);
}

/* In each, `entry` of the table once it is split must equal `value`. */
static const struct {
    const char *keys, *entry, *value;
} splits[] = {
    {"equations = { psi = im * ddt(psi) + dxx(psi) }", "equations.psi_re", "ddt(a) + dxx(b)"},
    {"equations = { psi = im * ddt(psi) }, source = x", "source.psi_im", "-x"},
    {"equations = { psi = (p - im) * ddt(psi) - psi }", "equations.psi_im",
     "ddt(b) - (a + p * b) / (1 + p^2)"},
    {"equations = { psi = im * x * ddt(psi) + psi }", "equations.psi_re", "x * ddt(a) + b"},
    {"equations = { psi = ddt(ddt(psi)) + im * ddt(psi) }", "equations.psi_re",
     "ddt(ddt(a)) - ddt(b)"},
    {"equations = { psi = im * ddt(psi) }, boundary = { top = { flux = 2 } }",
     "boundary.top.psi_im_flux", "-2"},
    {"psi_tt = im * psi", "psi_re_tt", "-b"},
    {"psi_tt = 0, initial = { psi = 0, psi_t = im * x }", "initial.psi_im_t", "x"},
    {"psi_t = 0, boundary = { top = { robin = { im, 2, 4 } } }", "boundary.top.psi_re_y",
     "2 + b / 2"},
    {"psi_t = 0, exact = x, boundary = { left = { robin = { im, 1, 'exact' } } }",
     "boundary.left.psi_im_x", "x - a"},
};

START_TEST(keys_are_split_into_real_ones) {
    Problem problem = {graph_create(test_arena()), .path = "spec"};
    Sandbox sandbox;
    sandbox_open(&sandbox, problem.graph, problem.path);
    sandbox_load(
        &sandbox, (Place){"spec", 1},
        text(PSI "p, a, b = param('p', 2), real(psi), imag(psi) return { %s }", splits[_i].keys));
    sandbox_call(&sandbox, 0);
    split_complex_keys(&(Reader){&sandbox, sandbox.lua, test_arena(), &problem, 1});
    lua_setglobal(sandbox.lua, "split");
    sandbox_load(&sandbox, (Place){"check", 1},
                 text("return split.%s - (%s)", splits[_i].entry, splits[_i].value));
    sandbox_call(&sandbox, 0);
    ck_assert(is_identically_zero(to_expr(sandbox.lua, -1)));
    sandbox_close(&sandbox);
}

START_TEST(the_first_unknown_may_be_complex) {
    Problem *problem = read_problem("local u = complex('u') return { u_t = im * dxx(u), boundary = "
                                    "{ left = { flux = 0 }, right = { u = im } }," WAVE,
                                    NULL);
    ck_assert_int_eq(problem->fields.count, 2);
    ck_assert_int_eq(problem->conditions.count, 4);
}

START_TEST(settings_and_variants_take_complex_values) {
    Graph *graph = graph_create(test_arena());
    const char *settings[] = {"initial=im", "psi_t=each { im * complex('psi'), 2 * im }",
                              "name=im"};
    ProblemList problems =
        spec_read(graph, spec_path(PSI "return { psi_t = 0," WAVE), (StringList){settings, 3, 3});
    ck_assert_int_eq(problems.count, 2);
    ck_assert_str_eq(problems.item[0]->name, "im");
    ck_assert_ptr_eq(problems.item[0]->fields.item[1].equation, symbol(graph, SYM_FIELD, 0));
    ck_assert(is_number(problems.item[1]->fields.item[1].equation, 2));
    ck_assert(is_number(problems.item[1]->fields.item[1].initial, 1));
}

START_TEST(a_spec_keeps_its_own_names) {
    Problem *problem = read_problem(
        PSI "local im = 2 real, imag, conj, multiplier, variation, complex = 3, 4, 5, 6, 7, 8 "
            "return { psi_t = 0, initial = im * real + imag + conj + multiplier + variation," LINE,
        NULL);
    ck_assert(is_number(problem->fields.item[0].initial, 28));
}

#define TAKE_A_PART "a complex value", "real(e), imag(e) or abs(e)"

static const Refusal refusals[] = {
    {"return {\n u_t = im * dxx(u),\n" REST, 2, TAKE_A_PART},
    {"return { u_t = dxx(u),\n initial = 1 + 1e-30 * im * tanh(x - 100)," LINE, 2, TAKE_A_PART},
    {PSI "return { psi_t = 0,\n integrals = { e = psi^2 },\n" WAVE, 2, TAKE_A_PART},
    {PSI "\nlocal on = lt(psi, 1)\n return { psi_t = on," WAVE, 2, TAKE_A_PART},
    {PSI "\nlocal top = max(psi, 1)\n return { psi_t = top," WAVE, 2, TAKE_A_PART},
    {PSI "return {\n psi_t = (im - 1) * dxx(psi),\n" WAVE, 2, "ill-posed", "sign"},
    {PSI "return { psi_t = 0, u_t = 0,\n" WAVE, 2, "several fields", "{ psi = ..., u = ... }"},
    {PSI "return { psi_t = 0,\n initial = { psi = 1, psi_re = 1 }," LINE, 2, "twice", "keep one"},
    {PSI "return {\n ps_t = 0,\n" WAVE, 2, "unknown key", "'psi_t'"},
    {PSI "\nfield('psi')", 2, "already complex", "another name"},
    {HEAT, 0, TAKE_A_PART, "t_end=im"},
};

START_TEST(mistakes_are_refused) { assert_refused(refusals[_i]); }

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, functions_are_those_of_the_c_library, 0, 5);
    ADD_LOOP(tests, a_square_is_real_and_has_no_root, squares);
    ADD_LOOP(tests, exact_solutions_are_found, solved);
    ADD_LOOP(tests, keys_are_split_into_real_ones, splits);
    tcase_add_test(tests, the_first_unknown_may_be_complex);
    tcase_add_test(tests, settings_and_variants_take_complex_values);
    tcase_add_test(tests, a_spec_keeps_its_own_names);
    ADD_LOOP(tests, mistakes_are_refused, refusals);
}
