/* Generated folders: nothing of the user's is lost, names stay text, and builds are never stale. */
#include "support/support.h"

#include <sys/stat.h>
#include <unistd.h>

#define DECAY                                                                                      \
    "return { name = 'decay', u_t = -u, domain = { 0, 1 }, initial = 1, t_end = 1, degree = 0 }"

static Outcome generate(const char *folder, const char *setting) {
    return execute(
        WORDS(gen_path(), spec_path(DECAY), "-o", scratch_path(folder), "--set", setting));
}

static const char *contents(const char *name) { return read_file(scratch_path(name)); }

static const char *succeed(const char *const *command) {
    Outcome outcome = execute(command);
    ck_assert_msg(outcome.status == 0, "%s: %.1500s", command[0], outcome.errors);
    return outcome.output;
}

static const char *listing(const char *folder) {
    return succeed(WORDS("sh", "-c", "cd \"$0\" && find . -type f | sort | xargs cksum",
                         scratch_path(folder)));
}

START_TEST(a_strangers_folder_is_left_alone) {
    mkdir(scratch_path("thesis"), 0777);
    write_scratch("thesis/main.c", "mine");
    const char *before = listing("thesis");
    Outcome outcome = generate("thesis", "degree=0");
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, "did not write");
    ck_assert_int_eq(generate("thesis/main.c", "degree=0").status, 2);
    ck_assert_str_eq(listing("thesis"), before);
}

START_TEST(failures_leave_earlier_output_whole) {
    ck_assert_int_eq(generate("whole", "degree=0").status, 0);
    write_scratch("whole/notes", "mine");
    const char *before = listing("whole");
    ck_assert_int_eq(generate("whole", "u_t=each { 0, -dxx(u) }").status, 2);
    ck_assert_int_eq(generate("whole", "name=notes").status, 2);
    Outcome full =
        execute(WORDS("sh", "-c", "trap '' XFSZ; ulimit -f 4; exec \"$@\"", "sh", gen_path(),
                      spec_path(DECAY), "-o", scratch_path("whole"), "--set", "degree=8"));
    ck_assert_int_eq(full.status, 1);
    assert_contains(full.errors, "cannot write");
    ck_assert_str_eq(listing("whole"), before);
}

START_TEST(edits_and_additions_outlive_the_files_around_them) {
    ck_assert_int_eq(generate("kept", "degree=each { 0, 1, 2 }").status, 0);
    write_scratch("kept/variant_2/results.csv", "results");
    write_scratch("kept/variant_1/main.c", "first edit");
    ck_assert_int_eq(generate("kept", "degree=0").status, 0);
    ck_assert_str_eq(contents("kept/variant_2/results.csv"), "results");
    ck_assert_str_eq(contents("kept/variant_1/main.c.edited"), "first edit");
    ck_assert_ptr_null(contents("kept/variant_2/Makefile"));
    ck_assert_int_ne(access(scratch_path("kept/variant_3"), F_OK), 0);
    for (const char *const *aside = WORDS("kept/main.c.edited", "kept/main.c.edited2"); *aside;
         aside++) {
        write_scratch("kept/main.c", *aside);
        assert_contains(generate("kept", "degree=0").errors, *aside);
        ck_assert_str_eq(contents(*aside), *aside);
        assert_contains(contents("kept/main.c"), "ns_main");
    }
}

START_TEST(names_and_paths_stay_text) {
    const char *name = "-a b'c\"d $(shell touch made) `touch made` $x *#%;:?\?=\xC3\xA9\\";
    const char *folder = scratch_path(text("%s*/ out", name));
    const char *spec =
        write_scratch(text("%s.lua", name),
                      "-- */ \"?\?/\nlocal _ = param('*/ $(x) \\\\', 1)\n"
                      "return { u_t = -u, domain = { 0, 1 }, initial = 1, t_end = 1, degree = 0 }");
    cJSON *row = cJSON_Parse(succeed(WORDS(gen_path(), "run", spec, "-o", folder, "--json")));
    ck_assert_str_eq(cJSON_GetStringValue(cJSON_GetObjectItem(row, "name")), name);
    cJSON_Delete(row);
    const char *program = text("%s/%s", folder, name);
    succeed(WORDS("make", "-s", "-C", folder, "CFLAGS=-O0 -Werror", "all", "libraries"));
    ck_assert_int_eq(access(program, X_OK), 0);
    succeed(WORDS("make", "-s", "-C", folder, "clean"));
    ck_assert_int_ne(access(program, F_OK), 0);
    ck_assert_int_ne(access(text("%s/made", folder), F_OK), 0);
}

static bool compiles(const char *variable) {
    return strstr(succeed(WORDS("make", "-C", scratch_path("built"), "CFLAGS=-O0", variable)),
                  " -c ");
}

START_TEST(a_build_follows_the_spec_and_the_compiler) {
    const char *wrapper = "#!/bin/sh\ntest \"$1\" = --version && echo %d || exec cc \"$@\"\n";
    chmod(write_scratch("compiler", text(wrapper, 1)), 0777);
    ck_assert_int_eq(generate("built", "t_end=1").status, 0);
    ck_assert(compiles("CC=../compiler"));
    ck_assert_int_eq(generate("built", "t_end=1").status, 0);
    ck_assert(!compiles("CC=../compiler"));
    ck_assert_int_eq(generate("built", "t_end=2").status, 0);
    ck_assert(compiles("CC=../compiler"));
    write_scratch("compiler", text(wrapper, 2));
    ck_assert(compiles("CC=../compiler"));
}

START_TEST(runs_that_share_a_folder_get_their_own_solvers) {
    const char *script =
        "for n in 1 2 3; do \"$0\" run \"$1\" -o \"$2\" --set t_end=$n --json >\"$2.$n\" "
        "& done; wait";
    succeed(WORDS("sh", "-c", script, gen_path(), spec_path(DECAY), scratch_path("shared")));
    for (int n = 1; n <= 3; n++) {
        cJSON *row = cJSON_Parse(contents(text("shared.%d", n)));
        ck_assert_double_eq(cJSON_GetNumberValue(cJSON_GetObjectItem(row, "t")), n);
        cJSON_Delete(row);
    }
}

START_TEST(two_makes_can_build_one_folder) {
    ck_assert_int_eq(generate("twice", "t_end=1").status, 0);
    succeed(WORDS("sh", "-c",
                  "make -sj2 -C \"$0\" CFLAGS=-O0 & make -sj2 -C \"$0\" CFLAGS=-O0 && wait $!",
                  scratch_path("twice")));
    Results results = run_solver(scratch_path("twice/decay"), NULL);
    assert_near(result(&results, 0, "fields.u.mean"), exp(-1), 1e-4);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_strangers_folder_is_left_alone);
    tcase_add_test(tests, failures_leave_earlier_output_whole);
    tcase_add_test(tests, edits_and_additions_outlive_the_files_around_them);
    tcase_add_test(tests, names_and_paths_stay_text);
    tcase_add_test(tests, a_build_follows_the_spec_and_the_compiler);
    tcase_add_test(tests, runs_that_share_a_folder_get_their_own_solvers);
    tcase_add_test(tests, two_makes_can_build_one_folder);
}
