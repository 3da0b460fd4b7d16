/* A problem keeps its answer in any units of length and time. */
#include "support/support.h"

#define UNITS "local L, T = param('L', 1), param('T', 1) local s = x / L "
#define DATA "domain = { 0, 2 * pi * L }, dt = T / 100, t_end = T / 5, cells = 50 }"
#define WAVE "initial = 2 + sin(s) + cos(2 * s) / 4, "

static const struct {
    const char *spec, *flags;
} problems[] = {
    {UNITS "return { u_t = dx(L^2 / T * u * dx(u)), a1 = 'pointwise', a0 = 1, " WAVE DATA, ""},
    {UNITS "return { u_t = -L^4 / T * dx(u * dxxx(u)), a1 = 'constant', boundary = { left = { u = "
           "2.25, u_x = 1 / L }, right = { u_x = 1 / L, flux = 0 } }, " WAVE DATA,
     ""},
    {UNITS "return { u_t = L^6 / T * dxxxxxx(u), " WAVE DATA, ""},
    {UNITS "return { u_t = -L^3 / T * dxxx(u), " WAVE DATA, "-DNS_BANDED"},
    {UNITS "local p = field('p') return { u_t = L^2 / T * dx(dx(u) + u * dx(p) / T), "
           "constraints = { p = dx(L^2 / T * dx(p)) + u - 2 }, " WAVE DATA,
     ""},
};

START_TEST(units_do_not_matter) {
    static const char *const units[][2] = {
        {"L=1", "T=1e20"}, {"L=1", "T=1e-20"}, {"L=1e-9", "T=1"}, {"L=1e7", "T=1e-3"}};
    const char *program =
        build_solver(problems[_i].spec, NULL, WORDS(text("CPPFLAGS=%s", problems[_i].flags)));
    Results plain = run_solver(program, NULL);
    for (int k = 0; k < COUNT_OF(units); k++) {
        Results scaled = run_solver(program, WORDS("--param", units[k][0], "--param", units[k][1]));
        ck_assert_msg(scaled.outcome.status == 0, "%s", scaled.outcome.errors);
        for (const char *const *key = WORDS("fields.u.mean", "fields.u.rms", "fields.u.max"); *key;
             key++)
            assert_near(result(&scaled, 0, *key), result(&plain, 0, *key), 1e-10);
    }
}

void add_tests(TCase *tests) { ADD_LOOP(tests, units_do_not_matter, problems); }
