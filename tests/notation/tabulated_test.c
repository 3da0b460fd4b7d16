/* tabulated, against formulas, exact solutions and exact integrals. */
#include "support/support.h"

#include "base/text.h"
#include "expr/bounds.h"
#include "expr/jets.h"
#include "spec/identity.h"

#include <unistd.h>

#define LINE "domain = {0, 1}, t_end = 1 }"

static Problem *problem_with(const char *table) {
    return read_problem(
        text("local f = tabulated %s\nreturn { u_t = 0, initial = f(x)," LINE, table), NULL);
}

static double value_of(const Problem *problem, int order, double x) {
    Expr *e = problem->fields.item->initial;
    while (order-- > 0) e = total_derivative(e, 0);
    return evaluate(e, probe_value, &(Probe){problem, {x}});
}

/* Kirchhoff's transform u + u^2 / 2 is linear in x. */
START_TEST(a_measured_conductivity_gives_the_steady_state) {
    Results results =
        solve_quietly("local k = tabulated { {0, 1}, {0.3, 1.3}, {0.5, 1.5}, {1, 2} } "
                      "return { u_t = dx(k(u) * dx(u)), initial = x, domain = {0, 1}, t_end = 10,"
                      "boundary = { left = {u = 0}, right = {u = 1} } }",
                      WORDS("--probe", "0.5"));
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.probes.0"), sqrt(2.5) - 1, 2e-6);
}

START_TEST(lines_stay_straight_up_to_their_ends) {
    Problem *problem = problem_with("{ {4, 13}, {0, 1}, {0.5, 2.5}, {3, 10}, {0, 1} }");
    for (int i = -8; i <= 40; i++) {
        ck_assert_double_eq(value_of(problem, 0, i / 8.0), 1 + 3 * fmin(4, fmax(0, i / 8.0)));
        ck_assert_double_eq(value_of(problem, 1, i / 8.0), i < 0 || i > 32 ? 0 : 3);
        ck_assert_double_eq(value_of(problem, 2, i / 8.0), 0);
    }
}

#define UNEVEN "{ {0, 0}, {1, 1}, {3, 9}, {4, 9.5}, {6, 0}, {7, 0} }"

/* The secants are 1, 4, 1/2, -19/4 and 0. A Hermite cubic's midpoint is the mean of its ends plus
 * an eighth of the width times the fall in slope. */
START_TEST(its_slopes_are_those_of_pchip) {
    Problem *problem = problem_with(UNEVEN);
    const double x[] = {0, 1, 3, 4, 6, 7}, y[] = {0, 1, 9, 9.5, 0, 0};
    const double slope[] = {0, 9 / (5 / 1.0 + 4 / 4.0), 9 / (4 / 4.0 + 5 / 0.5), 0, 0, 0};
    for (int i = 0; i < 5; i++) {
        ck_assert_double_eq(value_of(problem, 0, x[i]), y[i]);
        ck_assert_double_eq_tol(value_of(problem, 1, x[i]), slope[i], 1e-15);
        ck_assert_double_eq_tol(
            value_of(problem, 0, (x[i] + x[i + 1]) / 2),
            (y[i] + y[i + 1]) / 2 + (x[i + 1] - x[i]) * (slope[i] - slope[i + 1]) / 8, 1e-14);
    }
    for (int order = 0; order < 4; order++)
        ck_assert_double_eq_tol(
            (value_of(problem, order, 1.7 + 1e-5) - value_of(problem, order, 1.7 - 1e-5)) / 2e-5,
            value_of(problem, order + 1, 1.7), 1e-8);
}

START_TEST(bounds_hold_it_and_its_derivatives) {
    Problem *problem = problem_with(UNEVEN);
    Graph *graph = problem->graph;
    Expr *e = problem->fields.item->initial;
    for (int n = 0; n < _i; n++) e = total_derivative(e, 0);
    uint64_t seed = 1;
    for (int trial = 0; trial < 100; trial++) {
        double low = random_between(&seed, -1, 8), width = random_between(&seed, 0, 4);
        Region region = {0};
        set_range(&region, symbol(graph, SYM_COORDINATE, 0),
                  (Bounds){number(graph, low), number(graph, low + width)});
        Bounds bounds = bounds_of(&region, e);
        for (int i = 0; i <= 20; i++) {
            double value = value_of(problem, _i, low + width * i / 20);
            ck_assert(bounds.low->value - 1e-14 <= value && value <= bounds.high->value + 1e-14);
        }
    }
}

/* Two cubics with level ends, so the area is that of the triangle: 1. */
#define PEAK "local f = tabulated { {0, 0}, {0.6137, 0}, {0.61371, 1e5}, {0.61372, 0}, {1, 0} } "

static const struct {
    const char *spec;
    double mean;
} integrals[] = {
    {PEAK "return { u_t = dxx(u) + f(t), initial = 0,", 1},
    {PEAK "return { u_t = dxx(u), initial = f(x),", 1},
    {PEAK "return { u_t = dxx(u) + f(x), initial = 0,", 1},
    {"local f = tabulated { {0.3, 0}, {0.7, 1} } return { u_t = f(t), initial = 0,", 0.5},
};

START_TEST(peaks_and_kinks_are_not_passed_over) {
    Results results = solve_quietly(text("%s" LINE, integrals[_i].spec), NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), integrals[_i].mean, 1e-9);
}

/* Of cos(10 x) on [0, 1], but for one row. */
static void write_long_table(double change) {
    Text rows = {test_arena()};
    for (int i = 0; i <= 5000; i++)
        text_append(&rows, "%g,%.17g\n", i / 5000.0, cos(i / 500.0) + (i == 3777 ? change : 0));
    write_scratch("long.csv", text_string(&rows));
}

#define LONG_TABLE "return { u_t = tabulated 'long.csv' (t), initial = 0," LINE

START_TEST(a_long_smooth_table_costs_few_steps) {
    write_long_table(0);
    Results results = solve_quietly(LONG_TABLE, NULL);
    ck_assert_double_eq_tol(result(&results, 0, "fields.u.mean"), sin(10) / 10, 1e-6);
    Results formula = solve_quietly("return { u_t = cos(10 * t), initial = 0," LINE, NULL);
    ck_assert_double_lt(result(&results, 0, "steps"), 2 * result(&formula, 0, "steps"));
}

START_TEST(one_row_changes_the_identity) {
    const double *identity[2];
    for (int i = 0; i < 2; i++) {
        write_long_table(i * 1e-9);
        identity[i] = identity_of(read_problem(LONG_TABLE, NULL));
    }
    ck_assert_double_gt(fabs(identity[0][4] - identity[1][4]), 1e-6 * identity[0][5]);
}

#define WALLS "boundary = { left = { u = 'exact' }, right = { u_x = 'exact' } }"

static const char *const spaces[] = {
    "domain = {0, 1}, space = 'sv', cells = 8," WALLS,
    "domain = {0, 1}, space = 'chebyshev', cells = 8," WALLS,
    "domain = {{0, 1}, {0, 1}}, cells = 4," WALLS,
};

/* Every space holds this solution exactly, and its slope is given at the table's very end. */
START_TEST(it_serves_as_solution_and_coefficient) {
    const char *spec = text("local f = tabulated { {0, 1}, {0.4, 1.4}, {1, 2} } "
                            "return { u_t = div(f(u / 4) * grad(u)), exact = f(x) + f(t) / 2, "
                            "source = 'manufactured', t_end = 0.5, tolerance = 1e-8, %s }",
                            spaces[_i]);
    Results results = solve(spec, NULL, NULL);
    ck_assert_double_lt(result(&results, 0, "fields.u.L2"), 1e-7);
}

static const char *const files[] = {
    "0,1\n0.5,2.5\n2,7\n",
    "\xEF\xBB\xBFRun 7\r\nT (K);k\r\n2;7\r\n# a remark\r\n0,5;2,5\r\n\r\n0;1\r\n",
    "y\tx\r0\t1\r2\t7",
    "result,error,argument\n1,9,0\n7,9,2\n",
};

START_TEST(files_are_read_as_samples_are) {
    write_scratch("k.csv", files[_i]);
    ck_assert_double_eq(value_of(problem_with("'k.csv'"), 0, 1), 4);
}

static const struct {
    const char *table, *file, *message;
} refused[] = {
    {"{ {0, 1} }", "", "at least 2 rows"},
    {"{}", "", "at least 2 rows"},
    {"{ {0, 1}, {1, 0 / 0} }", "", "row 2 is not a pair"},
    {"{ {0, 1}, {1, 2, 3} }", "", "row 2 is not a pair"},
    {"{ {0, 1}, {1, param('a', 1)} }", "", "no parameter"},
    {"{ {0, 1}, {1, 2}, {0, 3} }", "", "row 3: row 1 has another value"},
    {"{ {0, 1}, {1, 2} } (u, x)", "", "one number or expression"},
    {"'k.csv'", "a,b\n0,1\n1,2\n0,3\n", "k.csv: row 4: row 2 has another value"},
    {"'k.csv'", "0,1\n1,nan\n", "k.csv: row 2: "},
    {"'k.csv'", "0,1\n", "k.csv: a curve needs at least 2 rows"},
    {"'k.csv'", "0,1,2\n1,2,3\n", "k.csv: row 1: there are 3 columns"},
    {"'none.csv'", "", "no file 'none.csv'"},
    {"'../k.csv'", "", "bare name"},
    {"'link.csv'", "", "leads outside"},
};

START_TEST(mistakes_are_refused) {
    write_scratch("k.csv", refused[_i].file);
    unlink(scratch_path("link.csv"));
    ck_assert_int_eq(symlink("../tabulated_test", scratch_path("link.csv")), 0);
    Outcome outcome = generate_only(text("\nlocal f = tabulated %s", refused[_i].table), NULL);
    ck_assert_int_eq(outcome.status, 2);
    assert_contains(outcome.errors, ".lua:2: ");
    assert_contains(outcome.errors, refused[_i].message);
}

START_TEST(a_lost_jump_is_warned_of) {
    Outcome outcome = generate_only(
        _i ? "local f = tabulated " UNEVEN " return { u_t = dxxx(f(2 * x + 0.1)), initial = 0," LINE
           : "local f = tabulated { {0, 0}, {0.5, 1} } return { u_t = dxx(f(x)), initial = 0," LINE,
        NULL);
    assert_contains(outcome.errors, "without the jump");
}

START_TEST(a_table_too_rough_for_any_mesh_is_warned_of) {
    Outcome outcome =
        generate_only("local rows = {} for i = 0, 4e4 do rows[i + 1] = { i, i % 2 } end "
                      "return { u_t = 0, initial = tabulated(rows)(4e4 * x)," LINE,
                      NULL);
    assert_contains(outcome.errors, "too rough");
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_measured_conductivity_gives_the_steady_state);
    tcase_add_test(tests, lines_stay_straight_up_to_their_ends);
    tcase_add_test(tests, its_slopes_are_those_of_pchip);
    tcase_add_loop_test(tests, bounds_hold_it_and_its_derivatives, 0, 4);
    ADD_LOOP(tests, peaks_and_kinks_are_not_passed_over, integrals);
    tcase_add_test(tests, a_long_smooth_table_costs_few_steps);
    tcase_add_test(tests, one_row_changes_the_identity);
    ADD_LOOP(tests, it_serves_as_solution_and_coefficient, spaces);
    ADD_LOOP(tests, files_are_read_as_samples_are, files);
    ADD_LOOP(tests, mistakes_are_refused, refused);
    tcase_add_loop_test(tests, a_lost_jump_is_warned_of, 0, 2);
    tcase_add_test(tests, a_table_too_rough_for_any_mesh_is_warned_of);
}
