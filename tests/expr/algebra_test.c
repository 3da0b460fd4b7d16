/* Simplification against plain evaluation, and derivatives against finite differences. */
#include "expr/jets.h"
#include "expr/sample.h"
#include "expr/tangent.h"

enum { SAMPLES = 3000 };

static Sampler make_sampler(void) {
    Graph *graph = graph_create(test_arena());
    return (Sampler){graph, 7, .variable = symbol(graph, SYM_COORDINATE, 0)};
}

static Sample draw(Sampler *sampler, int depth) {
    sampler->x = random_between(&sampler->seed, -2, 2);
    sampler->parameter = random_between(&sampler->seed, -2, 2);
    return sample_expression(sampler, depth);
}

static double value_of(Expr *e, Sampler *sampler) { return evaluate(e, sampled_value, sampler); }

START_TEST(simplifying_keeps_the_value) {
    Sampler sampler = make_sampler();
    for (int n = 0; n < SAMPLES; n++) {
        Sample sample = draw(&sampler, 1 + n % 6);
        ck_assert_double_eq_tol(value_of(sample.e, &sampler), sample.value, 1e-10);
    }
}

/* Of fourth order. */
static double difference(Expr *e, Sampler *sampler, double *variable) {
    const double step = 1e-6, centre = *variable, weights[] = {1, -8, 0, 8, -1};
    double sum = 0;
    for (int i = 0; i < COUNT_OF(weights); i++) {
        *variable = centre + (i - 2) * step;
        sum += weights[i] * value_of(e, sampler);
    }
    *variable = centre;
    return sum / (12 * step);
}

static void assert_slope(Expr *slope, Expr *e, Sampler *sampler, double *variable) {
    double expected = difference(e, sampler, variable);
    ck_assert_double_eq_tol(value_of(slope, sampler), expected,
                            1e-6 * (1 + fabs(expected) + fabs(value_of(e, sampler))));
}

START_TEST(derivatives_match_finite_differences) {
    Sampler sampler = make_sampler();
    Expr *parameter = symbol(sampler.graph, SYM_PARAMETER, 0);
    for (int n = 0; n < SAMPLES; n++) {
        Expr *e = draw(&sampler, 1 + n % 5).e, *first = derivative(e, 0, NULL);
        assert_slope(first, e, &sampler, &sampler.x);
        assert_slope(derivative(first, 0, NULL), first, &sampler, &sampler.x);
        assert_slope(partial(e, parameter), e, &sampler, &sampler.parameter);
    }
}

/* Differentiating f(u) in jets and then putting in u = g(x) is differentiating f(g(x)). */
START_TEST(jets_obey_the_chain_rule) {
    Sampler sampler = make_sampler();
    Expr *x = sampler.variable, *u = symbol(sampler.graph, SYM_FIELD, 0);
    Expr *g = scale(2, unary(OP_SIN, x));
    for (int n = 0; n < SAMPLES / 10; n++) {
        sampler.variable = u;
        Expr *f = draw(&sampler, 3).e;
        sampler.x = asin(sampler.x / 2);
        Expr *by_jets = with_fields(derivative(derivative(f, 0, NULL), 0, NULL), &g);
        assert_slope(by_jets, derivative(substitute(f, u, g), 0, NULL), &sampler, &sampler.x);
    }
}

START_TEST(equal_expressions_are_one_node) {
    Sampler sampler = make_sampler();
    Expr *x = sampler.variable, *s = unary(OP_SIN, x);
    ck_assert_ptr_eq(multiply(x, s), multiply(s, x));
    ck_assert_ptr_eq(add(s, s), scale(2, s));
    ck_assert_ptr_eq(multiply(s, raised(s, 2)), raised(s, 3));
    ck_assert(is_number(subtract(s, unary(OP_SIN, x)), 0));
    ck_assert(!is_number(scale(1e-300, x), 0));
}

START_TEST(an_untaken_branch_leaks_no_nan) {
    Sampler sampler = make_sampler();
    Expr *x = sampler.variable, *zero = number(sampler.graph, 0);
    Expr *guarded[] = {raised(binary(OP_MAX, x, zero), 1.5),
                       where(binary(OP_LESS, zero, x), unary(OP_SQRT, x), zero)};
    for (int i = 0; i < COUNT_OF(guarded); i++)
        for (int order = 0; order <= 3; order++, guarded[i] = derivative(guarded[i], 0, NULL))
            for (int at = -1; at <= 0; at++) {
                sampler.x = at;
                ck_assert_double_eq(value_of(guarded[i], &sampler), 0);
            }
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, simplifying_keeps_the_value);
    tcase_add_test(tests, derivatives_match_finite_differences);
    tcase_add_test(tests, jets_obey_the_chain_rule);
    tcase_add_test(tests, equal_expressions_are_one_node);
    tcase_add_test(tests, an_untaken_branch_leaks_no_nan);
}
