/* Every refusal names the file, the line, the cause and the remedy. */
#include "spec/refusal.h"

#define WITH(keys) "return {\n u_t = dxx(u),\n " keys "," REST
#define RATE(e) "return {\n u_t = " e "," REST

static const Refusal refusals[] = {
    {"\nif x < 0 then end " HEAT, 2, "no single value", "where("},
    {"\nif u == 0 then end " HEAT, 2, "no single value", "where("},
    {"\nif 0 ~= 2 * u + 1 then end " HEAT, 2, "no single value", "where("},
    {"local function f(v)\n return v == 1 and 0 or v end " RATE("f(u)"), 2, "single", "where("},
    {"\nlocal k = param('k', 1) == #tostring(1 == 2) " HEAT, 2, "no single value", "where("},
    {RATE("where(u == 0, 1, u)"), 2, "no single value", "where("},
    {RATE("where(u == x, 1, u)"), 2, "no single value", "where("},
    {"\nif lt(x, 0) then end " HEAT, 2, "true everywhere", "where("},
    {RATE("gt(u, 0) and u or 0"), 2, "true everywhere", "where("},
    {RATE("where(gt(x, (1)) and lt(x, 2), u, 0)"), 2, "true everywhere", "a * b"},
    {RATE("where(gt(x, 1), u)"), 2, "3 arguments", "where(condition, a, b)"},
    {RATE("sinn(x)"), 2, "'sinn' is not defined", "did you mean 'sin'"},
    {RATE("u.x"), 2, "no members", "dx(u)"},
    {RATE("2(u + 1)"), 2, "near '('", "*"},
    {RATE("u(1 - u)"), 2, "cannot be called", "a * (b)"},
    {RATE("u**2"), 2, "near '*'", "a^b"},
    {RATE("2x"), 2, "malformed number", "2 * x"},
    {RATE("dx(grad(u))"), 2, "got table", "div"},
    {RATE("2 * each { 1, 2 }"), 2, "arithmetic", "whole value"},
    {RATE("'dxx(u)'"), 2, "the text", "without quotes"},
    {RATE("u * (0 / 0)"), 2, "NaN", "0/0"},
    {RATE("-dxx(u)"), 2, "ill-posed", "must be positive"},
    {RATE("dxxxx(u)"), 2, "ill-posed", "must be negative"},
    {RATE("dxxxx(dxxx(u))"), 2, "limit of 6", "fewer"},
    {RATE("field('v')"), 2, "v has no equation", "v_t"},
    {RATE("y * u"), 2, "no such axis", "add an interval"},
    {RATE("\xE2\x88\x92u"), 2, "Unicode minus", "type -"},
    {RATE("\xCF\x80 * u"), 2, "letter pi", "type pi"},
    {RATE("u\xC2\xA0+ 1"), 2, "no-break space", "plain space"},
    {"\x1B[32m" HEAT, 1, "colour code", "remove"},
    {"\n# the heat equation\n" HEAT, 2, "near '#'", "--"},
    {"local a = 1\n{ u_t = dxx(u) }", 2, "near '{'", "syntax"},
    {"local a = 1\nlocal spec = { u_t = dxx(u) }\n", 2, "returns no table", "return {"},
    {"", 1, "returns no table", "return {"},
    {"\nreturn { u_t = dxx(u), initial = 1, t_end = 1 }", 2, "domain: it is missing", "add"},
    {"\nreturn { u_t = dxx(u), domain = { 0, 1 }, t_end = 1 }", 2, "missing", "initial or exact"},
    {"return {\n u_t = dxx(u)\n degree = 2," REST, 3, "'}' expected", "missing comma"},
    {WITH("constraints = { [field('m') and 'm'] = u^3 }"), 3, "does not hold it",
     "give the equation"},
    {WITH("degre = 2"), 3, "unknown key 'degre'", "did you mean 'degree'"},
    {WITH("v_t = 0"), 3, "unknown key 'v_t'", "field("},
    {WITH("degree = 9"), 3, "it is 9", "from 0 to 8"},
    {WITH("degree = 1.5"), 3, "it is 1.5", "whole number"},
    {WITH("degree = each { 1, nil, 3, k = 2 }"), 3, "a nil or a named entry", "list only"},
    {WITH("order = 4"), 3, "has order 2", "correct or remove"},
    {WITH("cells = { 8, 0 }"), 3, "it is 0", "from 1"},
    {WITH("dt = -1"), 3, "it is -1", "positive"},
    {WITH("dt = x"), 3, "the coordinates", "without"},
    {WITH("dt = 1, tolerance = 1"), 3, "fixes the step", "only one"},
    {WITH("tableau = 'ars433'"), 3, "not known", "did you mean \"ars443\""},
    {WITH("flux = '+-+'"), 3, "3 entries", "one for each"},
    {WITH("a1 = -1"), 3, "negative", "without its sign"},
    {WITH("source = 'manufactured'"), 3, "needs the solution", "give exact"},
    {WITH("name = '../up'"), 3, "file's name", "no slash"},
    {WITH("name = 'makefile'"), 3, "its own files", "another name"},
    {HEAT, 0, "unknown key", "did you mean 'degree'", "degre=2"},
    {HEAT, 0, "nil", "give degree a value", "degree=nil"},
    {HEAT, 0, "write --set", "KEY=VALUE", "degree"},
    {HEAT, 0, "a list in braces", "cells={8,16}", "cells=8,16"},
    {HEAT, 0, "no single value", "where(", "initial=x==0 and 1 or 0"},
};

START_TEST(mistakes_are_explained) { assert_refused(refusals[_i]); }

START_TEST(a_missing_spec_is_named) {
    Outcome outcome = generate_only("no such.lua", NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "no such.lua: error: cannot read");
}

START_TEST(a_mistake_in_a_module_is_placed_there) {
    const char *module = write_scratch("faulty.lua", "\n\nreturn u == 0");
    Outcome outcome = generate_only("require 'faulty' " HEAT, NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, text("%s:3: error", module));
}

static const struct {
    const char *setting, *warning;
} warnings[] = {
    {"exact=sin(x + t)", "source = \"manufactured\""},
    {"exact=exp(-1.001 * t) * sin(x)", "source = \"manufactured\""},
    {"exact=exp(-t) * sin(x)", NULL},
    {"u_t=dxx(u) + dyy(u)", "no y axis"},
    {"u_t=lap(u)", NULL},
};

START_TEST(doubtful_specs_get_a_warning) {
    Outcome outcome = generate_only(HEAT, WORDS(warnings[_i].setting));
    ck_assert_int_eq(outcome.status, 0);
    if (warnings[_i].warning)
        assert_contains(outcome.errors, warnings[_i].warning);
    else
        ck_assert_ptr_null(strstr(outcome.errors, "warning"));
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, mistakes_are_explained, refusals);
    tcase_add_test(tests, a_missing_spec_is_named);
    tcase_add_test(tests, a_mistake_in_a_module_is_placed_there);
    ADD_LOOP(tests, doubtful_specs_get_a_warning, warnings);
}
