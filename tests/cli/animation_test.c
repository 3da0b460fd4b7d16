/* --plot FILE.gif. */
#include "cli/files.h"

#include "io/file.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *solver(int dimension) {
    return build_solver(
        text("return { u_t = lap(u), space = 'fourier', cells = 8, dt = 0.01, t_end = 1,"
             "initial = sin(x), domain = %s }",
             dimension == 1 ? "{ 0, 2 * pi }" : "{ { 0, 2 * pi }, { 0, 2 * pi } }"),
        NULL, NULL);
}

/* In a file that need not be text. */
static int count_in(const char *path, const char *part) {
    ns_fault fault;
    NS_SCRATCH(arena, &fault);
    char *bytes = NULL;
    size_t size = 0, length = strlen(part);
    ck_assert_int_eq(ns_read_file((ns_input){path, &arena}, 1 << 28, &bytes, &size), NS_OK);
    int count = 0;
    for (size_t i = 0; i + length <= size; i++)
        count += bytes[i] == *part && memcmp(bytes + i, part, length) == 0;
    return count;
}

/* Keeps the script, and hands it to `rest`. */
static const char *spy_on_gnuplot(const char *rest) {
    const char *script = fresh_path("script");
    setenv("SCRIPT", script, 1);
    chmod(write_scratch("gnuplot",
                        text("#!/bin/sh\n[ \"$1\" = --version ] || tee \"$SCRIPT\" %s\n", rest)),
          0755);
    setenv("PATH", text("%s:%s", scratch_path(""), getenv("PATH")), 1);
    return script;
}

START_TEST(each_output_is_a_frame_with_the_range_of_the_whole_run) {
    const char *program = solver(_i), *path = fresh_path("run.gif");
    const char *script = spy_on_gnuplot("| PATH=${PATH#*:} gnuplot \"$@\"");
    succeed(program, WORDS("--plot", path, "--every", "0.4"));
    ck_assert_int_eq(count_in(path, "GIF89a"), 1);
    ck_assert_int_eq(count_in(path, "\x21\xF9\x04"), 4);
    ck_assert_int_eq(count_in(script, _i == 1 ? "set yrange [-1.1" : "set cbrange [-0.99"), 4);
    ck_assert_int_eq(count_in(script, "t = 0.8 "), 1);
}

START_TEST(a_long_run_is_thinned_evenly_and_keeps_its_end) {
    const char *program = solver(1), *script = spy_on_gnuplot("> /dev/null");
    succeed(program, WORDS("--plot", fresh_path("long.gif"), "--every", "0.01", "--t-end", "6.05"));
    ck_assert_int_eq(count_in(script, "multiplot layout"), 153);
    ck_assert_int_eq(count_in(script, "t = 0.04 ") + count_in(script, "t = 6.05 "), 2);
    assert_stops(program, WORDS("--plot", fresh_path("long.gif")), 2, "give --every");
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_output_is_a_frame_with_the_range_of_the_whole_run, 1, 3);
    tcase_add_test(tests, a_long_run_is_thinned_evenly_and_keeps_its_end);
}
