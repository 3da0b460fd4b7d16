/* The generated solve of a line can be read: weights are collected, and things have names. */
#include "space/line/collect.h"
#include "support/support.h"

#include <regex.h>
#include <stdlib.h>

#define DATA "domain = { 0, 2 * pi }, initial = 2 + sin(x), dt = 0.01, t_end = 1 }"
#define BEAM "return { u_t = -dxx((1 + dx(u)^2) * dxx(u)), "

static const struct {
    const char *spec;
    bool has_tables, is_linear; /* the latter if the matrix does not depend on the state */
} solves[] = {
    {"specs/fourth_order.lua", true, true},
    {BEAM "a1 = 2, " DATA, true, true},
    {BEAM "a1 = 'pointwise', degree = 4, " DATA, true, true},
    {BEAM "a1 = 'pointwise', mesh = { 1, 2 }, " DATA, false, true},
    {BEAM "a1 = 'constant', boundary = { left = { u = 2, u_x = 1 }, right = { u_x = 1, flux = 0 } "
          "}, " DATA,
     true, true},
    {"return { u_t = dxx(u), flux = { 0.3, function(l, r) return 0.7 * l[2] + 0.3 * r[2] "
     "+ (r[1] - l[1]) / h end }, " DATA,
     true, true},
    {"local p = field('p') return { u_t = dx(u * dx(p)), constraints = { p = dxx(p) - p + u "
     "}, " DATA,
     true, true},
    {"return { u_t = -dx(u^3 * dxxx(u)), a1 = 'jacobian', " DATA, false, false},
    {"local v = field('v') return { u_t = dxx(u) + dx(v * dx(v)), v_t = dxx(v) + u * v, "
     "a1 = 'jacobian', degree = 1, domain = { 0, 1 }, initial = { u = 1, v = 1 }, t_end = 1 }",
     false, false},
};

static int matches(const char *source, const char *pattern) {
    regex_t compiled;
    ck_assert_int_eq(regcomp(&compiled, pattern, REG_EXTENDED), 0);
    int count = 0;
    for (regmatch_t match; regexec(&compiled, source, 1, &match, 0) == 0; source += match.rm_eo)
        count++;
    regfree(&compiled);
    return count;
}

static int number_after(const char *source, const char *key) {
    assert_contains(source, key);
    return (int)strtol(strstr(source, key) + strlen(key), NULL, 10);
}

START_TEST(a_solve_has_names_tables_and_sections) {
    const char *folder = scratch_path(text("solve%d", _i));
    Outcome outcome = execute(WORDS(gen_path(), spec_path(solves[_i].spec), "-o", folder));
    ck_assert_msg(outcome.status == 0, "%s", outcome.errors);
    const char *source = read_file(text("%s/solve_0.c", folder));
    ck_assert_int_eq(matches(source, "double s[0-9]+ ="), 0);
    ck_assert_int_gt(matches(source, " (h2|h_over_shift) ="), 0);
    if (solves[_i].has_tables) {
        assert_contains(source, "const double to_core[");
        assert_contains(source, "const double from_core[");
    }
    /* No entry of the core has one power in two terms. */
    if (solves[_i].is_linear)
        ck_assert_int_eq(matches(source, "\n *core\\[[^;]*( h[0-9]*_over_shift)[^;]*\\1[^;]*;"), 0);

    int inputs = number_after(source, "FIELDS = ") *
                     number_after(read_file(text("%s/kernels.h", folder)), "MODES = ") +
                 number_after(source, "RIGHTWARD = ") + number_after(source, "LEFTWARD = ");
    assert_contains(source, "/* The core system. */");
    ck_assert_int_eq(matches(source, "/\\* The response to input [0-9]+, [a-z]"), inputs);
    ck_assert_int_ge(matches(source, "ns_vec d[a-z0-9_]+_by[0-9]+(_scaled)? ="), 1);
    ck_assert_int_eq(matches(source, "= 0 \\*/\n *\\{"), number_after(source, ".unknowns = "));
}

static const Array SHIFT = {SYM_SCALAR, "inverse_shift"}, LOADS = {SYM_ROW, "load"};

static double value_of(const Expr *leaf, void *context) {
    (void)context;
    return leaf->array == &LOADS ? 0.4 + leaf->index : 0.6 + 0.05 * leaf->kind;
}

static Expr *random_entry(ExprList leaves, int depth, uint64_t *seed) {
    int choice = (int)random_between(seed, 0, depth ? 6 : leaves.count);
    if (!depth) return leaves.item[choice];
    Expr *a = random_entry(leaves, depth - 1, seed), *b = random_entry(leaves, depth - 1, seed);
    double factor = floor(random_between(seed, -6, 7)) / 3;
    return choice == 0   ? multiply(a, b)
           : choice == 1 ? divide(a, leaves.item[0])
           : choice == 2 ? multiply(a, raised(leaves.item[0], -2))
                         : add(a, scale(factor, b));
}

/* On an even mesh, and on one whose widths are loaded. */
START_TEST(collecting_keeps_the_value) {
    static const Array widths = {SYM_FIXED, "geometry"};
    Graph *graph = graph_create(test_arena());
    Expr *h = _i ? element_of(graph, &widths, 1, 0) : symbol(graph, SYM_SPACING, 0);
    Expr *shift = element_of(graph, &SHIFT, 0, 0);
    Expr *leaves[] = {h,
                      shift,
                      number(graph, 1),
                      symbol(graph, SYM_LEVEL, 0),
                      symbol(graph, SYM_PARAMETER, 0),
                      element_of(graph, &LOADS, 0, 0),
                      element_of(graph, &LOADS, 1, 0)};
    Collector *collector = collector_create(h, shift);
    uint64_t seed = 5;
    for (int n = 0; n < 2000; n++) {
        Expr *entry = random_entry((ExprList){leaves, COUNT_OF(leaves) - n % 3}, 1 + n % 4, &seed);
        double expected = evaluate(entry, value_of, NULL);
        ck_assert_double_eq_tol(evaluate(collected(collector, entry), value_of, NULL), expected,
                                1e-12 * (1 + fabs(expected)));
    }
    /* h (h / shift + 1 / h) / 3 + 2 h^2 / (3 shift) - 1 / 3 is one term, however it is written. */
    Expr *sum = scale(1.0 / 3, multiply(h, add(multiply(h, shift), raised(h, -1))));
    sum = add(add(sum, scale(2.0 / 3, multiply(raised(h, 2), shift))), number(graph, -1.0 / 3));
    ck_assert_ptr_eq(collected(collector, sum),
                     collected(collector, multiply(h, multiply(shift, h))));
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_solve_has_names_tables_and_sections, solves);
    tcase_add_loop_test(tests, collecting_keeps_the_value, 0, 2);
}
