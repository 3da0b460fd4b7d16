/* A run that is stopped, in any way, goes on as if it never had been. */
#include "cli/files.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

/* It never settles, so a run to a far t_end lasts until it is stopped. */
static const char spec[] =
    "return { u_t = dx((1 + param('k', 1) * u^2) * dx(u)), exact = sin(x + t), degree = 1,"
    "source = 'manufactured', domain = { 0, 2 * pi }, cells = 13, t_end = 2 }";

#define WALLS "boundary={ left = { u = 'exact' }, right = { u_x = 'exact' } }"
static const char *const methods[][6] = {
    {NULL},
    {"tableau=ark436", "a1=envelope", "tolerance=1e-5"},
    {"tableau=cnlf", "a1=constant", "dt=0.01", WALLS},
    {"a1=mollified { c0 = 0.6, delta = 0.5 }", "a1_every=7", "dt=0.013"},
    {"space=fourier", "tolerance=1e-4"},
    {"space=chebyshev", "tolerance=1e-4", WALLS},
    {"cells=auto", "degree=3", "exact=sech(8 * sin((x - t) / 2))"},
    {"cells=auto", "exact=sech(8 * sin((x - t) / 2))", "tolerance=1e-3", WALLS},
    {"cells=auto", "space=fourier", "exact=exp(3 * sin(t) * cos(x)) / 20", "tolerance=1e-4"},
    {"cells=auto", "space=chebyshev", "exact=exp(3 * sin(t) * cos(x)) / 20", "tolerance=1e-3",
     WALLS},
    {"domain={ { 0, 2 * pi }, { 0, 1 } }", "u_t=div((1 + param('k', 1) * u^2) * grad(u))",
     "cells=5x2", "a1=pointwise", "tolerance=1e-3"},
};

static const char *solver_of(int method) { return build_solver(spec, methods[method], NULL); }

START_TEST(halfway) {
    const char *solver = solver_of(_i), *state = fresh_path("state"), *end = fresh_path("end");
    succeed(solver, WORDS("--param", "k=2", "--every", "0.5", "--checkpoint", end));
    succeed(solver,
            WORDS("--param", "k=2", "--every", "0.5", "--checkpoint", state, "--t-end", "1"));
    succeed(solver, WORDS("--restart", state, "--every", "0.5", "--checkpoint", state));
    assert_same_state(state, end);
}

static int quiet(void) { return open("/dev/null", O_WRONLY); }

START_TEST(after_a_signal) {
    const char *solver = solver_of(_i), *state = fresh_path("state"), *end = fresh_path("end");
    const char *output = fresh_path("out.csv");
    int signal = _i % 2 ? SIGINT : SIGTERM;
    pid_t child =
        start(WORDS(solver, "--t-end", "1e5", "--checkpoint", state, "--output", output), quiet());
    await_file(child, output);
    ck_assert_int_eq(finish(child, signal, NULL), 128 + signal);
    const char *later = text("%.0f", checkpoint_time(state) + 2);
    succeed(solver, WORDS("--t-end", later, "--checkpoint", end));
    succeed(solver, WORDS("--t-end", later, "--checkpoint", state, "--restart", state));
    assert_same_state(state, end);
}

/* In odd cases an older output is in the way, which must last until the run is complete. */
START_TEST(after_a_kill) {
    const char *solver = solver_of(0), *state = fresh_path("state"), *kind = _i / 2 ? "nc" : "csv";
    const char *whole = fresh_path(text("whole.%s", kind)), *name = text("parts.%s", kind);
    const char *parts = _i % 2 ? write_scratch(name, "older") : fresh_path(name);
    pid_t child = start(WORDS(solver, "--t-end", "1e5", "--every", "0.25", "--checkpoint", state,
                              "--output", parts),
                        quiet());
    await_file(child, state);
    ck_assert_int_eq(finish(child, SIGKILL, NULL), -SIGKILL);
    if (_i % 2) ck_assert_str_eq(read_file(parts), "older");
    const char *later = text("%.0f", checkpoint_time(state) + 2);
    succeed(solver, WORDS("--t-end", later, "--every", "0.25", "--output", whole));
    succeed(solver,
            WORDS("--t-end", later, "--every", "0.25", "--output", parts, "--restart", state));
    assert_same_files(parts, whole);
}

START_TEST(records_past_the_checkpoint_are_written_once) {
    const char *solver = solver_of(0), *state = fresh_path("state");
    const char *whole = fresh_path("whole.csv"), *parts = fresh_path("parts.csv");
    succeed(solver, WORDS("--every", "0.5", "--t-end", "1", "--checkpoint", state));
    succeed(solver, WORDS("--every", "0.5", "--output", whole));
    write_scratch("parts.csv", text("%.*s", (int)strlen(read_file(whole)) - 99, read_file(whole)));
    succeed(solver, WORDS("--every", "0.5", "--output", parts, "--restart", state));
    assert_same_files(parts, whole);
}

/* A limit on the size of files fails a write as a full disk does. */
START_TEST(a_full_disk_leaves_the_last_checkpoint_whole) {
    const char *solver = solver_of(0), *state = fresh_path("state"), *copy = fresh_path("copy");
    for (const char *const *path = WORDS(state, copy); *path; path++)
        succeed(solver, WORDS("--cells", "1000", "--t-end", "0.01", "--checkpoint", *path));
    ck_assert_int_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){20000, 20000}), 0);
    assert_stops(solver, WORDS("--restart", state, "--checkpoint", state, "--t-end", "0.02"), 1,
                 "state: cannot write it");
    assert_same_files(state, copy);
    ck_assert_int_ne(access(text("%s.partial", state), F_OK), 0);
}

START_TEST(another_vector_width_and_method_take_it_up) {
    const char *state = fresh_path("state");
    Results first = succeed(solver_of(0), WORDS("--checkpoint", state, "--probe", "1"));
    Results second =
        succeed(build_solver(spec, WORDS("flux=+-", "a1=constant"), WORDS("CPPFLAGS=-DNS_WIDTH=1")),
                WORDS("--restart", state, "--probe", "1"));
    assert_contains(second.outcome.errors, "warning: the checkpoint was made with");
    for (const char *const *key = WORDS("steps", "fields.u.L2", "fields.u.probes.0"); *key; key++)
        assert_near(result(&second, 0, *key), result(&first, 0, *key), 1e-12);
}

START_TEST(what_does_not_fit_is_refused_and_nothing_is_lost) {
    const char *solver = solver_of(0), *state = fresh_path("state");
    const char *output = write_scratch("notes.csv", "my own,notes\n");
    succeed(solver, WORDS("--checkpoint", state, "--t-end", "1"));
    assert_stops(solver_of(2), WORDS("--restart", state), 2, "other boundary conditions");
    assert_stops(solver, WORDS("--restart", "tests/cli/fixtures/sv_1d.checkpoint"), 2,
                 "another problem");
    assert_stops(solver, WORDS("--restart", state, "--cells", "14"), 2, "--cells 13");
    assert_stops(solver, WORDS("--restart", state, "--param", "k=3"), 2, "k = 1");
    assert_stops(solver, WORDS("--restart", state, "--t-end", "0.5"), 2, "before the checkpoint");
    assert_stops(solver, WORDS("--restart", state, "--output", output), 2, "cannot append");
    assert_stops(solver, WORDS("--restart", output), 2, "not a checkpoint");
    ck_assert_int_eq(truncate(state, 1000), 0);
    assert_stops(solver, WORDS("--restart", state, "--output", output), 2, "cut short");
    ck_assert_str_eq(read_file(output), "my own,notes\n");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, halfway, methods);
    ADD_LOOP(tests, after_a_signal, methods);
    tcase_add_loop_test(tests, after_a_kill, 0, 4);
    tcase_add_test(tests, records_past_the_checkpoint_are_written_once);
    tcase_add_test(tests, a_full_disk_leaves_the_last_checkpoint_whole);
    tcase_add_test(tests, another_vector_width_and_method_take_it_up);
    tcase_add_test(tests, what_does_not_fit_is_refused_and_nothing_is_lost);
}
