/* A solver shares its process with a host program, and with libraries that keep state. */
#include "base/cgroup.h"
#include "base/fpu.h"
#include "base/planner.h"
#include "cli/files.h"
#include "step/loaded.h"

#include <float.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Its odd order and walls leave only UMFPACK; on a Fourier grid it has no walls. */
#define PLANE                                                                                      \
    "return { u_t = -dxxx(u) + lap(u), initial = exp(sin(x) * sin(y)), degree = 2, cells = 8,"     \
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, dt = 0.1, t_end = 0.1"
static const char periodic[] = PLANE "}";
static const char walled[] =
    PLANE ", boundary = { left = { u = 1 }, right = { u = 1, u_x = 0 } } }";

static const ns_model *fourier(void) { return load_model(periodic, "space=fourier"); }
static const ns_model *sparse(void) { return load_model(walled, "space=ldg"); }

/* Of the values along a line after one step, so that any bit shows. NaN if it fails. */
static double digest(const ns_model *model, ns_options options) {
    ns_solver *solver = NULL;
    uint32_t hash = 0;
    if (ns_create(model, &options, &solver) || ns_advance(solver, 0.1)) return NAN;
    for (int n = 0; n < 20; n++) {
        double value = 0;
        uint64_t bits = 0;
        if (ns_evaluate(solver, (double[]){0.3 * n, 1}, &value)) return NAN;
        memcpy(&bits, &value, sizeof bits);
        hash = 31 * hash + (uint32_t)bits;
    }
    ns_destroy(solver);
    return hash;
}

static int flushing_threads(void) {
    int count = 0;
#pragma omp parallel num_threads(3) reduction(+ : count)
    {
        volatile double smallest = DBL_MIN;
        count += smallest / 2 == 0;
    }
    return count;
}

static void note_mode(void *context, int index) { ((ns_fpu_mode *)context)[index] = ns_fpu_get(); }

/* The threads start as they do within ns_advance. */
START_TEST(the_threads_of_the_host_keep_their_subnormal_numbers) {
    ns_fpu_mode mode = ns_fpu_flush();
    ns_fpu_mode seen[3] = {0};
    ns_parallel((ns_team){3}, 3, note_mode, seen);
    ns_fpu_restore(mode);
    ck_assert((seen[2] & NS_FLUSH_BITS) == NS_FLUSH_BITS);
    ck_assert_int_eq(flushing_threads(), 0);
}

START_TEST(a_forked_child_solves_on_threads) {
    const ns_model *model = fourier();
    ns_options options = {{256, 256}, .threads = 2};
    double expected = digest(model, options);
    pid_t child = fork();
    if (!child) {
        signal(SIGALRM, SIG_DFL);
        alarm(60);
        _exit(digest(model, options) != expected);
    }
    int status = -1;
    waitpid(child, &status, 0);
    ck_assert_int_eq(status, 0);
    ck_assert(digest(model, options) == expected);
}

static const char *our_plan(int size, double *in, fftw_complex *out) {
    fftw_plan plan = NULL;
    NS_PLAN(plan, fftw_plan_dft_r2c_1d, size, in, out);
    ck_assert_ptr_nonnull(plan);
    char *description = fftw_sprint_plan(plan);
    const char *copy = text("%s", description);
    free(description);
    fftw_destroy_plan(plan);
    return copy;
}

START_TEST(the_wisdom_and_threads_of_the_host_change_no_plan) {
    enum { LONGEST = 3 * 3 * 3 * 5 * 5 * 5 * 5 * 7 };
    ck_assert(fftw_init_threads());
    double *in = fftw_alloc_real(LONGEST);
    fftw_complex *out = fftw_alloc_complex(LONGEST);
    for (int size = 120; size < 500; size *= 2) {
        const char *expected = our_plan(size, in, out);
        fftw_forget_wisdom();
        fftw_destroy_plan(fftw_plan_dft_r2c_1d(size, in, out, FFTW_MEASURE));
        ck_assert_str_eq(our_plan(size, in, out), expected);
    }
    const char *expected = our_plan(LONGEST, in, out);
    fftw_plan_with_nthreads(3);
    ck_assert_str_eq(our_plan(LONGEST, in, out), expected);
    if (fftw_planner_nthreads) ck_assert_int_eq(fftw_planner_nthreads(), 3);
    fftw_free(in), fftw_free(out);
}

START_TEST(sparse_factors_leave_rand_alone) {
    const ns_model *model = sparse();
    srandom(7);
    long expected = random();
    srandom(7);
    ck_assert(isfinite(digest(model, (ns_options){{64, 64}, .threads = 1})));
    ck_assert_int_eq(random(), expected);
}

int openblas_get_num_threads(void) __attribute__((weak));
void openblas_set_num_threads(int threads) __attribute__((weak));

static int note_threads(void *context, const ns_solver *solver) {
    (void)solver;
    *(int *)context = openblas_get_num_threads();
    return 0;
}

START_TEST(the_threads_of_openblas_change_no_bit) {
    const ns_model *model = sparse();
    int inside = 0;
    ns_options options = {{24, 24}, .threads = 1, .monitor = note_threads, .context = &inside};
    openblas_set_num_threads(1);
    double expected = digest(model, options);
    openblas_set_num_threads(3);
    ck_assert(digest(model, options) == expected);
    ck_assert_int_eq(inside, 1);
    ck_assert_int_eq(openblas_get_num_threads(), 3);
}

static const char *sparse_program(void) {
    sparse();
    ck_assert_int_eq(
        execute(WORDS("make", "-s", "-C", scratch_path("library"), "CFLAGS=-O1")).status, 0);
    return scratch_path("library/loaded");
}

START_TEST(only_a_singular_matrix_is_called_singular) {
    const char *program = sparse_program(), *stand_in = scratch_path("failing.so");
    const char *source = write_scratch(
        "failing.c", "#include <stdlib.h>\n"
                     "long umfpack_dl_numeric(void) { return atol(getenv(\"STATUS\")); }");
    ck_assert_int_eq(execute(WORDS("cc", "-shared", "-fPIC", "-o", stand_in, source)).status, 0);
    setenv("LD_PRELOAD", stand_in, true);
    setenv("STATUS", "1", true);
    assert_stops(program, NULL, 3, "is singular");
    setenv("STATUS", "-911", true);
    assert_stops(program, NULL, 1, "UMFPACK failed with status -911");
}

START_TEST(a_limit_on_address_space_hangs_no_run) {
    const char *program = sparse_program();
    for (int mib = 150; mib <= 350; mib += 50) {
        Outcome outcome = execute(WORDS("timeout", "-sKILL", "60", "prlimit",
                                        text("--as=%d", mib << 20), program, "--threads=1"));
        ck_assert_msg(outcome.status == 0 || (outcome.status == 1 && mib < 350), "%d at %d MiB: %s",
                      outcome.status, mib, outcome.errors);
        if (outcome.status) assert_contains(outcome.errors, "memory");
    }
}

START_TEST(a_shared_library_takes_the_flags_of_its_system) {
    const char *folder = scratch_path("darwin");
    execute(WORDS(gen_path(), spec_path(periodic), "-o", folder, "--set", "name=mac"));
    const char *recipe =
        execute(WORDS("make", "-n", "-C", folder, "SYSTEM=Darwin", "libmac.so")).output;
    assert_contains(recipe, "-dynamiclib -Wl,-install_name,@rpath/libmac.so -u _ns_");
    ck_assert_ptr_null(strstr(recipe, "-soname"));
}

START_TEST(the_least_limit_of_the_cgroups_counts) {
    const char *mount = scratch_path("cgroup");
    execute(WORDS("mkdir", "-p", text("%s/job/step", mount), text("%s/memory", mount)));
    write_scratch("cgroup/job/step/memory.max", "max\n");
    write_scratch("cgroup/job/memory.max", "2000000\n");
    write_scratch("cgroup/memory/memory.limit_in_bytes", "3000000\n");
    ck_assert_double_eq(ns_cgroup_limit(write_scratch("own", "0::/job/step\n"), mount), 2e6);
    ck_assert_double_eq(
        ns_cgroup_limit(write_scratch("own", "5:cpu:/job\n4:memory:/unseen\n0::/\n"), mount), 3e6);
    ck_assert_double_infinite(ns_cgroup_limit(write_scratch("own", "0::/\n"), mount));
    ck_assert_double_infinite(ns_cgroup_limit(scratch_path("none"), mount));
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_threads_of_the_host_keep_their_subnormal_numbers);
    tcase_add_test(tests, a_forked_child_solves_on_threads);
    tcase_add_test(tests, the_wisdom_and_threads_of_the_host_change_no_plan);
    tcase_add_test(tests, sparse_factors_leave_rand_alone);
    if (openblas_set_num_threads) tcase_add_test(tests, the_threads_of_openblas_change_no_bit);
    /* A sanitiser reserves terabytes of addresses, and must be loaded first. */
    if (!dlsym(dlopen(NULL, RTLD_NOW), "__asan_init")) {
        tcase_add_test(tests, only_a_singular_matrix_is_called_singular);
        tcase_add_test(tests, a_limit_on_address_space_hangs_no_run);
    }
    tcase_add_test(tests, a_shared_library_takes_the_flags_of_its_system);
    tcase_add_test(tests, the_least_limit_of_the_cgroups_counts);
}
