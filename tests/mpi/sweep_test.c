/* Sweeps and animations on ranks. */
#include "launch.h"

static Programs programs(void) {
    return build_both(
        "return { u_t = lap(u) + param('growth', 0) * u^2, space = 'fourier', cells = 8,"
        "initial = 2 + sin(x + y), domain = { { 0, 2 * pi }, { 0, 2 * pi } },"
        "dt = 0.01, t_end = 0.2 }");
}

START_TEST(runs_go_one_after_another) {
    Programs both = programs();
    const char *const *options = WORDS("--sweep", "growth=0.5,99,1");
    Results serial = run_solver(both.serial, options), ranks = run_on(2, both.distributed, options);
    ck_assert_int_eq(ranks.outcome.status, 3);
    ck_assert_int_eq(ranks.rows, 3);
    for (int row = 0; row < 3; row += 2)
        assert_near(result(&ranks, row, "fields.u.rms"), result(&serial, row, "fields.u.rms"),
                    1e-12);
    ranks = run_on(2, both.distributed, joined(options, WORDS("--output", fresh_path("a.nc"))));
    ck_assert_int_eq(ranks.outcome.status, 2);
    assert_contains(ranks.outcome.errors, "run the serial solver");
}

START_TEST(the_root_draws_an_animation) {
    const char *path = fresh_path("a.gif");
    succeed_on(2, programs().distributed, WORDS("--every", "0.1", "--plot", path));
    assert_contains(read_file(path), "GIF89a");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, runs_go_one_after_another);
    tcase_add_test(tests, the_root_draws_an_animation);
}
