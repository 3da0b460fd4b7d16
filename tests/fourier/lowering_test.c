/* What the generator makes of a spec, and what it refuses. Nothing is compiled. */
#include "support/support.h"

#include <stdlib.h>

#define LINE "domain = { 0, 2 * pi }"
#define SQUARE "domain = { { 0, 2 * pi }, { 0, 2 * pi } }"
#define PAIR "initial = { u = sin(x), v = cos(x) }, " LINE

static const char *spec_with(const char *keys) {
    return text("local v, a, b = field('v'), param('a', 2), param('b', 3) return { space = "
                "'fourier', dt = 0.01, t_end = 1, initial = sin(x), %s }",
                keys);
}

static const char *kernels_of(const char *keys) {
    const char *folder = scratch_path("lowered");
    Outcome outcome = execute(WORDS(gen_path(), spec_path(spec_with(keys)), "-o", folder));
    ck_assert_msg(outcome.status == 0, "%s", outcome.errors);
    return strstr(read_file(text("%s/kernels.c", folder)), "#include");
}

/* Each is the least that its expression allows. */
static const struct {
    int transforms;
    const char *keys;
} counts[] = {
    {0, "u_t = -dx(u) + a * dxx(u) - u, " LINE},
    {0, "u_t = dxx(u) + 1 + cos(x) * exp(-t) * sin(2 * x), " LINE},
    {1, "u_t = dxx(u) + exp(sin(x - t)), " LINE},
    {2, "u_t = -dx(u^2 / 2) - dxx(u) - dxxxx(u), " LINE},
    {3, "u_t = -u * dx(u) - dxxx(u), " LINE},
    {3, "u_t = -dx(u^2 / 2) + dx((1 + u^2) * dx(u)), " LINE},
    {2, "u_t = lap(u^3 - u - lap(u)), " SQUARE},
    {2, "u_t = a * dxx(u^3 + exp(u)) + b * dyy(u^3 + exp(u)), " SQUARE},
    {3, "u_t = (1 + u^2) * lap(u), " SQUARE},
    {4, "u_t = u * dx(dy(u)) + dy(dx(u))^2 + sin(dx(a * u)) * dx(u) + lap(u), " SQUARE},
    {6, "u_t = div((1 + u^2) * grad(u^3 - u - lap(u))), " SQUARE},
    {3, "u_t = dxx(u) - u * v^2 + a * (1 - u), v_t = dxx(v) + u * v^2 - b * v, " PAIR},
    {3, "u_t = (u + v) * (u - v) * (u + 2 * v), v_t = u, " PAIR},
};

START_TEST(takes_the_fewest_transforms) {
    const char *heading = "The right-hand side F: ", *kernels = kernels_of(counts[_i].keys);
    assert_contains(kernels, heading);
    ck_assert_int_eq(strtol(strstr(kernels, heading) + strlen(heading), NULL, 10),
                     counts[_i].transforms);
}

START_TEST(the_coefficient_costs_no_transform) {
    assert_contains(kernels_of("u_t = dx((1 + u^2) * dx(u)), " LINE), ".shares_values = true");
}

START_TEST(functions_of_position_leave_the_time_loop) {
    const char *kernels = kernels_of("u_t = dx((2 + sin(x)) * dx(u)) + u * cos(x + t), " LINE);
    const char *rate = strstr(kernels, "The right-hand side F");
    ck_assert(strstr(kernels, "ns_sin(") < rate);
    ck_assert(!strstr(rate, "ns_sin(") && !strstr(rate, "ns_cos("));
}

START_TEST(keys_of_other_spaces_change_nothing) {
    const char *plain = kernels_of("u_t = dx((1 + u^2) * dx(u)), " LINE);
    const char *keyed =
        kernels_of("u_t = dx((1 + u^2) * dx(u)), degree = 4, flux = '+-', quadrature "
                   "= 9, diffusion = 'sqrt', convection = 'upwind', " LINE);
    ck_assert(strcmp(keyed, plain) == 0);
}

static const struct {
    const char *keys, *message;
} refusals[] = {
    {"u_t = dxx(u), mesh = { 1, 2 }, " LINE, "equally spaced"},
    {"u_t = dxx(u), limiter = 'positive', " LINE, "have no cells"},
    {"u_t = dxx(u), boundary = { left = { u = 0 }, right = { u = 0 } }, " LINE, "periodic"},
    {"u_t = dx((1 + u^2) * dx(u)), a1 = 'pointwise', " LINE, "varies in space"},
    {"u_t = dxx(u), a1 = 2 + sin(x), " LINE, "varies in space"},
    {"u_t = dxx(u), a1 = 'envelope', " LINE, "varies in space"},
    {"u_t = dxx(u), a1 = mollified { c0 = 1.2, delta = 0.5 }, " LINE, "varies in space"},

    {"u_t = dxx(u), dealias = 0.5, " LINE, "padding factor"},
    {"u_t = lap(u) + at(u, 1), " SQUARE, "at("},
};

START_TEST(refuses_what_fourier_modes_cannot_do) {
    Outcome outcome = generate_only(spec_with(refusals[_i].keys), NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, refusals[_i].message);
    assert_contains(outcome.errors, ".lua:1:");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, takes_the_fewest_transforms, counts);
    tcase_add_test(tests, the_coefficient_costs_no_transform);
    tcase_add_test(tests, functions_of_position_leave_the_time_loop);
    tcase_add_test(tests, keys_of_other_spaces_change_nothing);
    ADD_LOOP(tests, refuses_what_fourier_modes_cannot_do, refusals);
}
