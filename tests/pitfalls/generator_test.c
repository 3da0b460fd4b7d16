/* gen among its surroundings: limits, Lua, the compiler, and tables as spreadsheets save them. */
#include "spec/refusal.h"

#include <stdlib.h>
#include <unistd.h>

#define SMALL_FILES "prlimit", "--fsize=512"

START_TEST(a_limit_on_file_size_is_reported_and_leaves_nothing) {
    const char *spec = spec_path(HEAT), *folder = scratch_path("new/heat");
    Outcome outcome = execute(WORDS(SMALL_FILES, gen_path(), spec, "-o", folder));
    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.errors, "File too large");
    ck_assert_int_ne(access(scratch_path("new"), F_OK), 0);

    ck_assert_int_eq(execute(WORDS(gen_path(), spec, "-o", folder)).status, 0);
    const char *files = execute(WORDS("ls", "-A", folder)).output;
    const char *model = read_file(text("%s/model.c", folder));
    outcome = execute(WORDS(SMALL_FILES, gen_path(), spec, "--set", "degree=1", "-o", folder));
    ck_assert_int_eq(outcome.status, 1);
    ck_assert_str_eq(execute(WORDS("ls", "-A", folder)).output, files);
    ck_assert(strcmp(read_file(text("%s/model.c", folder)), model) == 0);

    ck_assert_int_eq(execute(WORDS(SMALL_FILES, gen_path(), "--help")).status, 1);
}

/* Each prints the values in the order of its visit. */
static const char *const traversals[] = {
    "for _, v in pairs(items) do see(v) end",
    "for _, v in next, items do see(v) end",
    "for k, v in next, items do see(v) items[k] = nil end assert(next(items) == nil)",
    "while next(items) ~= nil do local k, v = next(items) see(v) items[k] = nil end",
};

START_TEST(keys_are_visited_in_one_order) {
    Outcome outcome = generate_only(
        text("local items, seen = { [true] = 'b', [false] = 'a', 'f', 'g', z = 'j', k = 'i', e = "
             "'h' }, ''\n"
             "local function see(v) seen = seen .. v end\n"
             "for v in ('cde'):gmatch('.') do items[function() return v end] = v end\n"
             "for v in ('klmnopqrs'):gmatch('.') do items[{}] = v for _ = 1, 999 do local _ = {} "
             "end end\n"
             "for v in ('tuvwxyz'):gmatch('.') do items[x + 1] = v end\n"
             "%s print(seen) " HEAT,
             traversals[_i]),
        NULL);
    assert_contains(outcome.errors, "abcdefghijklmnopqrstuvwxyz\n");
}

static const struct {
    const char *version;
    bool taken;
} luas[] = {{"5.3.6"}, {"5.4.8", true}, {"5.5.0"}};

START_TEST(only_lua_5_4_is_built_against) {
    write_scratch("lua.pc", text("Name: Lua\nDescription: Lua\nVersion: %s\nCflags: -DTHAT_LUA\n",
                                 luas[_i].version));
    setenv("PKG_CONFIG_LIBDIR", scratch_path(""), 1);
    unsetenv("PKG_CONFIG_PATH");
    unsetenv("MAKEFLAGS");
    const char *build = scratch_path("build");
    Outcome outcome =
        execute(WORDS("make", "-n", text("BUILD=%s", build), text("%s/generator/main.o", build)));
    if (luas[_i].taken)
        assert_contains(outcome.output, "-DTHAT_LUA");
    else
        assert_contains(outcome.errors, "Lua 5.4 was not found");
}

#define NARROW_COMPILER                                                                            \
    "cc", "-fsyntax-only", "-Igenerator", "-U__SIZEOF_FLOAT128__", "-U__FLT128_MANT_DIG__",        \
        "-U__LDBL_MANT_DIG__", "-D__LDBL_MANT_DIG__=53", "generator/base/wide.c"

START_TEST(a_compiler_with_no_quadruple_precision_is_not_taken_in_silence) {
    Outcome outcome = execute(WORDS(NARROW_COMPILER));
    ck_assert_int_ne(outcome.status, 0);
    assert_contains(outcome.errors, "no quadruple precision");
    ck_assert_int_eq(execute(WORDS(NARROW_COMPILER, "-DINEXACT_CONSTANTS")).status, 0);
}

static const struct {
    const char *file, *said;
} tables[] = {
    {"T,k,Remarks\n0,1,checked\n1,7.5,checked\n2,3,\n", "k(1) = 7.5\ngen: wrote"},
    {"T;k;Remarks\r\n0;1;\r\n1;7,5;from the log\r\n2;3;\r\n", "k(1) = 7.5\ngen: wrote"},
    {"T,k,c\n0,1,n/a\n1,7.5,4\n2,3,5\n", "there are 3 columns"},
    {"T,k,c\n0,1\n1,7,5\n2,3\n", "row 3: it has 3 values"},
    {"k,T\n1,0\n7.5,1\n3,2\n", "warning"},
    {"result,argument\n1,0\n7.5,1\n3,2\n", "k(1) = 7.5\ngen: wrote"},
};

START_TEST(a_table_may_have_remarks_and_is_not_swapped_in_silence) {
    write_scratch("k.csv", tables[_i].file);
    Outcome outcome = generate_only("print('k(1) = ' .. tabulated 'k.csv' (1)) " HEAT, NULL);
    assert_contains(outcome.errors, tables[_i].said);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_limit_on_file_size_is_reported_and_leaves_nothing);
    ADD_LOOP(tests, keys_are_visited_in_one_order, traversals);
    ADD_LOOP(tests, only_lua_5_4_is_built_against, luas);
    tcase_add_test(tests, a_compiler_with_no_quadruple_precision_is_not_taken_in_silence);
    ADD_LOOP(tests, a_table_may_have_remarks_and_is_not_swapped_in_silence, tables);
}
