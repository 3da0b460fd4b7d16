/* Specs mean what they say, however they were saved. */
#include "expr/walk.h"
#include "spec/refusal.h"

#include <iconv.h>
#include <stdio.h>

static double initial_at(const Problem *problem, double x) {
    return evaluate(problem->fields.item[0].initial, probe_value, &(Probe){problem, {x}});
}

START_TEST(expressions_have_their_values) {
    const double x = 0.3;
    const struct {
        const char *lua;
        double value;
    } cases[] = {
        {"1/2 * x", 0.15},
        {"-x^2", -0.09},
        {"2^x", pow(2, x)},
        {"math.sin(x) + sech(x) + erf(x)", sin(x) + 1 / cosh(x) + erf(x)},
        {"log(x, 10)", log10(x)},
        {"atan(x, -1)", atan2(x, -1)},
        {"(x - 1) % 0.5 + x // 0.25", 1.3},
        {"max(x, 0.1, 0.7) + min(x, 1)", 1},
        {"where(between(x, 0, 1) * ge(x, 0.3), 5, 6) + gt(x, 0.3)", 5},
        {"dxxx(sin(2 * x))", -8 * cos(2 * x)},
        {"lap(x^3) + dot(grad(x^2), { 2 })", 10 * x},
        {"at(x^2, 3) + param('p', 0.25)", 9.25},
        {"N * h", 2 * M_PI},
        {"(x ~= nil and x ~= 'exact' and 1 + 1 == 2 and '==' ~= 2 and 1 | 2 == 2 | 1) and x or 0",
         x},
        {"true and lt(x, 1) or gt(x, 1)", 1},
        {"(function() local s = 0 for k, v in pairs { c = 3, a = 1, b = 2, 4 } do "
         "s = 10 * s + v end return s end)()",
         4123},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_near(initial_at(read_problem(HEAT, WORDS(text("initial=%s", cases[i].lua))), x),
                    cases[i].value, 1e-14);
}

START_TEST(defaults_are_as_documented) {
    const Problem *problem = read_problem(write_scratch("my heat.lua", HEAT), NULL);
    ck_assert_str_eq(problem->name, "my heat");
    ck_assert_int_eq(problem->space, SPACE_LDG);
    ck_assert_int_eq(problem->degree, 2);
    ck_assert_int_eq(problem->quadrature, 4);
    ck_assert_int_eq(problem->cells.item[0].along[0], 64);
    ck_assert_int_eq(problem->fields.item[0].order, 2);
    ck_assert_ptr_null(problem->dt);
}

START_TEST(settings_take_lua_words_and_signs) {
    const Problem *problem = read_problem("return { dt = 1, u_t = -dxxxx(u)," REST,
                                          WORDS("degree=1", "degree=1 + 2", "a1=constant",
                                                "flux=--++", "name=run-1.x", "tolerance=1e-3"));
    ck_assert_int_eq(problem->degree, 3);
    ck_assert_int_eq(problem->fields.item[0].a1.form, A1_CONSTANT);
    ck_assert_str_eq(problem->flux.text, "--++");
    ck_assert_str_eq(problem->name, "run-1.x");
    ck_assert_ptr_null(problem->dt);
}

START_TEST(each_gives_every_combination) {
    ProblemList problems = spec_read(
        graph_create(test_arena()),
        spec_path(
            "local some = { 1, 2, 3 } return { u_t = dxx(u), cells = some, degree = each(some), "
            "flux = each { '+-', '-+' }," REST),
        (StringList){0});
    ck_assert_int_eq(problems.count, 6);
    ck_assert_str_eq(problems.item[3]->variant, "degree=2 flux=-+");
    ck_assert_int_eq(problems.item[3]->cells.count, 3);
}

START_TEST(modules_and_globals_are_the_users_own) {
    write_scratch("shape.lua", "runs = runs + 1 return function(s) return 3 * s end");
    const Problem *problem =
        read_problem("#!/usr/bin/env gen\nruns, sqrt, type, ipairs = 0, 1, 2, 3 require 'shape' "
                     "local function lt(a, b) return a < b end if lt(2, 1) then runs = 7 end "
                     "return { u_t = lap(u), domain = { 0, 1 }, t_end = 1, initial = require "
                     "'shape'(x) + runs }",
                     NULL);
    assert_near(initial_at(problem, 0.5), 2.5, 1e-15);
}

#define BOM "\xEF\xBB\xBF"
static const struct {
    const char *encoding, *start, *newline;
} forms[] = {
    {"UTF-8", BOM, "\n"},      {"UTF-8", "", "\r\n"},        {"UTF-8", "", "\r"},
    {"UTF-16LE", BOM, "\r\n"}, {"UTF-16BE", BOM, "\n"},      {"UTF-16LE", "", "\n"},
    {"UTF-32LE", BOM, "\n"},   {"WINDOWS-1252", "", "\r\n"},
};

START_TEST(every_saved_form_reads_the_same) {
    static const char *const comment = "-- Poincar\xC3\xA9 \xE2\x80\x93 heat";
    char *source = (char *)text("%s%s%s" HEAT "%s", forms[_i].start, comment, forms[_i].newline,
                                forms[_i].newline);
    char bytes[1024], *end = bytes;
    size_t left = strlen(source), room = sizeof bytes;
    iconv_t converter = iconv_open(forms[_i].encoding, "UTF-8");
    ck_assert_uint_eq(iconv(converter, &source, &left, &end, &room), 0);
    iconv_close(converter);
    FILE *file = fopen(scratch_path("saved.lua"), "wb");
    fwrite(bytes, 1, sizeof bytes - room, file);
    ck_assert_int_eq(fclose(file), 0);
    ck_assert_str_eq(read_problem(scratch_path("saved.lua"), NULL)->text,
                     text("%s\n" HEAT "\n", comment));
}

/* From sin x, the value at pi / 2 at t = 1. */
START_TEST(plain_equations_give_their_solutions) {
    const struct {
        const char *rate;
        double value;
    } cases[] = {
        {"(1/2) * dxx(u)", exp(-0.5)},
        {"0", 1},
        {"-u", exp(-1)},
        {"-dx(u)", cos(1)},
    };
    Results results =
        solve(HEAT, WORDS(text("u_t=%s", cases[_i].rate)), WORDS("--probe", "1.5707963267948966"));
    assert_near(result(&results, 0, "fields.u.probes.0"), cases[_i].value, 1e-4);
}

START_TEST(tiny_and_inexact_coefficients_are_kept) {
    Results results = solve("return { u_t = 1e-20 * dxx(u), domain = { 0, 2 * pi }, dt = 1e18, "
                            "exact = exp(-1e-20 * t) * sin(x), t_end = 1e20 }",
                            NULL, NULL);
    assert_near(result(&results, 0, "fields.u.rms"), exp(-1) / sqrt(2), 1e-5);
    ck_assert_int_eq(generate_only(HEAT, WORDS("t_end=0.1 + 0.2")).status, 0);
    assert_contains(read_file(scratch_path("generated/model.c")), "= 0.30000000000000004;");
}

START_TEST(any_name_will_do_for_fields_and_parameters) {
    Results results = solve(
        "local E, odd = field('E'), field('a */ \"b\\\\') "
        "local a, b, c, d = param('do', 1), param('double', 2), param('y0', 3), param('%s ?\?/', "
        "4) "
        "return { E_t = a * dxx(E), ['a */ \"b\\\\_t'] = b * dxx(odd) + d, domain = { 0, 2 * pi }, "
        "initial = { E = c * sin(x), ['a */ \"b\\\\'] = 0 }, t_end = 1 }",
        NULL, WORDS("--param", "do=0.5", "--param", "y0=5"));
    assert_near(result(&results, 0, "fields.E.rms"), 5 * exp(-0.5) / sqrt(2), 1e-4);
    assert_near(result(&results, 0, "fields.a */ \"b\\.mean"), 4, 1e-10);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, expressions_have_their_values);
    tcase_add_test(tests, defaults_are_as_documented);
    tcase_add_test(tests, settings_take_lua_words_and_signs);
    tcase_add_test(tests, each_gives_every_combination);
    tcase_add_test(tests, modules_and_globals_are_the_users_own);
    ADD_LOOP(tests, every_saved_form_reads_the_same, forms);
    tcase_add_loop_test(tests, plain_equations_give_their_solutions, 0, 4);
    tcase_add_test(tests, tiny_and_inexact_coefficients_are_kept);
    tcase_add_test(tests, any_name_will_do_for_fields_and_parameters);
}
