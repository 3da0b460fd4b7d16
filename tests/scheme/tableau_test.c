/* What the generator derives from a tableau's coefficients. */
#include "scheme/scheme.h"
#include "scheme/tableau.h"
#include "spec/refusal.h"

#define NONLINEAR "return { u_t = dx((1 + u^2) * dx(u)), dt = 0.1," REST

/* The orders are those of the methods' authors, and the bounds those of a Python analysis. */
static const struct {
    const char *name;
    int order, embedded, with_jacobian;
    double a0; /* zero if there is none to check */
} named[] = {
    {"euler", 1, 0, 1, 0.5},   {"ein2", 2, 0, 2, 0.5},  {"ars222", 2, 0, 2, 0.86},
    {"ars443", 3, 0, 3, 0.54}, {"cnlf", 2, 0, 2, 0.51}, {"ark436", 4, 3, 4, 1},
    {"ssprk3", 3, 2, 3},       {"rodas4p", 1, 3, 4},    {"ros34pw2", 3, 2, 3, 0.62},
    {"rodas5p", 2, 4, 5},      {"extrap4", 4, 3, 4},    {"extrap6", 6, 5, 6},
};

START_TEST(named_tableaux_have_their_order_and_a0) {
    const Problem *problem =
        read_problem(NONLINEAR, WORDS(text("tableau=%s", named[_i].name), "a1=constant"));
    const Tableau *tableau = problem->tableau;
    ck_assert_int_eq(tableau_order(test_arena(), tableau, false), named[_i].order);
    ck_assert_int_eq(tableau_order(test_arena(), tableau, true), named[_i].with_jacobian);
    ck_assert_int_eq(tableau->embedded ? tableau_embedded_order(test_arena(), tableau, true) : 0,
                     named[_i].embedded);
    if (named[_i].a0 > 0)
        ck_assert_double_eq(scheme_create(problem)->stabiliser[0].a0->value, named[_i].a0);
}

/* The theta method multiplies a stiff mode by 1 - 1 / (theta a0), so it needs a0 >= 1 / 2 theta. */
START_TEST(a_users_tableau_gets_its_own_a0) {
    static const double theta[] = {1, 0.8, 0.75, 0.3}, a0[] = {0.5, 0.63, 0.67, 1.67};
    const Scheme *scheme = scheme_create(read_problem(
        NONLINEAR, WORDS(text("tableau=(function(s) return { explicit = { a = { {}, { 1 } }, "
                              "b = { 1 } }, implicit = { a = { {}, { 1 - s, s } }, "
                              "b = { 1 - s, s } } } end)(%g)",
                              theta[_i]))));
    ck_assert_int_eq(scheme->order, 1);
    ck_assert_double_eq(scheme->stabiliser[0].a0->value, a0[_i]);
    ck_assert_double_eq_tol(scheme->stabiliser[0].bound, 0.5 / theta[_i], 1e-5);
}

/* One step of u' = z u, of which `stiff` u is implicit, straight from the definition. */
static double complex textbook_step(const Tableau *tableau, double complex z,
                                    double complex stiff) {
    double complex y[MAX_STAGES + 1];
    for (int i = 0; i <= tableau->stages; i++) {
        y[i] = 1;
        for (int j = 0; j < i; j++)
            y[i] +=
                (tableau->explicit[i][j] * (z - stiff) + tableau->implicit[i][j] * stiff) * y[j];
        if (i < tableau->stages) y[i] /= 1 - tableau->implicit[i][i] * stiff;
    }
    return y[tableau->stages];
}

static double sparse_entry(uint64_t *seed) {
    return random_between(seed, 0, 1) < 0.3 ? 0 : random_between(seed, 0.2, 1);
}

/* The bits of `shape` ask for equal row sums, weights that repeat the last row, and a first stage
 * that is explicit. */
static const Tableau *random_tableau(uint64_t *seed, int stages, int shape) {
    Tableau *tableau = NEW(test_arena(), Tableau, 1);
    tableau->kind = TABLEAU_IMEX;
    tableau->stages = stages;
    for (int i = shape & 5 ? 1 : 0; i <= stages; i++) {
        double gap = 0;
        for (int j = 0; j <= i && j < stages; j++) {
            tableau->explicit[i][j] = j < i ? sparse_entry(seed) : 0;
            tableau->implicit[i][j] = sparse_entry(seed);
            gap += tableau->explicit[i][j] - tableau->implicit[i][j];
        }
        if (shape & 1) tableau->implicit[i][0] += gap;
    }
    for (int j = 0; j < stages && shape & 2; j++) {
        tableau->explicit[stages][j] = tableau->explicit[stages - 1][j];
        tableau->implicit[stages][j] = tableau->implicit[stages - 1][j];
    }
    return tableau;
}

START_TEST(any_tableau_becomes_an_equivalent_program) {
    uint64_t seed = (uint64_t)_i + 1;
    const double complex z = -0.7 + 0.4 * I, stiff = -1.3 - 0.2 * I;
    for (int trial = 0; trial < 100; trial++) {
        const Tableau *tableau = random_tableau(&seed, 1 + trial % 5, _i);
        Stages stages = stages_build(test_arena(), tableau, (StageNeeds){.implicit = true});
        ck_assert_double_lt(
            cabs(stages_amplification(&stages, z, stiff) - textbook_step(tableau, z, stiff)),
            1e-10);
    }
}

static const Refusal refusals[] = {
    {NONLINEAR, 0, "not consistent", "sum to 1", "tableau={explicit={a={{}},b={0.9}}}"},
    {NONLINEAR, 0, "not known yet", "first row is {}", "tableau={explicit={a={{1}},b={1}}}"},
    {HEAT, 0, "cannot adapt", "give dt", "tableau=cnlf"},
    {"return { u_t = dxx(u), a1 = 'constant'," REST, 0, "first order", "ros34pw2",
     "tableau=rodas4p"},
    {"return { u_t = dxx(u), a1 = 'constant'," REST, 0, "second order", "ros34pw2",
     "tableau=rodas5p"},
};

START_TEST(unusable_tableaux_are_refused) { assert_refused(refusals[_i]); }

void add_tests(TCase *tests) {
    ADD_LOOP(tests, named_tableaux_have_their_order_and_a0, named);
    tcase_add_loop_test(tests, a_users_tableau_gets_its_own_a0, 0, 4);
    tcase_add_loop_test(tests, any_tableau_becomes_an_equivalent_program, 0, 8);
    ADD_LOOP(tests, unusable_tableaux_are_refused, refusals);
}
