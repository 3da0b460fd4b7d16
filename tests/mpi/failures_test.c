/* Whatever stops one rank stops all, with one message. MPIEXEC_TIMEOUT turns a hang into a failure.
 */
#include "launch.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static const char spec[] =
    "return { u_t = lap(u) + sqrt(param('edge', 9) - y * t) * u, initial = sin(x + y), "
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, degree = 1, cells = 12, dt = 0.01, t_end = 0.1 }";

static void assert_one_error(Outcome outcome, int status, const char *message) {
    ck_assert_msg(outcome.status == status, "status %d: %.1500s", outcome.status, outcome.errors);
    assert_contains(outcome.errors, message);
    const char *first = strstr(outcome.errors, "error: ");
    ck_assert_msg(first && !strstr(first + 1, "error: "), "not one message: %.1500s",
                  outcome.errors);
}

static const struct {
    const char *option, *value;
    int status;
    const char *message;
} stops[] = {
    {"--param", "edge=0.3", 3, "the equation is undefined there"},
    {"--cells", "8x2", 2, "2 cells along y cannot be shared among 3 ranks"},

    {"--restart", "README.md", 2, "it is not a checkpoint"},
    {"--initial", "missing.nc", 2, "cannot read it as NetCDF"},
    {"--output", "no/such/folder.nc", 2, "make its folder first"},
    {"--checkpoint", "/dev/full", 1, "free some space"},
    {"-ksp_type", "guesswork", 2, "guesswork"},
};

START_TEST(all_ranks_stop) {
    Results results =
        run_on(3, build_both(spec).distributed, WORDS(stops[_i].option, stops[_i].value));
    assert_one_error(results.outcome, stops[_i].status, stops[_i].message);
}

/* The root alone, or the last rank alone, has a limit. Its files are full, or its memory is short.
 */
static const struct {
    int rank;
    const char *limit, *option, *message;
} limits[] = {
    {0, "--fsize=8000000", "--points=50", "cannot write it"},
    {1, "--fsize=8000000", "--points=50", "cannot write it"},
    {1, "--data=400000000", "--points=1000", "out of memory"},
};

START_TEST(a_limit_on_one_rank_stops_all) {
    const char *program = build_both(spec).distributed;
    const char *const *free = WORDS("-n", "1", program, "--every=0.01", limits[_i].option,
                                    "--output", fresh_path("full.nc"));
    const char *const *held = joined(WORDS("-n", "1", "prlimit", limits[_i].limit), free + 2);
    Outcome outcome = execute(joined(joined(WORDS("mpiexec"), limits[_i].rank ? free : held),
                                     joined(WORDS(":"), limits[_i].rank ? held : free)));
    assert_one_error(outcome, 1, limits[_i].message);
    ck_assert_ptr_null(strstr(outcome.errors, "mca_"));
}

static const char *const *gen_run(const char *problem, const char *const *options) {
    return joined(
        WORDS(gen_path(), "run", spec_path(problem), "-o", scratch_path("run"), "--ranks", "2"),
        options);
}

START_TEST(sigterm_leaves_a_checkpoint) {
    const char *serial = build_both(spec).serial, *state = fresh_path("state"),
               *output = fresh_path("output.nc");
    setenv("CFLAGS", "-O0", true);
    const char *const *options = WORDS("--param=edge=1e9", "--dt=1e-9", "--t-end=1", "--checkpoint",
                                       state, "--output", output);
    pid_t child = start(gen_run(spec, options), STDOUT_FILENO);
    await_file(child, output);
    ck_assert_int_eq(finish(child, SIGTERM, NULL), 128 + SIGTERM);
    double t = checkpoint_time(state);
    Results resumed = succeed(serial, WORDS("--restart", state, text("--t-end=%.17g", t + 1e-9)));
    ck_assert_double_eq(result(&resumed, 0, "steps"), round(t / 1e-9) + 1);
}

static const char *const undistributed[][2] = {
    {"return { u_t = dxx(u), initial = sin(x), domain = { 0, 2 * pi }, t_end = 1 }",
     "problems in 1D are not distributed"},
    {"return { space = 'chebyshev', u_t = lap(u), initial = sin(y), t_end = 1, domain = { { 0, 1 "
     "}, { 0, 2 * pi } }, "
     "boundary = { left = { u_x = 0 }, right = { u_x = 0 } } }",
     "Chebyshev grids are not distributed"},
};

START_TEST(what_is_not_distributed_says_so) {
    build_both(spec);
    setenv("CFLAGS", "-O0", true);
    assert_one_error(execute(gen_run(undistributed[_i][0], NULL)), 2, undistributed[_i][1]);
}

START_TEST(a_launcher_that_refuses_is_heard) {
    build_both(spec);
    setenv("CFLAGS", "-O0", true);
    unsetenv("OMPI_MCA_rmaps_base_oversubscribe");
    assert_one_error(execute(gen_run(spec, WORDS("--ranks=99999"))), 1, "cannot start 99999 ranks");
}

START_TEST(a_runtime_without_mpi_names_the_target) {
    const char *library = scratch_path("serial/lib");
    execute(WORDS("mkdir", "-p", library));
    execute(WORDS("cp", ".build/lib/nullstep.mk", library));
    setenv("NULLSTEP", "../serial", true);
    Outcome outcome = execute(gen_run(spec, NULL));
    ck_assert_int_eq(outcome.status, 1);
    assert_contains(outcome.errors, "run make deps-mpi");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, all_ranks_stop, stops);
    ADD_LOOP(tests, a_limit_on_one_rank_stops_all, limits);
    tcase_add_test(tests, sigterm_leaves_a_checkpoint);
    tcase_add_test(tests, a_launcher_that_refuses_is_heard);
    ADD_LOOP(tests, what_is_not_distributed_says_so, undistributed);
    tcase_add_test(tests, a_runtime_without_mpi_names_the_target);
}
