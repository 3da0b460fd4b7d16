/* gen run with `each`. One test builds the variants once, and tries them in every way. */
#include "analyze/analyse.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#define VARIANTS                                                                                   \
    "return { u_t = dxx(u), exact = exp(-t) * sin(x), domain = { 0, 2 * pi }, space = 'sv', "      \
    "degree = 1, cells = { 16, 32 }, dt = 0.01, t_end = 0.1, "                                     \
    "flux = each { '+-', 'ldg22', { faces = '--', name = 'a_b, \"c\"/d' } } }"

static Outcome run_variants(const char *const *options) {
    const char *words[16] = {"-o", scratch_path("variants")};
    for (int count = 2; options && *options; options++) words[count++] = *options;
    return invoke("run", VARIANTS, words);
}

static void check_json_and_tables(void) {
    Results lines = json_lines(run_variants(WORDS("--json", "--param=ldg22_weight=1")));
    ck_assert_int_eq(lines.rows, 6);
    ck_assert_str_eq(word_at(&lines, 2, "variant"), "flux=ldg22");
    assert_near(result(&lines, 3, "fields.u.L2"), result(&lines, 1, "fields.u.L2"), 1e-10);

    double coarse = result(&lines, 0, "fields.u.L2"), fine = result(&lines, 1, "fields.u.L2");
    const char *table = run_variants(NULL).output;
    assert_contains(table, text("%.2e   %.2f", fine, log2(coarse / fine)));
    assert_contains(table, "seconds");
    const char *csv = run_variants(WORDS("--table", "csv")).output;
    assert_contains(csv, text(",%.17g,", fine));
    assert_contains(csv, "\"flux=a_b, \"\"c\"\"/d\",16,");
    assert_contains(run_variants(WORDS("--table=markdown")).output, "| flux=a\\_b");
    assert_contains(run_variants(WORDS("--table=latex")).output, "\\end{tabular}");
    ck_assert_int_eq(run_variants(WORDS("--table=html")).status, STATUS_BAD_INPUT);
    ck_assert_int_eq(run_variants(WORDS("--param=none=1")).status, STATUS_BAD_INPUT);
}

static void check_divergence(void) {
    Outcome outcome = run_variants(WORDS("--t-end=50"));
    ck_assert_int_eq(outcome.status, STATUS_DIVERGED);
    assert_contains(outcome.output, "diverged");
    assert_contains(outcome.output, "flux=ldg22");
}

static void check_files(void) {
    Outcome outcome = run_variants(
        WORDS("--t-end=0.02", "--output", scratch_path("u.csv"), "--plot", scratch_path("e.svg")));
    ck_assert_int_eq(outcome.status, 0);
    const char *first = read_file(scratch_path("u.1_flux=+-.csv"));
    const char *second = read_file(scratch_path("u.2_flux=ldg22.csv"));
    ck_assert(first && second && strcmp(first, second) != 0);
    assert_contains(read_file(scratch_path("e.svg")), "flux=ldg22");
}

static void check_restart(void) {
    Results whole = json_lines(run_variants(WORDS("--json", "--cells=16")));
    run_variants(WORDS("--cells=16", "--t-end=0.05", "--checkpoint", scratch_path("state.nc")));
    Results resumed =
        json_lines(run_variants(WORDS("--json", "--restart", scratch_path("state.nc"))));
    ck_assert_int_eq(resumed.rows, 3);
    for (int row = 0; row < 3; row++)
        assert_near(result(&resumed, row, "fields.u.L2"), result(&whole, row, "fields.u.L2"), 1e-9);
}

/* The signal goes to gen alone, once the first solver shows that it runs. */
static void check_signal(void) {
    const char *spec = spec_path(VARIANTS), *log = scratch_path("interrupted.json");
    pid_t gen = fork();
    if (gen == 0) {
        if (freopen(log, "w", stdout) && freopen(scratch_path("errors"), "w", stderr))
            execl(gen_path(), "gen", "run", spec, "-o", scratch_path("variants"), "--json",
                  "--cells=16", "--t-end=1e9", "--every=1000", "--checkpoint",
                  scratch_path("long.nc"), (char *)NULL);
        _exit(1);
    }
    for (int waited = 0; waited < 3000 && access(scratch_path("long.1_flux=+-.nc"), F_OK); waited++)
        usleep(10000);
    kill(gen, SIGTERM);
    int status = 0;
    waitpid(gen, &status, 0);
    ck_assert_int_eq(WEXITSTATUS(status), 128 + SIGTERM);
    assert_contains(read_file(log), "interrupted");
    ck_assert(!strstr(read_file(log), "ldg22"));
}

START_TEST(variants_run_side_by_side) {
    check_json_and_tables();
    check_divergence();
    check_files();
    check_restart();
    check_signal();
}

void add_tests(TCase *tests) { tcase_add_test(tests, variants_run_side_by_side); }
