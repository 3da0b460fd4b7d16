/* The forms of a1, their renewal, and what happens below the bound. */
#include "step/loaded.h"

#include <stdlib.h>

/* c is largest at x = 1, and grows at the given rate. */
static const char growing[] =
    "return { u_t = dx((2 + cos(x - 1)) * exp(param('rate', 0.5) * t) * dx(u)), initial = sin(x), "
    "domain = { 0, 2 * pi }, degree = 1, cells = 200, a0 = 0.8, dt = 0.1, t_end = 1 }";

static double constant(double x) { return (void)x, 0.8 * 3; }
static double pointwise(double x) { return 0.8 * (2 + cos(x - 1)); }
static double step_max(double x) { return pointwise(x) * exp(0.05); }
static double given_number(double x) { return (void)x, 2.5; }
static double given_function(double x) { return 4 + sin(x); }

static double mollified(double x) {
    double sum = 0, mass = 0;
    for (int k = -99; k <= 99; k++) {
        double r = k / 100.0, bump = exp(1 / (r * r - 1));
        sum += bump * pointwise(x + 0.9 * r);
        mass += bump;
    }
    return 1.3 * sum / mass;
}

static const struct {
    const char *a1;
    double (*expected)(double x), within;
} forms[] = {
    {"constant", constant, 1e-4},          {"pointwise", pointwise, 1e-14},
    {"step_max", step_max, 1e-14},         {"2.5", given_number, 1e-14},
    {"4 + sin(x)", given_function, 1e-14}, {"mollified { c0 = 1.3, delta = 0.9 }", mollified, 1e-3},
};

static const ns_space *after_one_step(const char *a1) {
    ns_solver *solver = create_solver(load_model(growing, text("a1=%s", a1)), (ns_options){0});
    advance(solver, 0.1);
    return solver->space;
}

START_TEST(each_form_has_its_values) {
    const ns_space *space = after_one_step(forms[_i].a1);
    for (size_t i = 0; i < space->samples; i++) {
        double x[NS_AXES], a1 = space->a1.sampled[0] ? space->a1.sampled[0][i] : space->a1.level[0];
        space->stabiliser->locate(space, i, x);
        assert_near(a1, forms[_i].expected(x[0]), forms[_i].within);
    }
}

START_TEST(the_envelope_lies_closely_above) {
    const ns_space *space = after_one_step("envelope");
    for (size_t i = 0; i < space->samples; i++) {
        double x[NS_AXES];
        space->stabiliser->locate(space, i, x);
        ck_assert_double_gt(space->a1.sampled[0][i], pointwise(x[0]));
        ck_assert_double_lt(space->a1.sampled[0][i], 1.4 * pointwise(x[0]));
    }
}

/* The step at which a1 was last made, from how far c had grown by then. */
static double last_renewal(const ns_model *model, double rate, int steps) {
    ns_solver *solver = create_solver(model, (ns_options){.parameters = &rate});
    advance(solver, 0.1 * steps);
    return log(solver->space->a1.level[0] / 2.4) / rate / 0.1;
}

START_TEST(a1_is_renewed_on_time_and_sooner_if_the_bound_breaks) {
    const ns_model *model = load_model(growing, "a1_every=10");
    ck_assert_double_eq_tol(last_renewal(model, -0.5, 10), 0, 0.01);
    ck_assert_double_eq_tol(last_renewal(model, -0.5, 11), 10, 0.01);
    ck_assert_double_eq_tol(last_renewal(model, -0.5, 29), 20, 0.01);
    /* At rate 1, c takes log(0.8 / 0.53612) / 0.1 = 4.002 steps to use up the margin. */
    ck_assert_double_eq_tol(last_renewal(model, 1, 5), 0, 0.01);
    ck_assert_double_eq_tol(last_renewal(model, 1, 6), 5, 0.01);
}

static double number_after(const char *message, const char *mark) {
    assert_contains(message, mark);
    return strtod(strstr(message, mark) + strlen(mark), NULL);
}

/* 0.53612 c reaches 2.5 when t = 0.882; a given a1 is compared every 8 steps. */
START_TEST(a_given_a1_below_the_bound_is_reported_with_time_and_place) {
    Results early = solve(growing, WORDS("a1=2.5"), WORDS("--dt", "0.001", "--t-end", "0.88"));
    ck_assert_str_eq(early.outcome.errors, "");
    const char *warning =
        solve(growing, WORDS("a1=2.5"), WORDS("--dt", "0.001", "--t-end", "0.9")).outcome.errors;
    assert_contains(warning, "a1 = 2.5 is below the stability bound");
    assert_contains(warning, "raise a1");
    ck_assert_double_eq_tol(number_after(warning, "at t = "), 0.886, 0.0041);
    ck_assert_double_eq_tol(number_after(warning, "near x = "), 1, 0.02);
    ck_assert_ptr_null(strstr(strstr(warning, "raise a1"), "warning"));

    Results late = run_solver(build_solver(growing, WORDS("a1=2.5"), NULL),
                              WORDS("--dt", "0.01", "--t-end", "3"));
    ck_assert_int_eq(late.outcome.status, 3);
    assert_contains(late.outcome.errors, "after a1 fell below the stability bound");
}

/* A narrow peak of c moves by more than delta in a step. */
static const char moving[] =
    "return { u_t = dx((0.01 + exp(30 * (cos(x - t) - 1))) * dx(u)), exact = sin(x + t), "
    "source = 'manufactured', domain = { -pi, pi }, degree = 1, cells = 200, dt = 0.05, t_end = 5 "
    "}";

START_TEST(the_mollifier_redoes_a_step_that_breaks_the_bound) {
    Results redone = solve(moving, WORDS("a1=mollified { c0 = 1, delta = 0.04 }"), NULL);
    ck_assert_double_gt(result(&redone, 0, "rejected"), 0);
    ck_assert_double_eq(result(&redone, 0, "steps"), 100);
    ck_assert_double_lt(result(&redone, 0, "fields.u.L2"), 0.01);
    ck_assert_str_eq(redone.outcome.errors, "");

    const char *fixed = "a1=mollified { c0 = 1, delta = 0.04, adjust = false }";
    Results kept = run_solver(build_solver(moving, WORDS(fixed), NULL), NULL);
    ck_assert_double_eq(result(&kept, 0, "rejected"), 0);
    ck_assert_double_gt(result(&kept, 0, "fields.u.Linf"),
                        10 * result(&redone, 0, "fields.u.Linf"));
    assert_contains(kept.outcome.errors, "raise c0 and delta");
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, each_form_has_its_values, forms);
    tcase_add_test(tests, the_envelope_lies_closely_above);
    tcase_add_test(tests, a1_is_renewed_on_time_and_sooner_if_the_bound_breaks);
    tcase_add_test(tests, a_given_a1_below_the_bound_is_reported_with_time_and_place);
    tcase_add_test(tests, the_mollifier_redoes_a_step_that_breaks_the_bound);
}
