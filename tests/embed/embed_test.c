/* The examples of docs/embedding.md, against their exact solutions. */
#include "embed/examples.h"

static const char *const linkings[] = {
    "$(pkg-config --cflags --libs heat/heat.pc airy/airy.pc)",
    "$(pkg-config --cflags heat/heat.pc) -Lheat -lheat -Lairy -lairy -Wl,-rpath,heat:airy -lm",
};

START_TEST(two_solvers_run_on_threads) {
    build_libraries("");
    const char *output =
        script(
            text("cc -pthread -o sweep \"$root/docs/examples/sweep.c\" %s; ./sweep", linkings[_i]))
            .output;
    assert_sweep_is_exact(output);
}

START_TEST(errors_are_returned_and_never_printed) {
    build_libraries("");
    Outcome outcome = script(
        "cc -o client -include heat/solver.h -include airy/solver.h "
        "\"$root/tests/embed/client.c\" $(pkg-config --cflags --libs heat/heat.pc); ./client");
    ck_assert_str_eq(outcome.output, "");
    ck_assert_str_eq(outcome.errors, "");
}

START_TEST(the_libraries_cannot_print_or_exit) {
    build_libraries("");
    const char *needed = script("nm -Du heat/libheat.so airy/libairy.so | sed 's/@.*//'").output;
    assert_contains(needed, " free\n");
    for (const char *const *name =
             WORDS("exit", "_exit", "abort", "stdout", "stderr", "printf", "puts");
         *name; name++)
        ck_assert_msg(!strstr(needed, text(" %s\n", *name)), "a library uses %s", *name);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, two_solvers_run_on_threads, linkings);
    tcase_add_test(tests, errors_are_returned_and_never_printed);
    tcase_add_test(tests, the_libraries_cannot_print_or_exit);
}
