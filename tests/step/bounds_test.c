/* Interval bounds hold every value of an expression, and no more where they can be sharp. */
#include "expr/bounds.h"
#include "support/support.h"

static const struct {
    const char *e;
    bool sharp;
} cases[] = {
    {"sin(3 * x)", true},
    {"-2 * cos(x + 1)^3", true},
    {"exp(-(x - 1)^2)", true},
    {"1 / (0.1 + x^2)", true},
    {"(x^2 + 1)^-1.5", true},
    {"sech(x)^param('p', 3)", true},
    {"x^param('q', 2)", false},
    {"2^-x", true},
    {"log(cosh(x))", true},
    {"acos(tanh(x))", true},
    {"asin(erf(x))", true},
    {"sqrt(abs(atan(sinh(x))))", false},
    {"min(max(x, -1), 0.5)", true},
    {"floor(x) + ceil(2 * x) + sign(x)", true},
    {"x / (1 + abs(x))", false},
    {"tan(x) + 1 / x", false},
    {"where(lt(x, 0), sin(x), x * cos(x))", false},
};

static double value_of(const Expr *symbol, void *context) {
    const double *at = context;
    return symbol->kind == SYM_PARAMETER ? 2
                                         : at[symbol->kind == SYM_COORDINATE ? 2 : symbol->index];
}

START_TEST(bounds_enclose_the_values) {
    enum { RANGES = 200, SAMPLES = 1000 };
    Problem *problem = read_problem(
        text("return { u_t = dxx(u), initial = %s, domain = { 1, 2 }, t_end = 1 }", cases[_i].e),
        NULL);
    Graph *graph = problem->graph;
    Expr *e = problem->fields.item[0].initial;
    Slab slab = {0};
    set_slab(&slab, symbol(graph, SYM_COORDINATE, 0),
             (Bounds){symbol(graph, SYM_SAMPLE, 0), symbol(graph, SYM_SAMPLE, 1)});
    Bounds bounds = bounds_of(&slab.whole, e);
    Tape values = tape_record(&e, 1), ends = tape_record((Expr *[]){bounds.low, bounds.high}, 2);
    uint64_t seed = 1;
    for (int r = 0; r < RANGES; r++) {
        double at[3] = {random_between(&seed, -3, 2)}, bound[2], low = HUGE_VAL, high = -HUGE_VAL;
        at[1] = at[0] + random_between(&seed, 0, 2);
        tape_play(&ends, value_of, at, bound);
        for (int n = 0; n <= SAMPLES; n++) {
            double value = 0;
            at[2] = at[0] + (at[1] - at[0]) * n / SAMPLES;
            tape_play(&values, value_of, at, &value);
            low = fmin(low, value), high = fmax(high, value);
        }
        ck_assert_double_le(bound[0], low + 1e-12);
        ck_assert_double_ge(bound[1], high - 1e-12);
        if (cases[_i].sharp) ck_assert_double_eq_tol(bound[1] - bound[0], high - low, 1e-3);
    }
}

START_TEST(a_monotone_expression_is_bounded_by_its_ends) {
    Graph *graph = graph_create(test_arena());
    Expr *x = symbol(graph, SYM_COORDINATE, 0), *e = subtract(raised(x, 2), scale(2, x));
    Slab slab = {0};
    set_slab(&slab, x, (Bounds){number(graph, 2), number(graph, 3)});
    ck_assert(is_number(bounds_of(&slab.whole, e).low, -2));
    ck_assert(is_number(monotone_bounds(&slab, e).low, 0));
    ck_assert(is_number(monotone_bounds(&slab, e).high, 3));
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, bounds_enclose_the_values, cases);
    tcase_add_test(tests, a_monotone_expression_is_bounded_by_its_ends);
}
