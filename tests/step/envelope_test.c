/* The envelope on the nonlinear examples of Tan, Cheng and Shu, at dt = h. */
#include "support/support.h"

#define PAPER(name) "specs/papers/" name ".lua"
#define GENTLE "beta=2", "gamma=0.01", "sigma=3"

/* The L2 errors are the paper's, with its tuned c0 and delta. Where its table was not at hand, the
 * mollifier is run with those. */
static const struct {
    const char *spec, *cells;
    double tuned[3];
    const char *parameters[7];
} examples[] = {
    {PAPER("vc_diffusion_bump"), "128,256,512", {6.05e-3, 1.65e-3, 4.19e-4}},
    {PAPER("vc_diffusion_bump"),
     "128,256,512",
     {1.17e-5, 1.49e-6, 1.92e-7},
     {GENTLE, "lambda=0.1"}},
    {PAPER("vc_diffusion_bump"), "128,256,512", {0}, {GENTLE, "lambda=1", "c0=2.2", "delta=0.7"}},
    {PAPER("vc_diffusion_steep"), "128,256,512", {1.15e-2, 3.11e-3, 7.08e-4}},
    {PAPER("vc_dispersion_cubic"), "128,256,512", {2.21e-4, 7.32e-5, 1.61e-5}},
    {PAPER("vc_dispersion_cubic"),
     "256,512",
     {1.58e-6, 3.37e-7},
     {"beta=0.025", "gamma=-0.05", "lambda=0.05", "sigma=4"}},
    {PAPER("vc_dispersion_cubic"),
     "256,512",
     {0},
     {"gamma=-0.1", "lambda=0.1", "sigma=4", "c0=3.3", "delta=0.7"}},
    {PAPER("vc_dispersion_steep"), "128,256,512", {0}},
    {PAPER("vc_fourth_order"), "40,160,640", {8.76e-3, 2.68e-3, 5.24e-4}},
    {PAPER("vc_diffusion_2d"), "20,40", {1.34e-2, 1.70e-3}},
    {PAPER("vc_dispersion_2d"), "20,40", {3.29e-4, 4.32e-5}},
};

static Results run(int example, const char *a1, const char *cells, const char *t_end) {
    const char *options[20] = {"--cells", cells};
    int count = 2;
    if (t_end) options[count++] = "--t-end", options[count++] = t_end;
    for (const char *const *word = examples[example].parameters; *word; word++)
        options[count++] = "--param", options[count++] = *word;
    return solve(examples[example].spec, WORDS(a1), options);
}

START_TEST(it_is_within_twice_the_tuned_error) {
    const char *cells = examples[_i].cells;
    Results results = run(_i, "a1=envelope", cells, NULL), mollified = {0};
    if (examples[_i].tuned[0] == 0) mollified = run(_i, NULL, cells, NULL);
    for (int row = 0; row < results.rows; row++) {
        double tuned =
            mollified.rows ? result(&mollified, row, "fields.u.L2") : examples[_i].tuned[row];
        ck_assert_double_lt(result(&results, row, "fields.u.L2"), 2 * tuned);
    }
}

/* The error may add up in time, but it must stay well below the solution. */
START_TEST(it_is_stable_for_ten_times_as_long) {
    const char *cells = strstr(examples[_i].spec, "2d") ? "20" : examples[_i].cells;
    Results start = run(_i, "a1=envelope", cells, NULL), end = run(_i, "a1=envelope", cells, "10");
    ck_assert_ptr_null(strstr(end.outcome.errors, "a1"));
    for (int row = 0; row < end.rows; row++) {
        double error = result(&end, row, "fields.u.L2");
        ck_assert_double_lt(error, 20 * result(&start, row, "fields.u.L2"));
        ck_assert_double_lt(error, 0.5 * result(&end, row, "fields.u.rms"));
    }
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, it_is_within_twice_the_tuned_error, examples);
    ADD_LOOP(tests, it_is_stable_for_ten_times_as_long, examples);
}
