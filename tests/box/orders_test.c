/* Order k + 1 in 2D and 3D, against manufactured solutions. */
#include "support/support.h"

/* Each wall takes the conditions in a list, such as { "u", "u_n" }, where n is its normal. */
#define WALLS                                                                                      \
    "local function walls(ends) local all = {} "                                                   \
    "  for name, normal in pairs { left = 'x', right = 'x', bottom = 'y', top = 'y', back = 'z', " \
    "                              front = 'z' } do "                                              \
    "    for _, key in ipairs(ends[name] or ends[normal] or {}) do all[name] = all[name] or {} "   \
    "      all[name][key:gsub('_(n+)$', function(n) return '_' .. normal:rep(#n) end)] = "         \
    "        key == 'robin' and { name == 'left' and -2 or 2, 1, 'exact' } or 'exact' end end "    \
    "  return all end "                                                                            \
    "local function graded(s) return 2 * s + 0.8 * s * (1 - s) end "

#define PLANE(keys)                                                                                \
    WALLS "return { exact = 2 + sin(pi * x + 0.3 + t) * cos(pi * y - t) / 2, "                     \
          "source = 'manufactured', domain = { { 0, 2 }, { 0, 2 } }, "                             \
          "cells = { '10x12', '20x24' }, dt = 2e-4, t_end = 0.004, " keys " }"

#define CUBE(keys)                                                                                 \
    WALLS "return { exact = 2 + sin(pi * x + t) * cos(pi * y - t) * sin(pi * z + 1) / 2, "         \
          "source = 'manufactured', domain = { { 0, 2 }, { 0, 2 }, { 0, 2 } }, "                   \
          "cells = { '5x6x7', '10x12x14' }, dt = 5e-4, t_end = 0.004, " keys " }"

static const struct {
    const char *spec;
    int degree;
} problems[] = {
    {PLANE("u_t = dx(u * dx(u) + dy(u) / 2) + dy(dx(u) / 2 + 2 * dy(u)) - dy(u^2), degree = 3"), 3},
    {PLANE("u_t = div(u * grad(u)), mesh = graded, a1 = 'envelope', "
           "boundary = walls { left = { 'robin' }, right = { 'u' }, bottom = { 'u_n' }, "
           "top = { 'flux' } }"),
     2},
    {PLANE("u_t = lap(u^2) + dx(dy(u)), degree = 1, basis = 'tensor', mesh = { 0.8, 1.2 }, "
           "a1 = 'pointwise', a0 = 1, boundary = walls { x = { 'u' }, y = { 'u' } }"),
     1},
    {PLANE("u_t = -dx(lap(u)) - u * dx(u), "
           "boundary = walls { left = { 'u' }, right = { 'u', 'u_n' } }"),
     2},
    {PLANE("dt = 2e-3, t_end = 0.02, tableau = 'ros34pw2', u_t = -lap(lap(u)) - lap(u), boundary = "
           "walls { x = { 'u', 'u_n' }, y = { 'u', 'u_nn' } }"),
     2},
    {PLANE("u_t = -div(u * grad(lap(u))) / 20, basis = 'tensor', mesh = { y = graded }, "
           "boundary = walls { y = { 'u_n', 'flux' } }"),
     2},
    {CUBE("u_t = div(u * grad(u)) - dz(u)"), 2},
    {CUBE("cells = { 16, 32 }, t_end = 0.001, u_t = lap(u), degree = 1, basis = 'tensor', mesh = { "
          "z = graded }, "
          "boundary = walls { x = { 'u' }, back = { 'u_n' }, front = { 'u' } }"),
     1},
    {CUBE("u_t = -lap(lap(u)) / 100 - dx(dy(dz(u))) / 10, degree = 3"), 3},
};

START_TEST(order_is_one_above_the_degree) {
    Results results = solve(problems[_i].spec, NULL, WORDS("--threads", "1"));
    double order = log2(result(&results, 0, "fields.u.L2") / result(&results, 1, "fields.u.L2"));
    ck_assert_double_gt(order, problems[_i].degree + 0.8);
}

/* A periodic potential that floats, and one between walls whose coefficient follows the state. */
START_TEST(systems_and_constraints_have_third_order) {
    Results results = solve(
        "local v, phi, psi = field('v'), field('phi'), field('psi') "
        "local given, slope = { psi = 'exact' }, { psi_y = 'exact' } "
        "return { u_t = lap(u) - div(u * grad(phi)) + psi, v_t = -dx(v) + dy(u) + dyy(v), "
        "constraints = { phi = lap(phi) + u - 2, psi = div(u * grad(psi)) - v }, "
        "boundary = { left = given, right = given, bottom = slope, top = given }, "
        "exact = { u = 2 + sin(x + y + t), v = cos(x - t) * sin(y), phi = sin(x + y + t) / 2, "
        "psi = exp(x / 4) * cos(y / 2 + t) }, source = 'manufactured', "
        "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, cells = { 9, 18 }, dt = 0.01, t_end = 0.05 }",
        NULL, WORDS("--threads", "1"));
    for (const char *const *field = WORDS("u", "v", "phi", "psi"); *field; field++) {
        const char *path = text("fields.%s.L2", *field);
        ck_assert_double_gt(log2(result(&results, 0, path) / result(&results, 1, path)), 2.8);
    }
}

/* The error is all in time. Data that are exact at the stages give an order near 2.2. */
START_TEST(moving_walls_keep_the_order_in_time) {
    static const char spec[] = WALLS
        "return { u_t = div((1 + u^2) * grad(u)), exact = sin(x + y / 2 + t), "
        "source = 'manufactured', domain = { { 0, 2 }, { 0, 1 } }, cells = '16x8', degree = 4, "
        "basis = 'tensor', a1 = 'constant', dt = 1, t_end = 0.5, "
        "boundary = walls { x = { 'u' }, bottom = { 'u_n' }, top = { 'u' } } }";
    Results coarse = solve(spec, NULL, WORDS("--dt", "0.016", "--threads", "1"));
    Results fine = solve(spec, NULL, WORDS("--dt", "0.008", "--threads", "1"));
    ck_assert_double_gt(log2(result(&coarse, 0, "fields.u.L2") / result(&fine, 0, "fields.u.L2")),
                        2.7);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, moving_walls_keep_the_order_in_time);
    ADD_LOOP(tests, order_is_one_above_the_degree, problems);
    tcase_add_test(tests, systems_and_constraints_have_third_order);
}
