/* The library's calls, on a mesh that moves. */
#include "step/loaded.h"

#define HEAT                                                                                       \
    "local L = param('L', 1) return { u_t = param('nu', 0.01) * dxx(u), initial = 0, "             \
    "domain = { -L, L }, t_end = 1, "
static const char spec[] = HEAT "}";

/* Exponential steps are exact here, and too few to repay a coarser grid. */
static const struct {
    const char *spec, *space;
    bool coarsens;
} solvers[] = {
    {spec, "space=ldg", true},
    {HEAT "tableau = 'ark436' }", "space=fourier", true},
    {spec, "space=fourier", false},
};

static void spike(void *context, const double *x, double *values) {
    (void)context;
    values[0] = exp(-pow(200 * (x[0] - 0.3), 2));
}

static void assert_spread(ns_solver *solver, double nu_t) {
    double width = 1 + 4 * nu_t * 200 * 200, error = -1;
    for (int n = -20; n <= 20; n++) {
        double x = 0.3 + n * 2e-3, u = 0;
        ck_assert_int_eq(ns_evaluate(solver, &x, &u), NS_OK);
        ck_assert_double_eq_tol(u, exp(-pow(200 * (x - 0.3), 2) / width) / sqrt(width), 1e-5);
    }
    ns_space_error(solver, &error);
    /* Exact steps damp the shortest waves to nothing. */
    ck_assert_msg((nu_t > 0 ? error >= 0 : error > 0) && error < 1e-7,
                  "the estimate is %g at nu t = %g", error, nu_t);
}

static double narrowest_cell(const ns_solver *solver) {
    int cells = ns_cell_count(solver, 0);
    double *face = NEW(test_arena(), double, cells + 1), narrowest = HUGE_VAL, low = 0, high = 0;
    ns_cell_faces(solver, 0, face);
    ns_domain(solver, &low, &high);
    ck_assert(face[0] == low && face[cells] == high);
    for (int i = 0; i < cells; i++) narrowest = fmin(narrowest, face[i + 1] - face[i]);
    return narrowest;
}

START_TEST(a_state_that_is_set_gets_a_mesh_of_its_own) {
    ns_solver *solver =
        create_solver(load_model(solvers[_i].spec, solvers[_i].space), (ns_options){0});
    ck_assert_int_eq(ns_set_state(solver, 0, spike, NULL), NS_OK);
    assert_spread(solver, 0);
    double at_first = narrowest_cell(solver);
    advance(solver, 0.01);
    assert_spread(solver, 1e-4);
    ck_assert_int_eq(ns_set_parameter(solver, "nu", 0.02), NS_OK);
    advance(solver, 0.21);
    assert_spread(solver, 4.1e-3);
    if (solvers[_i].coarsens) ck_assert_double_gt(narrowest_cell(solver), 3 * at_first);
    ck_assert_int_eq(ns_set_parameter(solver, "L", 3), NS_OK);
    advance(solver, 0.3);
    if (solvers[_i].coarsens) ck_assert_double_gt(narrowest_cell(solver), 9 * at_first);
    ns_destroy(solver);
}

static void not_finite(void *context, const double *x, double *values) {
    (void)context;
    values[0] = log(x[0]);
}

static void doubled(void *solver, const double *x, double *values) {
    ck_assert_int_eq(ns_evaluate(solver, x, values), NS_OK);
    values[0] *= 2;
}

START_TEST(the_old_state_lasts_until_the_new_one_is_whole) {
    ns_solver *solver = create_solver(load_model(spec, "space=ldg"), (ns_options){0});
    ck_assert_int_eq(ns_set_state(solver, 0, spike, NULL), NS_OK);
    ck_assert_int_eq(ns_set_state(solver, 0, not_finite, NULL), NS_BAD_INPUT);
    assert_spread(solver, 0);
    ck_assert_int_eq(ns_set_state(solver, 0, doubled, solver), NS_OK);
    double u = 0;
    ck_assert_int_eq(ns_evaluate(solver, (double[]){0.3}, &u), NS_OK);
    ck_assert_double_eq_tol(u, 2, 1e-4);
    ns_destroy(solver);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_state_that_is_set_gets_a_mesh_of_its_own, solvers);
    tcase_add_test(tests, the_old_state_lasts_until_the_new_one_is_whole);
}
