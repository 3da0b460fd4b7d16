/* Constraints that fix a field, or the cell at a wall, only up to a constant. */
#include "support/answers.h"

#define SV "space=sv"
#define FOURIER "space=fourier"
#define STRIP "domain={ { 0, 2 * pi }, { 0, 1 } }", "cells=32x3"
#define SHUT "boundary={ left = { u_x = 0, v_x = 0 }, right = { u_x = 0, v_x = 0 } }"
#define HALF_SHUT "boundary={ left = { u_x = 0, v_x = 0 }, right = { u_x = 0, v = 'exact' } }"
#define CHEBYSHEV "space=chebyshev", SHUT
#define EXACT                                                                                      \
    { "fields.v.L2", 0, 1e-4 }
#define NO_K                                                                                       \
    { "--param", "k=0" }

static const char poisson[] =
    "local v, mode = field('v'), exp(-t) * cos(x) return { u_t = dxx(u), degree = 3, t_end = 0.1,"
    "constraints = { v = lap(v) + u - param('k', 0) }, exact = { u = mode, v = mode },"
    "domain = { 0, 2 * pi } }";

/* The operator is not in divergence form, so its left null vector is not the mean. */
static const char factor[] =
    "local v = field('v') return { u_t = 1e-9 * dxx(u), domain = { 0, 2 * pi }, degree = 3,"
    "constraints = { v = (2 + cos(x)) * lap(v) + u }, initial = { u = (2 + cos(x)) * cos(x) },"
    "exact = { v = cos(x) }, t_end = 1 }";

static const char screened[] =
    "local v, mode = field('v'), exp(-t) * cos(x) return { u_t = dxx(u), degree = 3, t_end = 1,"
    "constraints = { v = lap(v) - param('k', 1) * v + u },"
    "exact = { u = mode, v = mode / (1 + param('k', 1)) },"
    "domain = { 0, 2 * pi } }";

static const KnownProblem problems[] = {
    {poisson, EXACT, {SHUT}},
    {poisson, EXACT, {SHUT, SV}},
    {poisson, EXACT, {SHUT, STRIP}},
    {poisson, EXACT, {SHUT, "degree=8", "cells=2", "domain={ 0, pi }"}},
    {poisson, EXACT, {HALF_SHUT}},
    {poisson, EXACT, {HALF_SHUT, "a1=jacobian"}},
    {factor, EXACT},
    {factor, EXACT, {SV}},
    {factor, EXACT, {SHUT}},
    {factor, EXACT, {FOURIER}},
    {factor, EXACT, {STRIP}},
    {factor, EXACT, {CHEBYSHEV}},
    {screened, EXACT, {NULL}, NO_K},
    {screened, EXACT, {SHUT}, NO_K},
    {screened, EXACT, {FOURIER}, NO_K},
    {screened, EXACT, {STRIP}, NO_K},
    {screened, EXACT, {CHEBYSHEV}, NO_K},
};

START_TEST(a_singular_constraint_is_solved) { assert_answer(&problems[_i]); }

static const char *const spaces[][3] = {{NULL}, {SV, SHUT}, {FOURIER}, {STRIP}, {CHEBYSHEV}};

START_TEST(a_source_that_does_not_balance_is_told_of_once) {
    Results results = solve(poisson, spaces[_i], WORDS("--param", "k=0.25"));
    const char *said = strstr(results.outcome.errors, "a uniform -0.25 was subtracted");
    ck_assert_msg(said && !strstr(said + 1, "a uniform"), "%s", results.outcome.errors);
    ck_assert_double_lt(result(&results, 0, "fields.v.L2"), 1e-4);
}

void add_tests(TCase *tests) {
    ADD_LOOP(tests, a_singular_constraint_is_solved, problems);
    ADD_LOOP(tests, a_source_that_does_not_balance_is_told_of_once, spaces);
}
