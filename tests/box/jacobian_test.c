/* Steps that iterate on the whole Jacobian, the stabilised explicit method, and the race between
 * methods; in boxes and on grids. */
#include "support/support.h"

#define ONE_THREAD "--threads", "1"
#define SQUARE "domain = { { 0, 1 }, { 0, 1 } }, "
#define EXACT_WALLS(left, right)                                                                   \
    "boundary = { left = { " left " }, right = { " right " }, bottom = { u = 'exact' }, "          \
    "top = { u = 'exact' } }, "
#define VALUE "u = 'exact'"
/* Cells hold it exactly, so all the error is in time. */
#define POLYNOMIAL                                                                                 \
    "exact = 2 + (x^2 - x * y + y) * sin(3 * t) + x * cos(2 * t), source = 'manufactured', "       \
    "t_end = 1, cells = 4, " SQUARE
#define WAVES                                                                                      \
    "exact = 2 + sin(x + 3 * t) * cos(y), source = 'manufactured', t_end = 1, cells = 12, "        \
    "domain = { { 0, 2 * pi }, { 0, 2 * pi } }, space = 'fourier', "

static const struct {
    const char *keys;
    double order;
} in_time[] = {
    {"u_t = div(u * grad(u)), degree = 4, " POLYNOMIAL EXACT_WALLS(VALUE, VALUE), 3.8},
    {"u_t = -dxxx(u) - dx(dyy(u)) - u * dx(u), " POLYNOMIAL EXACT_WALLS(VALUE,
                                                                        VALUE ", u_x = 'exact'"),
     3.8},
    {"u_t = lap(u), tableau = 'rkc2', " POLYNOMIAL EXACT_WALLS(VALUE, VALUE), 1.9},
    {"u_t = -lap(u * lap(u)) / 10, a1 = 'jacobian', space = 'chebyshev', " POLYNOMIAL
     "boundary = { left = { " VALUE ", u_x = 'exact' }, "
     "right = { " VALUE ", u_x = 'exact' }, bottom = { " VALUE ", u_y = 'exact' }, top = { " VALUE
     ", u_y = 'exact' } }, cells = 6",
     3.5},
    {"u_t = div(u * grad(u)) - lap(lap(u)) / 10, a1 = 'jacobian', " WAVES, 3.8},
    {"u_t = div(u * grad(u)) - integral(u^2) * u / 100, a1 = 'jacobian', tableau = "
     "'ars443', " WAVES,
     2.7},
};

START_TEST(the_tableau_keeps_its_order) {
    const char *solver = build_solver(text("return { %s }", in_time[_i].keys), NULL, NULL);
    Results coarse = run_solver(solver, WORDS("--dt=0.02", ONE_THREAD));
    Results fine = run_solver(solver, WORDS("--dt=0.01", ONE_THREAD));
    ck_assert_double_gt(log2(result(&coarse, 0, "fields.u.L2") / result(&fine, 0, "fields.u.L2")),
                        in_time[_i].order);
}

static const char *const preconditioned[] = {
    "u_t = div(u^2 * grad(u)), t_end = 0.05, boundary = { left = { u_x = 0 }, right = { u = 1 } }",
    "u_t = -lap(u * lap(u)), t_end = 1e-3, boundary = { left = { u = 1, u_x = 0 }, right = { u = "
    "1, "
    "u_x = 0 }, bottom = { u_y = 0, flux = 0 }, top = { u_y = 0, flux = 0 } }",
    "u_t = div(u^2 * grad(u)), t_end = 0.05, space = 'fourier'",
};

START_TEST(iterations_do_not_grow_with_the_mesh) {
    Results results = solve_quietly(text("return { %s, a1 = 'jacobian', tolerance = 1e-4, " SQUARE
                                         "initial = 1 + sin(pi * x)^2 * cos(2 * pi * y) / 2 }",
                                         preconditioned[_i]),
                                    WORDS("--cells=24,45", ONE_THREAD));
    double each[2];
    for (int row = 0; row < 2; row++)
        each[row] = result(&results, row, "work.iterations") / result(&results, row, "work.solves");
    ck_assert_double_gt(each[0], 1);
    ck_assert_double_lt(each[1], 1.3 * each[0]);
    assert_near(result(&results, 0, "fields.u.rms"), result(&results, 1, "fields.u.rms"), 1e-4);
}

#define SPINODAL                                                                                   \
    "local c = field('c') return { c_t = 5 * lap(10 * (c - 0.3) * (0.7 - c) * (1 - 2 * c) - 2 * "  \
    "lap(c)), domain = { { 0, 200 }, { 0, 200 } }, initial = 0.5 + 0.01 * (cos(0.105 * x) * "      \
    "cos(0.11 * y) + (cos(0.13 * x) * cos(0.087 * y))^2 + cos(0.025 * x - 0.15 * y) * cos(0.07 * " \
    "x - 0.02 * y)), integrals = { F = 5 * (c - 0.3)^2 * (0.7 - c)^2 + grad(c)^2 }, "
#define FIELD_LINES                                                                                \
    "local psi = cos(pi * x) * cos(pi * y) local bx, by = -dy(psi), dx(psi) "                      \
    "local q = 1e6 * (bx * dx(u) + by * dy(u)) / (bx^2 + by^2 + 1e-30) "                           \
    "return { u_t = lap(u) + dx(q * bx) + dy(q * by) + 2 * pi^2 * psi, initial = 0, t_end = 0.2, " \
    "domain = { { -0.5, 0.5 }, { -0.5, 0.5 } }, boundary = 'dirichlet', "
#define ROBERTSON                                                                                  \
    "local v, w = field('v'), field('w') return { u_t = lap(u) - 0.04 * u + 1e4 * v * w, "         \
    "v_t = lap(v) + 0.04 * u - 1e4 * v * w - 3e7 * v^2, w_t = lap(w) + 3e7 * v^2, "                \
    "initial = { u = 1, v = 0, w = 0 }, t_end = 40, cells = 8, " SQUARE

/* With their sources: cosine transforms on finer grids (PFHub's benchmark 1), finite volumes
 * (benchmark 3, in a smaller box), exact solutions, and Radau's method. */
static const struct {
    const char *spec, *path;
    double value, within, most_steps;
} standard[] = {
    {"return { u_t = lap(u) + u - u^3, initial = 0.1 + cos(pi * x / 10) * cos(pi * y / 25) / 2, "
     "domain = { { 0, 100 }, { 0, 100 } }, cells = 64, t_end = 5, boundary = 'neumann' }",
     "fields.u.rms", 0.85276, 1e-3, 500},
    {SPINODAL
     "cells = 64, t_end = 100, boundary = { left = { c_x = 0, c_flux = 0 }, right = { c_x = 0, "
     "c_flux = 0 }, bottom = { c_y = 0, c_flux = 0 }, top = { c_y = 0, c_flux = 0 } } }",
     "integrals.F", 129.886, 0.3, 1000},
    {SPINODAL "cells = 200, space = 'fourier', t_end = 1000, tolerance = 1e-3 }", "integrals.F",
     85.944, 0.4, 800},
    {"local p, U = field('p'), field('U') local angle = atan(dy(p), dx(p)) "
     "local a, turn = 1 + 0.05 * cos(4 * angle), -0.2 * sin(4 * angle) "
     "local growth = ((p - 10 / 0.6267 * U * (1 - p^2)) * (1 - p^2) + dx(a^2 * dx(p) - a * turn * "
     "dy(p)) "
     "+ dy(a^2 * dy(p) + a * turn * dx(p))) / a^2 return { p_t = growth, U_t = 10 * lap(U) + "
     "growth / 2, "
     "initial = { p = -tanh((sqrt(x^2 + y^2) - 8) / sqrt(2)), U = -0.3 }, boundary = 'neumann', "
     "domain = { { 0, 64 }, { 0, 64 } }, integrals = { solid = (p + 1) / 2 }, cells = 48, t_end = "
     "20 }",
     "integrals.solid", 258.14, 0.5, 2000},
    {FIELD_LINES "space = 'chebyshev', cells = 16 }", "fields.u.probes.0", 0.980704, 1e-4, 200},
    {"return { u_t = lap(u^2), exact = max(0, 1 - (x^2 + y^2) / (16 * sqrt(t))) / sqrt(t), "
     "domain = { { -8, 8 }, { -8, 8 } }, t_start = 1, t_end = 4, cells = 64 }",
     "fields.u.L2", 0, 4e-4, 500},
    {ROBERTSON "}", "fields.u.mean", 0.7158271, 2e-5, 500},
    {ROBERTSON "space = 'fourier' }", "fields.u.mean", 0.7158271, 2e-5, 500},
};

START_TEST(standard_problems_need_no_tuning) {
    Results results = solve(standard[_i].spec, NULL, WORDS("--probe=0,0", ONE_THREAD));
    ck_assert_double_eq_tol(result(&results, 0, standard[_i].path), standard[_i].value,
                            standard[_i].within);
    ck_assert_double_le(result(&results, 0, "steps") + result(&results, 0, "rejected"),
                        standard[_i].most_steps);
}

/* Estimates must not read wall nodes that the Jacobian's increments have left behind. */
START_TEST(moving_walls_of_a_grid_raise_no_alarm) {
    Results results = solve_quietly(
        "local p = complex('p') return { p_t = im * dxx(p), exact = exp(im * (3 * x - 9 * t)), "
        "domain = { 0, 1 }, t_end = 1, space = 'chebyshev', cells = 32, "
        "boundary = { left = { p = 'exact' }, right = { p = 'exact' } } }",
        NULL);
    ck_assert_double_lt(result(&results, 0, "fields.p_re.L2"), 1e-6);
}

static const char raced[] =
    "return { u_t = div((0.1 + u^2) * grad(u)), initial = 1 + cos(pi * x) * cos(3 * pi * "
    "y), " SQUARE "boundary = 'neumann', cells = 24, t_end = 1, tolerance = 1e-5 }";

START_TEST(a_run_changes_method_keeps_its_mass_and_restarts_exactly) {
    const char *state = scratch_path("raced.checkpoint");
    Results whole = solve(raced, NULL, WORDS("--every=0.002", "--t-end=0.002"));
    ck_assert_str_eq(tableau_of(&whole), "rkc2");
    whole = solve(raced, NULL, WORDS("--every=0.5", "--t-end=10"));
    ck_assert_str_eq(tableau_of(&whole), "rodas4p");
    ck_assert_double_eq_tol(result(&whole, 0, "fields.u.mean"), 1, 1e-12);
    solve(raced, NULL, WORDS("--every=0.5", "--t-end=0.5", "--checkpoint", state));
    Results rest = solve(raced, NULL, WORDS("--every=0.5", "--t-end=10", "--restart", state));
    ck_assert_double_eq(result(&rest, 0, "steps"), result(&whole, 0, "steps"));
    ck_assert_double_eq(result(&rest, 0, "fields.u.max"), result(&whole, 0, "fields.u.max"));
}

/* The Jacobian at a step's start knows nothing of the cells that the front is about to enter. */
START_TEST(fixed_steps_follow_a_degenerate_front) {
    Results results = solve(standard[5].spec, NULL, WORDS("--dt=0.1", ONE_THREAD));
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-3);
}

START_TEST(a_checkpoint_outlives_a_change_of_basis) {
    const char
        *heat =
            "return { u_t = lap(u), exact = exp(-2 * pi^2 * t) * sin(pi * x) * sin(pi * y), " SQUARE
            "boundary = 'dirichlet', cells = 12, t_end = 0.1 }",
        *state = scratch_path("total.checkpoint");
    solve(heat, WORDS("basis=total"), WORDS("--t-end=0.05", "--checkpoint", state));
    Results results = solve(heat, NULL, WORDS("--restart", state));
    assert_contains(results.outcome.errors, "going on with LDG of tensor degree 2");
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 2e-5);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, the_tableau_keeps_its_order, in_time);
    ADD_LOOP(tests, iterations_do_not_grow_with_the_mesh, preconditioned);
    ADD_LOOP(tests, standard_problems_need_no_tuning, standard);
    tcase_add_test(tests, a_run_changes_method_keeps_its_mass_and_restarts_exactly);
    tcase_add_test(tests, fixed_steps_follow_a_degenerate_front);
    tcase_add_test(tests, moving_walls_of_a_grid_raise_no_alarm);
    tcase_add_test(tests, a_checkpoint_outlives_a_change_of_basis);
}
