/* The fast solves against plain Gauss-Lobatto collocation, done here in quadruple precision. One
 * step of backward Euler is taken from data that the grid does not resolve, so that any other
 * scheme would differ in the first digits. */
#include "base/wide.h"
#include "support/support.h"

#include <float.h>
#include <limits.h>
#include <stdlib.h>

enum { ORDER = 4 };
static const double dt = 0.01;

/* It says that a u plus a derivative of u equals g at an end. */
typedef struct {
    int end, derivatives;
    double a, g;
} Wall;

typedef struct {
    int count;
    Wall wall[ORDER];
} Walls;

typedef struct {
    const char *field;
    struct {
        double coefficient;
        int count[2];
    } term[3];
    Walls walls[2];
} Case;

/* An axis's unknowns are the values at its inner nodes, then the data of its walls. */
typedef struct {
    int inner;
    Matrix to_series, derivative[ORDER + 1];
} Axis;

static double node(int degree, int i) { return -cos(M_PI * (i + 1) / degree); }

/* Row n holds derivative n of each T_k at s. */
static Matrix chebyshev_at(int modes, Wide s) {
    Matrix t = matrix_zero(test_arena(), ORDER + 1, modes);
    AT(t, 0, 0) = AT(t, 1, 1) = 1;
    AT(t, 0, 1) = s;
    for (int n = 0; n <= ORDER; n++)
        for (int k = 2; k < modes; k++)
            AT(t, n, k) =
                2 * s * AT(t, n, k - 1) - AT(t, n, k - 2) + (n ? 2 * n * AT(t, n - 1, k - 1) : 0);
    return t;
}

static Axis axis_of(int degree, Walls walls) {
    Axis axis = {degree - 1};
    int modes = axis.inner + walls.count;
    Matrix values[ORDER + 1], measured = matrix_zero(test_arena(), modes, modes);
    for (int n = 0; n <= ORDER; n++) values[n] = matrix_zero(test_arena(), axis.inner, modes);
    for (int i = 0; i < modes; i++) {
        bool inner = i < axis.inner;
        Wall wall = inner ? (Wall){0} : walls.wall[i - axis.inner];
        Matrix t = chebyshev_at(modes, inner ? node(degree, i) : 2 * wall.end - 1);
        for (int k = 0; k < modes; k++) {
            AT(measured, i, k) = wall.a * AT(t, 0, k) + AT(t, wall.derivatives, k);
            for (int n = 0; n <= ORDER && inner; n++) AT(values[n], i, k) = AT(t, n, k);
        }
    }
    ck_assert(matrix_invert(test_arena(), measured, &axis.to_series));
    for (int n = 0; n <= ORDER; n++)
        axis.derivative[n] = matrix_product(test_arena(), values[n], axis.to_series);
    return axis;
}

/* The second axis of a line. */
static Axis single_point(void) {
    Axis axis = {1};
    for (int n = 0; n <= ORDER; n++) {
        axis.derivative[n] = matrix_zero(test_arena(), 1, 1);
        AT(axis.derivative[n], 0, 0) = n == 0;
    }
    return axis;
}

/* The values after the step at the inner nodes, with x varying fastest. Only x has data. */
static Matrix collocate(const Case *problem, int x_degree, int y_degree) {
    Axis x = axis_of(x_degree, problem->walls[0]);
    Axis y = y_degree ? axis_of(y_degree, problem->walls[1]) : single_point();
    int size = x.inner * y.inner;
    Matrix system = matrix_zero(test_arena(), size, size),
           right = matrix_zero(test_arena(), size, 1);
    for (int row = 0; row < size; row++) {
        int i = row % x.inner, j = row / x.inner;
        AT(system, row, row) = 1;
        AT(right, row, 0) =
            sin(40 * node(x_degree, i) + (y_degree ? 25 * node(y_degree, j) : 0) + 1);
        for (int t = 0; t < COUNT_OF(problem->term); t++) {
            Wide weight = (Wide)dt * problem->term[t].coefficient;
            Matrix dx = x.derivative[problem->term[t].count[0]],
                   dy = y.derivative[problem->term[t].count[1]];
            for (int column = 0; column < size; column++)
                AT(system, row, column) -=
                    weight * AT(dx, i, column % x.inner) * AT(dy, j, column / x.inner);
            for (int w = 0; w < problem->walls[0].count; w++)
                AT(right, row, 0) += weight * AT(dx, i, x.inner + w) * problem->walls[0].wall[w].g;
        }
    }
    Matrix inverse;
    ck_assert(matrix_invert(test_arena(), system, &inverse));
    return matrix_product(test_arena(), inverse, right);
}

/* A tenth of the rounding of dt L, whose entries reach N^2m for a derivative of order m. */
static double round_off(const Case *problem, int degree) {
    return 1e-12 + DBL_EPSILON * dt * pow(degree, 2 * problem->term[0].count[0]) / 10;
}

static void compare(const char *spec, const Case *problem, int x_degree, int y_degree) {
    enum { PROBES = 7 };
    Matrix expected = collocate(problem, x_degree, y_degree);
    const char *options[2 * PROBES + 3] = {"--cells", y_degree ? text("%dx%d", x_degree, y_degree)
                                                               : text("%d", x_degree)};
    int rows[PROBES];
    for (int p = 0; p < PROBES; p++) {
        int row = rows[p] = p * (expected.rows - 1) / (PROBES - 1);
        const char *x = text("%.17g", node(x_degree, row % (x_degree - 1)));
        options[2 + 2 * p] = "--probe";
        options[3 + 2 * p] =
            y_degree ? text("%s,%.17g", x, node(y_degree, row / (x_degree - 1))) : x;
    }
    Results results = solve(spec, NULL, options);
    for (int p = 0; p < PROBES; p++) {
        double gap = result(&results, 0, text("fields.%s.probes.%d", problem->field, p)) -
                     (double)AT(expected, rows[p], 0);
        ck_assert_msg(fabs(gap) < round_off(problem, x_degree), "degree %d, node %d: off by %g",
                      x_degree, rows[p], gap);
    }
}

static const char on_a_line[] =
    "local a, b, c, d, e = field 'a', field 'b', field 'c', field 'd', field 'e' "
    "local rough = sin(40 * x + 1) "
    "return { a_t = dxx(a), b_t = dxx(b) / 2, c_t = -dxxx(c) + dxx(c), "
    "d_t = -dxxxx(d) - dxx(d), e_t = -dxxxx(e), "
    "boundary = { left = { a = 1, b_x = 2, c = 0.5, d = 1, d_x = -1, e = 0, e_xx = 3 }, "
    "right = { a = -2, b_robin = { 3, 1, 1 }, c = 1, c_x = 2, d = 0, d_x = 3, e = 1, e_x = 0 } }, "
    "initial = { a = rough, b = rough, c = rough, d = rough, e = rough }, domain = { -1, 1 }, "
    "space = 'chebyshev', tableau = 'euler', dt = 0.01, t_end = 0.01 }";

static const Case lines[] = {
    {"a", {{1, {2}}}, {{2, {{0, 0, 0, 1}, {1, 0, 0, -2}}}}},
    {"b", {{0.5, {2}}}, {{2, {{0, 1, 0, 2}, {1, 1, 3, 1}}}}},
    {"c", {{-1, {3}}, {1, {2}}}, {{3, {{0, 0, 0, 0.5}, {1, 0, 0, 1}, {1, 1, 0, 2}}}}},
    {"d", {{-1, {4}}, {-1, {2}}}, {{4, {{0, 0, 0, 1}, {0, 1, 0, -1}, {1, 0}, {1, 1, 0, 3}}}}},
    {"e", {{-1, {4}}}, {{4, {{0, 0}, {0, 2, 0, 3}, {1, 0, 0, 1}, {1, 1}}}}},
};

START_TEST(a_line_is_solved_as_by_plain_collocation) {
    compare(on_a_line, &lines[_i], 8, 0);
    compare(on_a_line, &lines[_i], 17, 0);
    compare(on_a_line, &lines[_i], 32, 0);
}

static const char on_a_square[] =
    "local a, b, c = field 'a', field 'b', field 'c' "
    "local rough, ends = sin(40 * x + 25 * y + 1), { a_y = 0, b = 0, c = 0, c_y = 0 } "
    "return { a_t = dxx(a) + 2 * dyy(a), b_t = -dx(lap(b)), c_t = -lap(lap(c)), "
    "boundary = { left = { a = 0, b = 0, c = 0, c_x = 0 }, bottom = ends, top = ends, "
    "right = { a = 0, b = 0, b_x = 0, c = 0, c_x = 0 } }, "
    "initial = { a = rough, b = rough, c = rough }, domain = { { -1, 1 }, { -1, 1 } }, "
    "space = 'chebyshev', tableau = 'euler', dt = 0.01, t_end = 0.01 }";

#define VALUES                                                                                     \
    {                                                                                              \
        2, {                                                                                       \
            {0, 0}, { 1, 0 }                                                                       \
        }                                                                                          \
    }
#define CLAMPED                                                                                    \
    {                                                                                              \
        4, {                                                                                       \
            {0, 0}, {0, 1}, {1, 0}, { 1, 1 }                                                       \
        }                                                                                          \
    }

/* By axes, by lines, and by iteration. */
static const Case squares[] = {
    {"a", {{1, {2, 0}}, {2, {0, 2}}}, {VALUES, {2, {{0, 1}, {1, 1}}}}},
    {"b", {{-1, {3, 0}}, {-1, {1, 2}}}, {{3, {{0, 0}, {1, 0}, {1, 1}}}, VALUES}},
    {"c", {{-1, {4, 0}}, {-2, {2, 2}}, {-1, {0, 4}}}, {CLAMPED, CLAMPED}},
};

START_TEST(a_square_is_solved_as_by_plain_collocation) {
    compare(on_a_square, &squares[_i], 11, 8);
}

/* a1 swings over a factor of nine. In v it shares L with a linear term. */
static const char swinging[] =
    "local v, c = field 'v', 2 + 1.6 * sin(20 * t) "
    "return { u_t = dx(c * (1 + u^2) * dx(u)), v_t = -dxx(c * dxx(v)) / 100 + dxx(v) / 10, "
    "boundary = { left = { u = 0, v = 0, v_x = 0 }, right = { u_x = 1, v = 0, v_xx = 0 } }, "
    "initial = { u = x, v = sin(pi * x)^3 }, domain = { 0, 1 }, space = 'chebyshev', cells = 16, "
    "dt = 0.002 * (1 + t), t_end = 1 }";

static int factorisations(const char *t_end) {
    const char *link =
        text("LDFLAGS=%s -Wl,--wrap=LAPACKE_dgesv",
             realpath("tests/chebyshev/count_lapack.c", NEW(test_arena(), char, PATH_MAX)));
    Outcome outcome =
        run_solver(build_solver(swinging, NULL, WORDS(link)), WORDS("--t-end", t_end)).outcome;
    ck_assert_int_eq(outcome.status, 0);
    int count = 0;
    for (const char *rest = outcome.errors; (rest = strstr(rest, "factorisation")); rest++) count++;
    return count;
}

/* Every reduction starts with an inverse. That of v is made once for each octave of its a1. */
START_TEST(changes_of_a1_and_dt_need_no_factorisation) {
    int early = factorisations("3");
    ck_assert_int_gt(early, 0);
    ck_assert_int_lt(early, 30);
    ck_assert_int_eq(factorisations("9"), early);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_line_is_solved_as_by_plain_collocation, lines);
    ADD_LOOP(tests, a_square_is_solved_as_by_plain_collocation, squares);
    tcase_add_test(tests, changes_of_a1_and_dt_need_no_factorisation);
}
