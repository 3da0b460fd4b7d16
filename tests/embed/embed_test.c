/* The examples of docs/embedding.md, against their exact solutions. */
#include "support/support.h"

#include <stdlib.h>

/* Runs a script in the scratch folder, with $root for the repository. */
static Outcome script(const char *commands) {
    Outcome outcome =
        execute(WORDS("sh", "-ec", text("root=$PWD; cd \"$0\"; %s", commands), scratch_path("")));
    ck_assert_msg(outcome.status == 0, "status %d: %.1500s", outcome.status, outcome.errors);
    return outcome;
}

static void build_libraries(void) {
    for (const char *const *name = WORDS("heat", "airy"); *name; name++) {
        const char *spec = text("docs/examples/%s.lua", *name);
        ck_assert_int_eq(execute(WORDS(gen_path(), spec, "-o", scratch_path(*name))).status, 0);
        script(text("make -s -C %s libraries CFLAGS=-O1", *name));
    }
}

static double next_value(const char **output) {
    const char *mark = strstr(*output, ") = ");
    ck_assert_ptr_nonnull(mark);
    return strtod(mark + strlen(") = "), (char **)output);
}

static const char *const linkings[] = {
    "$(pkg-config --cflags --libs heat/heat.pc airy/airy.pc)",
    "$(pkg-config --cflags heat/heat.pc) -Lheat -lheat -Lairy -lairy -Wl,-rpath,heat:airy -lm",
};

START_TEST(two_solvers_run_on_threads) {
    build_libraries();
    const char *output =
        script(
            text("cc -pthread -o sweep \"$root/docs/examples/sweep.c\" %s; ./sweep", linkings[_i]))
            .output;
    for (int k = 1; k <= 3; k++)
        ck_assert_double_eq_tol(next_value(&output), exp(-0.1 * k * k) * sin(k), 2e-4);
    for (int k = 1; k <= 3; k++)
        ck_assert_double_eq_tol(next_value(&output), sin(k + k * k * k), 2e-5);
}

START_TEST(python_drives_the_shared_library) {
    build_libraries();
    const char *output = script("python3 \"$root/docs/examples/heat.py\" heat/libheat.so").output;
    for (int n = 1; n <= 3; n++)
        ck_assert_double_eq_tol(next_value(&output), exp(-0.5 * n) * cos(0.6), 1e-4);
}

START_TEST(errors_are_returned_and_never_printed) {
    build_libraries();
    Outcome outcome = script(
        "cc -o client -include heat/solver.h -include airy/solver.h "
        "\"$root/tests/embed/client.c\" $(pkg-config --cflags --libs heat/heat.pc); ./client");
    ck_assert_str_eq(outcome.output, "");
    ck_assert_str_eq(outcome.errors, "");
}

START_TEST(the_libraries_cannot_print_or_exit) {
    build_libraries();
    const char *needed = script("nm -Du heat/libheat.so airy/libairy.so | sed 's/@.*//'").output;
    assert_contains(needed, " free\n");
    for (const char *const *name =
             WORDS("exit", "_exit", "abort", "stdout", "stderr", "printf", "puts");
         *name; name++)
        ck_assert_msg(!strstr(needed, text(" %s\n", *name)), "a library uses %s", *name);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, two_solvers_run_on_threads, linkings);
    tcase_add_test(tests, python_drives_the_shared_library);
    tcase_add_test(tests, errors_are_returned_and_never_printed);
    tcase_add_test(tests, the_libraries_cannot_print_or_exit);
}
