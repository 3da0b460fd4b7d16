/* Programs written for release 1.0.0, and compiled with its header, work with today's libraries. */
#include "embed/examples.h"

#define RELEASE "tests/release/1.0.0/"
#define OLD_HEADERS "\"$root/" RELEASE "runtime/include\""
#define NEW_HEADERS "\"$root/runtime/include\""

static const char *const linkings[] = {
    "$(pkg-config --libs heat/heat.pc airy/airy.pc)",
    "-Lheat -lheat -Lairy -lairy -Wl,-rpath,heat:airy -lm",
};

START_TEST(the_c_clients_run) {
    build_libraries(RELEASE);
    const char *run =
        "${CC:-cc} -pthread -I" OLD_HEADERS " -o client \"$root/" RELEASE "%s\" %s; ./client";
    assert_sweep_is_exact(script(text(run, "docs/examples/sweep.c", linkings[_i])).output);
    ck_assert_str_eq(script(text(run, "tests/embed/client.c", linkings[_i])).errors, "");
}

START_TEST(the_ctypes_client_runs) {
    build_libraries(RELEASE);
    assert_heat_is_exact(
        script("python3 \"$root/" RELEASE "docs/examples/heat.py\" heat/libheat.so").output);
}

static const char *layout_by(const char *headers) {
    return script(text("cc -Wall -Wextra -Werror -I%s -o layout \"$root/tests/release/layout.c\"; "
                       "./layout",
                       headers))
        .output;
}

START_TEST(options_and_statuses_keep_their_layout) {
    const char *then = layout_by(OLD_HEADERS);
    assert_contains(then, "NS_INTERRUPTED = 4");
    ck_assert_str_eq(layout_by(NEW_HEADERS), then);
}

/* C refuses a second declaration whose type differs from the first. */
START_TEST(functions_keep_their_types) {
    script("grep '^[a-z].*(.*);$' " OLD_HEADERS "/nullstep/nullstep.h > declarations.c; "
           "cc -fsyntax-only -I" NEW_HEADERS " -include nullstep/nullstep.h declarations.c");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_c_clients_run, linkings);
    tcase_add_test(tests, the_ctypes_client_runs);
    tcase_add_test(tests, options_and_statuses_keep_their_layout);
    tcase_add_test(tests, functions_keep_their_types);
}
