/* Real overruns of each limit, and the walls of the sandbox. */
#include "spec/refusal.h"

#include <unistd.h>

#define SECOND_LINE(code) "local a, s = 0, u\n" code "\n" HEAT
#define MANUFACTURED(levels, step)                                                                 \
    "local e = x + t for i = 1, " #levels " do e = " step " end\n"                                 \
    "return { u_t = dxxxxxx(u), exact = e, source = 'manufactured'," REST

static const Refusal overruns[] = {
    {SECOND_LINE("while true do pcall(function() while true do end end) end"), 2, "3 seconds",
     "endless loop"},
    {SECOND_LINE("a = ('a'):rep(99):find(('a*'):rep(30) .. 'b')"), 2, "3 seconds", "endless loop"},
    {"return { u_t = dxx(u), a0 = each { 1, 2, 3, 4, 5, 6, 7, 8 }, degree = each { 1, 2, 3, 4 },\n"
     "mesh = function(s) for _ = 1, 3e7 do end return 2 * pi * s end," REST,
     2, "3 seconds", "endless loop"},
    {SECOND_LINE("pcall(string.rep, 'x', 1e9)"), 2, "256 MiB", "grows without end"},
    {SECOND_LINE("a = 'x' while true do a = a .. a end"), 2, "256 MiB", "grows without end"},
    {SECOND_LINE("local function f() return 1 + f() end f()"), 2, "stack limit", "recursion"},
    {SECOND_LINE("local function f() return ('a'):gsub('a', f) end f()"), 2, "stack limit", "rec"},
    {SECOND_LINE("setmetatable({}, { __gc = function() while true do end end })"), 2, "__gc",
     "remove"},
    {SECOND_LINE("while true do print(('x'):rep(1 << 21)) end"), 2, "1 MiB", "print less"},
    {SECOND_LINE("for k = 1, 1e6 do s = s + sin(k * x) end"), 2, "4000 deep", "fewer terms"},
    {SECOND_LINE("for k = 1, 1e6 do a = sin(k * x) end"), 2, "200000 operations", "fewer terms"},
    {SECOND_LINE("for _ = 1, 99 do s = dx(s) end"), 2, "limit of order 6", "fewer"},
    {SECOND_LINE("for k = 1, 999 do param('p' .. k, k) end"), 2, "256 parameters", "plain numbers"},
    {SECOND_LINE("for k = 1, 99 do field('f' .. k) end"), 2, "32 fields", "fewer"},
    {"local many = {} for k = 1, 17 do many[k] = k end\n"
     "return { u_t = dxx(u), a0 = each(many), cells = each(many)," REST,
     2, "256 variants", "fewer"},
    {MANUFACTURED(1300, "sin(e) / (2 + e)"), 2, "limit of", "simplify"},
    {MANUFACTURED(400, "sin(e) * tanh(e + x)"), 2, "limit of 50000", "simplify exact"},
    {"local e = u for _ = 1, 700 do e = sin(e) / (2 + e) end\n"
     "return { u_t = dx((2 + e) * dx(u)), degree = 8, quadrature = 32," REST,
     2, "limit of", "simplify"},
    {"local e = dxx(u) for _ = 1, 60 do e = (e + u) + (e + x) end\n"
     "return { u_t = e, boundary = { left = { flux = 0 }, right = { u = 0 } }," REST,
     2, "limit of", "simplify"},
};

START_TEST(overruns_name_their_limit) { assert_refused(overruns[_i]); }

static const char *repeated(const char *piece, size_t count) {
    char *whole = NEW(test_arena(), char, count *strlen(piece) + 1);
    for (char *end = whole; count--;) end = stpcpy(end, piece);
    return whole;
}

START_TEST(long_texts_are_refused) {
    assert_refused((Refusal){text("return { u_t = u%s," REST, repeated(" + x", 1000000)), 1,
                             "limit of 1 MiB", "--initial"});
    assert_refused(
        (Refusal){text("\nreturn %su", repeated("(", 100000)), 2, "limit of Lua", "nest"});
    assert_refused(
        (Refusal){text("\nreturn 0%s", repeated(" +sin(x)*u+x", 80000)), 2, "4000", "fewer"});
}

START_TEST(large_but_sensible_specs_pass) {
    Outcome outcome =
        generate_only("local e = 0 for k = 1, 1000 do e = e + sin(k * x) * exp(-k * t) / k^4 end\n"
                      "for _ = 1, 1e6 do local _ = { 1 } end\n"
                      "return { u_t = dx((1 + u^2) * dx(u)), exact = e, source = 'manufactured', "
                      "degree = 0," REST,
                      NULL);
    ck_assert_msg(outcome.status == 0, "%.1500s", outcome.errors);
}

static const Refusal escapes[] = {
    {SECOND_LINE("os.execute('true')"), 2, "'os' is not available", "require"},
    {SECOND_LINE("io.open('file', 'w')"), 2, "'io' is not available", "require"},
    {SECOND_LINE("load('return 1')"), 2, "'load' is not available", "require"},
    {SECOND_LINE("dofile('file')"), 2, "'dofile' is not available", "require"},
    {SECOND_LINE("debug.sethook()"), 2, "'debug' is not available", "require"},
    {SECOND_LINE("require 'os'"), 2, "no os.lua", "check the name"},
    {SECOND_LINE("require '../other'"), 2, "own folder", "bare name"},
    {SECOND_LINE("string.dump(print)"), 2, "nil value", "spelling"},
    {"\x1BLuaT", 1, "compiled Lua", "source"},
};

START_TEST(the_sandbox_holds) { assert_refused(escapes[_i]); }

START_TEST(a_link_leads_nowhere_outside) {
    ck_assert_int_eq(execute(WORDS("mkdir", scratch_path("inner"))).status, 0);
    write_scratch("outer.lua", "return 1");
    ck_assert_int_eq(symlink("../outer.lua", scratch_path("inner/link.lua")), 0);
    assert_refused((Refusal){write_scratch("inner/spec.lua", SECOND_LINE("require 'link'")), 2,
                             "outside the spec's folder", "copy"});
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, overruns_name_their_limit, overruns);
    tcase_add_test(tests, long_texts_are_refused);
    tcase_add_test(tests, large_but_sensible_specs_pass);
    ADD_LOOP(tests, the_sandbox_holds, escapes);
    tcase_add_test(tests, a_link_leads_nowhere_outside);
}
